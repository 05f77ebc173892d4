"""The spans that a chart draws."""

from typing import NamedTuple

import numpy as np

from noidle.output.orders import times_of
from noidle.problem.instance import Ticks
from noidle.problem.posing import job_ends
from noidle.problem.schedule import Schedule
from noidle.problem.timing import clock_of, setup_times

LATE, SETUP, CLOSED = "#c1121f", "#3d3d3d", "#e6e6e6"


class Bars(NamedTuple):
    """Each has rows of a machine, a position, a start and an end, by machine."""

    work: Ticks
    pauses: Ticks  # of operations, while the machine is closed
    setups: Ticks
    idle: Ticks
    closed: Ticks


def bars_of(schedule: Schedule) -> Bars:
    instance, order, *times = times_of(schedule)
    last, found = max(job_ends(instance, times[1])), []
    times += [*setup_times(instance, order, times[0]), instance.matrix]
    for machine in range(instance.machines):
        starts, ends, begins, setups, needed = (one[machine, list(order)] for one in times)
        periods, clock = instance.open_periods(machine), clock_of(instance, machine)
        shut = np.array([np.append(0, periods[1, :-1]), periods[0]]).clip(0, last)
        # What has begun may have been worked in closed hours.
        is_overtime = clock.worked(ends) - clock.worked(starts) < needed
        whole = np.array([np.arange(len(order)), starts, ends]).T[is_overtime]
        pausing = np.where(is_overtime, starts, ends)
        set_up = np.minimum(clock.moment(clock.worked(begins) + setups), starts)
        queue = np.argsort(starts, kind="stable")
        parts = (
            np.vstack([_within(starts, pausing, periods), whole]),
            _within(starts, pausing, shut),
            _within(begins, set_up, periods),
            _within(ends[queue[:-1]], begins[queue[1:]], periods),
            _within(np.array([0]), np.array([last]), shut),
        )
        found.append([np.insert(part, 0, machine, axis=1) for part in parts])
    return Bars(*map(np.vstack, zip(*found, strict=True)))


def _within(starts: Ticks, ends: Ticks, periods: Ticks) -> Ticks:
    """Rows of a span's number, and the start and end of its part in each period."""
    first = np.searchsorted(periods[1], starts, "right")
    counts = np.maximum(np.searchsorted(periods[0], ends) - first, 0)
    spans = np.repeat(np.arange(len(starts)), counts)
    at = first[spans] + np.arange(len(spans)) - (np.cumsum(counts) - counts)[spans]
    parts = np.array(
        [spans, np.maximum(starts[spans], periods[0, at]), np.minimum(ends[spans], periods[1, at])]
    ).T
    return np.asarray(parts[parts[:, 1] < parts[:, 2]])
