"""Timing a trial only where it differs from the plan in hand.

Each machine is first timed as if it could wait for each job. That settles its stops, and the *gap*
before each job: how long it would wait there. A campaign that is held back closes its gaps, so each
of its jobs ends later by a *lag*, which is the sum of the campaign's gaps after that job.

A machine is timed from the first job that arrives at another time, and only until it has *rejoined*
the plan in hand. Only a change of lag reaches further back, and at most to the campaign's start.
"""

from typing import Any, NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.common.sequences import copy_into
from noidle_search.works.shop import HELD_BACK, LIT_ONCE, MAY_IDLE, RUNNING, Clock, Works, no_stops
from noidle_search.works.timing import (
    COST,
    EXCESS,
    FIGURES,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    STOPS,
    TOTAL,
    cost_of,
    excess_of,
    has_begun,
    reading_at,
    time_at,
    unpaused,
)

# What comes before an operation. A FREE stop lies in a gap that holds it, and is taken unasked.
NO_STOP, FREE, CHOSEN = range(3)

# One operation, and how it leaves its machine. If it has begun, it leaves the machine as it was.
_CELL = np.dtype(
    [
        ("arrival", np.int64),
        ("end", np.int64),  # without the lag
        ("front", np.int64),  # the same on the machine's clock
        ("gap", np.int64),
        ("lag", np.int64),
        ("row", np.int64),  # of the set-ups before the next job
        ("period", np.int32),  # where to begin a search in the machine's calendar
        ("passed", np.int32),  # how many cut-offs the machine has passed
        ("stop", np.int8),
        ("is_held_back", np.bool_),
    ],
    align=True,
)
Cell = Any


class StopRules(NamedTuple):
    """What makes a machine go out. Each of the three is enough."""

    given: Array  # [machine, job]: before that job
    cutoffs: Array  # [machine]: after each of these times, which rise up to a NEVER; see `cutoffs`
    takes_free_stops: bool  # in each gap that is long enough, unless it may stand through that
    first_positions: Array  # [machine]: of its first job to come


class Timing(NamedTuple):
    """The times of the plan in hand, and of a trial. The column -1 is before the first job."""

    rules: StopRules
    cells: Array  # [machine, position in its queue]
    lengths: Array  # [machine]: of its queue
    ends: Array  # [position]: when the job is done, after its last wait
    figures: Array
    # On each machine, the trial has its own cells for the positions from `lows` up to `highs`.
    # With stages, it has them up to its queue's end, so `highs` is that queue's length.
    lows: Array
    highs: Array
    trial_cells: Array
    trial_ends: Array  # for the last machine's positions. On the way, it holds the arrivals.
    trial_figures: Array
    is_in_place: bool  # see `in_place`
    passage: Any  # what else a shop with stages needs, or None; see `stages.passage`


def make_timing(works: Works, sequence: Array, takes_free_stops: bool) -> Timing:
    """For any sequences with the same opening as this one. The first trial must time all jobs."""
    machines, jobs = works.times.shape
    cells = np.zeros((machines, jobs + 1), _CELL)
    cells["period"] = works.first_periods[:, None]
    cells["is_held_back"] = (works.modes == HELD_BACK)[:, None]
    before_the_first = cells[:, -1]
    before_the_first["end"] = works.free
    before_the_first["front"] = [
        Clock(works, machine).in_work(free) for machine, free in enumerate(works.free)
    ]
    before_the_first["row"] = works.first_rows
    is_to_come = works.begun_ends[:, sequence] == NEVER
    rules = StopRules(
        given=no_stops(works),
        cutoffs=np.full((machines, jobs + 1), NEVER, np.int64),
        takes_free_stops=takes_free_stops,
        first_positions=np.argmax(is_to_come, axis=1),
    )
    return Timing(
        rules=rules,
        cells=cells,
        lengths=np.full(machines, jobs, np.int64),
        ends=np.zeros(jobs, np.int64),
        figures=np.zeros(FIGURES, np.int64),
        lows=np.zeros(machines, np.int64),
        highs=np.zeros(machines, np.int64),
        trial_cells=cells.copy(),
        trial_ends=np.zeros(jobs, np.int64),
        trial_figures=np.zeros(FIGURES, np.int64),
        is_in_place=False,
        passage=None,
    )


def in_place(timing: Timing) -> Timing:
    """The same, but each trial overwrites the cells in hand. That is quicker if all are kept."""
    return timing._replace(trial_cells=timing.cells, is_in_place=True)


def stops_in_hand(timing: Timing, sequence: Array) -> Array:
    """As `stops[machine, job]`."""
    stops = np.zeros_like(timing.rules.given)
    stops[:, sequence] = timing.cells["stop"][:, :-1] != NO_STOP
    return stops


