"""Timing a *uniform* stage: its machines are equal, and have no rule but waits."""

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import Works
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE
from noidle_search.works.stages.lists import let_one_overtake, list_at, machines_at
from noidle_search.works.stages.passage import Passage


@step
def time_a_uniform_stage(
    works: Works, passage: Passage, trial: Array, stage: int, low: int, length: int
) -> int:
    """end = max(the machine's last end, arrival) + time. It needs no cells.

    From the first open choice on, each job takes the machine that is free first. With the right
    list, that is always best.
    """
    jobs, machines = list_at(works, trial, stage), machines_at(works, trial, stage)
    arrivals, ready = passage.trial_ready[stage], passage.trial_ready[stage + 1]
    first, beyond = works.edges[stage], works.edges[stage + 1]
    times, waits, decided = works.times[first], works.waits[first], passage.trial_decided_at[stage]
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
            let_one_overtake(jobs, machines, arrivals, as_variable(position), length, free)
        job = jobs[position]
        if machines[job] == NO_MACHINE:
            ready[job] = decided[job] = arrivals[job]
            continue
        if chooses or machines[job] == ANY_MACHINE:
            chooses, machines[job] = True, machine
        else:
            machine, free = unsigned(machines[job]), fronts[machines[job]]
        decided[job] = start = max(free, arrivals[job])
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
