"""Timing a trial with stages: one stage after another, each from the first position that differs.

The operations, stops and lags are those of `trials`, with a row of cells for each machine's queue.
On the way, the timing settles what the trial has left open: it chooses the machines of the jobs
that have `ANY_MACHINE`, and may let a job that has arrived overtake one that has not.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import JOB, NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import inlined, kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into, move_job
from noidle_search.works import trials
from noidle_search.works.shop import LIT_ONCE, MAY_IDLE, RUNNING, Works, stages_of
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE, fixed_jobs, to_come
from noidle_search.works.timing import (
    COST,
    EXCESS,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    STOPS,
    SWITCHED,
    TOTAL,
    cost_of,
    excess_of,
)
from noidle_search.works.trials import (
    Cell,
    Timing,
    decided_at,
    hold_back,
    keep_the_trial,
    standstill_and_stops,
    time_an_operation,
)

# A job is overtaken only by one of so many after it.
_LOOK_AHEAD = 7

# Where a trial differs from the plan in hand, and how its timing is to settle what is open.
_CHANGE = np.dtype(
    [
        ("stage", np.int64),  # the first that differs
        ("low", np.int64),  # no list differs before this position
        ("overtaking_from", np.int64),  # the positions at which a job may be overtaken
        ("overtaking_to", np.int64),
        ("avoided", np.int64),  # a machine that is chosen only if no other can take the job
        ("busy_weight", np.float64),  # see `_choose_a_machine`
        ("gap_weight", np.float64),
        ("is_bare", np.bool_),  # whether the first list is a bare sequence, and decides all else
    ],
    align=True,
)
Change = Any


P = np.array(
    [0.3, 8, 0.7, 0.4, 0.3, 5, 0.5, 0.5, 0.1, 0.6, 4, 0.15, 2, 4, 0.2, 0, 0.3, 0.3] + [0] * 14,
    float,
)


class Passage(NamedTuple):
    """The jobs' way through the stages, in the plan in hand and in a trial."""

    fixed: Array  # [stage]: how many jobs at the front of its list never move
    is_uniform: Array  # [stage]: whether its machines are equal, and have no rule but waits
    has_a_previous_plan: bool
    changes: Array  # one `Change`
    ready: Array  # [stage, job]: when it arrives. A last row has when it is done.
    fronts: Array  # [machine]: its last end, on its own clock
    trial_ready: Array
    trial_fronts: Array
    trial_lows: Array  # [stage]: the first position that the trial has timed
    trial_turns: Array  # [stage, job]: when the job has arrived and its machine is free
    trial_queues: Array  # [machine, position in its queue]
    old_queue: Array  # room for `_count_the_changes`
    runs: Array  # room for the jobs that a move takes
    sizes: Array
    P: Array


def make_timing(works: Works, sequence: Array, takes_free_stops: bool) -> Timing:
    """The first trial must time everything."""
    (machines, jobs), stages = works.times.shape, stages_of(works)
    ready = np.tile(works.release, (len(stages) + 1, 1))
    for machine, ends in enumerate(works.begun_ends):
        has_begun = ends != NEVER
        ready[:, has_begun] = (ends + works.waits[machine])[has_begun]
    has_a_previous_plan = bool((works.old_places >= 0).any())
    passage = Passage(
        fixed=np.array([len(fixed_jobs(works, stage)) for stage in stages], np.int64),
        is_uniform=np.array([_is_uniform(works, stage) for stage in stages]),
        has_a_previous_plan=has_a_previous_plan,
        changes=np.zeros(1, _CHANGE),
        ready=ready,
        fronts=np.zeros(machines, np.int64),
        trial_ready=ready.copy(),
        trial_fronts=np.zeros(machines, np.int64),
        trial_lows=np.zeros(len(stages), np.int64),
        trial_turns=np.zeros((len(stages), jobs), np.int64),
        trial_queues=np.zeros((machines, jobs), JOB),
        old_queue=np.full(jobs, -1, np.int64),
        runs=np.zeros((2, jobs), JOB),
        sizes=works.times.sum(axis=0) / max(works.times.sum(axis=0).mean(), 1),
        P=P,
    )
    timing = trials.make_timing(works, np.arange(jobs), takes_free_stops)
    # The cells have only the operations to come, and there are none yet.
    timing.rules.first_positions[:] = 0
    timing.lengths[:] = 0
    return timing._replace(passage=passage)


