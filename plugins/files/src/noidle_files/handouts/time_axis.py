"""Round marks on an axis of time."""

import datetime as dt
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from noidle.problem.calendar import clock_time, ticks_at
from noidle.problem.hours import WEEKDAYS
from noidle.problem.instance import Instance

_DAY = 86_400
CLOCK_STEPS = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(_DAY * days for days in (1, 2, 7, 14)),
)


def _decimal_steps() -> Iterator[int]:
    return (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))


def round_marks(instance: Instance, end: int, most: int) -> dict[Fraction, str]:
    """At most about so many, by their ticks."""
    unit, start = instance.unit, instance.start
    if unit.seconds is None or not (unit.clock or start):
        step = next(step for step in _decimal_steps() if step * most >= end)
        return {Fraction(ticks): unit.text(ticks) for ticks in range(0, end + 1, step)}
    steps = itertools.chain(CLOCK_STEPS, (28 * _DAY * step for step in _decimal_steps()))
    step = next(step for step in steps if step >= max(end / most, 1) * unit.seconds)
    if start is None:
        marks = (count * step / unit.seconds for count in range(int(end * unit.seconds / step) + 1))
        return {ticks: unit.text(int(ticks)) for ticks in marks}
    # From a Monday's midnight, so that days and weeks begin on a mark.
    monday = dt.datetime.combine(start.date() - dt.timedelta(days=start.weekday()), dt.time())
    lead = Fraction((start - monday).total_seconds())
    counts = range(math.ceil(lead / step), int((lead + end * unit.seconds) / step) + 1)
    moments = [monday + dt.timedelta(seconds=count * step) for count in counts]
    return {
        ticks_at(instance, when): _label(when, step, at == 0) for at, when in enumerate(moments)
    }


def _label(when: dt.datetime, step: int, is_first: bool) -> str:
    day = f"{WEEKDAYS[when.weekday()]} {when.date().isoformat()}"
    if step >= _DAY:
        return day.replace(" ", "\n")
    return clock_time(when) + f"\n{day}" * (is_first or when.time() == dt.time())
