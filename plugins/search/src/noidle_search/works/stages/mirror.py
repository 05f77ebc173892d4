"""Annealing a shop from its other end.

Under the makespan, and without other rules, a plan that is read backward is an equally good plan
of the *mirrored* shop, whose jobs pass the stages in reverse. Timed there, each job that had room
to spare closes up to the other end. So each turn opens new gaps, and the walk sees the first jobs
as well as it otherwise sees the last.
"""

import numpy as np

from noidle import Instance, Objective
from noidle_search.common.annealing import Walk
from noidle_search.common.goal import Goal
from noidle_search.common.kernels.arrays import Array
from noidle_search.works.shop import Works, make_works, no_stops
from noidle_search.works.stages.layout import ANY_MACHINE, NO_MACHINE, parts_of
from noidle_search.works.stages.passage import make_timing
from noidle_search.works.stages.walk import take_in_hand, wander
from noidle_search.works.timing import COST
from noidle_search.works.walk import Walker

# The rules that read the same in both directions.
TAKEN = frozenset({"stages", "mixed", "may_stand"})


def mirrored(shop: Instance, objective: Goal) -> Works | None:
    """None if the shop has no mirror image."""
    if objective is not Objective.MAKESPAN or not shop.stages or not shop.rules <= TAKEN:
        return None
    times = [row[::-1] for row in shop.times]
    image = Instance(times=times, no_idle=shop.no_idle[::-1], stages=shop.stages[::-1])
    return make_works(image, objective)


class Mirror:
    """One thread's walk in the mirrored shop, which takes turns with the `walker`'s own."""

    def __init__(self, image: Works, walker: Walker, walk: Walk) -> None:
        self._walker, self._walk = walker, walk
        timing = make_timing(image, walk.sequence, takes_free_stops=True)
        self._image_walker = walker._replace(works=image, timing=timing)
        self._image_walk = walk._replace(
            sequence=walk.sequence.copy(),
            best=walk.best.copy(),
            best_figures=walk.best_figures.copy(),
        )

    def wander(self, quota: int, temperature: float) -> int:
        """Go on from the walker's plan in hand, and then hand the plan back."""
        walk, image_walk, image_walker = self._walk, self._image_walk, self._image_walker
        image_walk.sequence[:] = _turned(self._walker, walk.sequence)
        image_walk.best_figures[:] = walk.best_figures
        work = wander(image_walker, image_walk, quota, temperature)
        walk.sequence[:] = _turned(image_walker, image_walk.sequence)
        if image_walk.best_figures[COST] < walk.best_figures[COST]:
            image, best = image_walker.works, image_walk.best
            work += take_in_hand(image, image_walker.timing, best, no_stops(image))
            turned_back = walk._replace(sequence=_turned(image_walker, best))
            work += wander(self._walker, turned_back, 0, temperature)
        return work


def _turned(walker: Walker, plan: Array) -> Array:
    """The plan in hand as one of the other shop, whose lists go by falling ends."""
    works, passage = walker.works, walker.timing.passage
    lists, machines = parts_of(works, plan)
    backward = lists[:, ::-1]
    ends = np.take_along_axis(passage.ready[1:], backward, axis=1)
    new_lists = np.take_along_axis(backward, np.argsort(-ends, axis=1, kind="stable"), axis=1)
    new_machines = np.where(
        passage.is_uniform[:, None], ANY_MACHINE, len(works.times) - 1 - machines
    )
    new_machines[machines == NO_MACHINE] = NO_MACHINE
    return np.concatenate([new_lists[::-1], new_machines[::-1]], axis=None).astype(plan.dtype)
