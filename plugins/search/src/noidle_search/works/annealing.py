"""Good plans for a works: NEH, then annealing, and at last the ties."""

import threading

import numpy as np

from noidle_search.common.annealing import Annealer, start_walk
from noidle_search.common.cooling import Cooling, Cycle
from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.works.estimates import make_slopes
from noidle_search.works.shop import LIT_ONCE, Works, no_stops
from noidle_search.works.standings import Standings
from noidle_search.works.timing import (
    COST,
    EXCESS,
    FIGURES,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    STOPS,
    TOTAL,
)
from noidle_search.works.trials import Timing, make_timing, stops_in_hand
from noidle_search.works.walk import (
    COUNTERS,
    Odds,
    Walker,
    drop_stops,
    insert,
    turn_stops_into_cutoffs,
    wander,
)

# NEH tries only the last places for a job where all of them would take more work than this.
_BUILD_WORK = 600_000_000
# Temperatures, in what it costs to delay a machine by a mean time.
_HOTTEST, _COLDEST = 0.5, 0.012
# The work of the first cycle, and the most for breaking ties, in whole timings for each pair of jobs.
_FIRST_CYCLE, _TIMINGS_ON_TIES = 5, 200
# While ties are broken, the temperature falls from a mean time to this part, in so many stages.
_COLDEST_ON_TIES, _STAGES_ON_TIES = 0.01, 16
# A shake multiplies each job's weight by one of these.
_SHAKES = 1, 2, 4, 8, 16
_STOP_SHAKES = 0.5
_FAR = 0.6
_STOP_MOVES = 0.5
_SETUPS = 0.5
_MARGIN = 0.3
_STEEPNESS = 1.3
_FEWEST_ESTIMATED = 0
_FRONTS = 0.3


