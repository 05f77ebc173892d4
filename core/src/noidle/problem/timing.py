"""Timing job orders. Each machine is timed in its own working time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from noidle.problem.hours import WorkingTime
from noidle.problem.instance import Instance, Ticks
from noidle.problem.past import Past

_NO_PAST = Past(now=0, free=0)


def earliest_ends(instance: Instance, orders: Ticks) -> Iterator[tuple[Ticks, Any]]:
    """Machine by machine: the earliest end of each position, and the standstill so far.

    `orders` has one order a column.
    """
    ready, standstill = np.array(instance.release or [0] * instance.jobs, np.int64)[orders], 0
    waits = np.array(instance.waits, np.int64).T
    for machine, (times, no_idle) in enumerate(zip(instance.matrix, instance.no_idle, strict=True)):
        clock, past = clock_of(instance, machine), _past_of(instance, machine)
        left = _left(past, orders[:, 0])
        jobs, free = orders[left], clock.worked(np.array(past.free))
        work = times[jobs]
        worked = _running(np.add, work + _setups(instance, machine, jobs))
        # A machine that may idle takes each delay when it comes; a no-idle one takes all at first.
        delay = np.maximum(clock.worked(ready[left]) + work - worked, free)
        most = delay.max(axis=0, initial=free)
        held_back = no_idle and not past.running
        ends = clock.moment(worked + (most if held_back else _running(np.maximum, delay)))
        if instance.hours or instance.closed:
            # An operation of no time can end in closed hours, but not before it could begin.
            ends = _running(np.maximum, np.maximum(np.maximum(ends, ready[left]), past.free))
        if past.begun:
            facts = np.zeros(instance.jobs, np.int64)
            facts[past.begun] = past.begun_ends
            ends, planned = facts[orders], ends
            ends[left] = planned
        standstill = standstill + (most - free) * (no_idle and past.running)
        yield ends, standstill
        ready = ends + waits[machine][orders] if instance.waits else ends


def clock_of(instance: Instance, machine: int) -> WorkingTime:
    return WorkingTime(instance.open_periods(machine))


def _past_of(instance: Instance, machine: int) -> Past:
    return instance.past[machine] if instance.past else _NO_PAST


def _left(past: Past, order: Ticks) -> Any:
    """The positions still to begin. Begun jobs are in the opening, which all orders share."""
    return ~np.isin(order, past.begun) if past.begun else slice(None)


def _setups(instance: Instance, machine: int, jobs: Ticks) -> Any:
    """Those still to begin, before the jobs still to begin."""
    if not (setups := instance.setups and instance.setups[machine]):
        return 0
    past, kinds = _past_of(instance, machine), setups.rows[jobs]
    before = np.roll(kinds, 1, axis=0)
    before[:1] = setups.rows[past.begun[-1]] if past.begun else -1
    needed = setups.table[before, kinds]
    needed[:1] *= None not in past.ends
    return needed


def _running(operation: np.ufunc, rows: Ticks) -> Ticks:
    """In place. On many short columns, `accumulate` takes several times as long as a loop."""
    if len(rows) > rows.shape[1]:
        return operation.accumulate(rows, out=rows)
    for at in range(1, len(rows)):
        operation(rows[at - 1], rows[at], out=rows[at])
    return rows


def earliest_times(instance: Instance, order: Sequence[int]) -> tuple[Ticks, Ticks, int]:
    """The earliest starts and ends by machine and job, and the standstill."""
    positions, times = np.asarray(order), instance.matrix
    starts, ends = np.zeros_like(times), np.zeros_like(times)
    for machine, found in enumerate(earliest_ends(instance, positions[:, None])):
        ends[machine, positions], past = found[0][:, 0], _past_of(instance, machine)
        starts[machine] = _begins(clock_of(instance, machine), ends[machine], times[machine])
        starts[machine, past.begun] = [start for start in past.starts if start is not None]
    return starts, ends, int(found[1][0])


def setup_times(instance: Instance, order: Sequence[int], starts: Ticks) -> tuple[Ticks, Ticks]:
    """The start and the length of the set-up before each operation, by machine and job."""
    begins, lengths, positions = starts.copy(), np.zeros_like(starts), np.asarray(order)
    for machine in range(instance.machines if instance.setups or instance.past else 0):
        past = _past_of(instance, machine)
        jobs, own = positions[_left(past, positions)], list(past.jobs)
        lengths[machine, jobs] = _setups(instance, machine, jobs)
        begins[machine] = _begins(clock_of(instance, machine), starts[machine], lengths[machine])
        begins[machine, own], lengths[machine, own] = past.setup_starts, past.setups
    return begins, lengths


def _begins(clock: WorkingTime, ends: Ticks, work: Ticks) -> Ticks:
    return np.where(work > 0, clock.moment(clock.worked(ends) - work, resumes=True), ends)
