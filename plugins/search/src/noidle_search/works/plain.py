"""Timing moves for a sum of costs on a shop without the rules of a works. Most trials end early.

Heads and tails give the change of the tail's start (see `line.shop`). In the tail, if every machine
is at least x later after the moved jobs, so is every later end. That adds at least x times the
weight of the later jobs that are late, which mostly rules the move out at once.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.annealing import Annealer, Walk, anneal, any_move, start_walk
from noidle_search.common.cooling import Cooling
from noidle_search.common.kernels.arrays import NEVER, Array, unsigned
from noidle_search.common.kernels.compiling import kernel, step
from noidle_search.common.kernels.references import held
from noidle_search.common.sequences import copy_into
from noidle_search.line.shop import cut_up
from noidle_search.works.shop import MAY_IDLE, Works
from noidle_search.works.standings import Standings

# Temperatures, in units of the mean time * the mean weight * the root of the number of jobs.
_HOTTEST, _COLDEST = 0.5, 0.012
# The first cycle's work, for each pair of jobs and each row.
_FIRST_CYCLE = 1000
# So much of a mean weight counts as late in any case, which draws the walk to tight sequences.
_PRESSURE = 0.5
# While the moved jobs are timed, those after them count with this part of their cost.
_HOPE = 0.9


class Plain(NamedTuple):
    """The shop in parts: its segments, and then its tail. A row is a machine of a part."""

    times: Array  # [job, row]
    release: Array  # [job]: a lag before row 1. If any job has one, row 0 takes no time.
    due: Array
    weights: Array
    edges: Array  # part p has the rows edges[p]:edges[p + 1]
    shared: int  # the loads of the segments' last rows
    pressure: float


class Timing(NamedTuple):
    """What is known of the walk's sequence. Each part's clock starts at 0."""

    plain: Plain
    heads: Array  # [position, row]: the end of the job before it
    tails: Array  # [position, row]: from the start of the job there to its segment's end
    costs: Array  # [position]: the cost of the jobs before it
    late_weights: Array  # [position]: the weight of those of them that any delay would make later
    tail_start: Array  # [1]
    fronts: Array  # [row]: the ends of the trial's last job that is timed


class PlainAnnealer(Annealer):
    def __init__(self, works: Works, record: Standings, thread: int) -> None:
        weight = max(float(works.weights.mean()), 1.0)
        plain = _in_parts(works, _PRESSURE * weight)
        jobs, rows = plain.times.shape
        self._timing = Timing(
            plain,
            heads=np.zeros((jobs + 1, rows), np.int64),
            tails=np.zeros((jobs + 1, rows), np.int64),
            costs=np.zeros(jobs + 1, np.int64),
            late_weights=np.zeros(jobs + 1, np.int64),
            tail_start=np.zeros(1, np.int64),
            fronts=np.zeros(rows, np.int64),
        )
        unit = max(float(works.times.mean()), 1.0) * weight * jobs**0.5
        cooling = Cooling(_HOTTEST * unit, _COLDEST * unit, _FIRST_CYCLE * jobs**2 * rows)
        super().__init__(record, start_walk(record, thread, works.fixed), cooling)

    def wander(self, quota: int, temperature: float) -> int:
        return _wander(self._timing, self.walk, quota, temperature)


def _in_parts(works: Works, pressure: float) -> Plain:
    times, no_idle = works.times, (works.modes != MAY_IDLE).tolist()
    if works.release.any():
        times = np.vstack([np.zeros_like(works.due), times])
        no_idle = [False, *no_idle]
    segments, tail = cut_up(no_idle, has_a_tail=True)
    parts = [*segments, tail]
    machines = [machine for part in parts for machine in part]
    return Plain(
        times=np.ascontiguousarray(times[machines].T),
        release=works.release,
        due=works.due,
        weights=works.weights,
        edges=np.cumsum([0, *map(len, parts)]),
        shared=sum(int(times[segment[-1]].sum()) for segment in segments),
        pressure=pressure,
    )


@kernel
def _wander(timing: Timing, walk: Walk, quota: int, temperature: float) -> int:
    return anneal(held(timing), held(walk), quota, temperature, any_move, _try_move, _take_move)


@step
def _try_move(
    timing: Timing, walk: Walk, low: int, high: int, allowance: float
) -> tuple[bool, int]:
    """Time the trial from `low` on, until it seems to cost too much. After the move's last job:

    cost >= the cost so far + the later jobs' old cost + the least delay * their late weight
    """
    plain, trial, fronts = timing.plain, walk.trial, timing.fronts
    costs, late_weights, edges = timing.costs, timing.late_weights, plain.edges
    jobs, rows, tail = len(trial), len(fronts), len(edges) - 2
    copy_into(timing.heads[low], fronts)
    start = -plain.shared
    for segment in range(tail):
        for position in range(low, high):
            _follow(plain, segment, fronts, trial[position], fronts)
        span = 0
        for row in range(edges[segment], edges[segment + 1]):
            span = max(span, fronts[row] + timing.tails[high, row])
        start += span
    shift = start - timing.tail_start[0]

    cost = costs[low] + shift * late_weights[low]
    for position in range(low, jobs):
        job = trial[position]
        end = start + _follow(plain, tail, fronts, job, fronts)
        cost += plain.weights[job] * max(end - plain.due[job], 0)
        if position + 1 < high:
            rest = _HOPE * (costs[jobs] - costs[high])
            rest += shift * (late_weights[jobs] - late_weights[high])
        else:
            least_delay = NEVER
            for row in range(unsigned(edges[tail]), unsigned(rows)):
                least_delay = min(least_delay, fronts[row] - timing.heads[position + 1, row])
            late_weight = late_weights[jobs] - late_weights[position + 1] + plain.pressure
            rest = costs[jobs] - costs[position + 1] + (shift + least_delay) * late_weight
        if cost + rest > costs[jobs] + allowance:
            return False, (position - low + 5) * (rows + 2) // 2
    return True, (jobs - low + 5) * (rows + 2) // 2


@step
def _take_move(timing: Timing, walk: Walk, low: int, high: int) -> int:
    """Time the heads from `low` on and the tails up to `high`, and then cost all jobs anew."""
    plain, sequence, heads, tails = timing.plain, walk.sequence, timing.heads, timing.tails
    jobs, edges = len(sequence), plain.edges
    for part in range(len(edges) - 1):
        for position in range(low, jobs):
            _follow(plain, part, heads[position], sequence[position], heads[position + 1])
    start = -plain.shared
    for segment in range(len(edges) - 2):
        last_row = edges[segment + 1] - 1
        start += heads[jobs, last_row]
        for position in range(high - 1, -1, -1):
            job = sequence[position]
            onward = 0
            for row in range(last_row, edges[segment] - 1, -1):
                if row == 0:
                    onward += plain.release[job]
                onward = max(onward, tails[position + 1, row]) + plain.times[job, row]
                tails[position, row] = onward
    timing.tail_start[0] = start

    cost = late_weight = 0
    for position in range(jobs):
        job = sequence[position]
        overdue = start + heads[position + 1, -1] - plain.due[job]
        if overdue >= 0:
            cost += plain.weights[job] * overdue
            late_weight += plain.weights[job]
        timing.costs[position + 1] = cost
        timing.late_weights[position + 1] = late_weight
    if cost < walk.best_figures[0]:
        walk.best_figures[0] = cost
        copy_into(sequence, walk.best)
    return (jobs - low // 2) * (len(timing.fronts) + 2) // 2


@step
def _follow(plain: Plain, part: int, fronts: Array, job: int, ends: Array) -> int:
    """ends[r] = max(ends[r - 1], fronts[r]) + the job's time, for the part's rows r.

    `fronts` and `ends` may be one array. Returns the last end.
    """
    times = plain.times[job]
    end = 0
    for row in range(unsigned(plain.edges[part]), unsigned(plain.edges[part + 1])):
        if row == 1:
            end += plain.release[job]
        end = max(end, fronts[row]) + times[row]
        ends[row] = end
    return end
