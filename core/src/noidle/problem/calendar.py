"""Ticks as days and clock times. Time runs on the clock face, without zones or breaks."""

import datetime as dt
from fractions import Fraction

import numpy as np

from noidle.problem.hours import WEEKDAYS, seconds_from
from noidle.problem.instance import Instance

# Where most operations take fewer seconds, whole minutes would not tell them apart.
_QUICK_OPERATION = 120


def moment(instance: Instance, ticks: int) -> dt.datetime:
    """The date and time so many ticks after the shop's start, to the second."""
    assert instance.start is not None and instance.unit.seconds is not None
    return instance.start + dt.timedelta(seconds=round(int(ticks) * instance.unit.seconds))


def ticks_at(instance: Instance, when: dt.datetime) -> Fraction:
    """The ticks from the shop's start to a date and time. They need not be whole."""
    assert instance.start is not None and instance.unit.seconds is not None
    return seconds_from(instance.start, when) / instance.unit.seconds


def clock_time(when: dt.datetime) -> str:
    return f"{when:%H:%M:%S}" if when.second else f"{when:%H:%M}"


def in_full(when: dt.datetime) -> str:
    """Such as "Mon 2027-03-08 06:00"."""
    return f"{WEEKDAYS[when.weekday()]} {when.date().isoformat()} {clock_time(when)}"


class WallClock:
    """A shop's dates as people read them: with the seconds cut off, unless its work is that quick.

    Files that are read back take the exact `moment` instead.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.shows_seconds = _is_quick(instance)

    def moment(self, ticks: int) -> dt.datetime:
        exact = moment(self._instance, ticks)
        return exact if self.shows_seconds else exact.replace(second=0, microsecond=0)

    def in_full(self, ticks: int) -> str:
        return in_full(self.moment(ticks))


def _is_quick(instance: Instance) -> bool:
    if instance.start is None or instance.unit.seconds is None:
        return False
    times = instance.matrix
    work = times[times > 0]
    return len(work) > 0 and int(np.median(work)) * instance.unit.seconds < _QUICK_OPERATION
