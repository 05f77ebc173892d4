"""A bounded table of visited nodes, which cuts a node if an earlier one is at least as good.

A node has a *key*, a *cost* and a *state*. Only nodes with the same key compare; it says which jobs
they have fixed. Keys are stored whole, and the hash only finds the bucket. A full bucket forgets an
entry, which costs time and never an optimum. Threads may share a table.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba import types

from noidle_search.common.kernels.arrays import Array
from noidle_search.common.kernels.compiling import intrinsic, step

_WAYS = 15  # entries in a bucket
_C = TypeVar("_C")


class Table(NamedTuple):
    tags: Array  # [bucket, way]: part of the hash, or 0 if empty; the last column is a lock
    rows: Array  # [entry]: the key, then the cost
    states: Array  # [entry, ...]


def make_table(words: int, state: Array, entries: int, most_bytes: int) -> Table:
    """For nodes whose keys have so many words, and whose states look like this one."""
    entry_bytes = 8 * (words + 1) + state.nbytes + 5
    buckets = max(min(entries, most_bytes // entry_bytes) // _WAYS, 1)
    return Table(
        tags=np.zeros((buckets, _WAYS + 1), np.int32),
        rows=np.empty((buckets * _WAYS, words + 1), np.int64),
        states=np.empty((buckets * _WAYS, *state.shape), state.dtype),
    )


def clear(table: Table) -> None:
    table.tags[:] = 0


def dominance_test(
    compare: Callable[[_C, Array, Array], tuple[int, int]], enters: bool = True
) -> Callable[[Table, Array, int, Array, _C], bool]:
    """Make the step `is_dominated(table, key, cost, state, context)` for one kind of node.

    The step `compare(context, A, B)` takes two states, and gives `handicap(A, B)` and
    `handicap(B, A)`. A handicap is the most by which any completion can be dearer after the first
    state than after the second. Then A dominates B if

        cost(A) - cost(B) + handicap(A, B) <= 0

    Unless it `enters` nodes, the step only reads the table.
    """

    @step
    def is_dominated(table: Table, key: Array, cost: int, state: Array, context: _C) -> bool:
        """If no entry dominates the node, it is entered, and those that it dominates are freed."""
        bucket, tag = _bucket_and_tag(table, key)
        lock = bucket * (_WAYS + 1) + _WAYS
        if _exchange(table.tags, lock, 1):
            return False  # Another thread is at this bucket, and it is safe not to cut.
        empty_way = -1
        for way in range(_WAYS):
            entry = bucket * _WAYS + way
            if table.tags[bucket, way] == tag and _has_key(table, entry, key):
                entry_handicap, node_handicap = compare(context, table.states[entry], state)
                entry_is_dearer_by = table.rows[entry, len(key)] - cost
                if entry_is_dearer_by + entry_handicap <= 0:
                    _exchange(table.tags, lock, 0)
                    return True
                if enters and node_handicap - entry_is_dearer_by <= 0:
                    table.tags[bucket, way] = 0
            if table.tags[bucket, way] == 0:
                empty_way = way
        if enters:
            _enter(table, bucket, empty_way, tag, key, cost, state)
        _exchange(table.tags, lock, 0)
        return False

    return is_dominated


@intrinsic
def _exchange(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Atomically put a value at a flat index, and return what was there."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        new = context.cast(builder, values[2], signature.args[2], array.dtype)
        return builder.atomic_rmw("xchg", builder.gep(data, [values[1]]), new, "acq_rel")

    return array.dtype(array, types.intp, value), emit


@step
def _bucket_and_tag(table: Table, key: Array) -> tuple[int, int]:
    """Two parts of the key's hash. A tag is never 0."""
    code = np.uint64(0)
    for word in range(len(key)):
        code = (code + np.uint64(key[word])) * np.uint64(0x9E3779B97F4A7C15)
        code = (code ^ (code >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    bucket = np.int64(((code >> np.uint64(32)) * np.uint64(len(table.tags))) >> np.uint64(32))
    tag = np.int64((code >> np.uint64(8)) & np.uint64(0x3FFFFFFF)) | 1
    return int(bucket), int(tag)


@step
def _has_key(table: Table, entry: int, key: Array) -> bool:
    different_bits = 0
    for word in range(len(key)):
        different_bits |= table.rows[entry, word] ^ key[word]
    return different_bits == 0


@step
def _enter(
    table: Table, bucket: int, way: int, tag: int, key: Array, cost: int, state: Array
) -> None:
    """With a `way` of -1 the bucket is full, and the node's own numbers pick the entry to lose."""
    numbers = state.flat
    if way < 0:
        way = tag + cost
        for at in range(state.size):
            way += numbers[at]
        way %= _WAYS
    entry = bucket * _WAYS + way
    table.tags[bucket, way] = tag
    for word in range(len(key)):
        table.rows[entry, word] = key[word]
    table.rows[entry, len(key)] = cost
    stored = table.states[entry].flat
    for at in range(state.size):
        stored[at] = numbers[at]
