"""Among the plans of a works that have the best value, finding one that ranks higher."""

import numpy as np

from noidle_search.common.cooling import Cooling
from noidle_search.works.annealing import WorksAnnealer
from noidle_search.works.kernels import adopt_the_stops, kernels_for
from noidle_search.works.shop import Works
from noidle_search.works.standings import Standings
from noidle_search.works.timing import (
    FIGURES,
    FRONTS,
    MAKESPAN,
    MOVED,
    STANDSTILL,
    STOPS,
    SWITCHED,
    TOTAL,
)

# The most work, in timings of a whole plan for each pair of jobs.
_TIMINGS = 200
# The temperature falls from a mean time to this part, in so many cooling steps.
_COLDEST, _COOLING_STEPS = 0.01, 16


def break_ties(annealer: WorksAnnealer, record: Standings) -> None:
    """Lower one figure after another."""
    open_ties = []
    if record.figures[STANDSTILL] > 0 and record.excess == 0:
        open_ties.append(STANDSTILL)
    open_ties += [figure for figure in (STOPS, SWITCHED, MOVED) if record.figures[figure] > 0]
    if annealer.walker.works.worst:
        open_ties.append(TOTAL)
    open_ties.append(MAKESPAN)
    jobs = len(annealer.walker.works.due)
    work = min(_TIMINGS * jobs**2 * annealer.timing_work, record.tuning.work_on_ties)
    work_per_step = work // _COOLING_STEPS + 1
    for figure in open_ties:
        _lower(annealer, record, figure, work // len(open_ties), work_per_step)


def drop_needless_stops(works: Works, record: Standings) -> None:
    """Those of the best plan that gain nothing. It does so even if the run is over."""
    _drop_stops(works, record, record.tuning.work_on_stops)


def load_kernels(works: Works, record: Standings) -> None:
    """Once the run is over, no kernel would compile any more."""
    _drop_stops(works, record, most=0)


def _drop_stops(works: Works, record: Standings, most: int) -> None:
    if len(works.kilns):
        kernels, sequence = kernels_for(works), record.sequence.copy()
        timing = kernels.make_timing(works, sequence, takes_free_stops=False)
        record.spend(kernels.take_in_hand(works, timing, sequence, record.stops))
        record.spend(kernels.drop_stops(works, timing, sequence, most))
        record.enter(sequence, kernels.stops_in_hand(timing, sequence), timing.figures)


def _lower(
    annealer: WorksAnnealer, record: Standings, figure: int, work: int, work_per_step: int
) -> None:
    """Cool once with this figure as the score, and keep those that rank before it."""
    walk, timing, mean_time = annealer.walk, annealer.walker.timing, annealer.mean_time
    emphasis = np.zeros(FIGURES)
    emphasis[figure] = mean_time if figure in (STOPS, SWITCHED, MOVED) else 1
    emphasis[FRONTS] = 0.1
    walker = annealer.walker._replace(
        # Now even a stop that costs nothing counts.
        timing=timing._replace(rules=timing.rules._replace(takes_free_stops=False)),
        settings=annealer.walker.settings._replace(estimates=False),
        emphasis=emphasis,
        protected_figures=figure,
    )
    adopt_the_stops(walker, record)
    walk.sequence[:] = walk.best[:] = record.sequence
    walk.best_figures[:] = record.figures
    walker.best_stops[:] = record.stops
    cooling = Cooling(mean_time, _COLDEST * mean_time, work)
    wander, began = kernels_for(walker.works).wander, record.work
    while record.figures[figure] and (quota := record.chunk_beyond_the_proof(began + work)):
        temperature = cooling.temperature((record.work - began) / work)
        record.spend(wander(walker, walk, min(quota, work_per_step), temperature))
        record.enter(walk.best, walker.best_stops, walk.best_figures)
