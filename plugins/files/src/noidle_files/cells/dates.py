"""Dates as people spell them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import NamedTuple

from noidle.errors import quote
from noidle_files.cells.numbers import CellError
from noidle_files.cells.words import words

_MONTHS = (
    "jan ene janv gen sty", "feb fev lut", "mar mrz maa", "apr abr avr kwi", "may mai mag mei maj",
    "jun juin giu cze", "jul juil lug lip", "aug ago aou sie", "sep set wrz", "oct okt ott out paz",
    "nov lis", "dec dic dez gru",
)  # fmt: skip
_TIME = re.compile(
    r"[\sT,]+(?:at )?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?P<zone>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?$",
    re.IGNORECASE,
)
_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )??"
_NAME = r"(?P<name>[^\W\d]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_YEAR_LONG = dt.timedelta(days=366)
_FORMS = [
    re.compile(_WEEKDAY + form)
    for form in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[日.]?",
        rf"(?P<one>\d\d?)(?P<mark>\.) ?(?P<other>\d\d?)\. ?{_YEAR}?",
        rf"(?P<one>\d\d?)(?P<mark>[-/])(?P<other>\d\d?)(?:(?P=mark){_YEAR})?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?:de )?{_NAME}(?:,?[- ](?:de )?{_YEAR})?",
        rf"{_NAME} (?P<day>\d\d?)(?:st|nd|rd|th)?(?:,? (?P<year>\d{{4}}))?",
    )
]


class Date(NamedTuple):
    day: dt.datetime  # the midnight that begins it
    time: dt.timedelta | None
    zone: dt.timedelta | None = None  # ahead of UTC
    doubt: str = ""  # how it is read, where it could be read otherwise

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


def parse_column(
    cells: Collection[str], start: dt.datetime, day_first: bool | None
) -> dict[str, Date]:
    """The dates of one order book lie near its start, which shows where 27-03-25 has its year."""
    year_first = _with_the_year_first(cells, start) if day_first is None else {}
    if year_first and (ahead := _farthest(year_first.values(), start)) <= _YEAR_LONG:
        try:
            otherwise = _farthest(parse_dates(year_first, start).values(), start)
        except CellError:
            otherwise = dt.timedelta.max
        if otherwise > max(ahead, _YEAR_LONG / 2):
            rest = (cell for cell in cells if cell not in year_first)
            return year_first | parse_dates(rest, start)
    return parse_dates(cells, start, day_first)


def _farthest(dates: Iterable[Date], start: dt.datetime) -> dt.timedelta:
    return max(abs(date.day - start) for date in dates)


def _with_the_year_first(cells: Iterable[str], start: dt.datetime) -> dict[str, Date]:
    """All cells with a year of two digits, or none if one of them cannot be read so."""
    dates = {}
    for cell in cells:
        parts, time = _parts(cell) or ({}, None)
        if "one" in parts and len(parts.get("year", "")) == 4:
            return {}  # 27/03/2027 shows where this column has its years.
        if len(parts.get("year", "")) != 2:
            continue
        year = parts.get("one") or parts["day"]
        if len(year) != 2:
            return {}
        turned = parts | {"year": year, "day": parts["year"], "month": parts.get("other", "")}
        try:
            dates[cell] = _date(turned, time, start, "with the year first")
        except ValueError:
            return {}
    return dates


def _date(
    parts: dict[str, str], time: re.Match[str] | None, near: dt.datetime | None, doubt: str
) -> Date:
    clock, zone = (_time_of_day(time), _zone(time)) if time else (None, None)
    return Date(_day(parts, near), clock, zone, doubt)


def parse_dates(
    cells: Iterable[str], near: dt.datetime | None, day_first: bool | None = None
) -> dict[str, Date]:
    """Without `day_first`, a cell must show how 03/04 is meant. A missing year is the nearest."""
    found = {cell: read for cell in dict.fromkeys(cells) if (read := _parts(cell))}
    open_ = {c: (int(p["one"]), int(p["other"])) for c, (p, _) in found.items() if "one" in p}
    # With points, the day comes first by custom.
    slashed = {cell: pair for cell, pair in open_.items() if found[cell][0]["mark"] != "."}
    shown = _shows_the_day_first(slashed) if day_first is None else day_first
    dates = {}
    for cell, (parts, time) in found.items():
        doubt = ""
        if pair := open_.get(cell):
            first = shown if cell in slashed else day_first is not False
            parts["day"], parts["month"] = map(str, pair[:: 1 if first else -1])
            if day_first is None and cell in slashed and min(pair) < max(pair) <= 12:
                doubt = f"with the {'day' if first else 'month'} first, which other cells have"
            elif near and len(parts.get("year", "")) == 2 and pair[0] == near.year % 100:
                doubt = "with the year last" if int(parts["year"]) != pair[0] else ""
        try:
            dates[cell] = _date(parts, time, near, doubt)
        except ValueError:
            cause = "is no date" if near or "year" in parts else "lacks the year"
            raise CellError(cell, f"{quote(cell)} {cause}; write it as year-month-day") from None
    return dates


def _shows_the_day_first(pairs: dict[str, tuple[int, int]]) -> bool:
    if all(max(pair) <= 12 for pair in pairs.values()):
        for cell in (cell for cell, (one, other) in pairs.items() if one != other):
            raise CellError(
                cell,
                f"{quote(cell)} is ambiguous: the day or the month may come first; say which with "
                "--day-first or --month-first",
            )
    return any(one > 12 for one, _ in pairs.values())


def _zone(time: re.Match[str]) -> dt.timedelta | None:
    if not time["sign"]:
        return dt.timedelta() if time["zone"] else None
    ahead = dt.timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
    if ahead > dt.timedelta(hours=14):
        raise ValueError
    return -ahead if time["sign"] == "-" else ahead


def has_a_short_year(cell: str) -> bool:
    """Like 27-03-25, which may have its year at either end. With points, it is last by custom."""
    parts, _ = _parts(cell) or ({}, None)
    return len(parts.get("year", "")) == len(parts.get("one", "")) == 2 and parts["mark"] != "."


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
