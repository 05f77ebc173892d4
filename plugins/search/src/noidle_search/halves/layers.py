"""The layer in hand, the memory for the next one, and the threads that share the step between."""

from collections.abc import Callable

import numpy as np

from noidle_search.arrays import NEVER, Array
from noidle_search.halves import labels
from noidle_search.halves.children import Way, extend, make_screen
from noidle_search.halves.frame import Frame
from noidle_search.halves.labels import RANK, Labels, Ledger
from noidle_search.record import Record

# For all layers of a meeting together, in times the labels that one layer may hold.
MARCH_LAYERS = 10
KEPT_LAYERS = 5
_CREDITS_A_SLOT = 8
_FEWEST_TO_SHARE = 4000
_SAMPLE = 3000
_CALL_WORK = 25_000


class Interrupted(Exception):
    """The run is over."""


class Layers:
    """The system commits only as much of the memory as a march touches."""

    def __init__(self, record: Record, frame: Frame, most_bytes: int) -> None:
        start, threads = frame.ends[0].start, record.options.threads
        machines, jobs = frame.times.shape
        each = (
            2 * (32 + start.nbytes + threads + 1)
            + KEPT_LAYERS * (18 + start.nbytes)
            + MARCH_LAYERS * (4 + _CREDITS_A_SLOT // 2)
        )
        self.frame, self.widest, self.count = frame, max(most_bytes // each, 1), 0
        self.layer, self._children, none = (
            Labels(np.empty((rows, 4), np.int64), np.empty((rows, *start.shape), start.dtype))
            for rows in (*[self.widest + threads * jobs] * 2, 0)
        )
        self.blank = Ledger(0, 0, 0, 1, np.zeros(0, np.uint8), np.zeros(0, np.int32), none)
        self._screens = [make_screen(start, jobs, machines - 1) for _ in range(threads)]
        self._record = record
        self._broods: list[Labels] = []

    def start(self, lowest: Array) -> None:
        self.layer.rows[0], self.layer.peak[0], self.count = 0, 0, 1
        self.layer.peak[0].reshape(-1)[: len(lowest)] = lowest

    def breed(self, way: Way, depth: int, ledger: Ledger, limit: int, room: int) -> int:
        """List all children under the limit, lowered until about `room` do. Returns the limit."""
        threads = len(self._screens) if self.count >= _FEWEST_TO_SHARE else 1
        size = min(room, self.widest) // threads + len(way.needs)
        self._broods, limits = [self._children] * threads, [limit] * threads

        def fill(thread: int) -> None:
            brood = Labels(*(part[thread * size : (thread + 1) * size] for part in self._children))
            begin, end = (self.count * part // threads for part in (thread, thread + 1))
            screen, first, count = self._screens[thread], begin, 0
            screen.known[:] = False
            while first < end and count + len(way.needs) <= size:
                if not (quota := self._record.chunk(NEVER)):
                    raise Interrupted
                first, count, work = extend(
                    way, depth, screen, ledger, limit, self.layer, first, end, brood, count, quota
                )
                self._record.spend(work + _CALL_WORK)
            self._broods[thread] = Labels(brood.rows[:count], brood.peak[:count])
            if first < end:
                ranks = brood.rows[: count : 1 + count // _SAMPLE, RANK]
                fitting = int(0.7 * len(ranks) * (first - begin) / (end - begin))
                limits[thread] = int(np.partition(ranks, fitting)[fitting])

        self._on_threads(fill)
        while min(limits) < limit:
            limit = min(limits)
            self._on_threads(fill)
        self._record.nodes += self.count
        return limit

    def settle(self, ledger: Ledger, enter: bool = False) -> tuple[Ledger, float]:
        """Make the children the layer, and return the ledger with their least rank, and the mean.

        With `enter`, the ledger also gets their credits and a copy of them.
        """
        layer, threads = self.layer, len(self._broods)
        self.count = count = sum(len(brood.rows) for brood in self._broods)
        if not count:
            return ledger, 0.0
        starts = self._sort(count)
        slots = len(starts) - 1
        if enter:
            # A multiple of the slots, so that no two threads write to one credit.
            ledger = ledger._replace(credits=np.zeros(_CREDITS_A_SLOT * slots, np.uint8))
        edges = [slots * thread // threads for thread in range(threads + 1)]
        found = [(0, 0, 0.0)] * threads

        def weed(thread: int) -> None:
            own = starts[edges[thread] : edges[thread + 1] + 1]
            found[thread] = labels.weed(layer, own, self.frame.tick, ledger)

        self._on_threads(weed)
        stops, leasts, sums = zip(*found, strict=True)
        if enter:
            starts[-1] = stop = stops[-1]
            kept = Labels(layer.rows[:stop, :RANK].copy(), layer.peak[:stop].copy())
            ledger = ledger._replace(starts=starts, labels=kept)
        self.count = stops[0]
        for start, stop in zip(starts[edges[1:-1]].tolist(), stops[1:], strict=True):
            # A thread's last labels fill the gap that weeding left before its first.
            moved = min(start - self.count, stop - start)
            for part in layer:
                part[self.count : self.count + moved] = part[stop - moved : stop]
            self.count += stop - start
        return ledger._replace(least=min(leasts)), sum(sums) / self.count

    def _sort(self, count: int) -> Array:
        """Copy the children into the layer by slot, and return where each slot starts."""
        places = np.zeros((len(self._broods), count // 2 + 1), np.int32)

        def tally(thread: int, move: bool = False) -> None:
            labels.sort_by_slot(self._broods[thread], places[thread], self.layer, move)

        self._on_threads(tally)
        labels.counts_to_places(places)
        self._on_threads(lambda thread: tally(thread, move=True))
        return np.append(places[0], np.int32(count))

    def _on_threads(self, work: Callable[[int], None]) -> None:
        if len(self._broods) == 1:
            work(0)
        else:
            self._record.on_every_thread(work)
