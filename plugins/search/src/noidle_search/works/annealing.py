"""Good plans for a works: NEH, and then annealing. `kernels` says which it calls."""

import threading

import numpy as np

from noidle_search.common.annealing import Annealer, start_walk
from noidle_search.common.cooling import Cooling, Cycle
from noidle_search.common.kernels.arrays import JOB, NEVER, Array
from noidle_search.works.kernels import adopt_the_stops, kernels_for
from noidle_search.works.rebuilding import Rebuilder
from noidle_search.works.shop import Works, no_stops, stages_of
from noidle_search.works.stages import layout
from noidle_search.works.stages.mirror import Mirror
from noidle_search.works.standings import Standings
from noidle_search.works.timing import COST, EXCESS, FIGURES, FRONTS, TOTAL
from noidle_search.works.trials import Timing, in_place
from noidle_search.works.walk import (
    MoveSettings,
    make_walker,
    shake_a_stop,
)

# NEH tries only the last places for a job where all of them would take more work than this.
_BUILD_WORK = 600_000_000
# So with more jobs than this, it takes them by release: it could not take a job far enough back.
_BY_RELEASE = 300
# Once this part of the limit is used, it tries only so many, in order to finish.
_HURRY_FROM, _PLACES_IN_A_HURRY = 0.4, 6
# Temperatures, in what it costs to delay a machine by a mean time.
_HOTTEST, _COLDEST, _WHILE_REBUILDING = 0.4, 0.015, 0.25
# With stages, the machines share a delay, and the temperatures are only this part.
_WITH_STAGES = 0.35
# The emphasis on the machines' fronts, in what it costs to delay a machine by one tick.
_FRONTS = 0.3
# These are for `MoveSettings`.
_FAR = 0.6
_STOP_MOVES = 0.5  # divided by the number of jobs
_SETUPS = 0.5  # in mean times
_MARGIN = 0.3  # in the unit of the temperatures
_STEEPNESS = 1.3
# The first cycle's work, in timings of a whole plan for each pair of jobs, and its least.
_FIRST_CYCLE, _SHORTEST_CYCLE = 5, 400_000
# A shake multiplies each job's weight by one of these.
_SHAKES = 1, 2, 4, 8, 16
# With relighting, this share of the shakes changes a stop instead. Under a largest cost, all do.
_STOP_SHAKES = 0.75
# With up to so many jobs after the opening, every move is timed, and rebuilding gets this share.
_FEW_JOBS, _REBUILDING = 20, 0.75


