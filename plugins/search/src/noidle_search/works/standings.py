"""The record of a works, where plans rank by their figures (see `timing`).

The first figure is the excess of standstill, so a plan with less of that wins at any value.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from noidle import Options
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.record import CountedAnswer, Record
from noidle_search.common.tuning import Tuning
from noidle_search.works.shop import Works, as_pairs, no_stops
from noidle_search.works.stages import layout
from noidle_search.works.timing import COST, EXCESS, FIGURES


class Judge(Protocol):
    def __call__(self, sequence: Array, stops: Array | None = None) -> None:
        """Time a sequence with exactly these stops, and call `enter` with its figures."""


class Standings(Record):
    """`bound` holds for the plans whose excess of standstill is at most that of the best.

    With stages, `sequence` holds all machines' queues; see `stages.layout`.
    """

    judge: Judge  # The run sets it before any offer.

    def __init__(
        self, options: Options, works: Works, sequence: Array, tuning: Tuning | None = None
    ) -> None:
        """The sequence is the answer if the run ends before any is timed."""
        super().__init__(options, 0, tuning=tuning)
        self.sequence: Array = sequence.copy()
        self.stops = no_stops(works)
        self._works = works
        self.figures = [NEVER] * FIGURES
        self.excess_bound = 0

    @property
    def excess(self) -> int:
        return self.figures[EXCESS]

    @property
    def queues(self) -> list[list[int]]:
        """With stages: each machine's jobs in the best plan, with those that have begun first."""
        return layout.queues_of(self._works, self.sequence)

    def judge_queues(self, queues: Sequence[Sequence[int]], stops: Array | None = None) -> None:
        """As `judge`, for a shop with stages. The queues may leave out what has begun."""
        self.judge(layout.from_queues(self._works, queues), stops)

    def offer(self, sequence: Array, value: int) -> None:
        """For a search that knows only the value. The judge finds the other figures."""
        if value < self.value:
            self.judge(sequence)

    def enter(self, sequence: Array, stops: Array, figures: Array) -> None:
        """Keep a copy of the plan if it ranks before the best so far."""
        found = figures.tolist()
        with self._lock:
            if found >= self.figures:
                return
            # Only to break a tie is no progress of the search.
            if (found[EXCESS], found[COST]) < (self.excess, self.figures[COST]):
                self.work_at_best = self.work
            self.sequence, self.stops = sequence.copy(), stops.copy()
            self.figures = found
            self.value = found[COST]
            self.report()

    def answer(self) -> CountedAnswer:
        answer = replace(super().answer(), stops=as_pairs(self.stops))
        if not self._works.has_stages:
            return answer
        order = layout.parts_of(self._works, self.sequence).lists[0].tolist()
        is_timed = self.value < NEVER
        return replace(answer, order=order, queues=self.queues if is_timed else None)

    @property
    def is_proved(self) -> bool:
        """A proof needs both the least excess and the least value."""
        return self.bound >= self.value and self.excess_bound >= self.excess

    def chunk(self, until: int) -> int:
        return 0 if self.is_proved else self.chunk_beyond_the_proof(until)
