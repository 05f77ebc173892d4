"""Round marks on an axis of time."""

import datetime as dt
import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from noidle import Instance
from noidle.toolkit import DAY, WEEKDAYS, clock_time, moment, ticks_at
from noidle_planner.plan.span import Span

# In seconds.
CLOCK_STEPS = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY * days for days in (1, 2, 7, 14)),
)


def round_marks(instance: Instance, span: Span, most: int) -> dict[Fraction, str]:
    """The labels of at most about so many marks, by their ticks."""
    unit = instance.unit
    least_apart = max(Fraction(span.length, most), Fraction(1))
    if unit.seconds is None or not (unit.clock or instance.start):
        marks = _multiples(Fraction(_first_of(_decimal_steps(), least_apart)), span)
        return {ticks: unit.text(int(ticks)) for ticks in marks}

    step = _first_of(_clock_steps(), least_apart * unit.seconds)
    if instance.start is None:
        return {ticks: unit.text(int(ticks)) for ticks in _multiples(step / unit.seconds, span)}
    moments = _round_moments(instance, span, step)
    return {
        ticks_at(instance, when): _label(when, step, is_first=when == moments[0])
        for when in moments
    }


def midnights(instance: Instance, span: Span, most: int) -> dict[Fraction, dt.datetime]:
    """By their ticks: at most about so many, a round number of days apart."""
    assert instance.unit.seconds is not None
    least_apart = Fraction(span.length, most) * instance.unit.seconds
    step = _first_of(_clock_steps(), max(least_apart, Fraction(DAY)))
    return {ticks_at(instance, when): when for when in _round_moments(instance, span, step)}


def _multiples(step: Fraction, span: Span) -> list[Fraction]:
    counts = range(math.ceil(span.begin / step), math.floor(span.end / step) + 1)
    return [count * step for count in counts]


def _clock_steps() -> Iterator[int]:
    return itertools.chain(CLOCK_STEPS, (28 * DAY * step for step in _decimal_steps()))


def _decimal_steps() -> Iterator[int]:
    """1, 2, 5, 10, 20 and so on."""
    return (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))


def _first_of(steps: Iterable[int], at_least: Fraction) -> int:
    return next(step for step in steps if step >= at_least)


def _round_moments(instance: Instance, span: Span, step: int) -> list[dt.datetime]:
    """They count from a Monday's midnight, so that days and weeks begin on a mark."""
    begin, end = moment(instance, span.begin), moment(instance, span.end)
    monday = dt.datetime.combine(begin.date() - dt.timedelta(days=begin.weekday()), dt.time())
    apart = dt.timedelta(seconds=step)
    counts = range(math.ceil((begin - monday) / apart), (end - monday) // apart + 1)
    return [monday + count * apart for count in counts]


def _label(when: dt.datetime, step: int, is_first: bool) -> str:
    weekday = WEEKDAYS[when.weekday()]
    date = when.date().isoformat()
    if step >= DAY:
        return f"{weekday}\n{date}"
    if is_first or when.time() == dt.time():
        return f"{clock_time(when)}\n{weekday} {date}"
    return clock_time(when)
