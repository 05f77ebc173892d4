"""A machine's weekly hours, overtime and closures, and the working time that they leave."""

import datetime as dt
import functools
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from noidle.errors import InputError, quote
from noidle.problem.limits import check_periods
from noidle.problem.works import Ticks

DatedSpan = tuple[dt.datetime, dt.datetime]  # such as a closure, or a period of overtime
# These are not the locale's names, so that a file reads back anywhere.
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY, WEEK = 86_400, 604_800  # in seconds
_NEVER = 2**62
_ALWAYS = "Mon-Sun 00:00-24:00"
_WEEKDAY = "|".join(WEEKDAYS)
_TIME = r"(?:[01]\d|2[0-3]):[0-5]\d|24:00"
_SHIFT = re.compile(
    f"(?P<first>{_WEEKDAY})(?:-(?P<last>{_WEEKDAY}))? (?P<opens>{_TIME})-(?P<closes>{_TIME})"
)


@functools.lru_cache(maxsize=2**10)
def shifts(hours: str | None) -> list[list[int]]:
    """The begin and the end of each shift, in seconds since Monday's midnight.

    They are sorted, do not touch, and lie within the week. None stands for all hours.
    """
    spans = []
    for part in (_ALWAYS if hours is None else hours).split(","):
        spans += _spans_of(part.strip())
    return merged(spans)


def open_lengths(hours: str) -> list[int]:
    """How many seconds each open period of a week lasts. There is none if it never closes."""
    spans = shifts(hours)
    lengths = [closes - opens for opens, closes in spans]
    if lengths == [WEEK]:
        return []
    is_open_into_monday = spans[0][0] == 0 and spans[-1][1] == WEEK
    if is_open_into_monday:
        return [lengths[-1] + lengths[0], *lengths[1:-1]]
    return lengths


def _spans_of(text: str) -> list[tuple[int, int]]:
    """The spans of a text such as "Mon-Fri 06:00-22:00". One that passes the week's end is cut."""
    match = _SHIFT.fullmatch(text)
    if not match:
        raise InputError(f'{quote(text)} is no shift like "Mon-Fri 06:00-22:00"')
    first = WEEKDAYS.index(match["first"])
    last = WEEKDAYS.index(match["last"] or match["first"])
    days = (last - first) % 7 + 1
    opens, closes = _since_midnight(match["opens"]), _since_midnight(match["closes"])
    length = (closes - opens) % DAY
    if length == 0:
        length = DAY
    spans = []
    for day in range(first, first + days):
        begin = (day * DAY + opens) % WEEK
        end = begin + length
        spans.append((begin, min(end, WEEK)))
        if end > WEEK:
            spans.append((0, end - WEEK))
    return spans


def _since_midnight(time: str) -> int:
    hours, minutes = time.split(":")
    return 3600 * int(hours) + 60 * int(minutes)


def merged(spans: Iterable[Sequence[int]]) -> list[list[int]]:
    """The spans sorted, with those that touch or overlap joined."""
    joined: list[list[int]] = []
    for begin, end in sorted(map(tuple, spans)):
        if joined and begin <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([begin, end])
    return joined


