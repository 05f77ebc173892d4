"""Raising the bound: passes of depth-first search, shared among threads."""

import threading
from functools import partial

from noidle_search.bounds.relaxation import Relaxation, make_relaxation
from noidle_search.bounds.root import copy_for_thread
from noidle_search.kernels.arrays import NEVER
from noidle_search.nodes.dominance import Table, make_table
from noidle_search.nodes.shop import Shop
from noidle_search.proving.tree import dive
from noidle_search.proving.tree.targets import Targets
from noidle_search.record import Record

_TABLE_BYTES = 200 * 2**20
_TABLE_GROWTH = 32
_FEWEST_ENTRIES = 30_000
# With many machines to few jobs, the Lagrangian bound and exchanges cost more than they cut.
_JOBS_A_PAIR_TO_RELAX = 1.5
_WAIT_SECONDS = 0.002


class Prover:
    def __init__(self, record: Record, shop: Shop, root: Relaxation | None, lean: bool) -> None:
        """With `lean`, it runs on the caller's thread alone and takes little memory."""
        threads = range(1 if lean else record.options.threads)
        self._record, self._shop = record, shop
        self._table_bytes = _TABLE_BYTES // (4 if lean else 1)
        self._divers = [dive.make_diver(shop) for _ in threads]
        self._relaxations = [copy_for_thread(shop, root) for _ in threads]
        jobs, pairs = shop.slots.shape
        self.many_machines = jobs < _JOBS_A_PAIR_TO_RELAX * pairs
        if root is not None and self.many_machines:
            self._relaxations = [make_relaxation(shop, 0) for _ in threads]
        self._table: Table = make_table(self._divers[0].nodes, 1, self._table_bytes)
        # What its own passes have proved.
        self.bound = 0
        self._targets = Targets()
        self._target: int | None = None
        self._pass_work = self._pass_nodes = self._room = 0
        self._idle: set[int] = set()
        self._changed = threading.Condition()

    @property
    def hopeless(self) -> bool:
        return self._targets.is_hopeless(self._record.bound, self._record.value)

    def prove(self, until: int) -> None:
        """Work until the run's work reaches `until`."""
        record = self._record
        while record.chunk(until):
            if self._target is None:
                self._start_pass()
            elif self._room < self._pass_nodes:
                self._renew_table(self._pass_nodes)
            before = record.work
            stop = int(min(until, before + self._targets.patience - self._pass_work + 1))
            if len(self._divers) == 1:
                self._dive(0, stop)
            else:
                record.on_every_thread(partial(self._dive, until=stop))
            self._pass_work += record.work - before
            for diver in self._divers:
                nodes, diver.counters[dive.NODES] = int(diver.counters[dive.NODES]), 0
                self._pass_nodes += nodes
                record.spend(0, nodes)
            if self._target is not None and len(self._idle) == len(self._divers):
                self.bound = min(self._target, record.value)
                record.raise_bound(self.bound)
                self._targets.passed(self._pass_work)
                self._target = None
            elif self._pass_work > self._targets.patience:
                self._give_up()

    def _give_up(self) -> None:
        self._divers = [dive.make_diver(self._shop) for _ in self._divers]
        self._targets.gave_up()
        self._target = None

    def _start_pass(self) -> None:
        record, first = self._record, self._divers[0]
        self._target = self._targets.next(record.bound, record.value)
        # Entries hold for one target only.
        self._renew_table(self._pass_nodes)
        self._pass_work = self._pass_nodes = 0
        self._idle = set(range(1, len(self._divers)))
        first.counters[[dive.LEVEL, dive.FRESH]] = 0, True

    def _renew_table(self, nodes: int) -> None:
        """A small table stays in the processor's cache, so it grows with the need."""
        entries = max(_TABLE_GROWTH * nodes, _FEWEST_ENTRIES)
        del self._table
        self._table = make_table(self._divers[0].nodes, entries, self._table_bytes)
        at_the_cap = len(self._table.rows) < 0.9 * entries
        self._room = NEVER if at_the_cap else entries // 2

    def _dive(self, thread: int, until: int) -> None:
        record, diver = self._record, self._divers[thread]
        assert self._target is not None
        while (quota := record.chunk(until)) and len(self._idle) < len(self._divers):
            with self._changed:
                if thread in self._idle:
                    self._changed.wait(_WAIT_SECONDS)
                    continue
            diver.counters[dive.CUTOFF] = min(self._target, record.value)
            quota = quota // 8 + 1 if self._idle else quota
            record.spend(
                dive.dive(self._shop, diver, self._table, self._relaxations[thread], quota)
            )
            record.offer(diver.best, diver.counters[dive.FOUND])
            with self._changed:
                if diver.counters[dive.LEVEL] < 0:
                    self._idle.add(thread)
                elif self._idle:
                    self._share(thread, min(self._idle))
                self._changed.notify_all()

    def _share(self, donor: int, taker: int) -> None:
        if dive.share_work(self._divers[donor], self._divers[taker]):
            source, target = self._relaxations[donor], self._relaxations[taker]
            if source is not None and target is not None:
                target.weights[:], target.prices[:] = source.weights, source.prices
            self._idle.remove(taker)
