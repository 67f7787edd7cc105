"""The flash at given temperature and pressure, stage by stage over blocks of cells."""

from typing import NamedTuple

import numpy as np

from tieline_engine.kernels.answers import (
    CAREFUL_PATH,
    CROWDED_PATH,
    SPLIT_PATH,
    Answers,
    answer_one_phase,
    answer_splits,
    clear_slots,
    part_of,
)
from tieline_engine.kernels.careful import Careful, flash_carefully, new_careful
from tieline_engine.kernels.cells import (
    INVALID_COMPOSITION,
    NOT_CONVERGED,
    OK,
    Cells,
    cells_from,
    check_state,
    normalize,
    row_of,
)
from tieline_engine.kernels.compiler import allocator, entry_point, kernel
from tieline_engine.kernels.cubic import STABLE_ROOT
from tieline_engine.kernels.eos import Mixture, Phase, evaluate
from tieline_engine.kernels.fluid_model import set_state
from tieline_engine.kernels.labels import is_liquid
from tieline_engine.kernels.lanes import WIDTH, Floats, Integers, where
from tieline_engine.kernels.linear import fill
from tieline_engine.kernels.multiphase import FAILED
from tieline_engine.kernels.rounds import (
    Block,
    load_feeds,
    new_block,
    run_splits,
    run_trials,
    select,
)
from tieline_engine.kernels.scrutiny import scrutinize
from tieline_engine.kernels.search import (
    DEPTH,
    FEED_SCALARS,
    LIQUID,
    OWN_Z,
    PRESSURE,
    SPLIT,
    STABLE,
    START,
    TEMPERATURE,
    UNSTABLE,
    Work,
    new_work,
)
from tieline_engine.kernels.stability import FEED_DEPTH
from tieline_engine.kernels.starts import HEAVIER, LIGHTER
from tieline_engine.kernels.storage import scatter

BLOCK_CELLS = 1024


class Workspace(NamedTuple):
    block: Block
    work: Work
    careful: Careful
    valid: Integers
    queue: Integers


@allocator
def new_workspace(mixture: Mixture, cells: int) -> Workspace:
    n = len(mixture.kij)
    work = new_work(n)
    queues = np.zeros((2, cells), np.int64)
    return Workspace(new_block(cells, n), work, new_careful(mixture, work), queues[0], queues[1])


@kernel
def _read_feed(cells: Cells, cell: int, feed: Floats) -> int:
    feed[TEMPERATURE] = cells.temperature[row_of(cells.temperature, cell)]
    feed[PRESSURE] = cells.pressure[row_of(cells.pressure, cell)]
    feed[DEPTH] = FEED_DEPTH
    status = check_state(feed[TEMPERATURE], feed[PRESSURE])
    amounts = cells.composition[row_of(cells.composition, cell)]
    return (
        status if status != OK or normalize(amounts, feed[FEED_SCALARS:]) else INVALID_COMPOSITION
    )


@kernel
def _read_cells(cells: Cells, block: Block, answers: Answers, valid: Integers) -> int:
    """Check and normalize the cells, and list the valid ones."""
    n = cells.composition.shape[1]
    count = 0
    for cell in range(len(answers.status)):
        feed = block.feeds[cell]
        answers.status[cell] = _read_feed(cells, cell, feed)
        if answers.status[cell] == OK:
            clear_slots(feed[FEED_SCALARS : FEED_SCALARS + n], cell, answers)
            fill(feed[-n:], 0.0)
            valid[count] = cell
            count += 1
    return count


@kernel
def _evaluate_feeds(mixture: Mixture, block: Block, cells: Integers, work: Work) -> None:
    feed = work.feed
    phase = Phase(feed.composition, feed.ln_phi, work.first.attraction)
    for first in range(0, len(cells), WIDTH):
        group = cells[first : first + WIDTH]
        load_feeds(mixture, block, group, work)
        bulk = evaluate(mixture, work.at, phase, STABLE_ROOT)
        liquid = is_liquid(mixture, feed.composition, feed.state[TEMPERATURE], bulk)
        feed.state[LIQUID] = where(liquid, 1.0, 0.0)
        feed.state[OWN_Z] = bulk.free + bulk.b
        feed.state[START] = where(liquid, LIGHTER, HEAVIER)
        scatter(feed.record, group, block.feeds)


@kernel
def _test_and_split(
    mixture: Mixture, block: Block, cells: Integers, queue: Integers, work: Work, answers: Answers
) -> None:
    """Michelsen's two trials, the likelier first, and a split wherever one succeeds."""
    run_trials(mixture, block, cells, work)
    stable = queue[: select(block, cells, STABLE, queue)]
    for cell in stable:
        block.feeds[cell, START] = LIGHTER + HEAVIER - block.feeds[cell, START]
    run_trials(mixture, block, stable, work)
    answer_one_phase(block, queue[: select(block, stable, STABLE, queue)], answers)

    unstable = queue[: select(block, cells, UNSTABLE, queue)]
    run_splits(mixture, block, unstable, work)
    answer_splits(mixture, block, queue[: select(block, unstable, SPLIT, queue)], work, answers)


@kernel
def _answer_carefully(
    cells: Cells, cell: int, block: Block, careful: Careful, answers: Answers
) -> None:
    feed, fractions = block.feeds[cell], answers.fraction[cell]
    n = cells.composition.shape[1]
    z = feed[FEED_SCALARS : FEED_SCALARS + n]
    _read_feed(cells, cell, feed)
    set_state(careful.model, feed[TEMPERATURE], feed[PRESSURE])
    known_fraction = fractions[0] if answers.path[cell] == SPLIT_PATH else 0.0
    clear_slots(z, cell, answers)
    count, crowded = flash_carefully(
        z, known_fraction, feed[-n:], careful, fractions, answers.composition[cell]
    )
    answers.status[cell] = NOT_CONVERGED if count == FAILED else OK
    answers.phase_count[cell] = count
    answers.path[cell] = CROWDED_PATH if crowded else CAREFUL_PATH


@kernel
def flash_block(
    mixture: Mixture, cells: Cells, all_careful: bool, space: Workspace, answers: Answers
) -> None:
    block, work = space.block, space.work
    valid = space.valid[: _read_cells(cells, block, answers, space.valid)]
    if not all_careful:
        _evaluate_feeds(mixture, block, valid, work)
        _test_and_split(mixture, block, valid, space.queue, work, answers)
        scrutinize(mixture, block, valid, space.queue, work, answers)
    for cell in valid:
        if answers.phase_count[cell] == 0:
            _answer_carefully(cells, cell, block, space.careful, answers)


@entry_point
def flash(mixture: Mixture, cells: Cells, all_careful: bool, answers: Answers) -> None:
    """Flash every cell. `all_careful` skips the lanes, so that tests can compare the two paths."""
    space = new_workspace(mixture, min(BLOCK_CELLS, len(answers.status)))
    for first in range(0, len(answers.status), BLOCK_CELLS):
        end = first + BLOCK_CELLS
        part = cells_from(cells, first, end)
        flash_block(mixture, part, all_careful, space, part_of(answers, first, end))
