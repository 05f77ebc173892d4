"""Sweeping until little goes, and then dividing the orders in two, depth first.

A set's least idle times may come from different paths. Where that is what the bound overlooks, two
jobs get an order. Where the spans only trade off among themselves, one span's range is split.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.bounds.johnson import least_delays
from noidle_search.kernels.arrays import JOB, SIEVE_WIDTH, Array
from noidle_search.line import Line, twins
from noidle_search.nodes import BACK, FRONT
from noidle_search.proving.sieve.frame import make_frame
from noidle_search.proving.sieve.sweep import BOUND, DONE, make_graph, sweep
from noidle_search.record import Record

# Two sweeps that leave more than this part of the sets are the last before a division.
_WORTH_ANOTHER = 0.3
_SAMPLE = 2000
_PASS_WORK = 30_000


class _Box(NamedTuple):
    """The orders along these edges whose delays lie between two limits."""

    sets: Array
    edges: Array  # [end, place in `sets`]
    lowest: Array  # [segment]
    highest: Array
    bound: int
    precedence: tuple[int, int] | None = None  # still to apply


def first_sweep_work(line: Line) -> int:
    return (10 + 3 * line.jobs // 2) << line.jobs


class Sieve:
    hopeless = False

    def __init__(self, record: Record, line: Line) -> None:
        self._record, self._line, self._frame = record, line, make_frame(line)
        self._graph, self._full = make_graph(self._frame), (1 << line.jobs) - 1
        firsts, lasts = (np.array([part[at] for part in line.segments], int) for at in (0, -1))
        loads = line.times.sum(axis=1)
        # By end: each segment's last lane, and its span less the idle time there.
        self._lanes = lasts - 1, SIEVE_WIDTH - 1 - firsts
        self._loads, self._is_pair = (loads[lasts], loads[firsts]), lasts - firsts == 1
        self._sizes = (line.times.sum(axis=0) + 1.0) ** 2
        self._waiting: list[_Box] = []
        # Of the box in hand: the end that sweeps, its bound, and its sets two sweeps ago.
        self._end, self._own_bound, self._count = FRONT, 0, 0
        self._sets, self.bound = np.arange(self._full + 1, dtype=np.uint32), 0
        for job, before in enumerate(twins(line.times)[:, 0].tolist()):
            if before != job:
                self._put_before(before, job)
        lowest = least_delays(line)
        self._limit(lowest, np.full_like(lowest, line.horizon), 0)

    def prove(self, until: int) -> None:
        """Work until the run's work reaches `until`."""
        record, graph = self._record, self._graph
        while quota := record.chunk(until):
            record.spend(sweep(self._frame, graph, self._sets, self._end, record.value, quota))
            if graph.counters[DONE] == len(self._sets):
                record.spend(_PASS_WORK + len(self._sets), len(self._sets))
                self._after_a_sweep()
                bounds = [self._own_bound, *(box.bound for box in self._waiting)]
                self.bound = min(record.value, *bounds)
                record.raise_bound(self.bound)

    def _after_a_sweep(self) -> None:
        graph, end = self._graph, self._end
        self._own_bound = max(self._own_bound, int(graph.counters[BOUND]))
        if self._own_bound >= self._record.value:
            self._take_next()
            return
        self._sets = self._sets[self._edges().any(axis=0)]
        spans = graph.idle[end, self._full, self._lanes[end]] + self._loads[end]
        self._lowest = spans - self._loads[FRONT]
        self._start_sweep(1 - end)
        if end == BACK:
            self._try_the_best_path()

    def _try_the_best_path(self) -> None:
        jobs, left = [], self._full
        while left:
            jobs.append(int(self._graph.choices[left]))
            left ^= 1 << jobs[-1]
        order, best = np.array(jobs, JOB), self._record.value
        delays, ends = self._line.timed(order)
        self._record.offer(order, self._line.value_of(delays, ends))
        before, self._count = self._count, len(self._sets)
        if self._record.value == best and len(self._sets) > _WORTH_ANOTHER * before:
            self._divide(order, delays, ends)

    def _divide(self, order: Array, delays: Array, ends: Array) -> None:
        line, lanes = self._line, self._lanes[FRONT]
        idle = self._graph.idle[FRONT, np.cumsum(1 << order.astype(np.int64))]
        seen = np.where(self._is_pair, delays, idle[:, lanes].max(axis=0))
        overlooked = line.weight * int((delays - seen).sum())
        if len(line.tail) > 1:
            seen_ends = np.cumsum(line.times[-1, order]) + idle[:, len(line.times) - 2]
            overlooked += int((ends - seen_ends).sum())
        excess = np.minimum(seen, self._highest) - self._lowest
        box = _Box(self._sets, self._edges(), self._lowest, self._highest, self._own_bound)
        if line.weight * int(excess.max(initial=0)) > max(overlooked, 0):
            at = int(np.argmax(excess))
            lowest, highest = box.lowest.copy(), box.highest.copy()
            highest[at] = lowest[at] + (excess[at] - 1) * 3 // 5
            lowest[at] = highest[at] + 1
            self._waiting.append(box._replace(lowest=lowest))
            self._limit(box.lowest, highest, box.bound)
        elif pair := self._open_pair(_SAMPLE) or self._open_pair(len(self._sets)):
            first, second = sorted(pair, key=order.tolist().index)
            self._waiting.append(box._replace(precedence=(second, first)))
            self._put_before(first, second)
        else:
            self._take_next()  # That order was the only one left.

    def _open_pair(self, sample: int) -> tuple[int, int] | None:
        """Two long jobs that many sets have in one order, and many in the other."""
        sets = self._sets[:: 1 + len(self._sets) // (sample + 1)]
        within = (sets[:, None] >> np.arange(self._line.jobs, dtype=np.uint32) & 1).astype(
            np.float32
        )
        before = np.einsum("si,sk->ik", within, 1 - within)
        scores = np.minimum(before, before.T) * np.outer(self._sizes, self._sizes)
        return divmod(int(np.argmax(scores)), self._line.jobs) if scores.any() else None

    def _take_next(self) -> None:
        if not self._waiting:
            self._own_bound = self._record.value
            return
        box, graph = self._waiting.pop(), self._graph
        self._sets, rests = box.sets, self._full ^ box.sets
        graph.edges[FRONT, box.sets], graph.edges[BACK, rests] = box.edges
        # What the back knew holds only for the other part.
        graph.idle[BACK, rests], graph.costs[BACK, rests] = 0, 0
        if box.precedence:
            self._put_before(*box.precedence)
        self._limit(box.lowest, box.highest, box.bound)

    def _edges(self) -> Array:
        edges = self._graph.edges
        return np.array([edges[FRONT, self._sets], edges[BACK, self._full ^ self._sets]])

    def _put_before(self, first: int, second: int) -> None:
        bit = np.uint32(1 << second)
        wrong = self._sets[self._sets & np.uint32(1 << first | 1 << second) == bit]
        self._graph.edges[FRONT, wrong] &= ~bit
        self._graph.edges[BACK, self._full ^ wrong | bit] &= ~bit

    def _limit(self, lowest: Array, highest: Array, bound: int) -> None:
        self._lowest, self._highest, self._own_bound = lowest, highest, bound
        self._count = len(self._sets)
        for end in (FRONT, BACK):
            self._graph.highest[end, self._lanes[end]] = highest + self._loads[FRONT]
        self._start_sweep(FRONT)

    def _start_sweep(self, end: int) -> None:
        """The empty set comes first, and carries the least delays."""
        idle = self._lowest + self._loads[FRONT] - self._loads[end]
        self._graph.idle[end, 0, self._lanes[end]] = np.maximum(idle, 0)
        self._end, self._graph.counters[DONE] = end, 1
