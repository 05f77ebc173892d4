"""When a closure or some overtime begins and ends, from two cells that say so."""

import datetime as dt
import re
from typing import NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import DatedSpan, in_full, note
from noidle_files.cells.dates import Date, is_date
from noidle_files.cells.grid import Source
from noidle_files.layouts.works.rules import date_at, needed_start
from noidle_files.layouts.works.sheets import Cell

_LATEST_END_YEARS = 50
_DAY = dt.timedelta(days=1)
_LONGEST_NIGHT = dt.timedelta(hours=12)
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
_MIDNIGHT = re.compile(r"0?0:00(:00)?|midnight", re.IGNORECASE)
_DAY_AND_HOURS = re.compile(
    r"(?P<day>.+?) (?P<begin>\d\d?(:\d\d)?) ?(-|\N{EN DASH}|to) ?(?P<end>\d\d?(:\d\d)?)"
)


class PeriodType(NamedTuple):
    """Closures or overtime: the words for them in messages, and what their dates are like."""

    sheet: str
    noun: str
    verb: str
    state: str
    if_endless: str
    # A shift has both its times of day, and may go through a night. Closures are often whole days.
    is_a_shift: bool


CLOSED = PeriodType(
    "Closed", "closure", "close", "closed", "the machine would never be open", is_a_shift=False
)
OVERTIME = PeriodType(
    "Overtime", "overtime", "work", "overtime", "the machine would never close", is_a_shift=True
)


def span_between(
    shop: Instance, begin: Cell, end: Cell, period_type: PeriodType, source: Source
) -> DatedSpan:
    """A day without a time counts to its end. An end without a day is on that of the begin.

    A shift whose end would then not follow its begin ends on the next day.
    """
    start = needed_start(shop, begin.place)
    if not end.text:
        begin, end = _with_hours_apart(begin, end, period_type)
    first = date_at(begin.text, start, begin.place, source.hints.day_first)
    last = date_at(_with_a_day(end.text, first), start, end.place, source.hints.day_first)
    if last.day.year - start.year > _LATEST_END_YEARS:
        raise InputError(
            f"{end.place}: {period_type.if_endless}, as the {period_type.noun} may end at most "
            f"{_LATEST_END_YEARS} years after the start"
        )
    begins = first.at(ends_the_day=False)
    ends = last.at(ends_the_day=True)
    if ends <= begins and period_type.is_a_shift and _TIME_OF_DAY.fullmatch(end.text):
        ends += _DAY
        if ends - begins > _LONGEST_NIGHT:
            note(f"{end.place}: the overtime is read as ending on the next day, {in_full(ends)}")
    if ends <= begins:
        raise InputError(
            f"{end.place}: the {period_type.noun} must end after it begins, at {begins}; if it "
            "lasts past midnight, give the end its own day"
        )
    if period_type.is_a_shift and (doubt := _unlike_a_shift(first, last)):
        note(
            f"{begin.place}: {doubt}; for shifts, give each its own day and the times at which it "
            "begins and ends"
        )
    return begins, ends


def _with_a_day(end: str, first: Date) -> str:
    day = first.day.date().isoformat()
    if _MIDNIGHT.fullmatch(end):
        return f"{day} 24:00"
    if _TIME_OF_DAY.fullmatch(end):
        return f"{day} {end}"
    return end or day


def _unlike_a_shift(first: Date, last: Date) -> str | None:
    """How the overtime is read, where that may be more than was meant."""
    length = last.at(ends_the_day=True) - first.at(ends_the_day=False)
    if first.time is None and last.time is None:
        return "without times of day, the overtime runs round the clock"
    if length > _DAY:
        hours = round(length / dt.timedelta(hours=1), 2)
        return f"the overtime runs round the clock, for {hours:g} hours"
    if first.time is None:
        return "the overtime is read as beginning at midnight"
    if last.time is None:
        return "the overtime is read as lasting until midnight"
    return None


def _with_hours_apart(begin: Cell, end: Cell, period_type: PeriodType) -> tuple[Cell, Cell]:
    """Part a text such as "2027-03-13 06:00-14:00", whose end would pass for a time zone."""
    match = _DAY_AND_HOURS.fullmatch(begin.text)
    if match is None:
        return begin, end
    if not is_date(match["day"]):
        if period_type.is_a_shift:  # "Sat 6-14" would pass for the 14th of June.
            raise InputError(
                f'{begin.place}: overtime needs a date, as in "2027-03-13 06:00..14:00"; what is '
                "worked every week belongs to the hours"
            )
        return begin, end
    begins, ends = (time if ":" in time else f"{time}:00" for time in match.group("begin", "end"))
    if not period_type.is_a_shift:  # Earlier releases did take it for a zone.
        note(f"{begin.place}: the closure is read as lasting from {begins} to {ends}")
    return Cell(f"{match['day']} {begins}", begin.place), Cell(ends, begin.place)
