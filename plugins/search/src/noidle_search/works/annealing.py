"""Good sequences of a works: NEH, then annealing that times each trial from scratch.

Both go by a *score*, which is a weighted sum of a sequence's figures (see `timing`). Where the
objective stays the same, the lesser figures then show the way.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from noidle_search.common.annealing import Annealer, Walk, anneal, start_walk
from noidle_search.common.cooling import Cooling, Cycle
from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into, move_job
from noidle_search.works.shop import Works
from noidle_search.works.standings import Standings
from noidle_search.works.timing import (
    COST,
    EXCESS,
    FIGURES,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    TOTAL,
    Bench,
    evaluate,
    make_bench,
)

# NEH tries only the last places for a job where all of them would take more work than this.
_BUILD_WORK = 600_000_000
# Temperatures, in what it costs to delay a machine by a mean time.
_HOTTEST, _COLDEST = 0.5, 0.005
# The moves of the first cycle, and the most for breaking ties, for each pair of jobs.
_FIRST_CYCLE, _MOVES_ON_TIES = 20, 200
# While ties are broken, the temperature falls from a mean time to this part, in so many stages.
_COLDEST_ON_TIES, _STAGES_ON_TIES = 0.01, 16
# A shake multiplies each job's weight by one of these.
_SHAKES = 1, 2, 4, 8, 16
# The entries of `Scoring.scores`.
_OF_THE_SEQUENCE, _OF_THE_TRIAL = range(2)


class Scoring(NamedTuple):
    """How one thread times and scores sequences."""

    works: Works
    bench: Bench
    emphasis: Array  # [figure]: its weight in the score
    kept: int  # a move may not make so many leading figures worse than the best sequence's
    scores: Array  # of the sequence and of the trial


class WorksAnnealer(Annealer):
    """One thread's annealing of a works. It also builds the first sequence, and breaks ties."""

    def __init__(self, works: Works, record: Standings, is_tardiness: bool, thread: int) -> None:
        machines, jobs = works.times.shape
        self._works = works
        self._standings = record
        self._mean_time = max(float(works.times.mean()), 1.0)
        self._trial_work = (jobs + 4) * (machines + 1)  # as `evaluate` counts it
        self._offering = threading.Lock()
        self._rng = np.random.default_rng([record.options.seed, thread])

        mean_weight = max(float(works.weights.mean()), 1.0)
        # In a sum, a delay makes many jobs later.
        delay_cost = mean_weight if works.worst else mean_weight * 2.5 * jobs**0.5
        emphasis = np.zeros(FIGURES)
        emphasis[EXCESS] = 100 * jobs * mean_weight  # far more than any job's cost
        emphasis[COST] = 1
        emphasis[FRONTS] = 0.3 * delay_cost
        if works.worst and is_tardiness:
            emphasis[TOTAL] = 0.5 / jobs
        self._scoring = Scoring(works, make_bench(works), emphasis, kept=0, scores=np.zeros(2))
        self._shaken_scoring = self._scoring

        cooling = Cooling(
            hottest=_HOTTEST * self._mean_time * delay_cost,
            coldest=_COLDEST * self._mean_time * delay_cost,
            first_cycle=_FIRST_CYCLE * jobs**2 * self._trial_work,
            shakes=not works.worst,
        )
        super().__init__(record, start_walk(record, thread, works.fixed, FIGURES), cooling)

    def wander(self, quota: int, temperature: float) -> int:
        return _wander(self._scoring, self.walk, quota, temperature)

    def build(self, placed: int) -> Array:
        """NEH, after so many jobs. If the run ends first, the others follow as they stand."""
        record, sequence = self._standings, self.walk.sequence
        reach = max(2 * _BUILD_WORK // (len(sequence) * self._trial_work), 1)
        for last in range(placed, len(sequence)):
            if record.over:
                break
            earliest = max(self._works.fixed, last + 1 - reach)
            record.spend(_insert(self._scoring, sequence, last, earliest))
        return sequence

    def offer(self, sequence: Array, stops: Array | None = None) -> None:
        """Time a plan, and enter it in the record. Any thread may call this."""
        with self._offering:
            own = sequence.astype(JOB)
            last = len(own) - 1
            bench = make_bench(self._works)
            if stops is not None:
                bench.stops[:] = stops
            self._standings.spend(_insert(self._scoring._replace(bench=bench), own, last, last))
            self._standings.enter(own, bench.stops, bench.figures)

    def settle(self, most: int) -> None:
        """Among the sequences of the best value, look for one that ranks higher."""
        record = self._standings
        open_ties = []
        if record.figures[STANDSTILL] > 0 and record.excess == 0:
            open_ties.append(STANDSTILL)
        if record.figures[MOVED] > 0:
            open_ties.append(MOVED)
        if self._works.worst:
            open_ties.append(TOTAL)
        open_ties.append(MAKESPAN)
        work = min(_MOVES_ON_TIES * len(self.walk.sequence) ** 2 * self._trial_work, most)
        for figure in open_ties:
            self._lower(figure, work // len(open_ties), stage=work // _STAGES_ON_TIES + 1)

    def _lower(self, figure: int, work: int, stage: int) -> None:
        """Cool once with this figure as the score, and keep those that rank before it."""
        record, walk = self._standings, self.walk
        emphasis = np.zeros(FIGURES)
        emphasis[figure] = self._mean_time if figure == MOVED else 1
        emphasis[FRONTS] = 0.1
        scoring = self._scoring._replace(emphasis=emphasis, kept=figure)
        cooling = Cooling(self._mean_time, _COLDEST_ON_TIES * self._mean_time, work)
        walk.sequence[:] = walk.best[:] = record.sequence
        walk.best_figures[:] = record.figures
        began = record.work
        while record.figures[figure] and (quota := record.chunk_beyond_the_proof(began + work)):
            temperature = cooling.temperature((record.work - began) / work)
            record.spend(_wander(scoring, walk, min(quota, stage), temperature))
            self._offer_the_best()

    def _begin(self, cycle: Cycle) -> None:
        super()._begin(cycle)
        if cycle.is_shaken:
            self._shaken_scoring = self._shake()

    def _shake(self) -> Scoring:
        """With weights at random, other jobs win the last places before a night.

        Single moves seldom change which jobs those are. Without shakes, the total tardiness of 24
        weeks of 25 jobs was 1.3% higher after 2e8 units of work.
        """
        factors = self._rng.choice(_SHAKES, len(self.walk.sequence))
        works = self._works._replace(weights=self._works.weights * factors)
        emphasis = self._scoring.emphasis.copy()
        emphasis[COST] /= factors.mean()
        return self._scoring._replace(works=works, emphasis=emphasis)

    def _go_on(self, cycle: Cycle, quota: int) -> int:
        """The first half of a shaken cycle has the shaken weights, and the second the true ones."""
        if not cycle.is_shaken or cycle.progress >= 0.5:
            return super()._go_on(cycle, quota)
        # What is best under the shaken weights does not count.
        walk = self.walk._replace(
            best=self.walk.best.copy(), best_figures=self.walk.best_figures.copy()
        )
        return _wander(self._shaken_scoring, walk, quota, self.cooling.temperature(cycle.cooled))

    def _offer_the_best(self) -> None:
        self._standings.enter(self.walk.best, self._scoring.bench.stops, self.walk.best_figures)


def first_sequence(works: Works, first: tuple[int, ...]) -> tuple[Array, int]:
    """The sequence in which NEH takes the jobs, and how many have their place already.

    Those are the opening, and then the previous sequence. Of the others, the earliest due comes
    first. Then long jobs come first for a largest cost, and short ones for a sum.
    """
    places = np.where(works.ranks < 0, NEVER, works.ranks)
    places[list(first)] = np.arange(-len(first), 0)
    sizes = works.times.sum(axis=0)
    sequence = np.lexsort((-sizes if works.worst else sizes, works.due, places))
    return sequence.astype(JOB), int((places < NEVER).sum())


@kernel
def _insert(scoring: Scoring, sequence: Array, last: int, earliest: int) -> int:
    """Move the job at `last` to its best place from `earliest` on, and return the work done.

    The jobs after `last` do not count. Of equal places, the latest wins.
    """
    scoring = held(scoring)
    best_place, least = last, math.inf
    work = 0
    for place in range(last, earliest - 1, -1):
        if place < last:
            move_job(sequence, place + 1, place)
        work += evaluate(scoring.works, scoring.bench, sequence, last + 1)
        score = _score(scoring)
        if score < least:
            best_place, least = place, score
    move_job(sequence, earliest, best_place)
    return work


@kernel
def _wander(scoring: Scoring, walk: Walk, quota: int, temperature: float) -> int:
    return anneal(held(scoring), held(walk), quota, temperature, _try_move, _take_move)


@step
def _try_move(
    scoring: Scoring, walk: Walk, low: int, high: int, allowance: float
) -> tuple[bool, int]:
    """Time the whole trial. It may be the best so far even if its score is too high."""
    figures, scores = scoring.bench.figures, scoring.scores
    work = evaluate(scoring.works, scoring.bench, walk.trial, len(walk.trial))
    scores[_OF_THE_TRIAL] = _score(scoring)
    is_allowed = scores[_OF_THE_TRIAL] - scores[_OF_THE_SEQUENCE] <= allowance
    # The first figure in which it differs from the best decides how it ranks.
    for figure in range(FIGURES):
        if figures[figure] < walk.best_figures[figure]:
            copy_into(walk.trial, walk.best)
            copy_into(figures, walk.best_figures)
            break
        if figures[figure] > walk.best_figures[figure]:
            return is_allowed and figure >= scoring.kept, work
    return is_allowed, work


@step
def _take_move(scoring: Scoring, walk: Walk, low: int, high: int) -> int:
    scoring.scores[_OF_THE_SEQUENCE] = scoring.scores[_OF_THE_TRIAL]
    return 0


@step
def _score(scoring: Scoring) -> float:
    score = 0.0
    for figure in range(FIGURES):
        score += scoring.emphasis[figure] * scoring.bench.figures[figure]
    return score
