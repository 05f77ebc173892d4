"""Dates as briefly as a plan allows."""

import datetime as dt

from noidle import Instance
from noidle.toolkit import WEEKDAYS, WallClock, clock_time, in_full, moment
from noidle_planner.plan.span import Span

_DAY = dt.timedelta(days=1)
# Within a week, the weekday tells days apart. Longer plans add the day, the month and the year.
_UNDER_A_WEEK = 6 * _DAY
_UNDER_A_MONTH = 27 * _DAY
_UNDER_A_YEAR = 360 * _DAY


class BriefTimes:
    """Spells the times of a plan, with as much of the date as it takes to tell them apart."""

    def __init__(self, instance: Instance, span: Span | None) -> None:
        """`span` is the plan's. Without one, dates are spelled whole."""
        self._instance = instance
        self._wall_clock = WallClock(instance)
        self._reach = dt.timedelta.max
        if instance.start is not None and span is not None:
            shown = [span.begin, span.end, *(due for due in instance.due if due is not None)]
            self._reach = moment(instance, max(shown)) - moment(instance, min(shown))

    def time(self, ticks: int) -> str:
        if self._instance.start is None:
            return self._instance.unit.text(ticks)
        when = self._wall_clock.moment(ticks)
        return f"{self.day(when)} {clock_time(when)}"

    def end(self, ticks: int) -> str:
        """An end at midnight is 24:00 of the day before."""
        if self._instance.start is not None:
            when = self._wall_clock.moment(ticks)
            if clock_time(when) == "00:00":
                return f"{self.day(when - _DAY)} 24:00"
        return self.time(ticks)

    def day(self, when: dt.datetime) -> str:
        weekday = WEEKDAYS[when.weekday()]
        if self._reach < _UNDER_A_WEEK:
            return weekday
        if self._reach < _UNDER_A_MONTH:
            return f"{weekday} {when.day:02}"
        if self._reach < _UNDER_A_YEAR:
            return f"{weekday} {when.month:02}-{when.day:02}"
        return f"{weekday} {when.date().isoformat()}"


def date_of_issue() -> str:
    """When a handout is written. It tells the floor which of two printed plans is the newer."""
    return in_full(dt.datetime.now().replace(second=0))
