"""The nights on which clocks are likely to change. A shop has no time zone, so these are hints."""

import calendar
import datetime as dt

import numpy as np

from noidle import Schedule
from noidle.toolkit import Timetable, moment, ticks_at
from noidle_planner.questions.figures import an_hour

# Where, the month, which of its Sundays (from 0, or -1 for the last), and which way the clocks go.
_CHANGES = (
    ("North America", 3, 1, "forward"),
    ("Europe", 3, -1, "forward"),
    ("Europe", 10, -1, "back"),
    ("North America", 11, 0, "back"),
)
# The hours within which they do so, depending on the zone.
_EARLIEST, _LATEST = dt.time(1), dt.time(4)


def clock_change_note(schedule: Schedule) -> str | None:
    """A note on the first change in each region that is still to come and matters, or None."""
    shop = schedule.instance
    if shop.start is None:
        return None
    start = moment(shop, shop.past[0].now if shop.past else 0)
    end = moment(shop, int(schedule.ends.max()))
    crossed: dict[str, str] = {}
    for year in range(start.year, end.year + 1):
        for region, month, which, way in _CHANGES:
            day = _sundays(year, month)[which]
            earliest = dt.datetime.combine(day, _EARLIEST)
            latest = dt.datetime.combine(day, _LATEST)
            if start < latest and end > earliest and _is_busy(schedule, earliest, latest):
                crossed.setdefault(region, f"{way} in {region} on Sun {day}")
    if not crossed:
        return None
    changes = ", and ".join(crossed.values())
    return (
        f"the plan crosses a likely clock change: clocks go {changes}. "
        "Every day counts 24 hours here, so work or a wait through such a night is an hour off"
    )


def _is_busy(schedule: Schedule, since: dt.datetime, until: dt.datetime) -> bool:
    """Whether that time meets an operation, a wait, or a stop with under an hour to spare."""
    shop, timetable = schedule.instance, Timetable.of(schedule)
    first, last = float(ticks_at(shop, since)), float(ticks_at(shop, until))
    setup_starts, _ = timetable.setups()
    ends = timetable.ends + np.array(shop.waits).T if shop.waits else timetable.ends
    if np.any((setup_starts < last) & (ends > first)):
        return True
    for stop in timetable.relights():
        spare = stop.until - stop.since - (shop.relight[stop.machine] or 0)
        if stop.since < last and stop.until > first and spare < an_hour(shop):
            return True
    return False


def _sundays(year: int, month: int) -> list[dt.date]:
    days = calendar.Calendar().itermonthdates(year, month)
    return [day for day in days if day.month == month and day.weekday() == calendar.SUNDAY]
