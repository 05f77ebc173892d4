"""A node's bound on the cost, from loose jobs that compete for the same machines.

Those machines are taken as one *pool*, which can share a job's work among all of them that are
free. Each stage is a pool, and so is each machine, for the jobs that are confined to it.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, unsigned
from noidle_search.common.kernels.bits import count_bits, lowest_bit
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import Works
from noidle_search.works.stage_proofs.deadlines import latest_time_at
from noidle_search.works.stage_proofs.node import (
    IN_WORK,
    LAST_END,
    TAKES,
    Node,
    confined_to,
    done_at,
    has,
)
from noidle_search.works.stage_proofs.rest import least_tails
from noidle_search.works.timing import reading_at

# The bound on a sum goes through all sets of so many of a pool's jobs.
_MOST_IN_SETS = 9
# In place of a calendar's first period. Machines with different calendars share the real clock,
# which is that of a machine that never closes.
_NO_CALENDAR_YET, _REAL_CLOCK = -1, 0

# Columns of `Pool.jobs`. Times are on the calendar that the pool's machines share, if they do.
_HEAD = 0  # its arrival, less its set-up
_SIZE = 1  # its least time and set-up
_END = 2  # its earliest end
_DEADLINE = 3  # its latest end
_COSTS_FROM = 4  # each tick that it ends after this adds its weight to its cost alone
_WEIGHT = 5
_COLUMNS = 6


class Pool(NamedTuple):
    """Room for the pool in hand."""

    tails: Array  # [stage, job]
    fronts: Array  # when its machines are free, rising
    jobs: Array  # [rank by head, column]
    # By set of ranks: the capacity that is used up and the time when these jobs are done, and what
    # they cost.
    filled: Array
    done: Array
    costs: Array


def make_pool(works: Works) -> Pool:
    machines, jobs = works.times.shape
    filled, done, costs = np.zeros((3, 2**_MOST_IN_SETS), np.int64)
    return Pool(
        tails=least_tails(works),
        fronts=np.zeros(machines, np.int64),
        jobs=np.zeros((jobs, _COLUMNS), np.int64),
        filled=filled,
        done=done,
        costs=costs,
    )


@step
def extra_cost(works: Works, node: Node, pool: Pool, stage: int) -> tuple[int, int]:
    """What the stage adds to a sum of the jobs' costs alone, and the work done.

    It is NEVER if a deadline is missed.
    """
    low, high = works.edges[stage], works.edges[stage + 1]
    extra = work = 0
    # Each machine's pool, and then the stage's. One loop, so that the steps are inlined only once.
    pool_count = high - low + 1
    for number in range(pool_count):
        is_whole_stage = number == pool_count - 1
        if is_whole_stage:
            first, beyond, jobs = low, high, node.loose[stage]
        else:
            machine = low + number
            first, beyond, jobs = machine, machine + 1, confined_to(works, node, stage, machine)
        count = count_bits(jobs)
        if count < 2:
            continue
        machines, calendar = _gather_machines(works, node, pool, first, beyond)
        if count <= machines or (is_whole_stage and machines == 1):
            continue
        _gather_jobs(works, node, pool, stage, first, beyond, jobs, calendar)
        work += count * (count + 4)
        if _misses_a_deadline(pool, machines, count):
            return NEVER, work
        if not works.worst:
            count = min(count, _MOST_IN_SETS)
            extra = max(extra, _least_extra(pool, machines, count))
            work += count * (1 << count) // 5
    return extra, work


@step
def _gather_machines(
    works: Works, node: Node, pool: Pool, first: int, beyond: int
) -> tuple[int, int]:
    """Fill `fronts`. Returns their count, and the first period of the pool's calendar."""
    calendar = _NO_CALENDAR_YET
    for machine in range(first, beyond):
        if node.choices[machine, TAKES] and works.first_periods[machine] != calendar:
            is_the_first = calendar == _NO_CALENDAR_YET
            calendar = works.first_periods[machine] if is_the_first else _REAL_CLOCK
    count = 0
    for machine in range(first, beyond):
        if node.choices[machine, TAKES]:
            is_on_it = works.first_periods[machine] == calendar
            front = node.after_the_queue[machine, IN_WORK if is_on_it else LAST_END]
            place = count
            while place and pool.fronts[place - 1] > front:
                pool.fronts[place] = pool.fronts[place - 1]
                place -= 1
            pool.fronts[place] = front
            count += 1
    return count, calendar


