"""Try to overturn an answer with trial phases beyond Wilson's two.

With two slots, a trial is run only where `second_liquid` sees a sign that it may succeed. With
three, the caller has asked about a third phase, and every trial is run on every cell.
"""

from tieline_engine.kernels.answers import WARM_SPLIT_PATH, Answers
from tieline_engine.kernels.compiler import inlined, kernel
from tieline_engine.kernels.cubic import STABLE_ROOT
from tieline_engine.kernels.eos import Mixture, evaluate, slopes
from tieline_engine.kernels.lanes import WIDTH, Floats, Integers, uniform, where
from tieline_engine.kernels.rounds import Block, load_feeds, run_trials
from tieline_engine.kernels.search import (
    BLENDS,
    DEPTH,
    FEED_SCALARS,
    LIQUID,
    LONGEST_REACH,
    LOOSENESS,
    OUTCOME,
    REACH,
    SECOND_SUSPECT,
    STABLE,
    START,
    SUSPECT,
    TEMPERATURE,
    Work,
    phase_of,
)
from tieline_engine.kernels.second_liquid import NO_SUSPECT, softest_mode, suspects
from tieline_engine.kernels.stability import FEED_DEPTH
from tieline_engine.kernels.starts import BETWEEN, HEAVIER, LIGHTER, NEARLY_PURE, OTHER_SOFT, SOFT
from tieline_engine.kernels.storage import scatter

_FLAT_CURVATURE = 0.6
# In a phase with more free volume than this, (v − b)/b, a soft mode leads to the vapour or liquid
# that Wilson's trials have already looked for.
_DENSE_FREE_VOLUME = 1.0
# Two liquids as dense as this can often be divided in another way.
_PACKED_FREE_VOLUME = 0.4

# Sets of the starts that blend directions, with a bit for each.
_ALL = 2**NEARLY_PURE - 1
_WILSON = 2**LIGHTER + 2**HEAVIER
_SOFT = 2**SOFT + 2**OTHER_SOFT
_UNTRIED_ALONE = 2**BETWEEN - 1 - _WILSON
_NONE_LEFT = -2


@kernel
def _look_for_signs(
    mixture: Mixture, block: Block, cells: Integers, with_modes: bool, work: Work
) -> None:
    """Find each tested phase's suspects. With its softest mode, plan the trials along that too."""
    feed, mode = work.feed, work.k
    state, phase = feed.state, phase_of(feed)
    for first in range(0, len(cells), WIDTH):
        group = cells[first : first + WIDTH]
        load_feeds(mixture, block, group, work, 1)
        bulk = evaluate(mixture, work.at, phase, STABLE_ROOT)
        state[SUSPECT], state[SECOND_SUSPECT] = suspects(
            mixture, work.at, phase, state[TEMPERATURE]
        )
        # Valleys open fastest near a critical point, where a phase is soft in composition or in
        # volume. A split is near one without any danger of a third phase.
        stiffness = uniform(0.25, mode)
        state[BLENDS] = 0.0
        if with_modes:
            curvature = softest_mode(mixture, work.at, phase, bulk, work.system, mode)
            flat = (bulk.free < _DENSE_FREE_VOLUME * bulk.b) & (curvature < _FLAT_CURVATURE)
            state[BLENDS] = where(flat | (curvature == 0.0), _SOFT, 0.0)
            by_volume = -slopes(mixture, bulk).pressure_v * (bulk.free + bulk.b)
            stiffness = where(state[DEPTH] == FEED_DEPTH, min(curvature, by_volume), stiffness)
            scatter(mode, group, block.modes)
        state[REACH] = min(state[REACH], LONGEST_REACH * stiffness)
        scatter(feed.record[: -len(mode)], group, block.feeds)


@inlined
def _in_doubt(feed: Floats, path: int) -> bool:
    """Whether a split may not be the best one, whatever signs its tested phase shows."""
    # A guess may have led to two liquids, where Wilson's trials would have found a vapour first.
    return feed[LOOSENESS] < _PACKED_FREE_VOLUME or (path == WARM_SPLIT_PATH and feed[LIQUID] > 0.0)


@inlined
def _plan_blends(feed: Floats, split: bool, path: int, exhaustive: bool) -> int:
    if not split:
        return _UNTRIED_ALONE if exhaustive else int(feed[BLENDS])
    if exhaustive or _in_doubt(feed, path):
        return _ALL
    return _WILSON + 2**BETWEEN if feed[SUSPECT] != NO_SUSPECT else 0


@inlined
def _next_start(feed: Floats, n: int, exhaustive: bool) -> int:
    """The first planned start after the feed's START."""
    blends, after = int(feed[BLENDS]), int(feed[START])
    if blends:
        for start in range(after + 1, NEARLY_PURE):
            if blends >> start & 1:
                return start
    if exhaustive or feed[SUSPECT] != NO_SUSPECT:
        for i in range(max(after + 1 - NEARLY_PURE, 0), n):
            suspected = i in (feed[SUSPECT], feed[SECOND_SUSPECT])
            if suspected or (exhaustive and feed[FEED_SCALARS + i] > 0.0):
                return NEARLY_PURE + i
    return _NONE_LEFT


@kernel
def _plan(
    mixture: Mixture, block: Block, cells: Integers, queue: Integers, work: Work, answers: Answers
) -> int:
    """Plan the trials of the cells that have an answer. Put those in the queue, and count them."""
    exhaustive = answers.fraction.shape[1] > 2
    count = 0
    for with_modes in (True, False):
        first = count
        for cell in cells:
            phases, path = answers.phase_count[cell], answers.path[cell]
            needs_mode = exhaustive or phases == 1 or _in_doubt(block.feeds[cell], path)
            if phases > 0 and needs_mode == with_modes:
                queue[count] = cell
                count += 1
        _look_for_signs(mixture, block, queue[first:count], with_modes, work)
    for cell in queue[:count]:
        feed, split = block.feeds[cell], answers.phase_count[cell] == 2
        feed[BLENDS] = _plan_blends(feed, split, answers.path[cell], exhaustive)
        feed[START] = -1
    return count


@kernel
def scrutinize(
    mixture: Mixture, block: Block, cells: Integers, queue: Integers, work: Work, answers: Answers
) -> None:
    """Set the phase count back to 0 where the answer is not shown to be stable."""
    n, exhaustive = len(mixture.kij), answers.fraction.shape[1] > 2
    pending = queue[: _plan(mixture, block, cells, queue, work, answers)]
    for _ in range(NEARLY_PURE + n):
        count = 0
        for cell in pending:
            start = _next_start(block.feeds[cell], n, exhaustive)
            block.feeds[cell, START] = start
            queue[count] = cell
            count += (start != _NONE_LEFT) & (answers.phase_count[cell] > 0)
        pending = queue[:count]
        run_trials(mixture, block, pending, work)
        for cell in pending:
            if block.searches[cell, OUTCOME] != STABLE:
                answers.phase_count[cell] = 0
