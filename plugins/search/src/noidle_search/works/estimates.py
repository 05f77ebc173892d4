"""Estimates of what a move costs, by which most moves are refused before they are timed in full.

They may err either way. A move that they let through is timed exactly.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.annealing import Move
from noidle_search.common.kernels.arrays import Array
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import OPENS, Works
from noidle_search.works.timing import COST, FRONTS, TOTAL, cost_of, reading_at
from noidle_search.works.trials import NO_STOP, Cell, Timing, lag_before


class Slopes(NamedTuple):
    """What a small delay of a machine adds to the score, for each tick. See `find_slopes`."""

    later: Array  # [machine, position]: through the jobs from there on
    earlier: Array  # [machine, position]: through the jobs before it that are held back with it
    of_the_jobs: Array  # [position]: if just that job leaves the machine in hand later


def make_slopes(works: Works) -> Slopes:
    shape = works.times.shape
    return Slopes(np.zeros(shape), np.zeros(shape), np.zeros(len(works.due)))


@step
def added_setups(works: Works, timing: Timing, machine: int, sequence: Array, move: Move) -> int:
    """By how much the move lengthens the machine's set-ups. Only those between its runs change."""
    low, high = move.low, move.high
    middle, back = low + move.front, high - move.back
    setups, rows, kinds = works.setups, works.rows[machine], works.kinds[machine]
    old_row = new_row = timing.cells[machine, low - 1]["row"]
    added = 0
    for first, beyond in ((low, middle), (middle, back), (back, high)):
        if first < beyond:
            added -= setups[old_row + kinds[sequence[first]]]
            old_row = rows[sequence[beyond - 1]]
    for first, beyond in ((back, high), (middle, back), (low, middle)):
        if first < beyond:
            added += setups[new_row + kinds[sequence[first]]]
            new_row = rows[sequence[beyond - 1]]
    if high < len(sequence):
        kind = kinds[sequence[high]]
        added += setups[new_row + kind] - setups[old_row + kind]
    return added


@step
def added_costs(
    works: Works,
    timing: Timing,
    emphasis: Array,
    sequence: Array,
    trial: Array,
    new_ends: Array,
    low: int,
    high: int,
) -> float:
    """What the trial's jobs in `low:high` add to the score, if they have these ends."""
    added = old_worst = new_worst = 0
    for position in range(low, high):
        old = cost_of(works, sequence[position], timing.ends[position])
        new = cost_of(works, trial[position], new_ends[position])
        added += new - old
        old_worst, new_worst = max(old_worst, old), max(new_worst, new)
    if not works.worst:
        return float(emphasis[COST] * added)
    worst = timing.figures[COST]
    if old_worst < worst:
        new_worst = max(new_worst, worst)
    return float(emphasis[COST] * (new_worst - worst) + emphasis[TOTAL] * added)


@step
def added_beyond(timing: Timing, slopes: Slopes) -> float:
    """What a trial adds to the score through the jobs that were not timed: delays times slopes."""
    added = 0.0
    for machine in range(len(timing.cells)):
        old_cells, new_cells = timing.cells[machine], timing.trial_cells[machine]
        low, high = timing.lows[machine], timing.highs[machine]
        old, new = old_cells[high - 1], new_cells[high - 1]
        delay = new["front"] + new["lag"] - old["front"] - old["lag"]
        added += delay * slopes.later[machine, high]
        delay = lag_before(new_cells[low]) - lag_before(old_cells[low])
        added += delay * slopes.earlier[machine, low]
    return added


@step
def find_slopes(
    works: Works, timing: Timing, emphasis: Array, sequence: Array, slopes: Slopes
) -> int:
    """Follow each cost of the plan in hand back along its critical path. Returns the work done."""
    machines, jobs = works.times.shape
    is_worst_found = False
    for position in range(jobs - 1, -1, -1):
        job = sequence[position]
        cost = cost_of(works, job, timing.ends[position])
        share = emphasis[TOTAL] if works.worst else emphasis[COST]
        if works.worst and cost == timing.figures[COST] and not is_worst_found:
            share, is_worst_found = share + emphasis[COST], True
        slopes.of_the_jobs[position] = share * works.weights[job] if cost > 0 else 0
    for machine in range(machines - 1, -1, -1):
        _pass_the_slopes_back(works, timing, slopes, machine, emphasis[FRONTS] / machines)
    return int(machines * jobs)


@step
def _pass_the_slopes_back(
    works: Works, timing: Timing, slopes: Slopes, machine: int, of_the_front: float
) -> None:
    """Turn the slopes of the jobs' ends on this machine into those of their arrivals.

    A job's end follows the arrival of the last job that the machine waited for. In a campaign that
    is held back, that job may come after it.
    """
    cells, of_the_jobs = timing.cells[machine], slopes.of_the_jobs
    earlier = 0.0
    for position in range(len(of_the_jobs)):
        if _begins_a_campaign(cells[position]):
            earlier = 0.0
        slopes.earlier[machine, position] = earlier
        earlier += of_the_jobs[position]

    later, has_waited = of_the_front, False
    for position in range(len(of_the_jobs) - 1, -1, -1):
        cell = cells[position]
        later += of_the_jobs[position]
        of_the_jobs[position] = 0
        sets_the_pace = cell["gap"] > 0 and cell["lag"] == 0
        if sets_the_pace:
            has_waited = True
            _, period = reading_at(works.periods, cell["period"], cell["arrival"])
            # Otherwise the night absorbs a delay.
            arrives_while_open = cell["arrival"] >= works.periods[period, OPENS]
            if arrives_while_open:
                of_the_jobs[position] = later + slopes.earlier[machine, position]
        if has_waited and _begins_a_campaign(cell):
            later, has_waited = 0.0, False
        slopes.later[machine, position] = later


@step
def _begins_a_campaign(cell: Cell) -> bool:
    """On a machine that is not held back, each job counts as one."""
    return bool(cell["stop"] != NO_STOP or not cell["is_held_back"])
