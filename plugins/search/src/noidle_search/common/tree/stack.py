"""The stack of a depth-first search, which can pause at any node and be split between threads."""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.common.kernels.compiling import step

# Entries of `Stack.counters`.
LEVEL = 0  # of the node in hand, or -1 when there is nothing left to do
FRESH = 1  # whether that node has yet to be visited
CUTOFF = 2  # the search looks for a sequence under this value
FOUND = 3  # the value of `Stack.best`
NODES = 4  # how many it has visited since they were last counted
LEAST_CUT = 5  # the least bound of any node that was cut, or 0 if the tree does not keep track

# Columns of `Stack.levels`.
NEXT, STOP = 0, 1  # the part of `Stack.children` that is still to be visited
BRANCHING = 2  # how to read those children, such as the end at which they fix a job
ENTERED = 3  # the child that led to this level


class Stack(NamedTuple):
    levels: Array  # [level, column]
    children: Array  # every level's children, best first, one level after another
    sequence: Array  # the fixed jobs in their places
    best: Array  # the best sequence that it has found
    counters: Array


def make_stack(jobs: int, depth: int = 0, children_a_level: int = 2) -> Stack:
    """A tree with more levels than jobs gives its `depth`, and how wide a further level is."""
    counters = np.zeros(6, np.int64)
    counters[LEVEL] = -1
    counters[FOUND] = NEVER
    return Stack(
        levels=np.zeros((max(jobs, depth) + 1, 4), np.int64),
        children=np.empty(jobs * (jobs + 1) // 2 + children_a_level * depth, JOB),
        sequence=np.zeros(jobs, JOB),
        best=np.zeros(jobs, JOB),
        counters=counters,
    )


def go_to_the_root(stack: Stack) -> None:
    stack.counters[LEVEL] = 0
    stack.counters[FRESH] = True


def is_exhausted(stack: Stack) -> bool:
    return bool(stack.counters[LEVEL] < 0)


def share_work(donor: Stack, idle: Stack) -> bool:
    """Give the idle stack every other child of the donor's shallowest open level, if it has one."""
    depth = donor.counters[LEVEL]
    above = donor.levels[: max(depth, 0)]
    open_levels = np.flatnonzero(above[:, NEXT] < above[:, STOP])
    if len(open_levels) == 0:
        return False
    level = open_levels[0]
    start, stop = donor.levels[level, [NEXT, STOP]]
    given = donor.children[start:stop:2].copy()
    kept = donor.children[start + 1 : stop : 2].copy()
    donor.levels[level, NEXT] = stop - len(kept)
    donor.children[stop - len(kept) : stop] = kept
    idle.sequence[:] = donor.sequence
    idle.levels[: depth + 1] = donor.levels[: depth + 1]
    # The taker climbs back from the donor's depth, finding nothing to do until this level.
    idle.levels[: depth + 1, NEXT] = idle.levels[: depth + 1, STOP]
    idle.levels[level, NEXT] = stop - len(given)
    idle.children[stop - len(given) : stop] = given
    idle.counters[LEVEL] = depth
    idle.counters[FRESH] = False
    return True


@step
def visit(stack: Stack, level: int) -> None:
    """Count the level's new node, which has no children so far."""
    drop_the_children(stack, level)
    stack.counters[FRESH] = False
    stack.counters[NODES] += 1


@step
def drop_the_children(stack: Stack, level: int) -> None:
    levels = stack.levels
    start = levels[level - 1, STOP] if level > 0 else 0
    levels[level, NEXT] = levels[level, STOP] = start


@step
def has_a_next_child(stack: Stack, level: int) -> bool:
    return bool(stack.levels[level, NEXT] < stack.levels[level, STOP])


@step
def add_child(stack: Stack, level: int, child: int, keys: Array) -> int:
    """Keep the children sorted by `keys[child]`. Returns how many had to move."""
    children = stack.children
    start, stop = stack.levels[level, NEXT], stack.levels[level, STOP]
    at = stop
    while at > start and keys[children[at - 1]] > keys[child]:
        children[at] = children[at - 1]
        at -= 1
    children[at] = child
    stack.levels[level, STOP] = stop + 1
    return int(stop - at)


@step
def next_child(stack: Stack, level: int) -> int:
    """Go down to the level's next child, and return it."""
    levels = stack.levels
    child = stack.children[levels[level, NEXT]]
    levels[level, NEXT] += 1
    levels[level + 1, ENTERED] = child
    stack.counters[LEVEL] = level + 1
    stack.counters[FRESH] = True
    return JOB(child)  # type: ignore[no-any-return]


@step
def reach_leaf(stack: Stack, value: int) -> None:
    """Keep the stack's sequence, which has this value, if that is under the cutoff."""
    counters = stack.counters
    if value < counters[CUTOFF]:
        counters[CUTOFF] = counters[FOUND] = value
        for position in range(len(stack.sequence)):
            stack.best[position] = stack.sequence[position]
