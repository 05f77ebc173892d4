"""Ticks as days and clock times. Time runs on the clock face, without zones or breaks."""

import datetime as dt
from fractions import Fraction

from noidle.problem.hours import WEEKDAYS, seconds_from
from noidle.problem.instance import Instance

_DAY = dt.timedelta(days=1)


def moment(instance: Instance, ticks: int) -> dt.datetime:
    """To the second."""
    assert instance.start is not None and instance.unit.seconds is not None
    return instance.start + dt.timedelta(seconds=round(int(ticks) * instance.unit.seconds))


def ticks_at(instance: Instance, when: dt.datetime) -> Fraction:
    assert instance.start is not None and instance.unit.seconds is not None
    return seconds_from(instance.start, when) / instance.unit.seconds


def clock_time(when: dt.datetime) -> str:
    return f"{when:%H:%M:%S}" if when.second else f"{when:%H:%M}"


def in_full(when: dt.datetime) -> str:
    return f"{WEEKDAYS[when.weekday()]} {when.date().isoformat()} {clock_time(when)}"


def briefly(when: dt.datetime, days: float, is_an_end: bool = False) -> str:
    """As much as tells the moments of so many days apart. An end at midnight is 24:00."""
    time = clock_time(when)
    if is_an_end and time == "00:00":
        when, time = when - _DAY, "24:00"
    date = "" if days < 6 else f" {when.day:02}" if days < 27 else f" {when.date().isoformat()}"
    return f"{WEEKDAYS[when.weekday()]}{date} {time}"
