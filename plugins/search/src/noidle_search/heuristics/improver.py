"""Finding better orders: iterated greedy, in turns with beam search where that applies."""

from typing import NamedTuple

import numpy as np

from noidle_search.bounds.relaxation import Relaxation
from noidle_search.bounds.root import copy_for_thread
from noidle_search.heuristics import beam, walk
from noidle_search.heuristics.insertion import Layout
from noidle_search.kernels.arrays import NEVER, Array
from noidle_search.line import Line
from noidle_search.nodes.shop import Shop
from noidle_search.record import Record

_CALL_WORK = 30_000


class _Draws(NamedTuple):
    """No one beam is best, so each draws its settings from ranges that measured well."""

    cautions: tuple[float, float]
    leeway: float  # how far over the best value it may go, in units of weight * mean time
    widening: float
    work: int  # for each unit of the walk's, as beams find far better orders on large shops


_FOR_MAKESPAN = _Draws((0.2, 1.0), 0.0, 1.6, 5)
# The Lagrangian bound already sees much of what is to come, and varied beams pay more than wide.
_FOR_TOTAL_COMPLETION = _Draws((0.005, 0.4), 2.0, 1.4, 2)


class Improver:
    """One thread's heuristics: the walk, and beam search once `add_beam` has been called."""

    def __init__(self, record: Record, line: Line, layout: Layout, thread: int) -> None:
        self._record = record
        self._walk = walk.start_walk(line, layout, (record.options.seed, thread))
        self._rng = np.random.default_rng([record.options.seed, thread, 1])
        self._shop: Shop | None = None
        self._relax: Relaxation | None = None
        self._beam: beam.Beam | None = None
        self._draws = _FOR_TOTAL_COMPLETION if line.tail else _FOR_MAKESPAN
        self._width = self._draws.widening**thread
        self._beam_work = self._walk_work = 0
        self._known = NEVER

    def add_beam(self, shop: Shop, root: Relaxation | None) -> None:
        self._shop, self._relax = shop, copy_for_thread(shop, root)

    def guide_by(self, weights: Array) -> None:
        """Give the beams other Lagrangian weights, by position and pair."""
        assert self._relax is not None
        self._relax.weights[0].reshape(len(weights), -1)[:, : weights.shape[1]] = weights

    def build(self) -> None:
        """NEH. If the run ends first, the jobs not yet inserted follow in NEH's own order."""
        record, state = self._record, self._walk
        while state.counters[walk.BEST] == NEVER and (quota := record.chunk(NEVER)):
            record.spend(walk.advance(state, quota, True))
        record.order = state.order.copy()
        record.offer(state.order, state.counters[walk.BEST])

    def improve(self, until: int) -> None:
        """Work until the run's work reaches `until`."""
        while quota := self._record.chunk(until):
            if self._shop is not None and self._beam_work <= self._draws.work * self._walk_work:
                self._beam_work += self._sweep(self._shop, quota)
            else:
                self._walk_work += self._stroll(quota if self._shop is None else quota // 4 + 1)

    def _stroll(self, quota: int) -> int:
        record, state = self._record, self._walk
        if record.order is not None and record.value < self._known:
            if record.value < state.counters[walk.BEST]:
                walk.restart_from(state, record.order, record.value)
            self._known = record.value
        work = walk.advance(state, quota, False)
        record.spend(work)
        record.offer(state.best, state.counters[walk.BEST])
        return work

    def _sweep(self, shop: Shop, quota: int) -> int:
        record = self._record
        if self._beam is None:
            margin = self._rng.uniform(1.5, 4.5)
            caution = np.exp(self._rng.uniform(*np.log(self._draws.cautions))) / margin
            width = min(
                round(self._width), max(beam.widest_beam(shop) // record.options.threads, 1)
            )
            leeway = int(self._rng.uniform(0, self._draws.leeway) * shop.weight * shop.mean_time)
            self._beam = beam.start_beam(shop, width, record.value + leeway, margin, caution)
            self._width = min(self._width * self._draws.widening**record.options.threads, 1e9)
        work = beam.sweep(shop, self._beam, self._relax, quota) + _CALL_WORK
        record.spend(work)
        record.offer(self._beam.best, self._beam.counters[beam.FOUND])
        if beam.is_over(self._beam):
            # Even an order that is not the best lies in another valley, for the walk to explore.
            if (found := self._beam.counters[beam.FOUND]) < NEVER:
                walk.restart_from(self._walk, self._beam.best, found)
            self._beam = None
        return work
