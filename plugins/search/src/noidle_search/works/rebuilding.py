"""Iterated greedy for a small works, as an annealing whose moves are large.

A move takes out a few jobs, and puts each back at its best place. Then it moves single jobs to
their best places until none gains. With few jobs, that crosses the ridges between good sequences
more often than small moves do.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.annealing import Walk, anneal, start_walk
from noidle_search.common.kernels.arrays import Array
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.randomness import below, uniform
from noidle_search.common.kernels.references import held, whole
from noidle_search.common.sequences import move_job
from noidle_search.works.kernels import adopt_the_stops
from noidle_search.works.standings import Standings
from noidle_search.works.timing import FIGURES, FRONTS, TOTAL
from noidle_search.works.trials import in_place, make_timing
from noidle_search.works.walk import Walker, insert, keep_if_best, make_walker

# How many jobs a move takes out, and the share of the moves in which those are neighbours.
_FEWEST_TAKEN, _MOST_TAKEN, _RUNS = 3, 8, 0.5
# The entries of `Scoring.scores`.
_OF_THE_SEQUENCE, _OF_THE_TRIAL = range(2)


class Scoring(NamedTuple):
    walker: Walker
    scores: Array


class Rebuilder:
    """One thread's walk by such moves. It takes its cut-offs from the best plan."""

    def __init__(self, model: Walker, record: Standings, temperature: float, thread: int) -> None:
        """It scores plans as the `model` does, but without the terms that guide small moves.

        With those, the best score need not be the best value, and it would settle there.
        """
        emphasis = model.emphasis.copy()
        emphasis[[FRONTS, TOTAL]] = 0
        timing = in_place(make_timing(model.works, record.sequence, takes_free_stops=True))
        walker = make_walker(model.works, timing, model.settings, emphasis)
        self._scoring = Scoring(walker, np.zeros(2))
        self._walk = start_walk(record, thread, model.works.fixed, FIGURES)
        self._record, self._temperature = record, temperature

    def improve(self, until: int) -> None:
        """At least two jobs must be free to move."""
        record, walk, walker = self._record, self._walk, self._scoring.walker
        adopt_the_stops(walker, record)
        while quota := record.chunk(until):
            record.spend(_rebuild(self._scoring, walk, quota, self._temperature))
            record.enter(walk.best, walker.best_stops, walk.best_figures)


@kernel
def _rebuild(scoring: Scoring, walk: Walk, quota: int, temperature: float) -> int:
    return anneal(held(scoring), held(walk), quota, temperature, _draw, _try_move, _take_move)


@step
def _draw(scoring: Scoring, walk: Walk) -> tuple[int, int, int]:
    trial, stream, fixed, jobs = walk.trial, walk.stream, walk.fixed, len(walk.trial)
    count = min(_FEWEST_TAKEN + below(stream, _MOST_TAKEN - _FEWEST_TAKEN + 1), jobs - fixed)
    # The jobs that are taken out wait at the end, in a sequence drawn at random.
    low, span = fixed, jobs - fixed
    if uniform(stream) < _RUNS:
        low, span = fixed + below(stream, jobs - fixed - count + 1), count
    for taken in range(count):
        move_job(trial, low + below(stream, span - taken), jobs - 1)
    score, work = 0.0, 0
    for last in range(jobs - count, jobs):
        score, work_of_one = _insert(scoring.walker, trial, last, fixed)
        work += work_of_one

    position, failures = below(stream, jobs - fixed), 0
    while failures < jobs - fixed:
        position = (position + 1) % (jobs - fixed)
        move_job(trial, fixed + position, jobs - 1)
        new_score, work_of_one = _insert(scoring.walker, trial, jobs - 1, fixed)
        failures = 0 if new_score < score else failures + 1
        score = new_score
        work += work_of_one
    return fixed, jobs, work


@step
def _try_move(
    scoring: Scoring, walk: Walk, low: int, high: int, allowance: float
) -> tuple[bool, int]:
    scores, last = scoring.scores, len(walk.trial) - 1
    scores[_OF_THE_TRIAL], work = _insert(scoring.walker, walk.trial, last, last)
    keep_if_best(scoring.walker, walk)
    return scores[_OF_THE_TRIAL] - scores[_OF_THE_SEQUENCE] <= allowance, work


@step
def _take_move(scoring: Scoring, walk: Walk, low: int, high: int) -> int:
    scoring.scores[_OF_THE_SEQUENCE] = scoring.scores[_OF_THE_TRIAL]
    return 0


@step
def _insert(walker: Walker, sequence: Array, last: int, earliest: int) -> tuple[float, int]:
    works, timing = whole(walker.works), whole(walker.timing)
    return insert(works, timing, walker.emphasis, sequence, last, earliest)
