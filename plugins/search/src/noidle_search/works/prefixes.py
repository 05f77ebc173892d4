"""Dominance between the prefixes of a works' tree.

An entry in the table says that no plan within the limits goes on from its label, with the prefix
keeping its times. Without kilns, a prefix is entered when it is visited. With kilns, it is entered
when its search is over, as only that shows whether it has kept its times.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.dominance import Table, dominance_test, make_table
from noidle_search.common.kernels.arrays import Array
from noidle_search.common.kernels.compiling import step
from noidle_search.common.sequences import copy_into
from noidle_search.works.gaps import has_kilns
from noidle_search.works.node import Node, add_a_stop
from noidle_search.works.shop import Works

# A set of jobs after the opening has to fit into one word.
MOST_JOBS_FOR_DOMINANCE = 62
# The words of a key: the prefix's set of jobs, and its last job's class.
_JOBS, _CLASS = 0, 1


class Keys(NamedTuple):
    """Two prefixes compare if they have the same jobs, and end in the same kinds."""

    applies: bool  # only where no machine is held back throughout, which moves a prefix's times
    bits: Array  # [job]: its place among those after the opening
    classes: Array  # [job]: the same for jobs of one kind on every machine
    key: Array  # [word]: of the node in hand
    trial: Array  # a label to look up
    # By depth, of the prefixes whose search is under way:
    labels: Array
    labels_if_out: Array  # if all kilns go out after the prefix


def make_keys(works: Works, node: Node, applies: bool) -> Keys:
    _, classes = np.unique(works.kinds.T, axis=0, return_inverse=True)
    by_depth = len(node.sequence), len(node.label)
    return Keys(
        applies=applies,
        bits=np.argsort(node.sequence).astype(np.int64) - works.fixed,
        classes=classes.ravel().astype(np.int64),
        key=np.zeros(2, np.int64),
        trial=np.zeros_like(node.label),
        labels=np.zeros(by_depth, np.int64),
        labels_if_out=np.zeros(by_depth, np.int64),
    )


def table_for(keys: Keys, node: Node, entries: int, most_bytes: int) -> Table:
    return make_table(len(keys.key), node.label, entries if keys.applies else 0, most_bytes)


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
def is_dominated(works: Works, node: Node, keys: Keys, table: Table, depth: int) -> bool:
    """Whether an entry is nowhere behind this prefix."""
    if not _make_the_key(works, node, keys, depth):
        return False
    if has_kilns(node.gaps):
        return _look_up(table, keys.key, 0, node.label, None)
    return _look_up_and_enter(table, keys.key, 0, node.label, None)


@step
def begin_a_prefix(works: Works, node: Node, keys: Keys, table: Table, depth: int) -> None:
    """With kilns, call this before the prefix's next jobs are tried."""
    if _make_the_key(works, node, keys, depth):
        _mark_futile_stops(works, node, keys, table, depth)
        _keep_the_labels(works, node, keys, depth)


@step
def _mark_futile_stops(works: Works, node: Node, keys: Keys, table: Table, depth: int) -> None:
    """A stop after the prefix is futile if the prefix would be dominated with it."""
    for kiln, machine in enumerate(node.gaps.kilns):
        copy_into(node.label, keys.trial)
        add_a_stop(works, node, kiln, depth, keys.trial)
        node.gaps.is_futile[machine, depth] = _look_up(table, keys.key, 0, keys.trial, None)


@step
def _keep_the_labels(works: Works, node: Node, keys: Keys, depth: int) -> None:
    copy_into(node.label, keys.labels[depth])
    copy_into(node.label, keys.labels_if_out[depth])
    for kiln in range(len(node.gaps.kilns)):
        add_a_stop(works, node, kiln, depth, keys.labels_if_out[depth])


@step
def enter_a_prefix(
    works: Works, node: Node, keys: Keys, table: Table, depth: int, labels: Array
) -> None:
    """With its entry in `labels`, which are one of the two kinds that `keys` has kept."""
    if _make_the_key(works, node, keys, depth):
        _look_up_and_enter(table, keys.key, 0, labels[depth], None)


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