def _is_uniform(works: Works, stage: slice) -> bool:
    rules = works.first_rows[stage], works.first_periods[stage], works.modes[stage] != MAY_IDLE
    if np.any(rules):
        return False
    # Which of them a job took before would matter.
    if stage.stop - stage.start > 1 and (works.old_places[stage] >= 0).any():
        return False
    is_to_come = to_come(works)[stage]
    tables = is_to_come, works.times[stage] * is_to_come, works.waits[stage] * is_to_come
    return all((table == table[0]).all() for table in tables)


# A step cannot return a view.
@inlined
def list_at(works: Works, sequence: Array, stage: int) -> Array:
    jobs = len(works.due)
    return sequence[stage * jobs : (stage + 1) * jobs]


@inlined
def machines_at(works: Works, sequence: Array, stage: int) -> Array:
    jobs, part = len(works.due), len(works.edges) - 1 + stage
    return sequence[part * jobs : (part + 1) * jobs]


@step
def begin_a_change(passage: Passage, stage: int, low: int) -> Change:
    """One under which nobody overtakes, and a job takes the machine that ends it first."""
    change = passage.changes[0]
    change["stage"], change["low"] = stage, low
    change["overtaking_from"] = change["overtaking_to"] = 0
    change["avoided"] = NO_MACHINE
    change["busy_weight"] = change["gap_weight"] = 0
    change["is_bare"] = False
    return change


# As a step, it would be optimised anew within each kernel that calls it.
@kernel
def time_a_trial(works: Works, timing: Timing, trial: Array, length: int) -> int:
    """Time the first `length` jobs of each list, fill the figures, and return the work done."""
    works, timing = held(works), held(timing)
    passage = timing.passage
    first_stage = passage.changes[0]["stage"]
    for machine in range(len(works.times)):
        timing.lows[machine] = timing.highs[machine] = timing.lengths[machine]
    copy_into(passage.fronts, passage.trial_fronts)
    copy_into(passage.ready[first_stage], passage.trial_ready[first_stage])
    work = 0
    for stage in range(first_stage, len(passage.fixed)):
        low = _first_difference(works, passage, trial, stage, length)
        passage.trial_lows[stage] = low
        copy_into(passage.ready[stage + 1], passage.trial_ready[stage + 1])
        if passage.is_uniform[stage]:
            work += _time_a_uniform_stage(works, passage, trial, stage, low, length)
        else:
            work += _time_a_stage(works, timing, trial, stage, low, length)
    return work + _fill_the_figures(works, timing, trial, length)


@step
def _first_difference(works: Works, passage: Passage, trial: Array, stage: int, length: int) -> int:
    """The first position with another job or another arrival. For a bare sequence, it sorts."""
    jobs, change = list_at(works, trial, stage), passage.changes[0]
    old, new = passage.ready[stage], passage.trial_ready[stage]
    low = change["low"]
    for position in range(unsigned(low)):
        if old[jobs[position]] != new[jobs[position]]:
            low = as_variable(position)
            break
    if change["is_bare"] and stage > 0:
        fixed = passage.fixed[stage]
        low = min(low, _sort(jobs, new, fixed, max(low, fixed), length))
    return int(low)


@step
def _sort(jobs: Array, keys: Array, fixed: int, low: int, high: int) -> int:
    """Insert each of `jobs[low:high]` by its key, but not before the position `fixed`.

    Returns the first position that has changed, or `high`.
    """
    first_changed = high
    for position in range(low, high):
        job, to = jobs[position], position
        while to > fixed and keys[jobs[unsigned(to - 1)]] > keys[job]:
            to -= 1
        if to < position:
            move_job(jobs, position, to)
            first_changed = min(first_changed, to)
    return first_changed