class WorksAnnealer(Annealer):
    """One thread's annealing of a works. It also builds the first sequence, and breaks ties."""

    def __init__(self, works: Works, record: Standings, is_tardiness: bool, thread: int) -> None:
        machines, jobs = works.times.shape
        self._works = works
        self._standings = record
        self._mean_time = max(float(works.times.mean()), 1.0)
        self._timing_work = (jobs + 4) * (machines + 1)  # about that of timing a whole plan
        self._rng = np.random.default_rng([record.options.seed, thread])
        self._offering = threading.Lock()
        self._offered = make_timing(works, record.sequence, takes_free_stops=False)

        mean_weight = max(float(works.weights.mean()), 1.0)
        # In a sum, a delay makes many jobs later.
        delay_cost = mean_weight if works.worst else mean_weight * 2.5 * jobs**0.5
        emphasis = np.zeros(FIGURES)
        emphasis[EXCESS] = 100 * jobs * mean_weight  # far more than any job's cost
        emphasis[COST] = 1
        emphasis[FRONTS] = _FRONTS * delay_cost
        if works.worst and is_tardiness:
            emphasis[TOTAL] = 0.5 / jobs
        odds = Odds(
            far=_FAR,
            stops=_STOP_MOVES / jobs,
            setups=_SETUPS * self._mean_time,
            margin=_MARGIN * self._mean_time * delay_cost,
            steepness=_STEEPNESS,
            estimates=jobs - works.fixed >= _FEWEST_ESTIMATED,
        )
        self._walker = Walker(
            works=works,
            timing=make_timing(works, record.sequence, takes_free_stops=True),
            slopes=make_slopes(works),
            odds=odds,
            emphasis=emphasis,
            kept=0,
            best_stops=no_stops(works),
            relit_machines=np.flatnonzero(works.relight != LIT_ONCE),
            machines_with_setups=np.flatnonzero(works.first_rows),
            old_cutoffs=np.zeros(jobs + 1, np.int64),
            counters=np.zeros(COUNTERS, np.int64),
        )
        self._shaken_walker = self._walker
        self._has_stops = len(self._walker.relit_machines) > 0

        cooling = Cooling(
            hottest=_HOTTEST * self._mean_time * delay_cost,
            coldest=_COLDEST * self._mean_time * delay_cost,
            first_cycle=int(_FIRST_CYCLE * jobs**2 * self._timing_work),
            shakes=not works.worst or self._has_stops,
        )
        super().__init__(record, start_walk(record, thread, works.fixed, FIGURES), cooling)

    def wander(self, quota: int, temperature: float) -> int:
        return wander(self._walker, self.walk, quota, temperature)

    def build(self, placed: int) -> Array:
        """NEH, after so many jobs. If the run ends first, the others follow as they stand."""
        works, record, sequence = self._works, self._standings, self.walk.sequence
        timing, emphasis = self._walker.timing, self._walker.emphasis
        reach = max(2 * _BUILD_WORK // (len(sequence) * self._timing_work), 1)
        for last in range(placed, len(sequence)):
            if record.over:
                break
            earliest = max(works.fixed, last + 1 - reach)
            record.spend(insert(works, timing, emphasis, sequence, last, earliest))
        return sequence

    def offer(self, sequence: Array, stops: Array | None = None) -> None:
        """Time a plan, and enter it in the record. Any thread may call this."""
        with self._offering:
            own = sequence.astype(JOB)
            self._take_in_hand(self._offered, own, stops)
            self._standings.enter(own, stops_in_hand(self._offered, own), self._offered.figures)

    def drop_needless_stops(self, most: int) -> None:
        """Those of the best plan that gain nothing. It does so even if the run is over."""
        record, timing = self._standings, self._offered
        if self._has_stops:
            sequence = record.sequence
            self._take_in_hand(timing, sequence, record.stops)
            record.spend(drop_stops(self._works, timing, sequence, most))
            record.enter(sequence, stops_in_hand(timing, sequence), timing.figures)

    def settle(self, most: int) -> None:
        """Among the plans of the best value, look for one that ranks higher."""
        record = self._standings
        open_ties = []
        if record.figures[STANDSTILL] > 0 and record.excess == 0:
            open_ties.append(STANDSTILL)
        if record.figures[STOPS] > 0:
            open_ties.append(STOPS)
        if record.figures[MOVED] > 0:
            open_ties.append(MOVED)
        if self._works.worst:
            open_ties.append(TOTAL)
        open_ties.append(MAKESPAN)
        work = min(_TIMINGS_ON_TIES * len(self.walk.sequence) ** 2 * self._timing_work, most)
        for figure in open_ties:
            self._lower(figure, work // len(open_ties), stage=work // _STAGES_ON_TIES + 1)

    def _lower(self, figure: int, work: int, stage: int) -> None:
        """Cool once with this figure as the score, and keep those that rank before it."""
        record, walk, timing = self._standings, self.walk, self._walker.timing
        emphasis = np.zeros(FIGURES)
        emphasis[figure] = self._mean_time if figure in (STOPS, MOVED) else 1
        emphasis[FRONTS] = 0.1
        walker = self._walker._replace(
            # Now even a stop that costs nothing counts.
            timing=timing._replace(rules=timing.rules._replace(takes_free_stops=False)),
            odds=self._walker.odds._replace(estimates=False),
            emphasis=emphasis,
            kept=figure,
        )
        cooling = Cooling(self._mean_time, _COLDEST_ON_TIES * self._mean_time, work)
        self._go_to(walker.timing, record.sequence, record.stops)
        walk.best[:], walk.best_figures[:] = record.sequence, record.figures
        walker.best_stops[:] = record.stops
        began = record.work
        while record.figures[figure] and (quota := record.chunk_beyond_the_proof(began + work)):
            temperature = cooling.temperature((record.work - began) / work)
            record.spend(wander(walker, walk, min(quota, stage), temperature))
            self._offer_the_best()

    def _take_in_hand(self, timing: Timing, sequence: Array, stops: Array | None) -> None:
        """Time a whole plan."""
        timing.rules.given[:] = False if stops is None else stops
        timing.rules.cutoffs[:, 0] = NEVER
        last, emphasis = len(sequence) - 1, self._walker.emphasis
        self._standings.spend(insert(self._works, timing, emphasis, sequence, last, last))

    def _go_to(self, timing: Timing, sequence: Array, stops: Array) -> None:
        """Let the walk go on from this plan."""
        self.walk.sequence[:] = sequence
        if self._has_stops:
            self._take_in_hand(timing, self.walk.sequence, stops)
            turn_stops_into_cutoffs(timing)

    def _begin(self, cycle: Cycle) -> None:
        sequence, stops = self._standings.sequence, self._standings.stops
        if cycle.is_shaken:
            if self._has_stops and (self._works.worst or self._rng.random() < _STOP_SHAKES):
                stops = self._shake_the_stops(sequence, stops)
            else:
                self._shake_the_weights()
        self._go_to(self._walker.timing, sequence, stops)

    def _shake_the_weights(self) -> None:
        """With weights at random, other jobs win the last places before a night.

        Single moves seldom change which jobs those are. Without shakes, the total tardiness of 24
        weeks of 25 jobs was 1.3% higher after 2e8 units of work.
        """
        factors = self._rng.choice(_SHAKES, len(self.walk.sequence))
        works = self._works._replace(weights=self._works.weights * factors)
        emphasis = self._walker.emphasis.copy()
        emphasis[COST] /= factors.mean()
        self._shaken_walker = self._walker._replace(works=works, emphasis=emphasis)

    def _shake_the_stops(self, sequence: Array, stops: Array) -> Array:
        """Drop a stop, add one, or both, and keep that until the sequence has come to suit it."""
        rng, walker = self._rng, self._walker
        self._shaken_walker = walker._replace(odds=walker.odds._replace(stops=0.0))
        self._take_in_hand(walker.timing, sequence.copy(), stops)
        machine = rng.choice(walker.relit_machines)
        chosen = np.flatnonzero(walker.timing.cells["stop"][machine] == 2)
        shaken = stops.copy()
        kind = rng.integers(3) if len(chosen) else 0
        if kind > 0:
            position = rng.choice(chosen)
            shaken[machine, sequence[position]] = False
        if kind == 0:
            shaken[machine, rng.choice(sequence)] = True
        if kind == 2:
            shaken[
                machine, sequence[np.clip(position + rng.integers(-20, 21), 0, len(sequence) - 1)]
            ] = True
        return shaken

    def _go_on(self, cycle: Cycle, quota: int) -> int:
        """The first half of a shaken cycle is on the shaken shop, and the second on the true one."""
        if not cycle.is_shaken or cycle.progress >= 0.5:
            return super()._go_on(cycle, quota)
        # What is best under shaken weights does not count.
        walk = self.walk._replace(
            best=self.walk.best.copy(), best_figures=self.walk.best_figures.copy()
        )
        walker = self._shaken_walker._replace(best_stops=no_stops(self._works))
        return wander(walker, walk, quota, self.cooling.temperature(cycle.cooled))

    def _offer_the_best(self) -> None:
        self._standings.enter(self.walk.best, self._walker.best_stops, self.walk.best_figures)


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