@step
def time_a_trial(
    works: Works, timing: Timing, trial: Array, low: int, high: int, reach: int, length: int
) -> int:
    """Time a trial of `length` jobs that differs in `low:high`, and return the work done.

    With a `reach` under `length`, it times no more than the positions `low:reach`. Such a trial is
    only an estimate, and may not be kept.
    """
    for position in range(low, high):
        timing.trial_ends[position] = works.release[trial[position]]
    earliest = 0 if reach == length else low
    work = 0
    for machine in range(len(works.times)):
        high = _time_forward(works, timing, machine, trial, low, high, reach)
        if works.modes[machine] != MAY_IDLE:
            low = hold_back(works, timing, machine, trial, low, high, earliest, length)
        timing.lows[machine], timing.highs[machine] = low, high
        work += 2 * (high - low) + 6
    return work


@step
def _time_forward(
    works: Works, timing: Timing, machine: int, trial: Array, low: int, high: int, reach: int
) -> int:
    """Time one machine as if it could wait, and return the position up to which it did."""
    ready, waits = timing.trial_ends, works.waits[machine]
    old_cells, new_cells = timing.cells[machine], timing.trial_cells[machine]
    before = old_cells[low - 1]
    for position in range(unsigned(low), unsigned(reach)):
        job, old, new = trial[position], old_cells[position], new_cells[position]
        old_state = _state_after(old)
        if has_begun(works, machine, position, job):
            new_cells[position] = before
            new["gap"], new["stop"] = 0, NO_STOP
            ready[position] = works.begun_ends[machine, job] + waits[job]
        else:
            new["arrival"] = ready[position] if position < high else old["arrival"]
            time_an_operation(works, timing.rules, machine, as_variable(position), job, before, new)
            ready[position] = new["end"] + waits[job]
        if position + 1 >= high and _state_after(new) == old_state:
            return int(position + 1)
        before = new
    return reach


@step
def time_an_operation(
    works: Works, rules: StopRules, machine: int, position: int, job: int, before: Cell, cell: Cell
) -> None:
    """On the machine's clock, front = max(the front before + set-up, arrival) + time."""
    periods, time, arrival = works.periods, works.times[machine, job], cell["arrival"]
    free, front = before["end"], before["front"]
    setup = works.setups[unsigned(before["row"] + works.kinds[machine, job])]
    # A job that has queued for weeks would send the search far back in the calendar.
    arrives, period = reading_at(periods, before["period"], max(arrival, free))
    if works.relight[machine] != LIT_ONCE:
        is_first = position == rules.first_positions[machine]
        relit = works.relit_from[machine] if is_first else free + works.relight[machine]
        cell["stop"], cell["passed"] = NO_STOP, before["passed"]
        if relit != NEVER:
            gap = arrives - setup - front
            _decide_on_a_stop(works, rules, machine, job, is_first, gap, relit, before, cell)
        cell["is_held_back"] = before["is_held_back"] or cell["stop"] != NO_STOP
        if cell["stop"] != NO_STOP:
            free = relit
            front, period = reading_at(periods, period, relit)
    start = max(front + setup, arrives)
    if not works.may_pause[machine]:
        start, period = unpaused(periods, period, start, time)
    end, period = time_at(periods, period, start + time)
    # An operation of no time may lie in closed hours, where the machine's clock cannot tell.
    cell["end"] = max(end, free, arrival)
    cell["front"], cell["gap"] = start + time, start - setup - front
    cell["row"], cell["period"] = works.rows[machine, job], period


@step
def _decide_on_a_stop(
    works: Works,
    rules: StopRules,
    machine: int,
    job: int,
    is_first: bool,
    gap: int,
    relit: int,
    before: Cell,
    cell: Cell,
) -> None:
    """Without a stop, the machine would wait for `gap`. With one, it can work from `relit` on."""
    if rules.given[machine, job]:
        cell["stop"] = CHOSEN
    # Without a gap, a stop waits for the next one. But closed hours, or the time that the machine
    # has been out already, can make it cheap here.
    ever_closes = works.first_periods[machine] != 0
    if gap > 0 or ever_closes or is_first:
        while rules.cutoffs[machine, cell["passed"]] <= decided_at(before, cell):
            cell["stop"] = CHOSEN
            cell["passed"] += 1
    # A running machine may do better to stand, as after a stop it would be held back.
    longest_to_stand = 0 if before["is_held_back"] else works.may_stand
    if rules.takes_free_stops and gap > longest_to_stand:
        relit_on_its_clock, _ = reading_at(works.periods, before["period"], relit)
        if relit_on_its_clock <= before["front"] + gap:
            cell["stop"] = FREE


@step
def decided_at(before: Cell, cell: Cell) -> int:
    """When an operation's job has arrived, and the operation before it has ended."""
    return int(max(before["end"], cell["arrival"]))


@step
def _state_after(cell: Cell) -> tuple[int, int, int, bool]:
    """All that the timing of the machine's later jobs depends on."""
    return cell["end"], cell["row"], cell["passed"], cell["is_held_back"]