class WorksAnnealer(Annealer):
    """One thread's annealing of a works. It also builds the first sequence, and times offers."""

    def __init__(
        self,
        works: Works,
        record: Standings,
        is_tardiness: bool,
        thread: int,
        image: Works | None = None,
    ) -> None:
        """With the shop's mirror `image`, it walks in both by turns."""
        jobs, stages = len(works.due), len(works.edges) - 1
        self.mean_time = max(float(works.times[works.allowed].mean()), 1.0)
        self.timing_work = (jobs + 4) * (stages + 1)  # about that of timing a whole plan
        self._works, self._kernels = works, kernels_for(works)
        self._standings = record
        self._rng = np.random.default_rng([record.options.seed, thread])
        self._offering = threading.Lock()
        self._offered = self._kernels.make_timing(works, record.sequence, takes_free_stops=False)

        mean_weight = max(float(works.weights.mean()), 1.0)
        # In a sum, a delay makes many jobs later.
        delay_cost = mean_weight if works.worst else mean_weight * 2.5 * jobs**0.5
        unit = self.mean_time * delay_cost
        if works.has_stages:
            unit *= _WITH_STAGES
        emphasis = np.zeros(FIGURES)
        emphasis[EXCESS] = 100 * jobs * mean_weight  # far more than any job's cost
        emphasis[COST] = 1
        emphasis[FRONTS] = _FRONTS * delay_cost
        if works.worst and is_tardiness:
            emphasis[TOTAL] = 0.5 / jobs
        has_few_jobs = jobs - works.fixed <= _FEW_JOBS
        settings = MoveSettings(
            far=_FAR,
            stops=_STOP_MOVES / jobs,
            setups=_SETUPS * self.mean_time,
            margin=_MARGIN * unit,
            steepness=_STEEPNESS,
            estimates=not has_few_jobs,
        )
        timing = self._kernels.make_timing(works, record.sequence, takes_free_stops=True)
        self.walker = self._shaken_walker = make_walker(works, timing, settings, emphasis)
        self._has_stops = len(works.kilns) > 0
        self._rebuilder = None
        if has_few_jobs and jobs - works.fixed >= 2 and not works.has_stages:
            self._rebuilder = Rebuilder(self.walker, record, _WHILE_REBUILDING * unit, thread)

        cooling = Cooling(
            hottest=_HOTTEST * unit,
            coldest=_COLDEST * unit,
            first_cycle=max(_FIRST_CYCLE * jobs**2 * self.timing_work, _SHORTEST_CYCLE),
            shakes=self._has_stops or not works.worst,
        )
        super().__init__(record, start_walk(record, thread, works.fixed, FIGURES), cooling)
        self._mirror = None if image is None else Mirror(image, self.walker, self.walk)

    def wander(self, quota: int, temperature: float) -> int:
        if self._mirror is None:
            return self._kernels.wander(self.walker, self.walk, quota, temperature)
        work = self._kernels.wander(self.walker, self.walk, quota // 2, temperature)
        return work + self._mirror.wander(quota - quota // 2, temperature)

    def improve(self, until: int) -> None:
        if self._rebuilder is not None:
            now = self._standings.work
            self._rebuilder.improve(now + int(_REBUILDING * (until - now)))
        super().improve(until)

    def build(self, placed: int) -> Array:
        """NEH, after so many jobs. If the run ends first, the others follow as they stand.

        With stages, the walk's sequence is a whole plan. NEH builds the list that it begins with.
        """
        works, record, sequence = self._works, self._standings, self.walk.sequence
        timing, emphasis, jobs = self.walker.timing, self.walker.emphasis, len(works.due)
        if not works.has_stages:
            timing = in_place(timing)
        places = max(2 * _BUILD_WORK // (jobs * self.timing_work), 1)
        for last in range(placed, jobs):
            if record.over:
                break
            if record.used > _HURRY_FROM:
                places = min(places, _PLACES_IN_A_HURRY)
            earliest = max(works.fixed, last + 1 - places)
            _, work = self._kernels.insert(works, timing, emphasis, sequence, last, earliest)
            record.spend(work)
        return sequence[:jobs]

    def offer(self, sequence: Array, stops: Array | None = None) -> None:
        """Time a plan, and enter it in the record. Any thread may call this."""
        with self._offering:
            self._enter(self._offered, sequence, stops)

    def offer_with_free_stops(self, sequence: Array) -> None:
        """The same, with a stop in each gap that is long enough. Call it before `improve`."""
        self._enter(self.walker.timing, sequence, None)

    def _enter(self, timing: Timing, sequence: Array, stops: Array | None) -> None:
        record, kernels, own = self._standings, self._kernels, sequence.astype(JOB)
        if stops is None:
            stops = no_stops(self._works)
        record.spend(kernels.take_in_hand(self._works, timing, own, stops))
        record.enter(own, kernels.stops_in_hand(timing, own), timing.figures)

    def _begin(self, cycle: Cycle) -> None:
        super()._begin(cycle)
        adopt_the_stops(self.walker, self._standings)
        if not cycle.is_shaken:
            return
        if self._has_stops and (self._works.worst or self._rng.random() < _STOP_SHAKES):
            self._shake_a_stop()
        else:
            self._shake_the_weights()

    def _shake_a_stop(self) -> None:
        """Change one, and allow no other change: it may pay only once the sequence suits it."""
        shake_a_stop(self.walker, self.walk.stream)
        self._shaken_walker = self.walker._replace(
            settings=self.walker.settings._replace(stops=0.0)
        )

    def _shake_the_weights(self) -> None:
        """With weights at random, other jobs win the last places before a night.

        Single moves seldom change which jobs those are. Without shakes, the total tardiness of 24
        weeks of 25 jobs was 1.3% higher after 2e8 units of work.
        """
        factors = self._rng.choice(_SHAKES, len(self._works.due))
        works = self._works._replace(weights=self._works.weights * factors)
        emphasis = self.walker.emphasis.copy()
        emphasis[COST] /= factors.mean()
        self._shaken_walker = self.walker._replace(works=works, emphasis=emphasis)

    def _go_on(self, cycle: Cycle, quota: int) -> int:
        """The first half of a shaken cycle is under the shake, and the second is as any other."""
        if not cycle.is_shaken or cycle.progress >= 0.5:
            return super()._go_on(cycle, quota)
        walker, walk = self._shaken_walker, self.walk
        if walker.works is not self._works:
            # What is best under shaken weights does not count.
            walk = walk._replace(best=walk.best.copy(), best_figures=walk.best_figures.copy())
            walker = walker._replace(best_stops=no_stops(self._works))
        return self._kernels.wander(walker, walk, quota, self.cooling.temperature(cycle.cooled))

    def _offer_the_best(self) -> None:
        self._standings.enter(self.walk.best, self.walker.best_stops, self.walk.best_figures)


def first_sequence(works: Works, first: tuple[int, ...]) -> tuple[Array, int]:
    """The sequence in which NEH takes the jobs, and how many have their place already.

    Those are the opening, and then the previous sequence. Of the others, the earliest due comes
    first, and in a large shop then the earliest released. Then long jobs come first for a largest
    cost, and short ones for a sum.
    """
    places = np.where(works.ranks < 0, NEVER, works.ranks)
    places[list(first)] = np.arange(-len(first), 0)
    if works.has_stages:
        for stage in stages_of(works):
            fixed = layout.fixed_jobs(works, stage)
            places[fixed] = np.minimum(places[fixed], len(places))
    sizes = sum(works.times[stage].max(axis=0) for stage in stages_of(works))
    keys = [places, works.due, -sizes if works.worst else sizes]
    if len(sizes) > _BY_RELEASE:
        keys.insert(2, works.release)
    sequence = np.lexsort(keys[::-1])
    if works.has_stages:
        sequence = layout.from_one_sequence(works, sequence)
    return sequence.astype(JOB), int((places < NEVER).sum())
