"""The record of a works, where sequences rank by their figures (see `timing`).

The first figure is the excess of standstill, so a sequence with less of that wins at any value.
"""

from dataclasses import replace
from typing import Protocol

import numpy as np

from noidle import Answer, Options
from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.record import Record
from noidle_search.common.tuning import Tuning
from noidle_search.works.shop import as_pairs
from noidle_search.works.timing import COST, EXCESS, FIGURES


class Judge(Protocol):
    def __call__(self, sequence: Array, stops: Array | None = None) -> None:
        """Time a sequence with exactly these stops, and call `enter` with its figures."""


class Standings(Record):
    """`bound` holds for the sequences whose excess of standstill is at most that of the best."""

    judge: Judge  # The run sets it before any offer.

    def __init__(self, options: Options, sequence: Array, tuning: Tuning | None = None) -> None:
        """The sequence is the answer if the run ends before any is timed."""
        super().__init__(options, 0, tuning=tuning)
        self.sequence: Array = sequence.copy()
        self.stops: Array = np.zeros((0, len(sequence)), np.bool_)  # [machine, job], once timed
        self.figures = [NEVER] * FIGURES
        self.excess_bound = 0

    @property
    def excess(self) -> int:
        return self.figures[EXCESS]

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

    def answer(self) -> Answer:
        return replace(super().answer(), stops=as_pairs(self.stops))

    @property
    def is_proved(self) -> bool:
        """A proof needs both the least excess and the least value."""
        return self.bound >= self.value and self.excess_bound >= self.excess

    def chunk(self, until: int) -> int:
        return 0 if self.is_proved else self.chunk_beyond_the_proof(until)