@step
def _time_a_uniform_stage(
    works: Works, passage: Passage, trial: Array, stage: int, low: int, length: int
) -> int:
    """end = max(the machine's last end, arrival) + time. It needs no cells.

    From the first open choice on, each job takes the machine that is free first. With the right
    list, that is always best.
    """
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    arrivals, ready = passage.trial_ready[stage], passage.trial_ready[stage + 1]
    first, beyond = works.edges[stage], works.edges[stage + 1]
    times, waits, turns = works.times[first], works.waits[first], passage.trial_turns[stage]
    fronts, change = passage.trial_fronts, passage.changes[0]
    _find_the_fronts(works, passage, trial, stage, low)
    overtaking_from = max(change["overtaking_from"], passage.fixed[stage])
    overtaking_to, chooses = change["overtaking_to"], change["is_bare"]
    for position in range(unsigned(low), unsigned(length)):
        machine, free = unsigned(first), fronts[unsigned(first)]
        for other in range(unsigned(first + 1), unsigned(beyond)):
            machine = other if fronts[other] < free else machine
            free = min(free, fronts[other])
        if overtaking_from <= position < overtaking_to:
            _let_one_overtake(jobs, machines, arrivals, as_variable(position), length, free)
        job = jobs[position]
        if machines[job] == NO_MACHINE:
            ready[job] = turns[job] = arrivals[job]
            continue
        if chooses or machines[job] == ANY_MACHINE:
            chooses, machines[job] = True, machine
        else:
            machine, free = unsigned(machines[job]), fronts[machines[job]]
        turns[job] = start = max(free, arrivals[job])
        fronts[machine] = end = start + times[job]
        ready[job] = end + waits[job]
    return 2 * (length - low) + length // 4 + 8


@step
def _find_the_fronts(works: Works, passage: Passage, trial: Array, stage: int, low: int) -> None:
    """The last ends of a uniform stage's machines before the position `low`."""
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    first, beyond = works.edges[stage], works.edges[stage + 1]
    fronts, missing = passage.trial_fronts, beyond - first
    for machine in range(first, beyond):
        fronts[machine] = NEVER
    while low > 0 and missing:
        low -= 1
        job = jobs[low]
        if machines[job] != NO_MACHINE and fronts[machines[job]] == NEVER:
            fronts[machines[job]] = passage.ready[stage + 1, job] - works.waits[first, job]
            missing -= 1
    for machine in range(first, beyond):
        if fronts[machine] == NEVER:
            fronts[machine] = works.free[machine]


@step
def _let_one_overtake(
    jobs: Array, machines: Array, arrivals: Array, position: int, length: int, free: int
) -> None:
    """Bring forward the first job that has arrived by the time `free`, or else the earliest."""
    if machines[jobs[position]] == NO_MACHINE:
        return
    chosen, earliest = position, arrivals[jobs[position]]
    for later in range(position + 1, min(position + 1 + _LOOK_AHEAD, length)):
        if earliest <= free:
            break
        job = jobs[unsigned(later)]
        if arrivals[job] < earliest and machines[job] != NO_MACHINE:
            chosen, earliest = later, arrivals[job]
    move_job(jobs, chosen, position)


