"""The prover of a works: first the least excess of standstill, then the least cost with that."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from noidle_search.common.kernels.arrays import NEVER
from noidle_search.common.record import CHUNK
from noidle_search.common.tree.passes import Diver
from noidle_search.common.tree.prover import Prover
from noidle_search.common.tree.stack import is_exhausted
from noidle_search.common.tree.targets import Targets
from noidle_search.works.backlog import make_backlog
from noidle_search.works.boxes import BoxDiver
from noidle_search.works.pricing import Pricer, can_be_priced
from noidle_search.works.shop import Clock, Works, jobs_to_place
from noidle_search.works.standings import Standings
from noidle_search.works.timing import COST, STANDSTILL, STOPS

# With up to so many jobs after the opening, a whole search is short, and one pass is the fastest.
_ONE_PASS_JOBS = 13
_TABLE_BYTES = 128 * 2**20
_ENTRIES_ON_TIES = 100_000


class RankingDiver(Diver, Protocol):
    def turn_to(self, figure: int) -> None:
        """Prove this figure from now on. At first, it is the excess of standstill."""


class RankingProver(Prover):
    """Proves one figure after another. All passes use one diver, which keeps what it has learnt."""

    _record: Standings

    def __init__(self, record: Standings, diver: RankingDiver, table_bytes: int) -> None:
        super().__init__(record, lambda: diver, frugal=True, table_bytes=table_bytes)
        self._ranking_diver = diver

    def settle(self, work: int) -> None:
        """After the proof: the least standstill and stops. It gives up after so much work."""
        record, diver = self._record, self._ranking_diver
        if not record.is_proved:
            return
        until = record.work + work
        for figure in (STANDSTILL, STOPS):
            diver.turn_to(figure)
            table = diver.new_table(_ENTRIES_ON_TIES, self._table_bytes)
            while record.figures[figure] and (quota := record.chunk_beyond_the_proof(until)):
                record.spend(diver.dive(table, quota))
                if is_exhausted(diver.stack):
                    break

    def _prove_the_standstill(self) -> Iterator[int]:
        """One pass, in which the diver raises the record's `excess_bound` and ignores the cost."""
        record = self._record
        search = self._new_pass(NEVER)
        while record.excess_bound < record.excess:
            search.advance(record.work + CHUNK)
            yield 0
        self._ranking_diver.turn_to(COST)


class Tree(RankingProver):
    """For a works with one sequence."""

    def __init__(self, works: Works, record: Standings, horizon: int) -> None:
        self._works = works
        self._clocks = [Clock(works, machine) for machine in range(len(works.times))]
        self._diver = BoxDiver(works, record, self._clocks, horizon)
        super().__init__(record, self._diver, _TABLE_BYTES)
        self._chores = self._before_the_cost()

    def bound_the_root(self) -> None:
        """Call this once, before `prove`."""
        self._diver.bound_the_root()
        self._diver.make_the_first_box()

    def new_prover(self, in_line_order: bool) -> Prover:
        """One sequence has only this tree, which goes on from its root's bound."""
        return self

    def settle(self, work: int) -> None:
        """Only in a small works with relighting."""
        works = self._works
        if jobs_to_place(works) <= _ONE_PASS_JOBS and len(works.kilns):
            super().settle(work)

    def _before_the_cost(self) -> Iterator[int]:
        if can_be_priced(self._works):
            yield from self._price()
        yield from self._prove_the_standstill()
        jobs = jobs_to_place(self._works)
        if jobs <= _ONE_PASS_JOBS:
            self._targets = Targets(in_one_pass=True)
            self._nodes_before = 2 ** (jobs + 3)  # There is none, so this is a guess.

    def _price(self) -> Iterator[int]:
        """Give the diver the two bounds for a sum, from what its root has found."""
        works, record, diver = self._works, self._record, self._diver
        opening, others = np.split(record.sequence, [works.fixed])
        late = np.maximum(diver.node.bench.ready[: works.fixed] - works.due[opening], 0)
        opening_cost = int(works.weights[opening] @ late)
        pricer = Pricer(works, self._clocks, diver.node.begins, others, opening_cost)
        backlog = make_backlog(works, others, works.times[pricer.table.machine], pricer.ends)
        diver.tables = diver.tables._replace(prices=pricer.table, backlog=backlog)
        diver.bound_the_root()
        yield from pricer.steps(record)
        diver.tables = diver.tables._replace(prices=pricer.table)
