"""The kernel of the trees for stages.

A node bounds the children of each of its questions (see `questions`), and branches on the one with
the fewest children left for its *blame*. A question's blame rises when it leaves no child at all.
So the search turns to the stages that make plans fail, wherever in the line they are.
"""

import math
from typing import NamedTuple

import numpy as np

from noidle_search.common.dominance import Table
from noidle_search.common.kernels.arrays import Array, as_variable
from noidle_search.common.kernels.bits import count_bits, lowest_bit
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.tree.stack import (
    BRANCHING,
    FRESH,
    LEAST_CUT,
    LEVEL,
    Stack,
    add_child,
    drop_the_children,
    has_a_next_child,
    next_child,
    visit,
)
from noidle_search.works.dive import Aim
from noidle_search.works.shop import Works
from noidle_search.works.stage_proofs.deadlines import pass_deadlines_back, set_the_last_deadlines
from noidle_search.works.stage_proofs.node import (
    REFUTED,
    STANDS,
    STOPS_AT,
    Node,
    combined,
    done_at,
    time_from,
)
from noidle_search.works.stage_proofs.pools import Pool, extra_cost
from noidle_search.works.stage_proofs.questions import (
    COMPLETE,
    GO_OUT,
    NOT_ASKED,
    Questions,
    ask,
    go_to_a_child,
)
from noidle_search.works.stage_proofs.states import Entry, is_dominated
from noidle_search.works.timing import (
    COST,
    EXCESS,
    STANDSTILL,
    STOPS,
    cost_of,
    excess_of,
    stage_count,
    stage_of,
)

# At each failure, all blame fades by this part, towards the least.
_FADING, _LEAST_BLAME = 0.05, 0.05
_NODE_WORK = 60


class Path(NamedTuple):
    """The nodes from the root to the one in hand, and what the search has learnt."""

    choices: Array  # [level, machine, column]
    loose: Array  # [level, stage]
    bounds: Array  # [child]: of the question in hand, on the figure that is being proved
    blame: Array  # [question]


def make_path(node: Node, questions: Questions, depth: int) -> Path:
    return Path(
        choices=np.zeros((depth, *node.choices.shape), np.int64),
        loose=np.zeros((depth, *node.loose.shape), np.int64),
        bounds=np.zeros(GO_OUT + 1, np.int64),
        blame=np.full(len(questions.machines), 2 * _LEAST_BLAME),
    )


@kernel
def dive(
    works: Works,
    node: Node,
    questions: Questions,
    pool: Pool,
    entry: Entry,
    table: Table,
    stack: Stack,
    path: Path,
    aim: Aim,
    quota: int,
) -> tuple[int, bool]:
    """Go on until the quota, the end of the search, or a plan within the limits.

    Returns the work done, and whether the node is such a plan.
    """
    works, node, questions, pool = held(works), held(node), held(questions), held(pool)
    entry, table, stack, path, aim = held(entry), held(table), held(stack), held(path), held(aim)
    counters, counts_stops, work = stack.counters, aim.figure == STOPS, 0
    while work < quota and counters[LEVEL] >= 0:
        level = counters[LEVEL]
        if counters[FRESH]:
            visit(stack, level)
            work += _bound_each_job_alone(works, node, aim, as_variable(0))
            if not _is_within_the_limits(aim, stack):
                continue
            if is_dominated(works, node, questions, entry, table, counts_stops):
                continue
            if not ask(works, node, questions, counts_stops):
                return work, True
            _copy(node.choices, node.loose, path.choices[level], path.loose[level])
            work += _branch(works, node, questions, pool, stack, path, aim)
        elif has_a_next_child(stack, level):
            _copy(path.choices[level], path.loose[level], node.choices, node.loose)
            child = as_variable(next_child(stack, level))
            go_to_a_child(works, node, questions, stack.levels[level, BRANCHING], child)
        else:
            counters[LEVEL] -= 1
    return work, False