@step
def _time_a_stage(
    works: Works, timing: Timing, trial: Array, stage: int, low: int, length: int
) -> int:
    """Each machine as if it could wait, and then with its lags."""
    passage = timing.passage
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    arrivals, ready = passage.trial_ready[stage], passage.trial_ready[stage + 1]
    turns, change, lengths = passage.trial_turns[stage], passage.changes[0], timing.highs
    _take_over_the_queues(works, timing, trial, stage, low)
    overtaking_from = max(change["overtaking_from"], passage.fixed[stage])
    work, last_turn = length // 2 + 16, 0
    for position in range(unsigned(low), unsigned(length)):
        if overtaking_from <= position < change["overtaking_to"]:
            # A machine that nobody takes would be free from long ago.
            free = max(_first_free(works, timing, stage), last_turn)
            _let_one_overtake(jobs, machines, arrivals, as_variable(position), length, free)
        job = jobs[position]
        if machines[job] == NO_MACHINE:
            ready[job] = turns[job] = arrivals[job]
            continue
        first, beyond = as_variable(machines[job]), machines[job] + 1
        if machines[job] == ANY_MACHINE or change["is_bare"]:
            first, beyond = works.edges[stage], works.edges[stage + 1]
        machine = unsigned(_choose_a_machine(works, timing, job, arrivals[job], first, beyond))
        place, cells = lengths[machine], timing.trial_cells[machine]
        machines[job], passage.trial_queues[machine, unsigned(place)] = machine, job
        lengths[machine] = place + 1
        turns[job] = last_turn = decided_at(cells[place - 1], cells[unsigned(place)])
        ready[job] = cells[unsigned(place)]["end"] + works.waits[machine, job]
        work += 3 * (beyond - first)
    for own in range(works.edges[stage], works.edges[stage + 1]):
        passage.trial_fronts[own] = timing.trial_cells[own, lengths[own] - 1]["front"]
        if works.modes[own] != MAY_IDLE:
            work += _add_the_lags(works, timing, own, ready)
    return work


@step
def _take_over_the_queues(works: Works, timing: Timing, trial: Array, stage: int, low: int) -> None:
    """Those of the list's jobs before `low`, with each machine's last cell."""
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    queues, lengths = timing.passage.trial_queues, timing.highs
    for own in range(works.edges[stage], works.edges[stage + 1]):
        lengths[own] = 0
    for position in range(unsigned(low)):
        machine = machines[jobs[position]]
        if machine != NO_MACHINE:
            queues[machine, unsigned(lengths[machine])] = jobs[position]
            lengths[machine] += 1
    for own in range(works.edges[stage], works.edges[stage + 1]):
        timing.lows[own] = lengths[own]
        timing.trial_cells[own, lengths[own] - 1] = timing.cells[own, lengths[own] - 1]


@step
def _first_free(works: Works, timing: Timing, stage: int) -> int:
    free = NEVER
    for machine in range(works.edges[stage], works.edges[stage + 1]):
        free = min(free, timing.trial_cells[machine, timing.highs[machine] - 1]["end"])
    return free


@step
def _choose_a_machine(
    works: Works, timing: Timing, job: int, arrival: int, first: int, beyond: int
) -> int:
    """Time the job as the next on each of the machines `first:beyond`, and return the cheapest."""
    chosen, least = first, math.inf
    for machine in range(unsigned(first), unsigned(beyond)):
        if beyond > first + 1 and not works.allowed[machine, job]:
            continue
        place, cells = timing.highs[machine], timing.trial_cells[machine]
        before, cell = cells[place - 1], cells[unsigned(place)]
        cell["arrival"] = arrival
        time_an_operation(works, timing.rules, as_variable(machine), place, job, before, cell)
        if beyond == first + 1:
            break
        price = _price(works, timing.passage.changes[0], as_variable(machine), job, before, cell)
        if price < least:
            chosen, least = as_variable(machine), price
    return chosen


@step
def _price(works: Works, change: Change, machine: int, job: int, before: Cell, cell: Cell) -> float:
    """price = end + busy weight * (set-up + time) + gap weight * the gap of a no-idle machine"""
    if machine == change["avoided"]:
        return float(NEVER)
    busy = works.setups[before["row"] + works.kinds[machine, job]] + works.times[machine, job]
    price = cell["end"] + change["busy_weight"] * busy
    # Before its first job, a machine that is held back is not lit yet.
    is_lit = works.modes[machine] == RUNNING or before["end"] > works.free[machine]
    if works.modes[machine] != MAY_IDLE and is_lit and cell["stop"] == trials.NO_STOP:
        price += change["gap_weight"] * cell["gap"]
    return float(price)


