"""Try to overturn an answer with trial phases beyond Wilson's two.

With two slots, a trial is run only where `second_liquid` sees a sign that it may succeed. With
three, the caller has asked about a third phase, and every trial is run on every cell.
"""

from tieline_engine.kernels.answers import WARM_SPLIT_PATH, Answers
from tieline_engine.kernels.compiler import inlined, kernel
from tieline_engine.kernels.cubic import STABLE_ROOT
from tieline_engine.kernels.eos import Mixture, evaluate, slopes
from tieline_engine.kernels.lanes import WIDTH, Floats, Integers, where
from tieline_engine.kernels.rounds import Block, load_feeds, run_trials
from tieline_engine.kernels.search import (
    CURVATURE,
    DEPTH,
    FEED_SCALARS,
    LIQUID,
    LONGEST_REACH,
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
_SCREENED_TRIALS = (NEARLY_PURE, NEARLY_PURE + 1, LIGHTER, HEAVIER, BETWEEN, SOFT, OTHER_SOFT)
_SKIP = -2


@kernel
def _look_for_signs(mixture: Mixture, block: Block, cells: Integers, work: Work) -> None:
    feed, mode = work.feed, work.k
    phase = phase_of(feed)
    for first in range(0, len(cells), WIDTH):
        group = cells[first : first + WIDTH]
        load_feeds(mixture, block, group, work)
        bulk = evaluate(mixture, work.at, phase, STABLE_ROOT)
        found = suspects(mixture, work.at, phase, feed.state[TEMPERATURE])
        feed.state[SUSPECT], feed.state[SECOND_SUSPECT] = found
        curvature = softest_mode(mixture, work.at, phase, bulk, work.system, mode)
        feed.state[CURVATURE] = where(bulk.free < _DENSE_FREE_VOLUME * bulk.b, curvature, 1.0)
        # Valleys open fastest near a critical point, where a phase is soft in composition or in
        # volume. A split is near one without any danger of a third phase.
        stiffness = min(curvature, -slopes(mixture, bulk).pressure_v * (bulk.free + bulk.b))
        alone = feed.state[DEPTH] == FEED_DEPTH
        reach = LONGEST_REACH * where(alone, stiffness, 0.25)
        feed.state[REACH] = min(feed.state[REACH], reach)
        scatter(feed.record, group, block.feeds)
        scatter(mode, group, block.modes)


@inlined
def _exhaustive_start(trial: int, feed: Floats, split: bool) -> int:
    if trial >= NEARLY_PURE:
        return trial if feed[FEED_SCALARS + trial - NEARLY_PURE] > 0.0 else _SKIP
    return trial if split or HEAVIER < trial < BETWEEN else _SKIP


@inlined
def _screened_start(trial: int, feed: Floats, split: bool, guessed: bool) -> int:
    suspected = feed[SUSPECT] != NO_SUSPECT
    if trial >= NEARLY_PURE:
        component = feed[SUSPECT if trial == NEARLY_PURE else SECOND_SUSPECT]
        return _SKIP if component == NO_SUSPECT else NEARLY_PURE + int(component)
    flat = feed[CURVATURE] < _FLAT_CURVATURE
    # A guess may have led to two liquids, where Wilson's trials would have found a vapour first.
    if guessed and (suspected or feed[LIQUID]):
        return trial
    if split:
        return trial if suspected and trial in (LIGHTER, HEAVIER, BETWEEN) else _SKIP
    return trial if trial in (SOFT, OTHER_SOFT) and flat else _SKIP


@kernel
def scrutinize(
    mixture: Mixture, block: Block, cells: Integers, queue: Integers, work: Work, answers: Answers
) -> None:
    """Set the phase count back to 0 where the answer is not shown to be stable."""
    _look_for_signs(mixture, block, cells, work)
    exhaustive = answers.fraction.shape[1] > 2
    for number in range(NEARLY_PURE + len(mixture.kij) if exhaustive else len(_SCREENED_TRIALS)):
        count = 0
        for cell in cells:
            feed, split = block.feeds[cell], answers.phase_count[cell] == 2
            if exhaustive:
                feed[START] = _exhaustive_start(number, feed, split)
            else:
                guessed = answers.path[cell] == WARM_SPLIT_PATH
                feed[START] = _screened_start(_SCREENED_TRIALS[number], feed, split, guessed)
            queue[count] = cell
            count += (feed[START] != _SKIP) & (answers.phase_count[cell] > 0)
        run_trials(mixture, block, queue[:count], work)
        for cell in queue[:count]:
            if block.searches[cell, OUTCOME] != STABLE:
                answers.phase_count[cell] = 0
