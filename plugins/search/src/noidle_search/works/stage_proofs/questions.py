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
from noidle_search.works.timing import reading_at, stage_of

# A child is the job that comes next in the queue, or one of these.
COMPLETE, STAY_LIT, GO_OUT = 60, 61, 62
_EITHER = (1 << STAY_LIT) | (1 << GO_OUT)
_ALL_JOBS = -1
NOT_ASKED = -1
NO_TWIN = -1
# The questions are numbered stage by stage, and within a stage like this.
_ON_A_JOB, _ON_A_GAP = range(2)
_QUESTIONS_A_STAGE = 2


class Questions(NamedTuple):
    in_line_order: bool  # whether a node asks only its first question
    followers: Array  # [job]: those that `first` allows after it in a queue
    twins: Array  # [machine]: the last one before it that is equal in everything, or NO_TWIN
    # By question of the node in hand: its machine or NOT_ASKED, and the set of its children.
    machines: Array
    children: Array


def make_questions(works: Works, in_line_order: bool) -> Questions:
    ranks = np.full(len(works.due), len(works.first))
    ranks[works.first] = range(len(works.first))
    stages = stages_of(works)
    twins = np.full(len(works.times), NO_TWIN)
    for machines in stages:
        last_with: dict[bytes, int] = {}
        for machine in range(machines.start, machines.stop):
            traits = _traits(works, machine)
            twins[machine] = last_with.get(traits, NO_TWIN)
            last_with[traits] = machine
    return Questions(
        in_line_order=in_line_order,
        followers=bits_of(ranks[:, None] <= ranks),
        twins=twins,
        machines=np.zeros(_QUESTIONS_A_STAGE * len(stages), np.int64),
        children=np.zeros(_QUESTIONS_A_STAGE * len(stages), np.int64),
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
    for question in range(len(questions.machines)):
        questions.machines[question] = NOT_ASKED
        if has_any and questions.in_line_order:
            continue
        stage, topic = question // _QUESTIONS_A_STAGE, question % _QUESTIONS_A_STAGE
        if topic == _ON_A_JOB:
            machine = _machine_that_is_free_first(works, node, stage)
        else:
            machine = _machine_with_an_undecided_gap(works, node, stage)
        if machine == NOT_ASKED:
            continue
        if topic == _ON_A_JOB:
            children = _next_jobs(works, node, questions, machine)
        elif has_any:
            children = _EITHER  # An earlier question may yet change the queue or its arrivals.
        else:
            children = _useful_decisions(works, node, stage, machine, counts_stops)
        questions.machines[question], questions.children[question] = machine, children
        has_any = True
    return has_any


@step
def _machine_that_is_free_first(works: Works, node: Node, stage: int) -> int:
    """Of those whose queue is not complete, or NOT_ASKED."""
    chosen, earliest = as_variable(NOT_ASKED), NEVER
    for machine in range(works.edges[stage], works.edges[stage + 1]):
        last_end = node.after_the_queue[machine, LAST_END]
        if node.choices[machine, TAKES] and last_end < earliest:
            chosen, earliest = machine, last_end
    return int(chosen)


@step
def _machine_with_an_undecided_gap(works: Works, node: Node, stage: int) -> int:
    """The last one, or NOT_ASKED."""
    chosen = as_variable(NOT_ASKED)
    for machine in range(works.edges[stage], works.edges[stage + 1]):
        if node.choices[machine, DECIDED] < node.choices[machine, LENGTH]:
            chosen = machine
    return int(chosen)


@step
def first_jobs(works: Works, node: Node, questions: Questions, machine: int) -> int:
    """Those that may begin the queue. Equal machines are sorted by their first jobs."""
    twin = questions.twins[machine]
    if works.set_up_for[machine] != NO_JOB:
        return int(1 << works.set_up_for[machine])
    if twin == NO_TWIN:
        return _ALL_JOBS
    if node.choices[twin, LENGTH] == 0:
        return 0
    return int(_ALL_JOBS << node.queues[twin, 0])


@step
def _next_jobs(works: Works, node: Node, questions: Questions, machine: int) -> int:
    """No child may leave a confined job without a machine."""
    stage, takes = stage_of(works, machine), node.choices[machine, TAKES]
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
    """For the first undecided gap of a complete queue whose arrivals are final."""
    choices = node.choices[machine]
    place, waited_for = choices[DECIDED], _first_place_waited_for(works, node, stage, machine)
    # A stop cannot pay if no job from there on is waited for.
    if waited_for == choices[LENGTH]:
        return 1 << STAY_LIT
    # Before a job that is there already, it could as well follow that job. That does not hold if
    # it may lie in closed hours, or counts from the past.
    if waited_for > place:
        could_follow = place > 0 and works.first_periods[machine] == 0
        return 1 << STAY_LIT if could_follow else _EITHER
    # A stop that delays no job is always taken, unless stops count or the machine may stand.
    is_still_running = works.modes[machine] == RUNNING and choices[STOPS_AT] == 0
    if counts_stops or is_still_running or not _is_relit_in_time(works, node, stage, machine):
        return _EITHER
    return 1 << GO_OUT


@step
def _first_place_waited_for(works: Works, node: Node, stage: int, machine: int) -> int:
    """From the first undecided gap on, if the machine stays lit. If none is, the queue's length."""
    choices, last_end = node.choices[machine], node.after_the_queue[machine, DECIDED_END]
    front, period = reading_at(works.periods, works.first_periods[machine], last_end)
    for place in range(choices[DECIDED], choices[LENGTH]):
        job, setup = node.queues[machine, place], setup_at(works, node, machine, place)
        arrives, period = reading_at(works.periods, period, node.ready[stage, job])
        if arrives > front + setup:
            return place
        front += setup + works.times[machine, job]
    return int(choices[LENGTH])


@step
def _is_relit_in_time(works: Works, node: Node, stage: int, machine: int) -> bool:
    """Whether a stop in the first undecided gap, and the set-up, end before the job arrives."""
    place, last_end = node.choices[machine, DECIDED], node.after_the_queue[machine, DECIDED_END]
    arrival = node.ready[stage, node.queues[machine, place]]
    relit_at = last_end + works.relight[machine] if place else works.relit_from[machine]
    relit, period = reading_at(works.periods, works.first_periods[machine], relit_at)
    arrives, _ = reading_at(works.periods, period, arrival)
    return bool(relit_at <= arrival and relit + setup_at(works, node, machine, place) <= arrives)


@step
def go_to_a_child(works: Works, node: Node, questions: Questions, machine: int, child: int) -> None:
    choices, stage = node.choices[machine], stage_of(works, machine)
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
