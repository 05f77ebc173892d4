"""A shop whose time counts from another start, as when it is planned again."""

import datetime as dt

from noidle import Instance
from noidle.toolkit import changed, in_full, mapped, note, ticks_at
from noidle_files.layouts.works.ticks import with_rules


def counted_from(shop: Instance, start: dt.datetime, label: str) -> Instance:
    """Due dates, release dates and the calendar keep their moments. A past is dropped."""
    shift = -ticks_at(shop, start)
    due = mapped(shop.due, lambda ticks: ticks + shift)
    release = mapped(shop.release, lambda ticks: max(ticks + shift, 0) if ticks else 0)
    overtime = [[span for span in own if span[1] > start] for own in shop.overtime]
    if sum(map(len, overtime)) < sum(map(len, shop.overtime)):
        note(f"{label}: overtime before the plan's start, {in_full(start)}, is left out")
    # The calendar's step depends on the start, so the calendar comes back afterwards.
    moved = changed(shop, start=start, hours=(), closed=(), overtime=(), past=())
    calendar = {"hours": shop.hours, "closed": shop.closed, "overtime": overtime}
    return with_rules(moved, label, due=due, release=release, **calendar)
