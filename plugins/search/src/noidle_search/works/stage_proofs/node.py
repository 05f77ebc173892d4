"""A node of the tree for stages, and its timing.

A node has the beginning of each machine's queue. An operation that is in no queue yet is *loose*.
A job is *confined* to a machine if no other one of that stage may still take it. A set of jobs, or
of places in a queue, has a bit for each.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.bits import lowest_bit
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import HELD_BACK, LIT_ONCE, MAY_IDLE, RUNNING, Works
from noidle_search.works.stage_proofs.rest import Rest
from noidle_search.works.timing import (
    Bench,
    Campaign,
    load_campaign,
    make_bench,
    pass_campaign_on,
    reading_at,
    stage_count,
    time_at,
    unpaused,
)

# Columns of `Node.choices`.
LENGTH = 0  # of the queue
TAKES = 1  # the loose jobs that may still join it; if there are none, the queue is *complete*
DECIDED = 2  # before each place under this one, it is decided whether the machine goes out
STOPS_AT = 3  # the set of the places before which it does
REFUTED = 4  # the jobs that a bound has ruled out as its next

# Columns of `Node.after_the_queue`, which describe a machine with its queue so far.
LAST_END, IN_WORK = 0, 1  # when it is free, by the clock and in work
STANDS = 2  # its standstill
DECIDED_END = 3  # its last end before the first undecided gap


class Node(NamedTuple):
    """Its times are lower bounds, and exact once all is decided."""

    choices: Array  # [machine, column]
    queues: Array  # [machine, place]
    loose: Array  # [stage]: a set of jobs
    ready: Array  # [stage, job]: when it arrives; a last row has when it is done
    deadlines: Array  # [stage, job]: the latest for those times
    after_the_queue: Array  # [machine, column]
    # By machine and loose job: its least and its longest set-up there, and its earliest end.
    least_setups: Array
    most_setups: Array
    ends: Array
    latest_ends: Array  # [machine, job], in work
    bench: Bench
    past_cost: int  # of the jobs that have nothing to come
    horizon: int


def bits_of(has: Array) -> Array:
    """The sets that the last axis of these flags stands for."""
    return np.asarray(has @ (1 << np.arange(has.shape[-1])))


def make_root(rest: Rest) -> Node:
    works = rest.works
    machines, jobs = works.times.shape
    choices = np.zeros((machines, 5), np.int64)
    choices[:, TAKES] = bits_of(works.allowed)
    choices[:, DECIDED] = np.where(works.relit_from == NEVER, 1, 0)
    choices[works.relight == LIT_ONCE, DECIDED] = jobs
    ready = np.zeros((len(works.edges), jobs), np.int64)
    ready[0] = works.release
    return Node(
        choices=choices,
        queues=np.zeros((machines, jobs), np.int64),
        loose=np.bitwise_or.reduceat(choices[:, TAKES], works.edges[:-1]),
        ready=ready,
        after_the_queue=np.zeros((machines, 4), np.int64),
        least_setups=np.zeros_like(works.times),
        most_setups=np.zeros_like(works.times),
        ends=np.zeros_like(works.times),
        latest_ends=np.zeros_like(works.times),
        deadlines=np.zeros_like(ready),
        bench=make_bench(works),
        past_cost=rest.past_cost,
        horizon=rest.horizon,
    )


@step
def has(members: int, member: int) -> bool:
    return bool((members >> member) & 1)


@step
def done_at(node: Node, job: int) -> int:
    """When it has left the last stage."""
    return int(node.ready[-1, job])


@step
def confined_to(works: Works, node: Node, stage: int, machine: int) -> int:
    jobs = node.choices[machine, TAKES]
    for other in range(works.edges[stage], works.edges[stage + 1]):
        if other != machine:
            jobs &= ~node.choices[other, TAKES]
    return int(jobs)


@step
def combined(works: Works, cost: int, other: int) -> int:
    return max(cost, other) if works.worst else cost + other


@step
def row_at(works: Works, node: Node, machine: int, place: int) -> int:
    """The row of the set-ups before this place in the queue."""
    if place == 0:
        return int(works.first_rows[machine])
    return int(works.rows[machine, node.queues[machine, place - 1]])


@step
def setup_at(works: Works, node: Node, machine: int, place: int) -> int:
    kind = works.kinds[machine, node.queues[machine, place]]
    return int(works.setups[row_at(works, node, machine, place) + kind])


@step
def time_from(works: Works, node: Node, first_stage: int) -> None:
    """Fill the later rows of `ready`. Each loose job goes as if no other were loose."""
    for stage in range(first_stage, stage_count(works)):
        arrivals, leaves = node.ready[stage], node.ready[stage + 1]
        for job in range(len(arrivals)):
            leaves[job] = NEVER if has(node.loose[stage], job) else arrivals[job]
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            if works.first_rows[machine]:
                _bound_the_setups(works, node, machine)
            _time_the_queue(works, node, stage, machine)
            jobs = node.choices[machine, TAKES]
            while jobs:
                job = lowest_bit(jobs)
                jobs &= jobs - 1
                end = _earliest_end(works, node, machine, job, arrivals[job])
                node.ends[machine, job] = end
                leaves[job] = min(leaves[job], end + works.waits[machine, job])


@step
def _bound_the_setups(works: Works, node: Node, machine: int) -> None:
    """A loose job follows the queue's last job, or another loose one."""
    row = row_at(works, node, machine, node.choices[machine, LENGTH])
    jobs = takes = node.choices[machine, TAKES]
    while jobs:
        job = lowest_bit(jobs)
        jobs &= jobs - 1
        kind = works.kinds[machine, job]
        least = most = works.setups[row + kind]
        others = takes & ~(1 << job)
        while others:
            setup = works.setups[works.rows[machine, lowest_bit(others)] + kind]
            others &= others - 1
            least, most = min(least, setup), max(most, setup)
        node.least_setups[machine, job], node.most_setups[machine, job] = least, most


