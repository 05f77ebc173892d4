"""Dominance between nodes whose queues have their final times.

The key says which jobs each machine may still take, and after which kind. The state has all that
those jobs depend on, and what the queues so far have cost. Less is better in each of its parts.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.dominance import Table, dominance_test
from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.bits import count_bits
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import MAY_IDLE, Works
from noidle_search.works.stage_proofs.deadlines import latest_time_at
from noidle_search.works.stage_proofs.node import (
    DECIDED,
    LAST_END,
    LENGTH,
    STANDS,
    STOPS_AT,
    TAKES,
    Node,
    combined,
    has,
    row_at,
)
from noidle_search.works.stage_proofs.questions import Questions, first_jobs
from noidle_search.works.timing import cost_of, reading_at

# The first parts of a state. Then come the jobs' arrivals, and the machines' last ends.
_COST, _STANDSTILL, _STOPS, _ARRIVALS = range(4)


class Entry(NamedTuple):
    key: Array
    state: Array


def make_entry(works: Works) -> Entry:
    machines, jobs = works.times.shape
    return Entry(
        np.zeros(2 * machines + 1, np.int64), np.zeros(_ARRIVALS + jobs + machines, np.int64)
    )


@step
def _compare(_: int, one: Array, other: Array) -> tuple[int, int]:
    one_is_worse = other_is_worse = 0
    for part in range(len(one)):
        one_is_worse |= one[part] > other[part]
        other_is_worse |= other[part] > one[part]
    return one_is_worse, other_is_worse


_is_in_the_table = dominance_test(_compare)


@step
def is_dominated(
    works: Works, node: Node, questions: Questions, entry: Entry, table: Table, counts_stops: bool
) -> bool:
    """If not, the node is entered."""
    if not _is_final(works, node):
        return False
    _describe_the_machines(works, node, questions, entry, counts_stops)
    _describe_the_jobs(works, node, entry)
    return _is_in_the_table(table, entry.key, as_variable(0), entry.state, as_variable(0))


@step
def _describe_the_machines(
    works: Works, node: Node, questions: Questions, entry: Entry, counts_stops: bool
) -> None:
    key, state = entry.key, entry.state
    state[_STANDSTILL] = state[_STOPS] = 0
    for machine in range(len(works.times)):
        length, takes = node.choices[machine, LENGTH], node.choices[machine, TAKES]
        last_end = node.fronts[machine, LAST_END]
        if takes == 0:
            state[_STANDSTILL] += node.fronts[machine, STANDS]
            last_end = before_the_next = 0
        elif length:
            before_the_next = -1 - row_at(works, node, machine, length)
        else:
            before_the_next = takes & first_jobs(works, node, questions, machine)
        if counts_stops:
            state[_STOPS] += count_bits(node.choices[machine, STOPS_AT])
        key[1 + 2 * machine], key[2 + 2 * machine] = takes, before_the_next
        state[_ARRIVALS + len(works.due) + machine] = last_end


@step
def _describe_the_jobs(works: Works, node: Node, entry: Entry) -> None:
    state, stages, jobs = entry.state, len(node.loose), len(works.due)
    state[_COST] = 0
    for job in range(jobs):
        stage = as_variable(0)
        while stage < stages and not has(node.loose[stage], job):
            stage += 1
        if stage == stages:
            cost = cost_of(works, job, node.ready[stages, job])
            state[_COST] = combined(works, state[_COST], cost)
            state[_ARRIVALS + job] = 0
        else:
            state[_ARRIVALS + job] = _latest_like_arrival(works, node, stage, job)
    # One key has room for few entries, so only those compare whose jobs arrive in the same order.
    order = 0
    for job in range(jobs):
        order *= jobs
        for other in range(jobs):
            if state[_ARRIVALS + other] < state[_ARRIVALS + job]:
                order += 1
    entry.key[0] = order


@step
def _is_final(works: Works, node: Node) -> bool:
    """Not while a no-idle machine is under way, or a queue has a job that is loose before it."""
    loose_before = 0
    for stage in range(len(node.loose)):
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            choices = node.choices[machine]
            if choices[DECIDED] < choices[LENGTH]:
                return False
            if works.modes[machine] != MAY_IDLE and choices[LENGTH] and choices[TAKES]:
                return False
            for place in range(choices[LENGTH]):
                if has(loose_before, node.queues[machine, place]):
                    return False
        loose_before |= node.loose[stage]
    return True


@step
def _latest_like_arrival(works: Works, node: Node, stage: int, job: int) -> int:
    """It makes no difference when a job arrives while all its machines are busy or closed."""
    latest = NEVER
    for machine in range(works.edges[stage], works.edges[stage + 1]):
        if has(node.choices[machine, TAKES], job):
            time = max(node.ready[stage, job], node.fronts[machine, LAST_END])
            if works.times[machine, job]:
                reading, _ = reading_at(works.periods, works.first_periods[machine], time)
                time = latest_time_at(works, machine, reading)
            latest = min(latest, time)
    return int(latest)
