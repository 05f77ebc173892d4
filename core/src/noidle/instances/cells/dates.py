"""Dates as people spell them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from noidle.errors import quote
from noidle.instances.cells.numbers import CellError
from noidle.instances.cells.words import words

_MONTHS = (
    "jan ene janv gen sty", "feb fev lut", "mar mrz maa", "apr abr avr kwi", "may mai mag mei maj",
    "jun juin giu cze", "jul juil lug lip", "aug ago aou sie", "sep set wrz", "oct okt ott out paz",
    "nov lis", "dec dic dez gru",
)  # fmt: skip
_TIME = re.compile(
    r"[\sT,]+(?:at )?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:Z|UTC|[+-]\d\d:?\d\d)?$",
    re.IGNORECASE,
)
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )??"
_NAME = r"(?P<name>[^\W\d]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(_WEEKDAY + form)
    for form in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[日.]?",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}?",
        rf"(?P<one>\d\d?)(?P<mark>[-/])(?P<other>\d\d?)(?:(?P=mark){_YEAR})?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?:de )?{_NAME}(?:,?[- ](?:de )?{_YEAR})?",
        rf"{_NAME} (?P<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?P<year>\d{{4}}))?",
    )
]


class Date(NamedTuple):
    day: dt.datetime  # the midnight that begins it
    time: dt.timedelta | None

    def at(self, ends_the_day: bool) -> dt.datetime:
        return self.day + (dt.timedelta(days=ends_the_day) if self.time is None else self.time)


def _parts(cell: str) -> tuple[dict[str, str], re.Match[str] | None] | None:
    text = unicodedata.normalize("NFKC", cell[:60])
    time = _TIME.search(text)
    for form in _FORMS:
        match = form.fullmatch(text[: time.start()] if time else text)
        parts = {name: part for name, part in match.groupdict().items() if part} if match else {}
        if parts and ("name" not in parts or _month(parts["name"])):
            return parts, time
    return None


def _month(name: str) -> int | None:
    word = "".join(words(name))
    found = (n for n, starts in enumerate(_MONTHS, 1) if word.startswith(tuple(starts.split())))
    return next(found, None)


def is_date(cell: str) -> bool:
    return _parts(cell) is not None


def parse_dates(cells: Iterable[str], near: dt.datetime | None) -> dict[str, Date]:
    """One of them must show whether 03/04 has the day first. A missing year is the nearest."""
    found = {cell: read for cell in dict.fromkeys(cells) if (read := _parts(cell))}
    open_ = {c: (int(p["one"]), int(p["other"])) for c, (p, _) in found.items() if "one" in p}
    day_first = any(one > 12 for one, _ in open_.values())
    if not day_first and not any(other > 12 for _, other in open_.values()):
        for cell in (cell for cell, (one, other) in open_.items() if one != other):
            raise CellError(
                cell,
                f"{quote(cell)} is ambiguous: the day or the month may come first; write it as "
                "year-month-day",
            )
    dates = {}
    for cell, (parts, time) in found.items():
        if cell in open_:
            parts["day"], parts["month"] = map(str, open_[cell][:: 1 if day_first else -1])
        try:
            dates[cell] = Date(_day(parts, near), _time_of_day(time) if time else None)
        except ValueError:
            cause = "is no date" if near or "year" in parts else "lacks the year"
            raise CellError(cell, f"{quote(cell)} {cause}; write it as year-month-day") from None
    return dates


def _day(parts: dict[str, str], near: dt.datetime | None) -> dt.datetime:
    month, day = int(parts.get("month") or _month(parts["name"]) or 0), int(parts["day"])
    if "year" in parts:
        return dt.datetime(int(parts["year"]) + 2000 * (len(parts["year"]) == 2), month, day)
    if near is None:
        raise ValueError
    return dt.datetime(near.year + round((near.month - month) / 12), month, day)


def _time_of_day(time: re.Match[str]) -> dt.timedelta:
    hours, minutes, seconds = (int(part or 0) for part in time.groups()[:3])
    if time[4]:
        hours = hours % 12 + 12 * (time[4].lower() == "p")
    since_midnight = dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if max(minutes, seconds) > 59 or since_midnight > dt.timedelta(days=1):
        raise ValueError
    return since_midnight