@step
def _gather_jobs(
    works: Works,
    node: Node,
    pool: Pool,
    stage: int,
    first: int,
    beyond: int,
    jobs: int,
    calendar: int,
) -> None:
    period = calendar
    for count in range(count_bits(jobs)):
        job = lowest_bit(jobs)
        jobs &= jobs - 1
        size = time = end = NEVER
        deadline = 0
        for machine in range(first, beyond):
            if has(node.choices[machine, TAKES], job):
                time = min(time, works.times[machine, job])
                size = min(size, works.times[machine, job] + node.least_setups[machine, job])
                end = min(end, node.ends[machine, job])
                latest_end = node.latest_ends[machine, job]
                if works.first_periods[machine] != calendar:
                    latest_end = latest_time_at(works, machine, latest_end)
                deadline = max(deadline, latest_end)
        done = done_at(node, job)
        costs_from = max(done, works.due[job]) - pool.tails[stage, job]
        arrives, period = reading_at(works.periods, period, node.ready[stage, job])
        head = arrives - (size - time)
        rank = count
        while rank and pool.jobs[rank - 1, _HEAD] > head:
            for column in range(_COLUMNS):
                pool.jobs[rank, column] = pool.jobs[rank - 1, column]
            rank -= 1
        pool.jobs[rank, _HEAD] = head
        pool.jobs[rank, _SIZE] = size
        pool.jobs[rank, _END], period = reading_at(works.periods, period, end)
        pool.jobs[rank, _DEADLINE] = deadline
        pool.jobs[rank, _COSTS_FROM], _ = reading_at(works.periods, period, costs_from)
        pool.jobs[rank, _WEIGHT] = works.weights[job]


@step
def _capacity(pool: Pool, machines: int, time: int) -> int:
    capacity = 0
    for machine in range(machines):
        capacity += max(time - pool.fronts[machine], 0)
    return capacity


@step
def _misses_a_deadline(pool: Pool, machines: int, count: int) -> bool:
    """The jobs up to each deadline, each from its head on, must fit before it."""
    jobs = pool.jobs
    for last in range(count):
        deadline, filled = jobs[last, _DEADLINE], 0
        for rank in range(count):
            if jobs[rank, _DEADLINE] <= deadline:
                filled = max(filled, _capacity(pool, machines, jobs[rank, _HEAD]))
                filled += jobs[rank, _SIZE]
        if filled > _capacity(pool, machines, deadline):
            return True
    return False


@step
def _least_extra(pool: Pool, machines: int, count: int) -> int:
    """Whichever job of a set S ends last does so no earlier than the pool has done all of S:

    costs[S] = the least, over j in S, of costs[S - j] + weight[j] * (done[S] - costs_from[j])

    A bracket that is negative counts as 0. With h as the job of S that has the latest head,

    filled[S] = max(filled[S - h], the capacity before h's head) + size[h]
    done[S] = the least, over k, of (filled[S] + the sum of the first k fronts) / k, rounded up

    But done[S] is no earlier than h's own end, or than done[S - h].
    """
    filled, done, costs, jobs = pool.filled, pool.done, pool.costs, pool.jobs
    for rank in range(count):
        unused = _capacity(pool, machines, jobs[rank, _HEAD])
        size, end = jobs[rank, _SIZE], jobs[rank, _END]
        for others in range(unsigned(1 << rank)):
            members = unsigned(others + (1 << rank))
            filled[members] = max(filled[others], unused) + size
            time = total = filled[members] + pool.fronts[0]
            for machine in range(1, machines):
                total += pool.fronts[machine]
                time = min(time, (total + machine) // (machine + 1))
            done[members] = time = max(time, end, done[others])
            least, left = NEVER, np.int64(members)
            while left:
                last = unsigned(lowest_bit(left))
                left &= left - 1
                cost = jobs[last, _WEIGHT] * max(time - jobs[last, _COSTS_FROM], 0)
                least = min(least, cost + costs[unsigned(members - (1 << last))])
            costs[members] = least
    return int(costs[(1 << count) - 1])
