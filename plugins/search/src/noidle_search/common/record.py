"""What the threads of one run share: the best sequence, the bound, and the work done."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from noidle import Answer, Options
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.tuning import Tuning

# Units of work in one call of a kernel: a few milliseconds, after which Python checks the limits.
CHUNK = 1_500_000


@dataclass(frozen=True, kw_only=True)
class CountedAnswer(Answer):
    """With the work that it took, for a run that is a part of another."""

    work: int


class Record:
    def __init__(
        self, options: Options, bound: int, tick: int = 1, tuning: Tuning | None = None
    ) -> None:
        """Values count in steps of `tick` of the instance's ticks."""
        self.options = options
        self.tuning = tuning or Tuning()
        self._tick = tick
        self.sequence: Array | None = None  # the best so far
        self.value = NEVER
        self.bound = bound
        self.work = 0
        self.work_at_best = 0
        self.nodes = 0
        # The part of the limits that is kept for later, and its most in seconds.
        self.reserve = 0.0
        self.longest_reserve = self.tuning.longest_reserve
        self._aborted = False
        self._lock = threading.Lock()
        self._local = threading.local()
        # Its threads start when first needed, and end with the record.
        self._pool = ThreadPoolExecutor(max(options.threads - 1, 1))

    def spend(self, work: int, nodes: int = 0) -> None:
        with self._lock:
            self.work += work
            self.nodes += nodes

    def offer(self, sequence: Array, value: int) -> None:
        """Keep a copy of the sequence if it is the best so far."""
        with self._lock:
            if value < self.value:
                self.sequence, self.value = sequence.copy(), int(value)
                self.work_at_best = self.work
                self.report()

    def raise_bound(self, bound: int) -> None:
        with self._lock:
            if bound > self.bound:
                self.bound = int(bound)
                self.report()

    def chunk(self, until: int) -> int:
        """The quota of the next kernel call, or 0 if the run or this stretch of it is over."""
        return 0 if self.bound >= self.value else self.chunk_beyond_the_proof(until)

    def chunk_beyond_the_proof(self, until: int) -> int:
        """As `chunk`, for work that goes on after the proof, such as breaking ties."""
        options = self.options
        if self._aborted or options.should_stop():
            return 0
        if self.reserve:
            kept_seconds = min(self.reserve * options.time_limit, self.longest_reserve)
            if options.remaining() < kept_seconds:
                return 0
        limit = options.work_limit or NEVER
        stop = min(until, limit - int(self.reserve * limit))
        return max(min(CHUNK, stop - self.work), 0)

    @property
    def over(self) -> bool:
        return not self.chunk(NEVER)

    @property
    def used(self) -> float:
        """The part of its limit that has passed. A work limit goes first, so that runs repeat."""
        options = self.options
        if options.work_limit:
            return self.work / options.work_limit
        if options.time_limit == math.inf:
            return 0
        return 1 - options.remaining() / options.time_limit

    @property
    def thread(self) -> int:
        """The number of the calling thread."""
        return getattr(self._local, "number", 0)

    def on_every_thread(self, task: Callable[[int], None]) -> None:
        """Call `task(thread)` on each thread; thread 0 is this one, which sees Ctrl-C."""

        def guarded(thread: int) -> None:
            self._local.number = thread
            try:
                task(thread)
            except BaseException:
                self._aborted = True
                raise

        others = [self._pool.submit(guarded, thread) for thread in range(1, self.options.threads)]
        try:
            guarded(0)
        finally:
            wait(others)
        for other in others:
            other.result()

    def answer(self) -> CountedAnswer:
        assert self.sequence is not None
        return CountedAnswer(
            self.sequence.tolist(),
            self.bound_in_ticks,
            self.value_in_ticks,
            self.nodes or None,
            work=self.work,
        )

    def report(self) -> None:
        self.options.report(self.value_in_ticks, self.bound_in_ticks)

    @property
    def value_in_ticks(self) -> int | None:
        return None if self.value == NEVER else self.value * self._tick

    @property
    def bound_in_ticks(self) -> int:
        return self.bound * self._tick