@step
def _time_the_queue(works: Works, node: Node, stage: int, machine: int) -> None:
    """Campaign by campaign. From its first undecided gap on, the machine may idle."""
    queue, bench, after = node.queues[machine], node.bench, node.after_the_queue[machine]
    length, stops = node.choices[machine, LENGTH], node.choices[machine, STOPS_AT]
    decided = min(node.choices[machine, DECIDED], length)
    for place in range(length):
        bench.ready[place] = node.ready[stage, queue[place]]
    mode, free, row = works.modes[machine], works.free[machine], works.first_rows[machine]
    available, period = reading_at(works.periods, works.first_periods[machine], free)
    after[STANDS], after[DECIDED_END] = 0, free
    low = as_variable(0)
    while True:
        high = _end_of_the_campaign(stops, low, decided, length)
        if has(stops, low):
            mode = HELD_BACK
            free = free + works.relight[machine] if low else works.relit_from[machine]
        elif low == decided and works.relight[machine] != LIT_ONCE:
            mode = MAY_IDLE
        campaign = Campaign(low, high, mode, free, row)
        load, delay, row = load_campaign(works, bench, machine, queue, campaign)
        last_delay = delay
        if mode != MAY_IDLE and works.relight[machine] == LIT_ONCE:
            last_delay = max(delay, _begin_of_the_loose(works, node, stage, machine) - load)
        # A running machine stands for the loose jobs' delay; one that is held back starts later
        # by it.
        if mode == RUNNING:
            after[STANDS] = last_delay - available
        else:
            delay = last_delay
        free = pass_campaign_on(works, bench, machine, queue, campaign, delay)
        if high == decided:
            after[DECIDED_END] = free
        low = high
        if low == length:
            break
    after[IN_WORK] = load + delay
    last_end, _ = time_at(works.periods, period, load + delay)
    after[LAST_END] = max(last_end, free)
    for place in range(length):
        node.ready[stage + 1, queue[place]] = bench.ready[place]


@step
def _end_of_the_campaign(stops: int, low: int, decided: int, length: int) -> int:
    """The place of the next stop or of the first undecided gap. All after that gap goes as one."""
    if low >= decided:
        return length
    high = low + 1
    while high < decided and not has(stops, high):
        high += 1
    return high


@step
def _begin_of_the_loose(works: Works, node: Node, stage: int, machine: int) -> int:
    """When the loose jobs can begin at the earliest, in work, if there is to be no gap.

    That is the largest, over the jobs j that are confined to the machine, of

        j's arrival - the longest set-up - all times and set-ups of the jobs that may come first

    where those are the jobs that arrive before j, and those that are not confined.
    """
    confined, arrivals = confined_to(works, node, stage, machine), node.ready[stage]
    period, earliest = works.first_periods[machine], 0
    jobs = confined
    while jobs:
        job = lowest_bit(jobs)
        jobs &= jobs - 1
        before = longest_setup = 0
        others = node.choices[machine, TAKES]
        while others:
            other = lowest_bit(others)
            others &= others - 1
            if has(confined, other) and arrivals[other] >= arrivals[job]:
                longest_setup = max(longest_setup, node.most_setups[machine, other])
            else:
                before += works.times[machine, other] + node.most_setups[machine, other]
        arrives, period = reading_at(works.periods, period, arrivals[job])
        earliest = max(earliest, arrives - longest_setup - before)
    return earliest


@step
def _earliest_end(works: Works, node: Node, machine: int, job: int, arrival: int) -> int:
    after, time = node.after_the_queue[machine], works.times[machine, job]
    arrives, period = reading_at(works.periods, works.first_periods[machine], arrival)
    start = max(arrives, after[IN_WORK] + node.least_setups[machine, job])
    if not works.may_pause[machine]:
        start, period = unpaused(works.periods, period, start, time)
    end, _ = time_at(works.periods, period, start + time)
    return int(max(end, arrival, after[LAST_END]))
