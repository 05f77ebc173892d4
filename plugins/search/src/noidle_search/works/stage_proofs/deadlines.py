"""Going backward through a node: when each job must arrive, if the cost is to be in its limit."""

from noidle_search.common.kernels.arrays import NEVER
from noidle_search.common.kernels.bits import lowest_bit
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import HELD_BACK, LIT_ONCE, Works
from noidle_search.works.stage_proofs.node import (
    LENGTH,
    STOPS_AT,
    TAKES,
    Node,
    confined_to,
    done_at,
    has,
    setup_at,
)
from noidle_search.works.timing import cost_of, reading_at, stage_count, time_at


@step
def latest_time_at(works: Works, machine: int, reading: int) -> int:
    """The last time at which the machine's clock shows no more than this."""
    time, _ = time_at(works.periods, works.first_periods[machine], max(reading + 1, 0))
    return time - 1


@step
def set_the_last_deadlines(works: Works, node: Node, alone: int, limit: int) -> None:
    """In a sum, a job may use up what the limit leaves over the jobs' costs `alone`."""
    for job in range(len(works.due)):
        allowance, deadline = limit, node.horizon
        if not works.worst:
            allowance -= alone - cost_of(works, job, done_at(node, job))
        if works.weights[job]:
            deadline = min(deadline, works.due[job] + allowance // works.weights[job])
        node.deadlines[stage_count(works), job] = deadline


@step
def pass_deadlines_back(works: Works, node: Node, stage: int) -> bool:
    """Fill this stage's row of `deadlines` from the next. Returns whether each job can meet it.

    A loose job may take the machine that lets it arrive latest.
    """
    arrive_by, leave_by = node.deadlines[stage], node.deadlines[stage + 1]
    for job in range(len(arrive_by)):
        arrive_by[job] = leave_by[job]
        if has(node.loose[stage], job):
            arrive_by[job] = -1
    for machine in range(works.edges[stage], works.edges[stage + 1]):
        takes, latest_ends = node.choices[machine, TAKES], node.latest_ends[machine]
        own, period = takes, works.first_periods[machine]
        for place in range(node.choices[machine, LENGTH]):
            own |= 1 << node.queues[machine, place]
        jobs = own
        while jobs:
            job = lowest_bit(jobs)
            jobs &= jobs - 1
            end = leave_by[job] - works.waits[machine, job]
            latest_ends[job], period = reading_at(works.periods, period, end)
        _back_through_the_queue(works, node, stage, machine)
        if works.modes[machine] == HELD_BACK and works.relight[machine] == LIT_ONCE:
            _follow_without_a_gap(works, node, machine)
        jobs = own
        while jobs:
            job = lowest_bit(jobs)
            jobs &= jobs - 1
            start = latest_time_at(works, machine, latest_ends[job] - works.times[machine, job])
            start = min(start, leave_by[job] - works.waits[machine, job])
            arrive_by[job] = max(start, arrive_by[job]) if has(takes, job) else start
    is_met = True
    for job in range(len(arrive_by)):
        is_met &= node.ready[stage, job] <= arrive_by[job]
    return is_met


@step
def _back_through_the_queue(works: Works, node: Node, stage: int, machine: int) -> None:
    """Each job in it must leave time for those after it, and for the confined ones."""
    times, latest_ends = works.times[machine], node.latest_ends[machine]
    if node.choices[machine, LENGTH] == 0:
        return
    end = NEVER
    jobs = confined = confined_to(works, node, stage, machine)
    while jobs:
        deadline = latest_ends[lowest_bit(jobs)]
        jobs &= jobs - 1
        load, others = 0, confined
        while others:
            other = lowest_bit(others)
            others &= others - 1
            if latest_ends[other] <= deadline:
                load += times[other] + node.least_setups[machine, other]
        end = min(end, deadline - load)
    for place in range(node.choices[machine, LENGTH] - 1, -1, -1):
        job = node.queues[machine, place]
        latest_ends[job] = min(end, latest_ends[job])
        end = latest_ends[job] - times[job] - setup_at(works, node, machine, place)
        if has(node.choices[machine, STOPS_AT], place):
            out_from = latest_time_at(works, machine, end) - works.relight[machine]
            end, _ = reading_at(works.periods, works.first_periods[machine], out_from)


@step
def _follow_without_a_gap(works: Works, node: Node, machine: int) -> None:
    """On a machine that is held back, a late job would make the first one late too."""
    times, latest_ends = works.times[machine], node.latest_ends[machine]
    if node.choices[machine, LENGTH] == 0:
        return
    end = latest_ends[node.queues[machine, 0]]
    for place in range(1, node.choices[machine, LENGTH]):
        job = node.queues[machine, place]
        end += setup_at(works, node, machine, place) + times[job]
        latest_ends[job] = end
    for job in range(len(times)):
        if has(node.choices[machine, TAKES], job):
            end += node.most_setups[machine, job] + times[job]
    for job in range(len(times)):
        if has(node.choices[machine, TAKES], job):
            latest_ends[job] = min(latest_ends[job], end)
