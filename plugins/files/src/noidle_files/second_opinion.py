"""A plain prover for the makespan, to be read in one sitting. It needs only numpy.

    python second_opinion.py shop.json 1380

shows that no order has a makespan under 1380, or prints one that has. The file holds
{"times": one list of whole numbers a job, "no_idle": one flag a machine}.

1. Segments. A no-idle machine works in one block, so it passes on nothing but its start. Cut the
   line at its first machine, its last, and each no-idle one. Between two cuts lies an ordinary flow
   shop, a segment. If the segment's first machine starts at s, its last can end at s + C and no
   earlier, where C is the segment's own makespan. As a block, it then starts at s + C - its load.
   (Working in one block costs the line's first machine nothing, nor its last.) So

       makespan = the sum of the segments' C - the loads of the machines that two segments share.

2. Nodes. A node fixes some jobs at the front of the order and some at the back. For each machine of
   a segment, `heads` is when the front jobs leave it, and `tails` how long the back jobs take from
   starting on it to the segment's end. The other jobs are free.

3. Bounds. However the free jobs are ordered, a segment's C is at least

       heads[r] + the free jobs' load on r + tails[r]    for each of its machines r, and
       heads[r] + J + tails[r + 1]                       for each two neighbours r and r + 1,

   where J is the least makespan of the free jobs on just those two. Johnson (1954) showed that this
   order has it: first the jobs that are shorter on r, by rising time on r; then the others, by
   falling time on r + 1. J is the largest, over its jobs k, of the work on r up to and with k plus
   the work on r + 1 from k on. With no job free, the first bound is C itself.

4. Search. Some free job must come next after the front, and some free job must come just before
   the back. Either choice gives children that cover all of a node's orders, so we take the one that
   leaves fewer with a bound under the value. If no child is left anywhere, no order is better.
"""

import itertools
import json
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

Node = tuple[Any, Any, list[int], list[int]]  # heads, tails, the front, and the back reversed


