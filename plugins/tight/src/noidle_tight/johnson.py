"""Lower bounds on the offsets, from Johnson's rule.

Machine r+1 starts F[r] after machine r. Job j forces F[r] to at least T[r,j] plus the sum of
d[r,i] = T[r,i] - T[r+1,i] over the jobs i before it. Summed over neighbouring pairs, these
contributions have the same form, so Johnson's order gives the least maximum for a group too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]
_LONGEST_GROUP = 4


class Bounds(NamedTuple):
    """One row for each group of pairs."""

    members: Array  # [group, pair]: 1 if the pair is in the group
    least: Array  # [group]: the least sum of its offsets
    if_first: Array  # [group, job]: the same if that job is first
    if_last: Array


def offset_bounds(T: Array) -> Bounds:
    pairs = len(T) - 1
    spans = [
        (r, r + size) for size in range(1, _LONGEST_GROUP + 1) for r in range(pairs - size + 1)
    ]
    members = np.zeros((len(spans), pairs), dtype=np.int64)
    for row, (start, stop) in zip(members, spans, strict=True):
        row[start:stop] = 1
    head, tail = members @ T[:-1], members @ T[1:]
    late = head > tail
    order = np.lexsort((np.where(late, -tail, head), late))
    head, tail = np.take_along_axis(head, order, 1), np.take_along_axis(tail, order, 1)
    d = head - tail
    contribution = np.cumsum(d, axis=1) + tail
    # The largest contribution before and after each job, in Johnson's order.
    none = np.full((len(spans), 1), -4 * int(T.sum()))
    before = np.maximum.accumulate(np.hstack([none, contribution[:, :-1]]), axis=1)
    after = np.maximum.accumulate(np.hstack([none, contribution[:, :0:-1]]), axis=1)[:, ::-1]
    if_first = np.max([head, before + d, after], axis=0)
    if_last = np.max([d.sum(axis=1, keepdims=True) + tail, before, after - d], axis=0)
    by_job = np.argsort(order, axis=1)
    return Bounds(
        members,
        contribution.max(axis=1),
        np.take_along_axis(if_first, by_job, 1),
        np.take_along_axis(if_last, by_job, 1),
    )


def equal_jobs(T: Array) -> list[tuple[int, int]]:
    """Each job with the next one that has the same times. The first may be taken to go first."""
    pairs, latest = [], dict[bytes, int]()
    for job, times in enumerate(T.T):
        if times.tobytes() in latest:
            pairs.append((latest[times.tobytes()], job))
        latest[times.tobytes()] = job
    return pairs
