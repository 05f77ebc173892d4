"""Timing a trial with stages: one stage after another, each from the first position that differs.

The operations, stops and lags are those of `works.trials`, with a row of cells for each machine's
queue. On the way, the timing settles what the trial has left open: it chooses the machines of the
jobs that have `ANY_MACHINE`, and may let a job that has arrived overtake one that has not.
"""

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into
from noidle_search.works.shop import MAY_IDLE, Works
from noidle_search.works.stages.figures import fill_the_figures
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE
from noidle_search.works.stages.lists import let_one_overtake, list_at, machines_at, sort_by
from noidle_search.works.stages.passage import Passage
from noidle_search.works.stages.uniform import time_a_uniform_stage
from noidle_search.works.timing import stage_count
from noidle_search.works.trials import (
    Timing,
    decided_at,
    hold_back,
    keep_the_trial,
    time_an_operation,
)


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
    for stage in range(first_stage, stage_count(works)):
        low = _first_difference(works, passage, trial, stage, length)
        passage.trial_lows[stage] = low
        copy_into(passage.ready[stage + 1], passage.trial_ready[stage + 1])
        if passage.is_uniform[stage]:
            work += time_a_uniform_stage(works, passage, trial, stage, low, length)
        else:
            work += _time_a_stage(works, timing, trial, stage, low, length)
    return work + fill_the_figures(works, timing, trial, length)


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
        low = min(low, sort_by(jobs, new, fixed, max(low, fixed), length))
    return int(low)


@step
def _time_a_stage(
    works: Works, timing: Timing, trial: Array, stage: int, low: int, length: int
) -> int:
    """Each machine as if it could wait, and then with its lags."""
    passage = timing.passage
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    arrivals, ready = passage.trial_ready[stage], passage.trial_ready[stage + 1]
    decided, trial_lengths = passage.trial_decided_at[stage], timing.highs
    change = passage.changes[0]
    _take_over_the_queues(works, timing, trial, stage, low)
    overtaking_from = max(change["overtaking_from"], passage.fixed[stage])
    work, last_decided = length // 2 + 16, 0
    for position in range(unsigned(low), unsigned(length)):
        if overtaking_from <= position < change["overtaking_to"]:
            # A machine that nobody takes would be free from long ago.
            free = max(_first_free(works, timing, stage), last_decided)
            let_one_overtake(jobs, machines, arrivals, as_variable(position), length, free)
        job = jobs[position]
        if machines[job] == NO_MACHINE:
            ready[job] = decided[job] = arrivals[job]
            continue
        first, beyond = as_variable(machines[job]), machines[job] + 1
        if machines[job] == ANY_MACHINE or change["is_bare"]:
            first, beyond = works.edges[stage], works.edges[stage + 1]
        machine = unsigned(_choose_a_machine(works, timing, job, arrivals[job], first, beyond))
        place, cells = trial_lengths[machine], timing.trial_cells[machine]
        machines[job], passage.trial_queues[machine, unsigned(place)] = machine, job
        trial_lengths[machine] = place + 1
        decided[job] = last_decided = decided_at(cells[place - 1], cells[unsigned(place)])
        ready[job] = cells[unsigned(place)]["end"] + works.waits[machine, job]
        work += 3 * (beyond - first)
    for own in range(works.edges[stage], works.edges[stage + 1]):
        passage.trial_fronts[own] = timing.trial_cells[own, trial_lengths[own] - 1]["front"]
        if works.modes[own] != MAY_IDLE:
            work += _add_the_lags(works, timing, own, ready)
    return work


@step
def _take_over_the_queues(works: Works, timing: Timing, trial: Array, stage: int, low: int) -> None:
    """Those of the list's jobs before `low`, with each machine's last cell."""
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    queues, trial_lengths = timing.passage.trial_queues, timing.highs
    for own in range(works.edges[stage], works.edges[stage + 1]):
        trial_lengths[own] = 0
    for position in range(unsigned(low)):
        machine = machines[jobs[position]]
        if machine != NO_MACHINE:
            queues[machine, unsigned(trial_lengths[machine])] = jobs[position]
            trial_lengths[machine] += 1
    for own in range(works.edges[stage], works.edges[stage + 1]):
        timing.lows[own] = trial_lengths[own]
        timing.trial_cells[own, trial_lengths[own] - 1] = timing.cells[own, trial_lengths[own] - 1]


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
    """Time the job as the next on each of the machines `first:beyond`. The first to end wins."""
    chosen, earliest = first, NEVER
    for machine in range(unsigned(first), unsigned(beyond)):
        if not works.allowed[machine, job]:
            continue
        place, cells = timing.highs[machine], timing.trial_cells[machine]
        before, cell = cells[place - 1], cells[unsigned(place)]
        cell["arrival"] = arrival
        time_an_operation(works, timing.rules, as_variable(machine), place, job, before, cell)
        if machine == timing.passage.changes[0]["avoided"]:
            if earliest == NEVER:
                chosen = as_variable(machine)  # until another can take the job
        elif cell["end"] < earliest:
            chosen, earliest = as_variable(machine), cell["end"]
    return chosen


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
def keep_the_passage(works: Works, timing: Timing, plan: Array, length: int) -> int:
    """The trial becomes the plan in hand, and `plan` must be its copy. Returns the work done.

    Its lists are sorted by `decided_at`. That changes no queue, and keeps jobs that meet in time
    close in the list.
    """
    passage, work = timing.passage, 0
    change = passage.changes[0]
    keep_the_trial(timing)
    copy_into(timing.highs, timing.lengths)
    copy_into(passage.trial_fronts, passage.fronts)
    for stage in range(change["stage"], stage_count(works)):
        copy_into(passage.trial_ready[stage + 1], passage.ready[stage + 1])
        low = max(passage.trial_lows[stage], passage.fixed[stage])
        if not change["is_bare"]:
            sort_by(list_at(works, plan, stage), passage.trial_decided_at[stage], low, low, length)
        work += length - low
    return work
