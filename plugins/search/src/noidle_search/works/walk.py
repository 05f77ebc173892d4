"""The kernels of a works' heuristics: inserting a job, annealing, and dropping needless stops.

The first two go by a *score*, which is a weighted sum of a plan's figures (see `timing`). Where the
objective stays the same, the lesser figures then show the way.
"""

import math
from typing import NamedTuple

import numpy as np

from noidle_search.common.annealing import Move, Walk, anneal, draw_runs, make_the_move
from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.randomness import below, uniform
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into, move_job
from noidle_search.works.cutoffs import NOWHERE, draw_a_change, set_cutoffs
from noidle_search.works.estimates import (
    Slopes,
    added_beyond,
    added_costs,
    added_setups,
    find_slopes,
    make_slopes,
)
from noidle_search.works.shop import Works, no_stops
from noidle_search.works.timing import EXCESS, FIGURES, STOPS
from noidle_search.works.trials import (
    NO_STOP,
    Timing,
    fill_the_figures,
    first_difference,
    in_place,
    keep_the_trial,
    time_a_trial,
)

# An estimate times so many jobs after those that a move changes.
_LOOK_AHEAD = 2
# The slopes are found anew after so many moves.
_MOVES_ON_OLD_SLOPES = 8
# No move is made less likely than this by its set-ups, so that drawing one soon ends.
_LEAST_CHANCE = 0.01
_DRAWING_WORK = 8
# The entries of `Walker.counters`.
_MOVES_SINCE_THE_SLOPES, CHANGED_MACHINE = range(2)


class MoveSettings(NamedTuple):
    """Which moves a walk draws, and which of them it times."""

    far: float  # the share of the moves of jobs that go any distance
    stops: float  # the share of the moves that change a stop
    estimates: bool  # whether the settings below apply; if not, every move is timed in full
    setups: float  # a move that adds this much to the set-ups is 1 / e times as likely
    margin: float  # by how much a move may seem to exceed its allowance, going by positions alone
    steepness: float  # a delay costs so many times its slope, as it makes more jobs late


class Walker(NamedTuple):
    """What one thread keeps, besides its `Walk`."""

    works: Works
    timing: Timing
    slopes: Slopes
    settings: MoveSettings
    emphasis: Array  # [figure]: its weight in the score
    protected_figures: int  # a move may not make so many leading ones worse than the best plan's
    best_stops: Array  # [machine, job]: those of the walk's best sequence
    machines_with_setups: Array
    old_cutoffs: Array  # of the machine whose stops the trial changes
    counters: Array


def make_walker(works: Works, timing: Timing, settings: MoveSettings, emphasis: Array) -> Walker:
    return Walker(
        works=works,
        timing=timing,
        slopes=make_slopes(works),
        settings=settings,
        emphasis=emphasis,
        protected_figures=0,
        best_stops=no_stops(works),
        machines_with_setups=np.flatnonzero(works.first_rows),
        old_cutoffs=np.zeros(len(works.due) + 1, np.int64),
        counters=np.zeros(2, np.int64),
    )


def take_in_hand(works: Works, timing: Timing, sequence: Array, stops: Array) -> int:
    """Time a whole plan with these stops given, and return the work done."""
    timing.rules.given[:] = stops
    timing.rules.cutoffs[:, 0] = NEVER
    last = len(sequence) - 1
    _, work = insert(works, in_place(timing), np.zeros(FIGURES), sequence, last, last)
    return work


@kernel
def insert(
    works: Works, timing: Timing, emphasis: Array, sequence: Array, last: int, earliest: int
) -> tuple[float, int]:
    """Move the job at `last` to its best place from `earliest` on. Returns the score and the work.

    The jobs after `last` do not count. Of equal places, the latest wins. The timing must be
    `in_place`. With `earliest` at `last`, this just times the plan. Otherwise the plan in hand is
    stale afterwards.
    """
    works, timing = held(works), held(timing)
    best_place, least = last, math.inf
    length = last + 1
    low, high = as_variable(0), length
    work = 0
    for place in range(last, earliest - 1, -1):
        if place < last:
            move_job(sequence, place + 1, place)
            low, high = place, place + 2
        work += time_a_trial(works, timing, sequence, low, high, length, length)
        work += fill_the_figures(works, timing, sequence, length)
        keep_the_trial(timing)
        score = score_of(emphasis, timing.figures)
        if score < least:
            best_place, least = place, score
    move_job(sequence, earliest, best_place)
    return least, work