@step
def _branch(
    works: Works, node: Node, questions: Questions, pool: Pool, stack: Stack, path: Path, aim: Aim
) -> int:
    """Put the children of the best question on the stack, and return the work done.

    The last stage comes first, as a child's timing overwrites that of all later stages.
    """
    level, best_score, work = stack.counters[LEVEL], math.inf, 0
    for question in range(len(questions.machines) - 1, -1, -1):
        machine, children = questions.machines[question], questions.children[question]
        if machine == NOT_ASKED:
            continue
        kept = 0
        if count_bits(children) == 1:
            kept, children = children, 0  # A forced child needs no bound.
        # With more children than this, the question loses to the best so far. One is always good.
        most_kept = max(best_score * path.blame[question], 1.0)
        while children and count_bits(kept) <= most_kept:
            child = lowest_bit(children)
            children &= children - 1
            go_to_a_child(works, node, questions, machine, child)
            work += _bound_each_job_alone(works, node, aim, stage_of(works, machine))
            work += _bound_them_together(works, node, pool, aim)
            path.bounds[child] = aim.bounds[aim.figure]
            if _is_within_the_limits(aim, stack):
                kept |= 1 << child
            elif child < COMPLETE:  # It is a job.
                path.choices[level, machine, REFUTED] |= 1 << child
            _copy(path.choices[level], path.loose[level], node.choices, node.loose)
        count = count_bits(kept)
        if count > most_kept:
            continue
        best_score = count / path.blame[question]
        stack.levels[level, BRANCHING] = machine
        drop_the_children(stack, level)
        while kept:
            add_child(stack, level, lowest_bit(kept), path.bounds)
            kept &= kept - 1
        if count == 0:
            _add_blame(path.blame, question)
        if count <= 1:
            break
    return work


@step
def _add_blame(blame: Array, question: int) -> None:
    for other in range(len(blame)):
        blame[other] += _FADING * (_LEAST_BLAME - blame[other])
    blame[question] += _FADING


@step
def _copy(choices: Array, loose: Array, choices_copy: Array, loose_copy: Array) -> None:
    for machine in range(len(choices)):
        for column in range(choices.shape[1]):
            choices_copy[machine, column] = choices[machine, column]
    for stage in range(len(loose)):
        loose_copy[stage] = loose[stage]


@step
def _bound_each_job_alone(works: Works, node: Node, aim: Aim, first_stage: int) -> int:
    """Time the node from this stage on, fill the aim's bounds, and return the work done."""
    time_from(works, node, first_stage)
    standstill = stops = 0
    for machine in range(len(works.times)):
        standstill += node.after_the_queue[machine, STANDS]
        stops += count_bits(node.choices[machine, STOPS_AT])
    cost = node.past_cost
    for job in range(len(works.due)):
        cost = combined(works, cost, cost_of(works, job, done_at(node, job)))
    aim.bounds[EXCESS], aim.bounds[COST] = excess_of(works, standstill), cost
    aim.bounds[STANDSTILL], aim.bounds[STOPS] = standstill, stops
    return int(_NODE_WORK + 4 * len(works.due) * (len(works.times) - works.edges[first_stage]))


@step
def _bound_them_together(works: Works, node: Node, pool: Pool, aim: Aim) -> int:
    """Raise the bound on the cost, at most until it is over its limit. Returns the work done."""
    alone, limit, work = aim.bounds[COST], aim.limits[COST], 0
    if aim.figure == EXCESS or alone > limit:
        return work
    set_the_last_deadlines(works, node, alone, limit)
    for stage in range(stage_count(works) - 1, -1, -1):
        work += 6 * len(works.due) * (works.edges[stage + 1] - works.edges[stage])
        if not pass_deadlines_back(works, node, stage):
            aim.bounds[COST] = limit + 1
            break
        extra, more_work = extra_cost(works, node, pool, stage)
        work += more_work
        aim.bounds[COST] = max(aim.bounds[COST], min(alone + extra, limit + 1))
        if aim.bounds[COST] > limit:
            break
    return work


@step
def _is_within_the_limits(aim: Aim, stack: Stack) -> bool:
    for figure in range(aim.figure + 1):
        if aim.bounds[figure] > aim.limits[figure]:
            if figure == aim.figure:
                stack.counters[LEAST_CUT] = min(stack.counters[LEAST_CUT], aim.bounds[figure])
            return False
    return True
