"""What `works.walk` does for one sequence: inserting a job, annealing, and dropping stops."""

import math

import numpy as np

from noidle_search.common.annealing import Walk, anneal
from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.randomness import uniform
from noidle_search.common.kernels.references import held, whole
from noidle_search.common.sequences import copy_into, move_job
from noidle_search.works.cutoffs import NOWHERE
from noidle_search.works.shop import Works
from noidle_search.works.stages.lists import list_at, machines_at
from noidle_search.works.stages.moves import change_machines, move_jobs
from noidle_search.works.stages.passage import begin_a_change
from noidle_search.works.stages.trials import keep_the_passage, time_a_trial
from noidle_search.works.timing import STOPS, stage_count, stage_of
from noidle_search.works.trials import NO_STOP, Timing
from noidle_search.works.walk import (
    CHANGED_MACHINE,
    Walker,
    becomes_the_best,
    change_a_stop,
    decide_on_the_trial,
    score_of,
)

_DRAWING_WORK = 20
# The share of the moves that change only machines.
_OF_MACHINES = 0.15
# After so many draws that give no move, the plan is tried as it is. There may be none.
_MOST_DRAWS = 50


def take_in_hand(works: Works, timing: Timing, plan: Array, stops: Array) -> int:
    """Time a whole plan with these stops given, and return the work done.

    It settles the plan's open choices, and sorts its lists.
    """
    timing.rules.given[:] = stops
    timing.rules.cutoffs[:, 0] = NEVER
    return _time_all(works, timing, plan)


def stops_in_hand(timing: Timing, plan: Array) -> Array:
    """Right after `take_in_hand`."""
    stops = np.zeros_like(timing.rules.given)
    for machine, length in enumerate(timing.lengths):
        queue = timing.passage.trial_queues[machine, :length]
        stops[machine, queue] = timing.cells["stop"][machine, :length] != NO_STOP
    return stops


def drop_stops(works: Works, timing: Timing, plan: Array, most: int) -> int:
    """Drop given stops of the plan in hand for as long as it gains, or up to the `most` work.

    Unlike `works.walk.drop_stops`, it times each trial in full, and so needs no kernel of its own.
    """
    given, least = timing.rules.given, timing.figures[: STOPS + 1].tolist()
    work, has_dropped = 0, True
    while has_dropped:
        has_dropped = False
        for machine, job in np.argwhere(given):
            if work >= most:
                break
            given[machine, job] = False
            work += _time_all(works, timing, plan)
            figures = timing.figures[: STOPS + 1].tolist()
            if figures < least:
                least, has_dropped = figures, True
            else:
                given[machine, job] = True
    return work + _time_all(works, timing, plan)


@kernel
def _time_all(works: Works, timing: Timing, plan: Array) -> int:
    works, timing = held(works), held(timing)
    begin_a_change(timing.passage, as_variable(0), as_variable(0))
    return _time_and_keep(works, timing, plan, len(works.due))


@step
def _time_and_keep(works: Works, timing: Timing, plan: Array, length: int) -> int:
    work = time_a_trial(whole(works), whole(timing), plan, length)
    return work + keep_the_passage(works, timing, plan, length)


@kernel
def insert(
    works: Works, timing: Timing, emphasis: Array, plan: Array, last: int, earliest: int
) -> tuple[float, int]:
    """As `works.walk.insert`, for the first list as a bare sequence.

    All lists must have the same jobs after `last`.
    """
    works, timing = held(works), held(timing)
    passage, first_list = timing.passage, list_at(works, plan, 0)
    best_place, least, work = last, math.inf, 0
    earliest = max(earliest, passage.fixed[0])
    for place in range(last, earliest - 1, -1):
        low = as_variable(0)
        if place < last:
            move_job(first_list, place + 1, place)
            low = place
        begin_a_change(passage, as_variable(0), low)["is_bare"] = True
        work += _time_and_keep(works, timing, plan, last + 1)
        score = score_of(emphasis, timing.figures)
        if score < least:
            best_place, least = place, score
    move_job(first_list, earliest, best_place)
    return least, work


@kernel
def wander(walker: Walker, walk: Walk, quota: int, temperature: float) -> int:
    walker, walk = held(walker), held(walk)
    walker.counters[CHANGED_MACHINE] = NOWHERE
    begin_a_change(walker.timing.passage, as_variable(0), as_variable(0))
    return anneal(walker, walk, quota, temperature, _draw_a_move, _try_move, _take_move)


@step
def _draw_a_move(walker: Walker, walk: Walk) -> tuple[int, int, int]:
    """The timing may change the trial anywhere, so the range is always all of it."""
    works, passage, stream = walker.works, walker.timing.passage, walk.stream
    work = len(walk.trial) // 32
    if len(works.kilns) and uniform(stream) < walker.settings.stops:
        change_a_stop(walker, stream)
        stage = stage_of(works, walker.counters[CHANGED_MACHINE])
        begin_a_change(passage, stage, as_variable(0))
        return 0, len(walk.trial), work + len(works.due)
    # Unless a move is found, nothing changes: the first stage that differs is beyond the last.
    begin_a_change(passage, stage_count(works), as_variable(0))
    for _ in range(_MOST_DRAWS):
        work += _DRAWING_WORK
        if uniform(stream) < _OF_MACHINES:
            if change_machines(works, passage, walk.trial, stream):
                break
        elif move_jobs(works, passage, walk.trial, stream):
            break
    return 0, len(walk.trial), work


@step
def _try_move(
    walker: Walker, walk: Walk, low: int, high: int, allowance: float
) -> tuple[bool, int]:
    works, timing = walker.works, walker.timing
    work = time_a_trial(whole(works), whole(timing), walk.trial, len(works.due))
    if becomes_the_best(timing, walk):
        for kiln in works.kilns:
            _keep_the_stops(walker, walk.trial, kiln)
    return decide_on_the_trial(walker, walk, allowance), work


@step
def _keep_the_stops(walker: Walker, trial: Array, kiln: int) -> None:
    works, timing = walker.works, walker.timing
    stage = stage_of(works, kiln)
    machines, place = machines_at(works, trial, stage), 0
    for job in list_at(works, trial, stage):
        walker.best_stops[kiln, job] = False
        if machines[job] == kiln:
            cells = timing.trial_cells if place >= timing.lows[kiln] else timing.cells
            walker.best_stops[kiln, job] = cells[kiln, place]["stop"] != NO_STOP
            place += 1


@step
def _take_move(walker: Walker, walk: Walk, low: int, high: int) -> int:
    work = keep_the_passage(walker.works, walker.timing, walk.sequence, len(walker.works.due))
    copy_into(walk.sequence, walk.trial)
    return work