@step
def hold_back(
    works: Works,
    timing: Timing,
    machine: int,
    trial: Array,
    low: int,
    high: int,
    earliest: int,
    length: int,
) -> int:
    """Add the lags, backward from `high`, and return the first position whose end has changed.

    The lag before a job is its lag plus its gap, or 0 if it begins a campaign.
    """
    periods, waits = works.periods, works.waits[machine]
    old_cells, new_cells = timing.cells[machine], timing.trial_cells[machine]
    old, new = old_cells[high - 1], new_cells[high - 1]
    lag = 0
    if high < length and old["lag"] > 0 and new["is_held_back"]:
        # The campaign's later jobs keep their times. Only in an estimate does the front differ.
        lag = max(old["front"] + old["lag"] - new["front"], 0)
    period = as_variable(new["period"])
    position = high - 1
    while position >= low or (position >= earliest and lag != old_cells[position]["lag"]):
        if position < low:
            new_cells[position] = old_cells[position]
        job, cell = trial[position], new_cells[position]
        cell["lag"] = lag
        if has_begun(works, machine, position, job):
            end = works.begun_ends[machine, job]
        else:
            end, period = time_at(periods, period, cell["front"] + lag)
            end = max(end, cell["end"])
        timing.trial_ends[position] = end + waits[job]
        lag = lag_before(cell)
        position -= 1
    return position + 1


@step
def lag_before(cell: Cell) -> int:
    if cell["is_held_back"] and cell["stop"] == NO_STOP:
        return int(cell["lag"] + cell["gap"])
    return 0


@step
def fill_the_figures(works: Works, timing: Timing, trial: Array, length: int) -> int:
    """Those of a trial that is timed in full. Returns the work done."""
    machines, figures = len(works.times), timing.trial_figures
    standstill = stops = fronts = 0
    if not timing.is_in_place:
        standstill, stops = timing.figures[STANDSTILL], timing.figures[STOPS]
    for machine in range(machines):
        old_cells, new_cells = timing.cells[machine], timing.trial_cells[machine]
        low, high = timing.lows[machine], timing.highs[machine]
        last = new_cells[length - 1] if high == length else old_cells[length - 1]
        fronts += last["front"] // machines
        if works.modes[machine] != RUNNING and works.relight[machine] == LIT_ONCE:
            continue
        if timing.is_in_place:
            low, high = 0, length  # The old cells are lost, so all are counted anew.
        else:
            old_standstill, old_stops = standstill_and_stops(old_cells, low, high)
            standstill, stops = standstill - old_standstill, stops - old_stops
        new_standstill, new_stops = standstill_and_stops(new_cells, low, high)
        standstill, stops = standstill + new_standstill, stops + new_stops

    low, high = timing.lows[machines - 1], timing.highs[machines - 1]
    total = worst = makespan = moved = 0
    rank = 0  # among the jobs that the previous sequence had too
    for position in range(length):
        job = trial[position]
        end = timing.trial_ends[position] if low <= position < high else timing.ends[position]
        cost = cost_of(works, job, end)
        total += cost
        worst = max(worst, cost)
        makespan = max(makespan, end)
        if works.ranks[job] >= 0:
            moved += abs(works.ranks[job] - rank)
            rank += 1

    set_the_main_figures(works, figures, standstill, stops, total, worst, makespan)
    figures[MOVED] = moved
    figures[FRONTS] = fronts
    return length + 3 * machines


@step
def set_the_main_figures(
    works: Works, figures: Array, standstill: int, stops: int, total: int, worst: int, makespan: int
) -> None:
    """Those that mean the same with stages and without. `total` and `worst` are of the costs."""
    figures[EXCESS] = excess_of(works, standstill)
    figures[COST] = worst if works.worst else total
    figures[STANDSTILL] = standstill
    figures[STOPS] = stops
    figures[TOTAL] = total
    figures[MAKESPAN] = makespan


@step
def standstill_and_stops(cells: Array, low: int, high: int) -> tuple[int, int]:
    """Those of a no-idle machine before the positions `low:high`."""
    standstill = stops = 0
    for position in range(unsigned(low), unsigned(high)):
        cell = cells[position]
        if not cell["is_held_back"]:
            standstill += cell["gap"]
        if cell["stop"] != NO_STOP:
            stops += 1
    return standstill, stops


@step
def keep_the_trial(timing: Timing) -> None:
    """It becomes the plan in hand. Its figures must be filled."""
    if not timing.is_in_place:
        for machine in range(len(timing.cells)):
            old_cells, new_cells = timing.cells[machine], timing.trial_cells[machine]
            for position in range(unsigned(timing.lows[machine]), unsigned(timing.highs[machine])):
                old_cells[position] = new_cells[position]
    for position in range(timing.lows[-1], timing.highs[-1]):
        timing.ends[position] = timing.trial_ends[position]
    copy_into(timing.trial_figures, timing.figures)


@step
def first_difference(figures: Array, others: Array) -> int:
    """The first figure in which two plans differ, and so rank. If there is none, the last."""
    figure = 0
    while figure < FIGURES - 1 and figures[figure] == others[figure]:
        figure += 1
    return figure
