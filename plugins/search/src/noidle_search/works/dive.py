"""The kernel of a works' tree: depth first, fixing one job after another from the front.

The node keeps a whole sequence. A child is a position, whose job is swapped to the end of the
prefix. So children are tried much as they stand in the sequence that the search began with.

Where machines can be relit, a node may instead decide a short gap (see `gaps`), and has a child for
each decision. That raises the bound, but a search in which a prefix's times still move shows
nothing about other prefixes. So short gaps are put off until a whole sequence is within the limits
by their help. The search then goes back to the first node that had one, and decides it.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.dominance import Table, dominance_test, make_table
from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into
from noidle_search.common.tree.stack import (
    BRANCHING,
    ENTERED,
    FRESH,
    LEAST_CUT,
    LEVEL,
    NEXT,
    STOP,
    Stack,
    next_child,
    visit,
)
from noidle_search.works.gaps import (
    GOES_OUT,
    NO_GAP,
    STAYS_LIT,
    UNDECIDED,
    count_stops,
    gap_to_decide,
)
from noidle_search.works.node import STOPS_PART, Node, Tables, add_a_stop, bound
from noidle_search.works.shop import Works
from noidle_search.works.timing import COST, EXCESS, STANDSTILL, STOPS, excess_of

# A set of jobs after the opening has to fit into one word.
MOST_JOBS_FOR_DOMINANCE = 62
NO_LIMIT = NEVER - 1
# The words of a key: the prefix's set of jobs, and its last job's class.
_JOBS, _CLASS = 0, 1
# How a node branches.
_NOT_AT_ALL, _ON_THE_NEXT_JOB, _ON_A_GAP = range(3)


class Aim(NamedTuple):
    """What one search looks for. The arrays are by figure, up to STOPS."""

    limits: Array  # it looks for a plan that exceeds none
    figure: int  # the one that is being proved, for which the stack keeps LEAST_CUT
    bounds: Array  # of the last node that it visited


class Path(NamedTuple):
    """The nodes from the root to the one in hand, by level."""

    depths: Array  # the length of the prefix
    machines: Array  # of the gap that the node has to decide, now or later, or NO_GAP
    positions: Array  # of that gap
    first_decided: Array  # the least position of any gap that was decided from this node down
    # By depth, of the node that fixes the next job there:
    labels: Array
    labels_if_out: Array  # if all machines that can be relit go out before that job


class Keys(NamedTuple):
    """Two prefixes compare if they have the same jobs, and end in the same kinds."""

    applies: bool  # only where no machine is held back throughout, which moves a prefix's times
    bits: Array  # [job]: its place among those after the opening
    classes: Array  # [job]: the same for jobs of one kind on every machine
    key: Array  # [word]: of the node in hand


def make_aim() -> Aim:
    return Aim(np.zeros(STOPS + 1, np.int64), EXCESS, np.zeros(STOPS + 1, np.int64))


def make_path(works: Works, node: Node, stack: Stack) -> Path:
    levels = len(stack.levels)
    return Path(
        depths=np.full(levels, works.fixed, np.int64),
        machines=np.zeros(levels, np.int64),
        positions=np.zeros(levels, np.int64),
        first_decided=np.zeros(levels, np.int64),
        labels=np.zeros((len(node.sequence), len(node.label)), np.int64),
        labels_if_out=np.zeros((len(node.sequence), len(node.label)), np.int64),
    )


def make_keys(works: Works, sequence: Array, applies: bool) -> Keys:
    _, classes = np.unique(works.kinds.T, axis=0, return_inverse=True)
    bits = np.argsort(sequence).astype(np.int64) - works.fixed
    return Keys(applies, bits, classes.ravel().astype(np.int64), np.zeros(2, np.int64))


def table_for(keys: Keys, node: Node, entries: int, most_bytes: int) -> Table:
    return make_table(len(keys.key), node.label, entries if keys.applies else 0, most_bytes)


@kernel
def dive(
    works: Works,
    tables: Tables,
    node: Node,
    stack: Stack,
    path: Path,
    keys: Keys,
    table: Table,
    aim: Aim,
    quota: int,
) -> tuple[int, bool]:
    """Go on until the quota, the end of the search, or a plan within the limits.

    Returns the work done, and whether the node has such a plan. Level 0 is the opening.
    """
    works, tables, node, stack = held(works), held(tables), held(node), held(stack)
    path, keys, table, aim = held(path), held(keys), held(table), held(aim)
    counters, levels = stack.counters, stack.levels
    jobs, work = len(node.sequence), 0
    while work < quota and counters[LEVEL] >= 0:
        level = counters[LEVEL]
        if counters[FRESH]:
            visit(stack, level)
            levels[level, BRANCHING] = _NOT_AT_ALL
            path.first_decided[level] = jobs
            depth = path.depths[level]
            work += (3 * jobs - 2 * depth + 6) * (len(works.times) + 1)
            if not _is_within_the_limits(works, tables, node, stack, aim, depth):
                continue
            if _is_dominated(works, node, keys, table, depth):
                continue
            has_a_gap = _find_a_gap(works, node, path, aim, level)
            # Without dominance, to put a gap off gains nothing.
            if has_a_gap and (depth == jobs or not keys.applies):
                _go_back_to_the_first_gap(node, stack, path)
                _branch_on_the_gap(node, stack, path, counters[LEVEL])
            elif depth < jobs:
                _branch_on_the_next_job(node, stack, path, level)
                if _has_gaps(node) and _make_the_key(works, node, keys, depth):
                    _look_ahead_to_stops(works, node, path, keys, table, depth)
            else:
                return work, True
        elif levels[level, NEXT] < levels[level, STOP]:
            _go_down(node, stack, path)
        else:
            if _has_gaps(node) and levels[level, BRANCHING] == _ON_THE_NEXT_JOB:
                _enter_the_prefix(works, node, path, keys, table, aim, level)
            _go_up(node, stack, path)
    return work, False


@step
def _has_gaps(node: Node) -> bool:
    return len(node.gaps.kilns) > 0


@step
def _is_within_the_limits(
    works: Works, tables: Tables, node: Node, stack: Stack, aim: Aim, depth: int
) -> bool:
    """Bound the node, and note the bound if it cuts the node on the figure that is being proved."""
    bounds, limits = aim.bounds, aim.limits
    bounds[STANDSTILL], bounds[COST] = bound(works, tables, node, depth, limits[COST])
    bounds[EXCESS] = excess_of(works, bounds[STANDSTILL])
    if _has_gaps(node):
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
def _go_back_to_the_first_gap(node: Node, stack: Stack, path: Path) -> None:
    """Go up to the first node of the path that has put off a gap, if any has."""
    for level in range(stack.counters[LEVEL]):
        if stack.levels[level, BRANCHING] == _ON_THE_NEXT_JOB and path.machines[level] != NO_GAP:
            while stack.counters[LEVEL] > level:
                _go_up(node, stack, path)
            return


@step
def _branch_on_the_gap(node: Node, stack: Stack, path: Path, level: int) -> None:
    """These children replace any that the node had."""
    levels = stack.levels
    first_child = levels[level - 1, STOP] if level > 0 else 0
    levels[level, NEXT] = levels[level, STOP] = first_child
    levels[level, BRANCHING] = _ON_A_GAP
    path.first_decided[level] = path.positions[level]
    _append_child(stack, level, as_variable(STAYS_LIT))
    if not node.gaps.is_futile[path.machines[level], path.positions[level]]:
        _append_child(stack, level, as_variable(GOES_OUT))


@step
def _branch_on_the_next_job(node: Node, stack: Stack, path: Path, level: int) -> None:
    depth = path.depths[level]
    stack.levels[level, BRANCHING] = _ON_THE_NEXT_JOB
    for position in range(depth, len(node.sequence)):
        _append_child(stack, level, position)


@step
def _append_child(stack: Stack, level: int, child: int) -> None:
    stack.children[stack.levels[level, STOP]] = child
    stack.levels[level, STOP] += 1


@step
def _go_down(node: Node, stack: Stack, path: Path) -> None:
    """Turn the node into its next child."""
    level, sequence = stack.counters[LEVEL], node.sequence
    child, depth = next_child(stack, level), path.depths[level]
    if stack.levels[level, BRANCHING] == _ON_THE_NEXT_JOB:
        sequence[depth], sequence[child] = sequence[child], sequence[depth]
        depth += 1
    else:
        node.gaps.decisions[path.machines[level], path.positions[level]] = child
    path.depths[level + 1] = depth


@step
def _go_up(node: Node, stack: Stack, path: Path) -> None:
    """Turn the node back into its parent."""
    stack.counters[LEVEL] -= 1
    level, sequence = stack.counters[LEVEL], node.sequence
    if level < 0:
        return
    if stack.levels[level, BRANCHING] == _ON_THE_NEXT_JOB:
        child, depth = stack.levels[level + 1, ENTERED], path.depths[level]
        sequence[depth], sequence[child] = sequence[child], sequence[depth]
    else:
        node.gaps.decisions[path.machines[level], path.positions[level]] = UNDECIDED
    path.first_decided[level] = min(path.first_decided[level], path.first_decided[level + 1])


@step
def _handicaps(_: None, one: Array, other: Array) -> tuple[int, int]:
    """The most by which a part of the one label exceeds the other's, and the other way round.

    With calendars, any handicap may cost a night. The costs are 0, so only one of 0 dominates.
    """
    behind = ahead = 0
    for part in range(len(one)):
        behind = max(behind, one[part] - other[part])
        ahead = max(ahead, other[part] - one[part])
    return behind, ahead


_look_up = dominance_test(_handicaps, enters=False)
_look_up_and_enter = dominance_test(_handicaps)


@step
def _is_dominated(works: Works, node: Node, keys: Keys, table: Table, depth: int) -> bool:
    """Whether a recorded prefix is nowhere behind this one.

    If none is, this one is recorded. With gaps, that has to wait until its search is over.
    """
    if not _make_the_key(works, node, keys, depth):
        return False
    if _has_gaps(node):
        return _look_up(table, keys.key, 0, node.label, None)
    return _look_up_and_enter(table, keys.key, 0, node.label, None)


@step
def _look_ahead_to_stops(
    works: Works, node: Node, path: Path, keys: Keys, table: Table, depth: int
) -> None:
    """Find for each kiln whether the prefix is dominated if that goes out next. Keep its labels."""
    label = path.labels_if_out[depth]
    for kiln, machine in enumerate(node.gaps.kilns):
        copy_into(node.label, label)
        add_a_stop(works, node, kiln, depth, label)
        node.gaps.is_futile[machine, depth] = _look_up(table, keys.key, 0, label, None)
    for kiln in range(len(node.gaps.kilns)):
        add_a_stop(works, node, kiln, depth, label)
    copy_into(node.label, path.labels[depth])


@step
def _enter_the_prefix(
    works: Works, node: Node, path: Path, keys: Keys, table: Table, aim: Aim, level: int
) -> None:
    """Record a prefix after which all next jobs have been tried.

    If that search decided a gap up to the one after the prefix, it may have failed only by holding
    the prefix back. But it also tried stops there, after which the prefix keeps its times.
    """
    depth = path.depths[level]
    has_kept_its_times = path.first_decided[level] > depth
    label = path.labels[depth] if has_kept_its_times else path.labels_if_out[depth]
    # The second label does not count its stops.
    is_known = has_kept_its_times or aim.limits[STOPS] == NO_LIMIT
    if is_known and _make_the_key(works, node, keys, depth):
        _look_up_and_enter(table, keys.key, 0, label, None)


@step
def _make_the_key(works: Works, node: Node, keys: Keys, depth: int) -> bool:
    """Returns whether the prefix has any others to compare with."""
    if not (keys.applies and works.fixed + 1 < depth < len(node.sequence)):
        return False
    jobs = 0
    for position in range(works.fixed, depth):
        jobs |= 1 << keys.bits[node.sequence[position]]
    keys.key[_JOBS] = jobs
    keys.key[_CLASS] = keys.classes[node.sequence[depth - 1]]
    return True