class Line:
    """A row is a machine of a segment, so a shared machine has two."""

    def __init__(self, times: Sequence[Sequence[int]], no_idle: Sequence[bool]) -> None:
        last, self.total = len(no_idle) - 1, sum(map(sum, times))
        cuts = [machine for machine, flag in enumerate(no_idle) if flag or machine in (0, last)]
        segments = [range(a, b + 1) for a, b in itertools.pairwise(cuts)] or [range(1)]
        # Python's own integers, where 64 bits could overflow.
        kind = np.int64 if 8 * (last + 1) * self.total < 2**63 else object
        by_machine = np.array(times, kind).T
        self.times = by_machine[[machine for segment in segments for machine in segment]]
        self.shared = sum(by_machine[machine].sum() for machine in cuts[1:-1])
        self.segment = np.array([at for at, own in enumerate(segments) for _ in own], kind)
        self.first_rows = np.flatnonzero(np.diff(self.segment, prepend=-1))
        self.pairs = np.flatnonzero(np.diff(self.segment) == 0)
        upper, lower = self.times[self.pairs], self.times[self.pairs + 1]
        self.johnson = np.argsort(np.where(upper < lower, upper, 2 * self.total - lower), axis=1)

    def appended(self, ends: Any, times: Any, way: int) -> Any:
        """new[r] = max(ends[r], new[r - 1]) + times[r] within each segment, for each job.

        `way` is -1 to go up the rows. A lift that grows by segment keeps the segments apart.
        """
        times, lift = times[::way], (way * 2 * self.total * self.segment)[::way, None]
        work = np.cumsum(times, axis=0) - lift
        return (np.maximum.accumulate(ends[::way, None] - work + times, axis=0) + work)[::way]

    def johnson_without_each(self, is_free: Any) -> Any:
        """[pair, free job]: J of the other free jobs. Without any, 0."""
        jobs = self.johnson[is_free[self.johnson]].reshape(len(self.pairs), is_free.sum())
        rows = self.pairs[:, None]
        upper, lower = self.times[rows, jobs], self.times[rows + 1, jobs]
        through = np.cumsum(upper, axis=1) + np.cumsum(lower[:, ::-1], axis=1)[:, ::-1]
        before, after = np.zeros_like(through), np.zeros_like(through)
        before[:, 1:] = np.maximum.accumulate(through, axis=1)[:, :-1]
        after[:, :-1] = np.maximum.accumulate(through[:, ::-1], axis=1)[:, -2::-1]
        found = np.zeros(self.johnson.shape, through.dtype)
        without = np.maximum(np.maximum(before - lower, after - upper), 0)
        np.put_along_axis(found, jobs, without, axis=1)
        return found[:, is_free]

    def children(self, node: Node, value: int) -> Iterator[Node]:
        """Those with a bound under the value, the lowest first."""
        heads, tails, front, back = node
        is_free = np.ones(self.times.shape[1], bool)
        is_free[front + back] = False
        times, johnson = self.times[:, is_free], self.johnson_without_each(is_free)
        loads, pairs = times.sum(axis=1, keepdims=True) - times, self.pairs

        def bounds(heads: Any, tails: Any) -> Any:
            rows = heads + loads + tails
            rows[pairs] = np.maximum(rows[pairs], heads[pairs] + johnson + tails[pairs + 1])
            return np.maximum.reduceat(rows, self.first_rows).sum(axis=0) - self.shared

        ahead = bounds(self.appended(heads, times, 1), tails[:, None])
        behind = bounds(heads[:, None], self.appended(tails, times, -1))
        # Of two ends with as many children, that with the higher bounds.
        found = min(ahead, behind, key=lambda b: ((b < value).sum(), -b[b < value].sum()))
        jobs = np.flatnonzero(is_free)[np.argsort(found)[: (found < value).sum()]].tolist()
        if found is ahead:
            return (self.after(heads, job, 1, (tails, [*front, job], back)) for job in jobs)
        return (self.after(tails, job, -1, (heads, front, [*back, job])) for job in jobs)

    def after(self, ends: Any, job: int, way: int, rest: tuple[Any, list[int], list[int]]) -> Node:
        new = self.appended(ends, self.times[:, [job]], way)[:, 0]
        return (new, *rest) if way == 1 else (rest[0], new, *rest[1:])


def better_order(
    times: Sequence[Sequence[int]], no_idle: Sequence[bool], value: int, seconds: float = 1e9
) -> list[int] | None:
    """Job indices with a makespan under the value, or None. It may raise `TimeoutError`."""
    line, deadline = Line(times, no_idle), time.monotonic() + seconds
    nothing = np.zeros_like(line.times[:, 0])
    stack = [line.children((nothing, nothing, [], []), value)]
    while stack:
        if (node := next(stack[-1], None)) is None:
            stack.pop()
        elif len(order := node[2] + node[3][::-1]) == len(times):
            return order
        elif time.monotonic() > deadline:
            raise TimeoutError
        else:
            stack.append(line.children(node, value))
    return None


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: python second_opinion.py SHOP.json MAKESPAN")
    with open(sys.argv[1], encoding="utf-8") as file:
        shop = json.load(file)
    flags = shop.get("no_idle", [True] * len(shop["times"][0]))
    kinds = {type(one) for row in shop["times"] for one in row}, set(map(type, flags))
    others = shop.keys() & {"release", "first", "setups", "waits", "hours", "closed", "past"}
    if kinds != ({int}, {bool}) or others or len(flags) != len(shop["times"][0]):
        sys.exit("the shop must have whole times, one flag a machine, and no other rule")
    if (order := better_order(shop["times"], flags, int(sys.argv[2]))) is not None:
        sys.exit(f"this order is better: {', '.join(str(job + 1) for job in order)}")
    print(f"no order has a makespan under {sys.argv[2]}")
