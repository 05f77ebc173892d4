"""The few things that the heuristics do in one way for one sequence, and in another for stages."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from noidle_search.common.annealing import Walk
from noidle_search.common.kernels.arrays import Array
from noidle_search.works import trials, walk
from noidle_search.works.shop import Works
from noidle_search.works.stages import passage
from noidle_search.works.stages import walk as stage_walk
from noidle_search.works.standings import Standings
from noidle_search.works.trials import Timing


class _MakeTiming(Protocol):
    def __call__(self, works: Works, sequence: Array, /, takes_free_stops: bool) -> Timing: ...


class Kernels(NamedTuple):
    """`walk` and `trials` say what each does. Only those that are called get compiled."""

    make_timing: _MakeTiming
    take_in_hand: Callable[[Works, Timing, Array, Array], int]
    stops_in_hand: Callable[[Timing, Array], Array]
    insert: Callable[[Works, Timing, Array, Array, int, int], tuple[float, int]]
    wander: Callable[[walk.Walker, Walk, int, float], int]
    drop_stops: Callable[[Works, Timing, Array, int], int]


_FOR_ONE_SEQUENCE = Kernels(
    trials.make_timing,
    walk.take_in_hand,
    trials.stops_in_hand,
    walk.insert,
    walk.wander,
    walk.drop_stops,
)
_FOR_STAGES = Kernels(
    passage.make_timing,
    stage_walk.take_in_hand,
    stage_walk.stops_in_hand,
    stage_walk.insert,
    stage_walk.wander,
    stage_walk.drop_stops,
)


def kernels_for(works: Works) -> Kernels:
    return _FOR_STAGES if works.has_stages else _FOR_ONE_SEQUENCE


def adopt_the_stops(walker: walk.Walker, record: Standings) -> None:
    """Set the cut-offs at which the best plan of all threads has its stops."""
    works, timing = walker.works, walker.timing
    if len(works.kilns):
        sequence = record.sequence.copy()
        record.spend(kernels_for(works).take_in_hand(works, timing, sequence, record.stops))
        walk.turn_stops_into_cutoffs(timing)
