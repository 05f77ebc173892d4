"""Simulated annealing of a sequence, for any kind of shop.

A move lets two short runs of jobs change places. If one run is empty, the other just moves. A move
that makes the shop's score worse is taken with the probability exp(-difference / temperature).

A kind of shop gives `anneal` three steps, which draw and time a move. It calls that from a kernel
of its own, and wraps the kernel in an `Annealer`, which sets the temperature as `cooling` says.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from noidle_search.common.cooling import Cooling, Cycle, cycles
from noidle_search.common.kernels.arrays import NEVER, Array, as_variable, unsigned
from noidle_search.common.kernels.compiling import inlined, step
from noidle_search.common.kernels.randomness import below, new_stream, uniform
from noidle_search.common.record import Record

_Timing = TypeVar("_Timing")

# The share of the moves that go any distance, and the longest distance of the others.
_FAR, _NEAR = 0.3, 12
# The share of the moves whose runs are single jobs, and the longest run of the others.
_SINGLES, _LONGEST_RUN = 0.6, 6
# The kinds of move, which are equally likely.
_TO_THE_FRONT, _TO_THE_BACK, _SWAP = range(3)


class Walk(NamedTuple):
    """Where one thread's annealing stands, and the best that it has seen."""

    sequence: Array
    trial: Array  # the sequence with the move that is being tried
    best: Array
    best_figures: Array  # by which sequences rank; most kinds of shop have only the value
    fixed: int  # how many jobs at the front never move
    stream: Array


class Move(NamedTuple):
    """The runs at the two ends of the positions `low:high` change places."""

    low: int
    high: int
    front: int  # the length of the first run
    back: int


def start_walk(record: Record, thread: int, fixed: int = 0, figures: int = 1) -> Walk:
    """A walk that stands at the record's sequence, and has not timed it yet."""
    assert record.sequence is not None
    return Walk(
        sequence=record.sequence.copy(),
        trial=record.sequence.copy(),
        best=record.sequence.copy(),
        best_figures=np.full(figures, NEVER, np.int64),
        fixed=fixed,
        stream=new_stream(record.options.seed, thread),
    )


class Annealer(ABC):
    """One thread's annealing. A kind of shop supplies `wander`.

    A shop that shakes, or whose sequences rank by more than a value, also extends the three
    private methods that `improve` calls.
    """

    def __init__(self, record: Record, walk: Walk, cooling: Cooling) -> None:
        self.walk = walk
        self.cooling = cooling
        self._record = record
        self._cycles = cycles(record, cooling)
        self._cycle: Cycle | None = None

    @abstractmethod
    def wander(self, quota: int, temperature: float) -> int:
        """Make moves for about `quota` units of work, and return the work done."""

    def improve(self, until: int) -> None:
        """Anneal until the run's work reaches `until`."""
        while quota := self._record.chunk(until):
            if self._cycle is None or self._cycle.progress >= 1:
                self._cycle = next(self._cycles)
                self._begin(self._cycle)
            cycle = self._cycle
            work = self._go_on(cycle, min(quota, cycle.work_per_step))
            cycle.done += work
            self._record.spend(work)
            self._offer_the_best()

    def _begin(self, cycle: Cycle) -> None:
        """Go back to the best sequence of all threads."""
        self.walk.sequence[:] = self._record.sequence

    def _go_on(self, cycle: Cycle, quota: int) -> int:
        """Wander at the temperature that the cycle has reached, and return the work done."""
        return self.wander(quota, self.cooling.temperature(cycle.cooled))

    def _offer_the_best(self) -> None:
        self._record.offer(self.walk.best, self.walk.best_figures[0])


# As a step, it would have the shop's timing compiled once more, for about a second.
@inlined
def anneal(
    timing: _Timing,
    walk: Walk,
    quota: int,
    temperature: float,
    draw_move: Callable[[_Timing, Walk], tuple[int, int, int]],
    try_move: Callable[[_Timing, Walk, int, int, float], tuple[bool, int]],
    take_move: Callable[[_Timing, Walk, int, int], int],
) -> int:
    """Make moves for about `quota` units of work, and return the work done.

    `timing` is whatever the shop keeps to time a move. The shop's three steps return their work
    last, and one of them must keep the walk's best:

    - `draw_move(timing, walk)` changes `walk.trial[low:high]`, and gives `low` and `high`. They are
      equal if no move exists. `any_move` serves a shop that knows no better.
    - `try_move(timing, walk, low, high, allowance)` says whether the trial's score is at most
      `allowance` over the sequence's. It may stop timing as soon as it knows.
    - `take_move(timing, walk, low, high)` updates `timing`, once the sequence has changed too.
    """
    sequence, trial, jobs = walk.sequence, walk.trial, len(walk.sequence)
    # The caller may have set another sequence. So the first move is to that, whatever it costs.
    low, high, allowance = as_variable(0), jobs, math.inf
    _copy_range(sequence, trial, low, high)
    work = 0
    while low < high:
        is_taken, work_of_trying = try_move(timing, walk, low, high, allowance)
        work += work_of_trying
        if is_taken:
            _copy_range(trial, sequence, low, high)
            work += take_move(timing, walk, low, high)
        else:
            _copy_range(sequence, trial, low, high)
        if work >= quota:
            break
        low, high, work_of_drawing = draw_move(timing, walk)
        work += work_of_drawing
        allowance = -temperature * math.log(1.0 - uniform(walk.stream))
    return max(work, quota)


@step
def any_move(_: object, walk: Walk) -> tuple[int, int, int]:
    if len(walk.sequence) - walk.fixed < 2:
        return 0, 0, 0
    move = draw_runs(walk, _FAR)
    make_the_move(walk, move)
    return move.low, move.high, 0


@step
def draw_runs(walk: Walk, far: float) -> Move:
    """`far` is the share of the moves that go any distance."""
    stream, movable = walk.stream, len(walk.sequence) - walk.fixed
    one = below(stream, movable)
    if uniform(stream) < far:
        other = below(stream, movable)
    else:
        other = (one + 1 + below(stream, _NEAR)) % movable
    low, high = walk.fixed + min(one, other), walk.fixed + max(one, other) + 1

    longest = 1 if uniform(stream) < _SINGLES else _LONGEST_RUN
    kind = below(stream, 3)
    front = back = 0
    if kind != _TO_THE_FRONT:
        front = min(1 + below(stream, longest), high - low)
    if kind != _TO_THE_BACK:
        back = min(1 + below(stream, longest), high - low - front)
    return Move(low, high, front, back)


@step
def make_the_move(walk: Walk, move: Move) -> None:
    """In the trial."""
    sequence, trial = walk.sequence, walk.trial
    low, high, front, back = move
    for at in range(back):
        trial[unsigned(low + at)] = sequence[unsigned(high - back + at)]
    for at in range(low + front, high - back):
        trial[unsigned(at - front + back)] = sequence[unsigned(at)]
    for at in range(front):
        trial[unsigned(high - front + at)] = sequence[unsigned(low + at)]


@step
def _copy_range(source: Array, target: Array, low: int, high: int) -> None:
    for at in range(unsigned(low), unsigned(high)):
        target[at] = source[at]
