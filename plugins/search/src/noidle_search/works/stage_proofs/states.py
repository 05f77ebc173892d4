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
    done_at,
    has,
    row_at,
)
from noidle_search.works.stage_proofs.questions import Questions, first_jobs
from noidle_search.works.timing import cost_of, reading_at, stage_count

# The first parts of a state. Then come the jobs' arrivals, and the machines' last ends.
_COST, _STANDSTILL, _STOPS, _ARRIVALS = range(4)
# A key has so many words for each machine, and then the hash of the arrivals.
_WORDS_A_MACHINE = 3
_NO_ROW = -1


class Entry(NamedTuple):
    key: Array
    state: Array


def make_entry(works: Works) -> Entry:
    machines, jobs = works.times.shape
    return Entry(
        key=np.zeros(_WORDS_A_MACHINE * machines + 1, np.int64),
        state=np.zeros(_ARRIVALS + jobs + machines, np.int64),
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
        last_end = node.after_the_queue[machine, LAST_END]
        setup_row, may_begin = _NO_ROW, 0
        if takes == 0:
            state[_STANDSTILL] += node.after_the_queue[machine, STANDS]
            last_end = 0
        elif length:
            setup_row = row_at(works, node, machine, length)
        else:
            may_begin = takes & first_jobs(works, node, questions, machine)
        if counts_stops:
            state[_STOPS] += count_bits(node.choices[machine, STOPS_AT])
        word = _WORDS_A_MACHINE * machine
        key[word], key[word + 1], key[word + 2] = takes, setup_row, may_begin
        state[_ARRIVALS + len(works.due) + machine] = last_end


@step
def _describe_the_jobs(works: Works, node: Node, entry: Entry) -> None:
    state, stages, jobs = entry.state, stage_count(works), len(works.due)
    state[_COST] = 0
    for job in range(jobs):
        stage = as_variable(0)
        while stage < stages and not has(node.loose[stage], job):
            stage += 1
        if stage == stages:
            cost = cost_of(works, job, done_at(node, job))
            state[_COST] = combined(works, state[_COST], cost)
            state[_ARRIVALS + job] = 0
        else:
            state[_ARRIVALS + job] = _latest_like_arrival(works, node, stage, job)
    entry.key[-1] = _hash_of_the_arrivals(state, jobs)


@step
def _hash_of_the_arrivals(state: Array, jobs: int) -> int:
    """A key has room for few entries, so only nodes with the same sequence of arrivals compare.

    It has a digit for each job: how many arrive before it. It may overflow, which only lets more
    nodes compare.
    """
    digits = 0
    for job in range(jobs):
        digits *= jobs
        for other in range(jobs):
            if state[_ARRIVALS + other] < state[_ARRIVALS + job]:
                digits += 1
    return digits


@step
def _is_final(works: Works, node: Node) -> bool:
    """Not while a no-idle machine is under way, or a queue has a job that is loose before it."""
    loose_before = 0
    for stage in range(stage_count(works)):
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
            time = max(node.ready[stage, job], node.after_the_queue[machine, LAST_END])
            if works.times[machine, job]:
                reading, _ = reading_at(works.periods, works.first_periods[machine], time)
                time = latest_time_at(works, machine, reading)
            latest = min(latest, time)
    return int(latest)
