"""The kernel of a works' tree: depth first, fixing one job after another from the front.

With kilns, a node may instead decide a short gap (see `gaps`), and has a child for each decision.
That can delay the prefix, which then cannot be entered in the table as it is. So short gaps stay
undecided until a whole sequence meets the limits while it still has one. Then the search goes back
to the first node that had one, and decides it. With many kilns, it instead chooses all stops for
just that sequence (see `outcomes`).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noidle_search.common.dominance import Table
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.tree.stack import (
    BRANCHING,
    CUTOFF,
    FRESH,
    LEAST_CUT,
    LEVEL,
    Stack,
    has_a_next_child,
    visit,
)
from noidle_search.works.gaps import NO_GAP, count_stops, gap_to_decide, has_kilns
from noidle_search.works.node import STOPS_PART, Node, Tables, bound
from noidle_search.works.outcomes import (
    IS_TOO_DEAR,
    IS_WITHIN_THE_LIMITS,
    Chooser,
    Limits,
    choose_stops,
)
from noidle_search.works.path import (
    NOT_AT_ALL,
    ON_THE_NEXT_JOB,
    Path,
    branch_on_the_gap,
    branch_on_the_next_job,
    go_back_to_the_first_gap,
    go_down,
    go_up,
)
from noidle_search.works.prefixes import Keys, begin_a_prefix, enter_a_prefix, is_dominated
from noidle_search.works.shop import Works
from noidle_search.works.timing import COST, EXCESS, STANDSTILL, STOPS, excess_of

NO_LIMIT = NEVER - 1


class Aim(NamedTuple):
    """What one search looks for. The arrays are by figure, up to STOPS."""

    limits: Array  # it looks for a plan that exceeds none
    figure: int  # the one that is being proved, for which the stack keeps LEAST_CUT
    bounds: Array  # of the last node that it visited


def make_aim() -> Aim:
    return Aim(np.zeros(STOPS + 1, np.int64), EXCESS, np.zeros(STOPS + 1, np.int64))


def limits_for(best: Sequence[int], figure: int, stack: Stack) -> list[int]:
    """By figure: the most of a plan that the pass looks for.

    It must be under the best plan in the figure that is being proved, and no worse before that.
    """
    cutoff = best[figure]
    if figure == COST:
        cutoff = min(cutoff, int(stack.counters[CUTOFF]))
    return [*best[:figure], cutoff - 1, *[NO_LIMIT] * (STOPS - figure)]


@kernel
def dive(
    works: Works,
    tables: Tables,
    node: Node,
    stack: Stack,
    path: Path,
    chooser: Chooser,
    keys: Keys,
    table: Table,
    aim: Aim,
    quota: int,
) -> tuple[int, bool]:
    """Go on until the quota, the end of the search, or a plan within the limits.

    Returns the work done, and whether the node has such a plan. Level 0 is the opening.
    """
    works, tables, node, stack = held(works), held(tables), held(node), held(stack)
    path, chooser, keys, table, aim = held(path), held(chooser), held(keys), held(table), held(aim)
    counters, levels = stack.counters, stack.levels
    jobs, work = len(node.sequence), 0
    by_outcomes = chooser.applies and aim.limits[STOPS] == NO_LIMIT  # They do not count stops.
    puts_gaps_off = keys.applies or by_outcomes
    while work < quota and counters[LEVEL] >= 0:
        level = counters[LEVEL]
        if counters[FRESH]:
            visit(stack, level)
            levels[level, BRANCHING] = NOT_AT_ALL
            path.first_decided[level] = jobs
            depth = path.depths[level]
            work += (3 * jobs - 2 * depth + 6) * (len(works.times) + 1)
            if not _is_within_the_limits(works, tables, node, stack, aim, depth):
                continue
            if is_dominated(works, node, keys, table, depth):
                continue
            has_a_gap = _find_a_gap(works, node, path, aim, level)
            if depth == jobs and not has_a_gap:
                return work, True
            if depth == jobs and by_outcomes:
                work += _decide_all_gaps(works, node, stack, path, chooser, aim)
            elif has_a_gap and (depth == jobs or not puts_gaps_off):
                go_back_to_the_first_gap(node, stack, path)
                branch_on_the_gap(node, stack, path)
            else:
                branch_on_the_next_job(node, stack, path)
                if has_kilns(node.gaps):
                    begin_a_prefix(works, node, keys, table, depth)
        elif has_a_next_child(stack, level):
            go_down(node, stack, path)
        else:
            if has_kilns(node.gaps) and levels[level, BRANCHING] == ON_THE_NEXT_JOB:
                _end_a_prefix(works, node, path, keys, table, aim, level)
            go_up(node, stack, path)
    return work, False


@step
def _is_within_the_limits(
    works: Works, tables: Tables, node: Node, stack: Stack, aim: Aim, depth: int
) -> bool:
    """Bound the node, and note the bound if it cuts the node on the figure that is being proved."""
    bounds, limits = aim.bounds, aim.limits
    bounds[STANDSTILL], bounds[COST] = bound(works, tables, node, depth, limits[COST])
    bounds[EXCESS] = excess_of(works, bounds[STANDSTILL])
    if has_kilns(node.gaps):
        bounds[STOPS] = 0
        if limits[STOPS] != NO_LIMIT:
            bounds[STOPS], _ = count_stops(node.gaps, depth)
        node.label[STOPS_PART] = bounds[STOPS]
    if bounds[aim.figure] > limits[aim.figure]:
        stack.counters[LEAST_CUT] = min(stack.counters[LEAST_CUT], bounds[aim.figure])
    is_within = True
    for figure in range(STOPS + 1):
        is_within &= bounds[figure] <= limits[figure]
    return is_within


@step
def _find_a_gap(works: Works, node: Node, path: Path, aim: Aim, level: int) -> bool:
    """Note a gap that is short. A long one counts too, if the long ones make too many stops."""
    depth = path.depths[level]
    has_too_many = False
    if aim.limits[STOPS] != NO_LIMIT:
        decided, undecided = count_stops(node.gaps, depth)
        has_too_many = decided + undecided > aim.limits[STOPS]
    machine, position = gap_to_decide(works, node.gaps, depth, has_too_many)
    path.machines[level], path.positions[level] = machine, position
    return machine != NO_GAP


@step
def _decide_all_gaps(
    works: Works, node: Node, stack: Stack, path: Path, chooser: Chooser, aim: Aim
) -> int:
    """Choose the stops of a whole sequence, and return the work done."""
    counters, limits = stack.counters, aim.limits
    most_standstill = min(limits[STANDSTILL], works.may_stand + limits[EXCESS])
    verdict, work = choose_stops(
        works, chooser, node.gaps, node.sequence, Limits(most_standstill, limits[COST])
    )
    if verdict == IS_WITHIN_THE_LIMITS:
        counters[FRESH] = True  # The next visit times it with those stops.
    elif verdict == IS_TOO_DEAR:
        counters[LEAST_CUT] = min(counters[LEAST_CUT], limits[aim.figure] + 1)
        path.first_decided[counters[LEVEL]] = 0
    else:
        go_back_to_the_first_gap(node, stack, path)
        branch_on_the_gap(node, stack, path)
    return work


@step
def _end_a_prefix(
    works: Works, node: Node, path: Path, keys: Keys, table: Table, aim: Aim, level: int
) -> None:
    """Enter in the table what the search of all next jobs has shown about a prefix."""
    depth = path.depths[level]
    if path.first_decided[level] > depth:
        # No gap up to the next job was decided, so the prefix has failed with its own times.
        enter_a_prefix(works, node, keys, table, depth, keys.labels)
    elif path.machines[level] == NO_GAP and aim.limits[STOPS] == NO_LIMIT:
        # It may have failed only by being delayed. But its times keep the rules, and stay as they
        # are if every kiln goes out next, which has failed too. That label leaves out some stops.
        enter_a_prefix(works, node, keys, table, depth, keys.labels_if_out)