@kernel
def drop_stops(works: Works, timing: Timing, sequence: Array, most: int) -> int:
    """Drop given stops of the plan in hand for as long as it gains, or up to the `most` work."""
    works, timing = held(works), held(timing)
    given, jobs = timing.rules.given, len(sequence)
    figures, trial_figures = timing.figures, timing.trial_figures
    work, has_dropped = 0, True
    while has_dropped:
        has_dropped = False
        for machine in range(len(given)):
            for position in range(jobs - 1, -1, -1):
                if not given[machine, sequence[position]] or work >= most:
                    continue
                given[machine, sequence[position]] = False
                work += time_a_trial(works, timing, sequence, position, position + 1, jobs, jobs)
                work += fill_the_figures(works, timing, sequence, jobs)
                figure = first_difference(trial_figures, figures)
                if figure <= STOPS and trial_figures[figure] < figures[figure]:
                    keep_the_trial(timing)
                    has_dropped = True
                else:
                    given[machine, sequence[position]] = True
    return work


@kernel
def turn_stops_into_cutoffs(timing: Timing) -> None:
    """Those of the plan in hand, which are then no longer given."""
    timing = held(timing)
    for machine in range(len(timing.cells)):
        set_cutoffs(timing, machine, as_variable(NOWHERE), as_variable(NOWHERE))
        for job in range(len(timing.ends)):
            timing.rules.given[machine, job] = False


@kernel
def shake_a_stop(walker: Walker, stream: Array) -> None:
    """Change one cut-off of the plan in hand, whatever that costs."""
    change_a_stop(held(walker), stream)


@kernel
def wander(walker: Walker, walk: Walk, quota: int, temperature: float) -> int:
    walker, walk = held(walker), held(walk)
    walker.counters[_MOVES_SINCE_THE_SLOPES] = _MOVES_ON_OLD_SLOPES
    walker.counters[CHANGED_MACHINE] = NOWHERE
    return anneal(walker, walk, quota, temperature, _draw_a_move, _try_move, _take_move)


@step
def _draw_a_move(walker: Walker, walk: Walk) -> tuple[int, int, int]:
    """Change a stop, or move jobs. Moves that add to the set-ups are drawn less often."""
    stream, jobs = walk.stream, len(walk.sequence)
    can_move_jobs, has_kilns = jobs - walk.fixed >= 2, len(walker.works.kilns) > 0
    work = 0
    while True:
        work += _DRAWING_WORK
        if has_kilns and (not can_move_jobs or uniform(stream) < walker.settings.stops):
            change_a_stop(walker, stream)
            return 0, jobs, work + jobs
        if not can_move_jobs:
            return 0, 0, work
        move = draw_runs(walk, walker.settings.far)
        if max(move.front, move.back) == move.high - move.low:
            continue  # One run fills the range, so nothing would change.
        if walker.settings.estimates:
            work += _DRAWING_WORK * len(walker.machines_with_setups)
            if not _passes_by_its_setups(walker, walk, move):
                continue
        make_the_move(walk, move)
        return move.low, move.high, work


@step
def change_a_stop(walker: Walker, stream: Array) -> None:
    machine = walker.works.kilns[below(stream, len(walker.works.kilns))]
    walker.counters[CHANGED_MACHINE] = machine
    copy_into(walker.timing.rules.cutoffs[machine], walker.old_cutoffs)
    dropped, added = draw_a_change(walker.timing, machine, stream)
    set_cutoffs(walker.timing, machine, dropped, added)


@step
def _passes_by_its_setups(walker: Walker, walk: Walk, move: Move) -> bool:
    added = 0
    for machine in walker.machines_with_setups:
        added += added_setups(walker.works, walker.timing, machine, walk.sequence, move)
    if added <= 0:
        return True
    return uniform(walk.stream) < max(math.exp(-added / walker.settings.setups), _LEAST_CHANCE)