def seconds_from(start: dt.datetime, when: dt.datetime) -> Fraction:
    return Fraction((when - start) // dt.timedelta(microseconds=1), 10**6)


def since_monday(start: dt.datetime) -> Fraction:
    """The seconds from the midnight that begins its week."""
    midnight = dt.datetime.combine(start, dt.time())
    return start.weekday() * DAY + seconds_from(midnight, start)


def calendar_step(
    start: dt.datetime, hours: Iterable[str | None], dated: Iterable[Iterable[DatedSpan]]
) -> Fraction:
    """The longest step, in seconds, that leads from the start to every opening and closing.

    `dated` has lists of closures, and of overtime.
    """
    lead = since_monday(start)
    distances: list[Fraction | int] = []
    for text in set(filter(None, hours)):
        distances.append(WEEK)
        for opens, closes in shifts(text):
            distances += [opens - lead, closes - lead]
    for periods in dated:
        for begin, end in periods:
            distances += [seconds_from(start, begin), seconds_from(start, end)]
    microseconds = [int(seconds * 10**6) for seconds in distances]
    return Fraction(math.gcd(*microseconds), 10**6)


@functools.lru_cache(maxsize=32)
def open_periods(
    hours: str | None,
    closed: tuple[DatedSpan, ...],
    start: dt.datetime,
    tick: Fraction,
    until: int,
    overtime: tuple[DatedSpan, ...] = (),
) -> Ticks:
    """When a machine can work, in ticks: a row of beginnings and a row of ends.

    No plan passes `until`, so from there on the machine counts as open for ever.
    """
    shift_edges = _shift_edges(hours, start, tick, until)
    overtime_edges = _dated_edges(overtime, start, tick)
    closure_edges = _dated_edges(closed, start, tick)
    edges = np.concatenate([[0, until], shift_edges, overtime_edges, closure_edges])
    marks = np.unique(edges.clip(0, until))
    is_staffed = _is_within(shift_edges, marks) | _is_within(overtime_edges, marks)
    is_open = is_staffed & ~_is_within(closure_edges, marks)
    is_open[-1] = True
    changes = marks[np.diff(is_open, prepend=False)]
    return np.append(changes, _NEVER).reshape(-1, 2).T


def _shift_edges(hours: str | None, start: dt.datetime, tick: Fraction, until: int) -> Ticks:
    """The ticks at which the shifts begin and end, in turn."""
    if not hours:
        return np.array([0, until], np.int64)
    week, lead = int(WEEK / tick), since_monday(start)
    weeks = until // week + 2
    check_periods(len(shifts(hours)) * weeks)
    first_week = [int((edge - lead) / tick) for shift in shifts(hours) for edge in shift]
    edges: Ticks = week * np.arange(weeks)[:, None] + first_week
    return edges.ravel()


def _dated_edges(periods: Iterable[DatedSpan], start: dt.datetime, tick: Fraction) -> Ticks:
    """The ticks at which these periods begin and end, in turn."""
    spans = [[int(seconds_from(start, when) / tick) for when in period] for period in periods]
    return np.array(merged(spans), np.int64).ravel()


def _is_within(edges: Ticks, times: Ticks) -> NDArray[np.bool_]:
    """A time lies within a span if an odd number of edges has passed."""
    return np.asarray(np.searchsorted(edges, times, "right") % 2 == 1)


class WorkingTime:
    """A machine's own clock, which stands still while the machine is closed."""

    def __init__(self, periods: Ticks) -> None:
        self._opens, self._closes = periods
        # The working time before each period.
        self._before = np.cumsum(np.append(0, (self._closes - self._opens)[:-1]))
        self._always = len(self._opens) == 1 and self._opens[0] == 0

    def open_time_by(self, times: Ticks) -> Ticks:
        """The working time that has passed by each of these ticks."""
        if self._always:
            return times
        period = np.maximum(np.searchsorted(self._opens, times, "right") - 1, 0)
        opens, closes = self._opens[period], self._closes[period]
        return np.asarray(self._before[period] + (np.clip(times, opens, closes) - opens))

    def next_opening(self, times: Ticks) -> Ticks:
        """The start of the first period that opens after each tick, or else of the last period."""
        period = np.searchsorted(self._opens, times, "right")
        return np.asarray(self._opens[np.minimum(period, len(self._opens) - 1)])

    def tick_at(self, work: Ticks, resumes: bool = False) -> Ticks:
        """The first tick by which so much working time has passed.

        With `resumes`, a tick at which the machine closes gives way to the one at which it reopens.
        """
        if self._always:
            return work
        period = np.searchsorted(self._before, work, "right" if resumes else "left") - 1
        return np.where(period < 0, 0, self._opens[period] + work - self._before[period])
