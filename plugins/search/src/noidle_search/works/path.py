"""Moving through a works' tree.

The node keeps a whole sequence. A child that fixes the next job is a position, whose job is swapped
to the end of the prefix. So children are tried much as they stand in the sequence that the search
began with. A child that decides a gap is that decision.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import Array, as_variable
from noidle_search.common.kernels.compiling import step
from noidle_search.common.tree.stack import (
    BRANCHING,
    ENTERED,
    LEVEL,
    STOP,
    Stack,
    drop_the_children,
    next_child,
)
from noidle_search.works.gaps import GOES_OUT, NO_GAP, STAYS_LIT, UNDECIDED
from noidle_search.works.node import Node

# How a node branches.
NOT_AT_ALL, ON_THE_NEXT_JOB, _ON_A_GAP = range(3)


class Path(NamedTuple):
    """The nodes from the root to the one in hand, by level."""

    depths: Array  # the length of the prefix
    machines: Array  # of the gap that the node has to decide, now or later, or NO_GAP
    positions: Array  # of that gap
    first_decided: Array  # the least position of any gap that was decided from this node down


def make_path(stack: Stack, opening: int) -> Path:
    path = Path(*np.zeros((4, len(stack.levels)), np.int64))
    path.depths[0] = opening
    return path


@step
def branch_on_the_next_job(node: Node, stack: Stack, path: Path) -> None:
    level = stack.counters[LEVEL]
    depth = path.depths[level]
    stack.levels[level, BRANCHING] = ON_THE_NEXT_JOB
    for position in range(depth, len(node.sequence)):
        _append_child(stack, level, position)


@step
def branch_on_the_gap(node: Node, stack: Stack, path: Path) -> None:
    """These children replace any that the node had."""
    level = stack.counters[LEVEL]
    drop_the_children(stack, level)
    stack.levels[level, BRANCHING] = _ON_A_GAP
    path.first_decided[level] = path.positions[level]
    _append_child(stack, level, as_variable(STAYS_LIT))
    if not node.gaps.is_futile[path.machines[level], path.positions[level]]:
        _append_child(stack, level, as_variable(GOES_OUT))


@step
def _append_child(stack: Stack, level: int, child: int) -> None:
    stack.children[stack.levels[level, STOP]] = child
    stack.levels[level, STOP] += 1


@step
def go_down(node: Node, stack: Stack, path: Path) -> None:
    """Turn the node into its next child."""
    level, sequence = stack.counters[LEVEL], node.sequence
    child, depth = next_child(stack, level), path.depths[level]
    if stack.levels[level, BRANCHING] == ON_THE_NEXT_JOB:
        sequence[depth], sequence[child] = sequence[child], sequence[depth]
        depth += 1
    else:
        node.gaps.decisions[path.machines[level], path.positions[level]] = child
    path.depths[level + 1] = depth


@step
def go_up(node: Node, stack: Stack, path: Path) -> None:
    """Turn the node back into its parent."""
    stack.counters[LEVEL] -= 1
    level, sequence = stack.counters[LEVEL], node.sequence
    if level < 0:
        return
    if stack.levels[level, BRANCHING] == ON_THE_NEXT_JOB:
        child, depth = stack.levels[level + 1, ENTERED], path.depths[level]
        sequence[depth], sequence[child] = sequence[child], sequence[depth]
    else:
        node.gaps.decisions[path.machines[level], path.positions[level]] = UNDECIDED
    path.first_decided[level] = min(path.first_decided[level], path.first_decided[level + 1])


@step
def go_back_to_the_first_gap(node: Node, stack: Stack, path: Path) -> None:
    """Go up to the first node of the path that has put off a gap, if any has."""
    for level in range(stack.counters[LEVEL]):
        if stack.levels[level, BRANCHING] == ON_THE_NEXT_JOB and path.machines[level] != NO_GAP:
            while stack.counters[LEVEL] > level:
                go_up(node, stack, path)
            return
