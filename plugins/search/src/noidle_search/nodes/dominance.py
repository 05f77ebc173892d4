"""A bounded table of visited nodes, which threads share.

Of two nodes with the same prefix set and suffix set, A dominates B if

    cost(A) - cost(B) + weight * sum over r of max(0, peak_A[r] - peak_B[r]) <= 0

since every completion of B then serves A at least as well. Keys are the sets themselves; the hash
only finds the bucket. A full bucket forgets an entry, which costs time and never an optimum.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from noidle_search.kernels.arrays import Array
from noidle_search.kernels.compiling import intrinsic, step
from noidle_search.kernels.lanes import filled, load, maximum, store, total
from noidle_search.nodes.node import COST, Nodes

_WAYS = 15


class Table(NamedTuple):
    tags: Array  # [bucket, way]: part of the hash, or 0 if empty; the last column is a lock
    rows: Array  # [entry]: the sets, then the cost
    peak: Array  # [entry, block, pair]


def make_table(nodes: Nodes, entries: int, most_bytes: int) -> Table:
    words, shape = nodes.sets.shape[1] + 1, nodes.peak.shape[1:]
    entries = min(entries, most_bytes // (8 * words + nodes.peak[0].nbytes + 5))
    buckets = max(entries // _WAYS, 1)
    return Table(
        np.zeros((buckets, _WAYS + 1), np.int32),
        np.empty((buckets * _WAYS, words), np.int64),
        np.empty((buckets * _WAYS, *shape), nodes.peak.dtype),
    )


@intrinsic
def _exchange(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Atomically put a value at a flat index, and return what was there."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.gep(
            context.make_array(array)(context, builder, values[0]).data, [values[1]]
        )
        new = context.cast(builder, values[2], signature.args[2], array.dtype)
        return builder.atomic_rmw("xchg", address, new, "acq_rel")

    return array.dtype(array, types.intp, value), emit


@step
def is_dominated(table: Table, nodes: Nodes, node: int, weight: int) -> bool:
    """Whether a recorded node dominates this one. If none does, this one is recorded."""
    code = np.uint64(0)
    for word in range(nodes.sets.shape[1]):
        code = (code + np.uint64(nodes.sets[node, word])) * np.uint64(0x9E3779B97F4A7C15)
        code = (code ^ code >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
    bucket = np.int64((code >> np.uint64(32)) * np.uint64(len(table.tags)) >> np.uint64(32))
    tag = np.int64(code >> np.uint64(8) & np.uint64(0x3FFFFFFF)) | 1
    lock = bucket * (_WAYS + 1) + _WAYS
    if _exchange(table.tags, lock, 1):
        return False  # Another thread is in this bucket; not asking is always safe.
    dominated = _look_up(table, int(bucket), int(tag), nodes, node, weight)
    _exchange(table.tags, lock, 0)
    return dominated


@step
def _look_up(table: Table, bucket: int, tag: int, nodes: Nodes, node: int, weight: int) -> bool:
    words, cost = nodes.sets.shape[1], nodes.counts[node, COST]
    offsets, room = 0, -1
    for way in range(_WAYS):
        entry = bucket * _WAYS + way
        if table.tags[bucket, way] == tag and _same_sets(table.rows, entry, nodes.sets, node):
            higher, lower = differences(table.peak, entry, nodes.peak, node)
            dearer = table.rows[entry, words] - cost
            if dearer + weight * total(higher) <= 0:
                return True
            if weight * total(lower) - dearer <= 0:
                table.tags[bucket, way] = 0
        if table.tags[bucket, way] == 0:
            room = way
    if room < 0:
        for block in range(nodes.peak.shape[1]):
            offsets += total(load(nodes.peak, node, block))
        room = (tag + cost + offsets) % _WAYS
    entry = bucket * _WAYS + room
    table.tags[bucket, room], table.rows[entry, words] = tag, cost
    for word in range(words):
        table.rows[entry, word] = nodes.sets[node, word]
    for block in range(nodes.peak.shape[1]):
        store(load(nodes.peak, node, block), table.peak, entry, block)
    return False


@step
def differences(peaks: Array, one: int, others: Array, other: int) -> tuple[Any, Any]:
    """In lanes: how far the one peak lies above the other, and how far below."""
    zero = filled(peaks, 0)
    higher, lower = zero, zero
    for block in range(peaks.shape[1]):
        difference = load(peaks, one, block) - load(others, other, block)
        higher, lower = higher + maximum(difference, zero), lower + maximum(zero - difference, zero)
    return higher, lower


@step
def _same_sets(rows: Array, entry: int, sets: Array, node: int) -> bool:
    different = 0
    for word in range(sets.shape[1]):
        different |= rows[entry, word] ^ sets[node, word]
    return different == 0
