"""A machine's weekly hours and closures, and the working time that they leave."""

import datetime as dt
import functools
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from noidle.errors import InputError, quote
from noidle.problem.limits import check_periods
from noidle.problem.works import Ticks

Closure = tuple[dt.datetime, dt.datetime]
# Not the locale's, so that a file reads back anywhere.
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY, WEEK = 86_400, 604_800
_NAME, _TIME = f"({'|'.join(WEEKDAYS)})", r"([01]\d|2[0-3]|24(?=:00)):([0-5]\d)"
_SHIFT = re.compile(f"{_NAME}(?:-{_NAME})? {_TIME}-{_TIME}")


@functools.lru_cache(maxsize=2**10)
def shifts(hours: str | None) -> list[list[int]]:
    """From and to, in seconds since Monday's midnight: in order, apart, and within the week."""
    found = []
    for part in map(str.strip, ("Mon-Sun 00:00-24:00" if hours is None else hours).split(",")):
        if not (match := _SHIFT.fullmatch(part)):
            raise InputError(f'{quote(part)} is no shift like "Mon-Fri 06:00-22:00"')
        first, last = (WEEKDAYS.index(name) for name in (match[1], match[2] or match[1]))
        opens, closes = (3600 * int(match[at]) + 60 * int(match[at + 1]) for at in (3, 5))
        for day in range(first, first + (last - first) % 7 + 1):
            begin = (day * DAY + opens) % WEEK
            end = begin + ((closes - opens) % DAY or DAY)
            found += [(begin, min(end, WEEK)), *[(0, end - WEEK)] * (end > WEEK)]
    return merged(found)


def merged(spans: Iterable[Sequence[int]]) -> list[list[int]]:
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
    return start.weekday() * DAY + seconds_from(dt.datetime.combine(start, dt.time()), start)


def calendar_step(
    start: dt.datetime, hours: Iterable[str | None], closed: Iterable[Iterable[Closure]]
) -> Fraction:
    """The most seconds in which every opening and closing is a whole step from the start."""
    edges = {edge for text in hours if text for shift in shifts(text) for edge in shift}
    seconds: list[Fraction | int] = [
        *(edge - since_monday(start) for edge in edges),
        *[WEEK] * bool(edges),
    ]
    seconds += (seconds_from(start, when) for own in closed for span in own for when in span)
    return Fraction(math.gcd(*(int(one * 10**6) for one in seconds)), 10**6)


@functools.lru_cache(maxsize=32)
def open_periods(
    hours: str | None, closed: tuple[Closure, ...], start: dt.datetime, tick: Fraction, until: int
) -> Ticks:
    """[from or to, period], in ticks. The last period never ends, as no plan reaches `until`."""
    edges = np.array([0, until], np.int64)
    if hours:
        week, lead = int(WEEK / tick), since_monday(start)
        own = [int((edge - lead) / tick) for shift in shifts(hours) for edge in shift]
        check_periods(len(own) // 2 * (until // week + 2))
        edges = (week * np.arange(until // week + 2)[:, None] + own).ravel()
    shut = merged([int(seconds_from(start, when) / tick) for when in span] for span in closed)
    ends = np.array(shut, np.int64).ravel()
    marks = np.unique(np.concatenate([[0, until], edges, ends]).clip(0, until))
    is_open = np.searchsorted(edges, marks, "right") % 2 > np.searchsorted(ends, marks, "right") % 2
    is_open[-1] = True
    changes = marks[np.diff(is_open, prepend=False)]
    return np.append(changes, 2**62).reshape(-1, 2).T


class WorkingTime:
    """A machine's own clock, which stands still while it is closed."""

    def __init__(self, periods: Ticks) -> None:
        self._opens, self._closes = periods
        self._before = np.cumsum([0, *(self._closes - self._opens)[:-1]])
        self._always = len(self._opens) == 1 and self._opens[0] == 0

    def worked(self, times: Ticks) -> Ticks:
        """The working time up to these moments."""
        if self._always:
            return times
        at = np.maximum(np.searchsorted(self._opens, times, "right") - 1, 0)
        within = np.clip(times, self._opens[at], self._closes[at]) - self._opens[at]
        return np.asarray(self._before[at] + within)

    def moment(self, work: Ticks, resumes: bool = False) -> Ticks:
        """The earliest moment with so much work, or the one at which work `resumes` from there."""
        if self._always:
            return work
        at = np.searchsorted(self._before, work, "right" if resumes else "left") - 1
        return np.where(at < 0, 0, self._opens[at] + work - self._before[at])