@step
def _try_move(
    walker: Walker, walk: Walk, low: int, high: int, allowance: float
) -> tuple[bool, int]:
    """Estimate by positions, then from the jobs around the move, and only then time it in full."""
    works, timing, emphasis, settings = (
        walker.works,
        walker.timing,
        walker.emphasis,
        walker.settings,
    )
    sequence, trial, jobs = walk.sequence, walk.trial, len(walk.trial)
    reach, work = jobs, 0
    changes_a_stop = walker.counters[CHANGED_MACHINE] != NOWHERE
    is_the_first_timing = allowance == math.inf
    # The estimates know nothing of stops and standstill.
    can_be_estimated = not (changes_a_stop or is_the_first_timing or timing.figures[EXCESS])
    if settings.estimates and can_be_estimated:
        added = added_costs(works, timing, emphasis, sequence, trial, timing.ends, low, high)
        work += high - low
        if added > allowance + settings.margin:
            return False, work
        reach = min(high + _LOOK_AHEAD, jobs)
    # One loop for both reaches, so that the timing is compiled only once.
    while True:
        work += time_a_trial(works, timing, trial, low, high, reach, jobs)
        if reach == jobs:
            break
        ends, beyond = timing.trial_ends, timing.highs[-1]
        added = added_costs(works, timing, emphasis, sequence, trial, ends, low, beyond)
        if added + settings.steepness * added_beyond(timing, walker.slopes) > allowance:
            return False, work
        reach = jobs
    work += fill_the_figures(works, timing, trial, jobs)
    keep_if_best(walker, walk)  # It may be, even if its score is too high.
    return decide_on_the_trial(walker, walk, allowance), work


@step
def decide_on_the_trial(walker: Walker, walk: Walk, allowance: float) -> bool:
    """Whether it is taken. If not, the cut-offs that it has changed are put back."""
    is_taken = allowance == math.inf or _is_allowed(walker, walk, allowance)
    changed_machine = walker.counters[CHANGED_MACHINE]
    if changed_machine != NOWHERE and not is_taken:
        copy_into(walker.old_cutoffs, walker.timing.rules.cutoffs[changed_machine])
    walker.counters[CHANGED_MACHINE] = NOWHERE
    return is_taken


@step
def _is_allowed(walker: Walker, walk: Walk, allowance: float) -> bool:
    figures, emphasis = walker.timing.trial_figures, walker.emphasis
    figure = first_difference(figures, walk.best_figures)
    if figure < walker.protected_figures and figures[figure] > walk.best_figures[figure]:
        return False
    return score_of(emphasis, figures) - score_of(emphasis, walker.timing.figures) <= allowance


@step
def keep_if_best(walker: Walker, walk: Walk) -> None:
    """Keep the trial, whose figures are filled, if it ranks before the walk's best."""
    timing = walker.timing
    if not becomes_the_best(timing, walk):
        return
    for machine in walker.works.kilns:
        for position in range(len(walk.trial)):
            is_new = timing.lows[machine] <= position < timing.highs[machine]
            cells = timing.trial_cells if is_new else timing.cells
            walker.best_stops[machine, walk.trial[position]] = (
                cells[machine, position]["stop"] != NO_STOP
            )


@step
def becomes_the_best(timing: Timing, walk: Walk) -> bool:
    """As `keep_if_best`, but if it does, the caller has to keep its stops."""
    figure = first_difference(timing.trial_figures, walk.best_figures)
    if timing.trial_figures[figure] >= walk.best_figures[figure]:
        return False
    copy_into(walk.trial, walk.best)
    copy_into(timing.trial_figures, walk.best_figures)
    return True


@step
def _take_move(walker: Walker, walk: Walk, low: int, high: int) -> int:
    timing, counters = walker.timing, walker.counters
    keep_the_trial(timing)
    counters[_MOVES_SINCE_THE_SLOPES] += 1
    if counters[_MOVES_SINCE_THE_SLOPES] < _MOVES_ON_OLD_SLOPES or not walker.settings.estimates:
        return 0
    counters[_MOVES_SINCE_THE_SLOPES] = 0
    return find_slopes(walker.works, timing, walker.emphasis, walk.sequence, walker.slopes)


@step
def score_of(emphasis: Array, figures: Array) -> float:
    score = 0.0
    for figure in range(FIGURES):
        score += emphasis[figure] * figures[figure]
    return score