@step
def _add_the_lags(works: Works, timing: Timing, machine: int, ready: Array) -> int:
    queue, length = timing.passage.trial_queues[machine], timing.highs[machine]
    low = timing.lows[machine]
    low = hold_back(works, timing, machine, queue, low, length, as_variable(0), length)
    timing.lows[machine] = low
    for place in range(unsigned(low), unsigned(length)):
        ready[queue[place]] = timing.trial_ends[place]
    return int(length - low)


@step
def _fill_the_figures(works: Works, timing: Timing, trial: Array, length: int) -> int:
    passage, figures, machines = timing.passage, timing.trial_figures, len(works.times)
    standstill, stops, fronts = timing.figures[STANDSTILL], timing.figures[STOPS], 0
    for machine in range(machines):
        fronts += passage.trial_fronts[machine] // machines
        if works.modes[machine] != RUNNING and works.relight[machine] == LIT_ONCE:
            continue
        low = timing.lows[machine]
        old = standstill_and_stops(timing.cells[machine], low, timing.lengths[machine])
        new = standstill_and_stops(timing.trial_cells[machine], low, timing.highs[machine])
        standstill, stops = standstill + new[0] - old[0], stops + new[1] - old[1]

    ends = passage.trial_ready[-1]
    total = worst = makespan = 0
    for position in range(unsigned(length)):
        job = trial[position]
        cost = cost_of(works, job, ends[job])
        total += cost
        worst = max(worst, cost)
        makespan = max(makespan, ends[job])

    figures[EXCESS] = excess_of(works, standstill)
    figures[COST] = worst if works.worst else total
    figures[STANDSTILL] = standstill
    figures[STOPS] = stops
    figures[TOTAL] = total
    figures[MAKESPAN] = makespan
    figures[FRONTS] = fronts
    work = length // 2 + 2 * machines + 40
    if passage.has_a_previous_plan and length == len(works.due):
        figures[SWITCHED], figures[MOVED] = _count_the_changes(works, passage, trial)
        work += length * machines // 2
    return work


@step
def _count_the_changes(works: Works, passage: Passage, trial: Array) -> tuple[int, int]:
    """The operations on another machine, and how far the others have moved among themselves."""
    switched = moved = 0
    old_queue = passage.old_queue  # At each old place, it gets the new rank of a job that stays.
    for stage in range(len(passage.fixed)):
        jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            old_places, staying = works.old_places[machine], 0
            for job in jobs:
                own = machines[job]
                if own == NO_MACHINE or old_places[job] < 0:
                    continue
                if own == machine:
                    old_queue[old_places[job]] = staying
                    staying += 1
                elif works.old_places[own, job] < 0:
                    switched += 1
            old_rank = place = 0
            while old_rank < staying:
                if old_queue[place] >= 0:
                    moved += abs(old_queue[place] - old_rank)
                    old_queue[place] = -1
                    old_rank += 1
                place += 1
    return switched, moved


@step
def keep_the_passage(works: Works, timing: Timing, sequence: Array, length: int) -> int:
    """The trial becomes the plan in hand, and `sequence` must be its copy. Returns the work done.

    Its lists are sorted by the jobs' turns. That changes no queue, and keeps jobs that meet in time
    close in the list.
    """
    passage, work = timing.passage, 0
    change = passage.changes[0]
    keep_the_trial(timing)
    copy_into(timing.highs, timing.lengths)
    copy_into(passage.trial_fronts, passage.fronts)
    for stage in range(change["stage"], len(passage.fixed)):
        copy_into(passage.trial_ready[stage + 1], passage.ready[stage + 1])
        low = max(passage.trial_lows[stage], passage.fixed[stage])
        if not change["is_bare"]:
            _sort(list_at(works, sequence, stage), passage.trial_turns[stage], low, low, length)
        work += length - low
    return work
