"""The stops of one whole sequence, chosen machine by machine.

An *outcome* is what the machines so far pass on under some choice of their stops: when each job is
ready, and their standstill. Most choices give an outcome that is nowhere better than another, and
only the others go on to the next machine. With many kilns, those are far fewer than all choices.

A set of stops has a bit for each position.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.compiling import step
from noidle_search.common.sequences import copy_into
from noidle_search.works.gaps import GOES_OUT, STAYS_LIT, UNDECIDED, Gaps
from noidle_search.works.shop import HELD_BACK, LEAST, LIT_ONCE, MOST, RUNNING, Works
from noidle_search.works.timing import (
    cost_of,
    reading_at,
    time_at,
    unpaused,
)

# What `choose_stops` says of a sequence.
IS_TOO_DEAR, IS_WITHIN_THE_LIMITS, IS_TOO_HARD = range(3)
_MOST_OUTCOMES = 4000
_MOST_WORK = 30_000_000  # on one machine
_TOO_MANY = -1  # in the place of a count of outcomes
_MOST_JOBS = 62  # A set of stops has to fit into one word.
# Under so many kilns, the tree does better to decide gaps one by one. Up to the second number it
# does too, unless there are so few jobs to place that it can afford to try nearly all sequences.
_FEWEST_KILNS, _MANY_KILNS, _FEW_JOBS = 3, 7, 9
_MOST_GAPS = 13  # on one machine


class Limits(NamedTuple):
    standstill: int
    cost: int


class Layer(NamedTuple):
    """The outcomes up to one machine."""

    values: Array  # [outcome, position]: when the job is ready; a last column has the standstill
    stops: Array  # [outcome, machine]


class Operations(NamedTuple):
    """Those of the sequence in hand, by machine and position."""

    times: Array
    setups: Array
    waits: Array
    begun_ends: Array


class Before(NamedTuple):
    """The machine in hand before each position, and after the last, if it holds no job back."""

    fronts: Array  # its last end, in work
    last_ends: Array
    idle: Array  # its open time without work, up to its first stop


class Chooser(NamedTuple):
    applies: bool
    operations: Operations
    before: Before
    old: Layer
    new: Layer
    trial: Array  # the values of the outcome in hand
    ready: Array  # [position]


def make_chooser(works: Works, gaps: Gaps) -> Chooser:
    machines, jobs = works.times.shape
    fewest_kilns = _FEWEST_KILNS if jobs - works.fixed <= _FEW_JOBS else _MANY_KILNS
    most_gaps = int((gaps.at_the_root == UNDECIDED).sum(axis=1).max())
    applies = len(gaps.kilns) >= fewest_kilns and most_gaps <= _MOST_GAPS and jobs <= _MOST_JOBS
    room = _MOST_OUTCOMES if applies else 0

    def layer() -> Layer:
        return Layer(np.zeros((room, jobs + 1), np.int64), np.zeros((room, machines), np.int64))

    return Chooser(
        applies=applies,
        operations=Operations(*np.zeros((4, machines, jobs), np.int64)),
        before=Before(*np.zeros((3, jobs + 1), np.int64)),
        old=layer(),
        new=layer(),
        trial=np.zeros(jobs + 1, np.int64),
        ready=np.zeros(jobs, np.int64),
    )


@step
def choose_stops(
    works: Works, chooser: Chooser, gaps: Gaps, sequence: Array, limits: Limits
) -> tuple[int, int]:
    """Look for stops within the limits.

    Returns the verdict and the work done. If it finds such stops, it decides all gaps by them.
    """
    old, new, jobs = chooser.old, chooser.new, len(sequence)
    _gather(works, chooser.operations, sequence)
    for position in range(jobs):
        old.values[0, position] = works.release[sequence[position]]
    old.values[0, jobs] = 0
    count, work = as_variable(1), 0
    for machine in range(len(works.times)):
        count, more_work = _next_layer(works, chooser, gaps, machine, sequence, limits, count)
        work += more_work
        if count == _TOO_MANY:
            return IS_TOO_HARD, work
        if count == 0:
            return IS_TOO_DEAR, work
        for outcome in range(count):
            _copy_outcome(new, outcome, old, outcome)
    for machine in gaps.kilns:
        for position in range(jobs):
            goes_out = _has(old.stops[0, machine], position)
            gaps.decisions[machine, position] = GOES_OUT if goes_out else STAYS_LIT
    return IS_WITHIN_THE_LIMITS, work


@step
def _gather(works: Works, operations: Operations, sequence: Array) -> None:
    for machine in range(len(works.times)):
        row = works.first_rows[machine]
        for position, job in enumerate(sequence):
            operations.times[machine, position] = works.times[machine, job]
            operations.setups[machine, position] = works.setups[row + works.kinds[machine, job]]
            operations.waits[machine, position] = works.waits[machine, job]
            operations.begun_ends[machine, position] = works.begun_ends[machine, job]
            if works.begun_ends[machine, job] == NEVER:
                row = works.rows[machine, job]


@step
def _next_layer(
    works: Works,
    chooser: Chooser,
    gaps: Gaps,
    machine: int,
    sequence: Array,
    limits: Limits,
    old_count: int,
) -> tuple[int, int]:
    """Fill the new layer from the old one. Returns its count of outcomes, and the work done.

    The choices are tried depth first. In the gaps `untried`, a stop is still to be tried.
    """
    old, new, before, trial = chooser.old, chooser.new, chooser.before, chooser.trial
    available, _ = reading_at(works.periods, works.first_periods[machine], works.free[machine])
    before.fronts[0] = max(available, works.delays[LEAST, machine])
    before.last_ends[0] = works.free[machine]
    count = work = 0
    for outcome in range(old_count):
        ready = old.values[outcome]
        position = stops = untried = as_variable(0)
        while True:
            stops, choices = _go_forward(works, chooser, gaps, machine, ready, position, stops)
            untried |= choices
            work += 2 * len(sequence) + count
            is_in_its_box = _close_up(works, chooser, machine, ready, stops)
            if is_in_its_box and not _is_dominated(new, count, trial):
                work += len(sequence) * (len(works.times) - machine)
                if _may_be_within(works, chooser, machine + 1, sequence, limits):
                    count = _drop_the_dominated(new, count, trial)
                    copy_into(trial, new.values[count])
                    copy_into(old.stops[outcome], new.stops[count])
                    new.stops[count, machine] = stops
                    count += 1
            if count == len(new.values) or work > _MOST_WORK:
                return _TOO_MANY, work
            if untried == 0:
                break
            position = _last_of(untried)
            earlier = (1 << position) - 1
            untried &= earlier
            stops = (stops & earlier) | (1 << position)
    return count, work


@step
def _go_forward(
    works: Works, chooser: Chooser, gaps: Gaps, machine: int, ready: Array, low: int, stops: int
) -> tuple[int, int]:
    """Fill `before` from this position on, with each job as early as it can be.

    Returns the stops, with those added that cost nothing, and the gaps where another may pay. None
    does after the last wait. Nor does one before a job that is there already, as it could follow
    that job, unless it lies in closed hours or counts from the past.
    """
    operations, before, periods = chooser.operations, chooser.before, works.periods
    period = works.first_periods[machine]
    ever_closes, is_running = period > 0, works.modes[machine] == RUNNING
    front, last_end, idle = before.fronts[low], before.last_ends[low], before.idle[low]
    choices = choices_before_a_wait = 0
    for position in range(low, len(chooser.ready)):
        if operations.begun_ends[machine, position] == NEVER:
            time, setup = operations.times[machine, position], operations.setups[machine, position]
            arrives, period = reading_at(periods, period, ready[position])
            start = max(front + setup, arrives)
            waits = start > front + setup
            if gaps.at_the_root[machine, position] == UNDECIDED:
                is_first = position == gaps.firsts[machine]
                relit_at = last_end + works.relight[machine]
                if is_first:
                    relit_at = works.relit_from[machine]
                relit, period = reading_at(periods, period, relit_at)
                is_free = waits and relit + setup <= start and relit_at <= ready[position]
                # A running machine that has gone out can no longer choose to stand.
                if _has(stops, position) or (is_free and (stops or not is_running)):
                    stops |= 1 << position
                    start, last_end = max(start, relit + setup), relit_at
                elif waits or ever_closes or is_first:
                    choices |= 1 << position
                if waits:
                    choices_before_a_wait = choices
            if not works.may_pause[machine]:
                start, period = unpaused(periods, period, start, time)
            if stops == 0:
                idle += start - front - setup
            front = start + time
            end, period = time_at(periods, period, front)
            last_end = max(last_end, end, ready[position])
        before.fronts[position + 1] = front
        before.last_ends[position + 1] = last_end
        before.idle[position + 1] = idle
    return stops, choices_before_a_wait


@step
def _close_up(works: Works, chooser: Chooser, machine: int, ready: Array, stops: int) -> bool:
    """Fill `trial`, with each campaign that is held back closed up to its last job.

    Returns whether the machine's delay lies in its box.
    """
    operations, before, trial = chooser.operations, chooser.before, chooser.trial
    jobs, mode, period = len(chooser.ready), works.modes[machine], works.first_periods[machine]
    closed_up = before.fronts[jobs]  # where a job ends that leaves no gap to the next
    for position in range(jobs - 1, -1, -1):
        end = operations.begun_ends[machine, position]
        if end == NEVER:
            has_gone_out = stops & ((2 << position) - 1)
            front = before.fronts[position + 1]
            if mode == HELD_BACK or has_gone_out:
                front = closed_up
            end, period = time_at(works.periods, period, front)
            end = max(end, before.last_ends[position + 1])
            start = front - operations.times[machine, position]
            closed_up = start - operations.setups[machine, position]
            if _has(stops, position):
                closed_up = before.fronts[position]
        trial[position] = end + operations.waits[machine, position]
    trial[jobs] = ready[jobs]
    if mode == RUNNING:
        trial[jobs] += before.idle[jobs]
    return bool(before.fronts[0] + before.idle[jobs] <= works.delays[MOST, machine])


@step
def _may_be_within(
    works: Works, chooser: Chooser, first_machine: int, sequence: Array, limits: Limits
) -> bool:
    """Whether the trial is within the limits, if the machines from that one on idle and pause."""
    operations, ready, periods = chooser.operations, chooser.ready, works.periods
    jobs = len(sequence)
    standstill = chooser.trial[jobs]
    copy_into(chooser.trial[:jobs], ready)
    for machine in range(first_machine, len(works.times)):
        front, period = reading_at(periods, works.first_periods[machine], works.free[machine])
        idle = 0
        for position in range(jobs):
            end = operations.begun_ends[machine, position]
            if end == NEVER:
                arrives, period = reading_at(periods, period, ready[position])
                set_up = front + operations.setups[machine, position]
                idle += max(arrives - set_up, 0)
                front = max(set_up, arrives) + operations.times[machine, position]
                end, period = time_at(periods, period, front)
            ready[position] = end + operations.waits[machine, position]
        if works.modes[machine] == RUNNING and works.relight[machine] == LIT_ONCE:
            standstill += idle
    total = worst = 0
    for position in range(jobs):
        cost = cost_of(works, sequence[position], ready[position])
        total += cost
        worst = max(worst, cost)
    value = worst if works.worst else total
    return bool(standstill <= limits.standstill and value <= limits.cost)


@step
def _has(stops: int, position: int) -> bool:
    return bool((stops >> position) & 1)


@step
def _last_of(stops: int) -> int:
    position = 0
    while stops >> (position + 1):
        position += 1
    return position


@step
def _is_dominated(layer: Layer, count: int, trial: Array) -> bool:
    """The latest outcomes are most like the trial, so they come first."""
    outcome = count - 1
    while outcome >= 0 and not _is_nowhere_later(layer.values[outcome], trial):
        outcome -= 1
    return outcome >= 0


@step
def _drop_the_dominated(layer: Layer, count: int, trial: Array) -> int:
    """Returns how many outcomes are left."""
    for outcome in range(count - 1, -1, -1):
        if _is_nowhere_later(trial, layer.values[outcome]):
            count -= 1
            _copy_outcome(layer, count, layer, outcome)
    return count


@step
def _is_nowhere_later(one: Array, other: Array) -> bool:
    part = 0
    while part < len(one) and one[part] <= other[part]:
        part += 1
    return part == len(one)


@step
def _copy_outcome(source: Layer, outcome: int, target: Layer, place: int) -> None:
    copy_into(source.values[outcome], target.values[place])
    copy_into(source.stops[outcome], target.stops[place])
