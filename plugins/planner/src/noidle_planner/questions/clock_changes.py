"""The nights on which clocks are likely to change. A shop has no time zone, so these are hints."""

import calendar
import datetime as dt

from noidle import Schedule
from noidle.toolkit import moment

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
    """A note on the first change in each region that the plan has still to cross, or None."""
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
            if start < latest and end > earliest:
                crossed.setdefault(region, f"{way} in {region} on Sun {day}")
    if not crossed:
        return None
    changes = ", and ".join(crossed.values())
    return (
        f"the plan crosses a likely clock change: clocks go {changes}. "
        "Every day counts 24 hours here, so work or a wait through such a night is an hour off"
    )


def _sundays(year: int, month: int) -> list[dt.date]:
    days = calendar.Calendar().itermonthdates(year, month)
    return [day for day in days if day.month == month and day.weekday() == calendar.SUNDAY]
