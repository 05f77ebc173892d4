"""What a node leaves open, and its children.

Each stage has two *questions*: which job comes next on its machine that is free first, and whether
a machine goes out in the first undecided gap of its queue. Any answers give a plan, so the
questions can be settled in any order.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.bits import lowest_bit
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import NO_JOB, RUNNING, Works, stages_of
from noidle_search.works.stage_proofs.node import (
    DECIDED,
    DECIDED_END,
    LAST_END,
    LENGTH,
    REFUTED,
    STOPS_AT,
    TAKES,
    Node,
    bits_of,
    confined_to,
    setup_at,
)
from noidle_search.works.timing import reading_at

# A child is the job that comes next in the queue, or one of these.
COMPLETE, STAY_LIT, GO_OUT = 60, 61, 62
_EITHER = (1 << STAY_LIT) | (1 << GO_OUT)
_ALL_JOBS = -1
NO_MACHINE = -1


class Questions(NamedTuple):
    in_line_order: bool  # whether a node asks only its first question
    stages: Array  # [machine]
    followers: Array  # [job]: those that `first` allows after it in a queue
    twins: Array  # [machine]: the last one before it that is equal in everything, or NO_MACHINE
    # By question of the node in hand: its machine, or NO_MACHINE if it is not asked, and the set of
    # its children.
    machines: Array
    children: Array


def make_questions(works: Works, in_line_order: bool) -> Questions:
    ranks = np.full(len(works.due), len(works.first))
    ranks[works.first] = range(len(works.first))
    stages = stages_of(works)
    twins = np.full(len(works.times), NO_MACHINE)
    for machines in stages:
        last_with: dict[bytes, int] = {}
        for machine in range(machines.start, machines.stop):
            traits = _traits(works, machine)
            twins[machine] = last_with.get(traits, NO_MACHINE)
            last_with[traits] = machine
    return Questions(
        in_line_order=in_line_order,
        stages=np.repeat(np.arange(len(stages)), np.diff(works.edges)),
        followers=bits_of(ranks[:, None] <= ranks),
        twins=twins,
        machines=np.zeros(2 * len(stages), np.int64),
        children=np.zeros(2 * len(stages), np.int64),
    )


def _traits(works: Works, machine: int) -> bytes:
    rows = np.append(works.rows[machine], works.first_rows[machine])
    setups = works.setups[rows[:, None] + works.kinds[machine]]
    by_machine = [works.allowed, works.times, works.waits, works.first_periods, works.may_pause]
    by_machine += [works.modes, works.free, works.relight, works.relit_from, works.set_up_for]
    return b"".join([setups.tobytes(), *(values[machine].tobytes() for values in by_machine)])


@step
def ask(works: Works, node: Node, questions: Questions, counts_stops: bool) -> bool:
    """Fill the questions of a node that is timed. Returns whether it has any."""
    has_any = False
    for stage in range(len(node.loose)):
        on_a_job = on_a_gap = as_variable(NO_MACHINE)
        earliest = NEVER
        for machine in range(works.edges[stage], works.edges[stage + 1]):
            if node.choices[machine, TAKES] and node.fronts[machine, LAST_END] < earliest:
                on_a_job, earliest = machine, node.fronts[machine, LAST_END]
            if node.choices[machine, DECIDED] < node.choices[machine, LENGTH]:
                on_a_gap = machine
        if questions.in_line_order and has_any:
            on_a_job = NO_MACHINE
        if on_a_job != NO_MACHINE:
            has_any = True
            questions.children[2 * stage] = _next_jobs(works, node, questions, on_a_job)
        if questions.in_line_order and has_any:
            on_a_gap = NO_MACHINE
        if on_a_gap != NO_MACHINE:
            decisions = _EITHER
            if not has_any:
                decisions = _useful_decisions(works, node, stage, on_a_gap, counts_stops)
            has_any = True
            questions.children[2 * stage + 1] = decisions
        questions.machines[2 * stage], questions.machines[2 * stage + 1] = on_a_job, on_a_gap
    return has_any


@step
def first_jobs(works: Works, node: Node, questions: Questions, machine: int) -> int:
    """Those that may begin the queue. Equal machines are sorted by their first jobs."""
    twin = questions.twins[machine]
    if works.set_up_for[machine] != NO_JOB:
        return int(1 << works.set_up_for[machine])
    if twin == NO_MACHINE:
        return _ALL_JOBS
    if node.choices[twin, LENGTH] == 0:
        return 0
    return int(_ALL_JOBS << node.queues[twin, 0])


@step
def _next_jobs(works: Works, node: Node, questions: Questions, machine: int) -> int:
    """No child may leave a confined job without a machine."""
    stage, takes = questions.stages[machine], node.choices[machine, TAKES]
    confined = confined_to(works, node, stage, machine)
    children = 0 if confined else 1 << COMPLETE
    jobs = takes
    if node.choices[machine, LENGTH] == 0:
        jobs &= first_jobs(works, node, questions, machine)
    while jobs:
        job = lowest_bit(jobs)
        jobs &= jobs - 1
        if confined & ~_followers(works, questions, machine, job) == 0:
            children |= 1 << job
    return int(children & ~node.choices[machine, REFUTED])


@step
def _followers(works: Works, questions: Questions, machine: int, job: int) -> int:
    return _ALL_JOBS if job == works.set_up_for[machine] else int(questions.followers[job])


@step
def _useful_decisions(
    works: Works, node: Node, stage: int, machine: int, counts_stops: bool
) -> int:
    """For the first undecided gap of a complete queue whose arrivals are final.

    A stop cannot pay if no job from there on is waited for. Nor can it before a job that is there
    already, as it could follow that job, unless it may lie in closed hours or counts from the past.
    A stop that delays no job is always taken, unless stops count or the machine may stand instead.
    """
    choices, queue, periods = node.choices[machine], node.queues[machine], works.periods
    place, arrivals = choices[DECIDED], node.ready[stage]
    last_end = node.fronts[machine, DECIDED_END]
    relit_at = last_end + works.relight[machine] if place else works.relit_from[machine]
    front, period = reading_at(periods, works.first_periods[machine], last_end)
    relit, period = reading_at(periods, period, relit_at)
    may_stand = works.modes[machine] == RUNNING and choices[STOPS_AT] == 0
    for later in range(place, choices[LENGTH]):
        job, setup = queue[later], setup_at(works, node, machine, later)
        arrives, period = reading_at(periods, period, arrivals[job])
        if arrives > front + setup:
            is_free = later == place and relit + setup <= arrives and relit_at <= arrivals[job]
            if is_free and not (counts_stops or may_stand):
                return 1 << GO_OUT
            return _EITHER
        if place and works.first_periods[machine] == 0:
            break
        front += setup + works.times[machine, job]
    return 1 << STAY_LIT


@step
def go_to_a_child(works: Works, node: Node, questions: Questions, machine: int, child: int) -> None:
    choices, stage = node.choices[machine], questions.stages[machine]
    if child == COMPLETE:
        choices[TAKES] = 0
    elif child == STAY_LIT:
        choices[DECIDED] += 1
    elif child == GO_OUT:
        choices[STOPS_AT] |= 1 << choices[DECIDED]
        choices[DECIDED] += 1
    else:
        node.queues[machine, choices[LENGTH]] = child
        choices[LENGTH] += 1
        choices[REFUTED] = 0
        choices[TAKES] &= _followers(works, questions, machine, child)
        node.loose[stage] &= ~(1 << child)
        for other in range(works.edges[stage], works.edges[stage + 1]):
            node.choices[other, TAKES] &= node.loose[stage]
