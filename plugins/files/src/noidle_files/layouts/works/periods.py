"""Closures and overtime, from two cells that say when each begins and ends, a flag or a key."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import DatedSpan, names_like, note, quote, split_list
from noidle_files.cells.dates import is_date
from noidle_files.cells.grid import Source
from noidle_files.layouts.works.rules import Period, date_at, machine_called, needed_start
from noidle_files.layouts.works.sheets import Cell
from noidle_files.layouts.works.statements import statements

_LATEST_END_YEARS = 50
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
_MIDNIGHT = re.compile(r"0?0:00(:00)?|midnight", re.IGNORECASE)
_UNTIL = re.compile(r"\.\.(?!\.)")
_DAY_AND_HOURS = re.compile(
    r"(?P<day>.+?) (?P<begin>\d\d?(:\d\d)?) ?(-|\N{EN DASH}|to) ?(?P<end>\d\d?(:\d\d)?)"
)


class Kind(NamedTuple):
    """What a period is, in the words of its messages."""

    sheet: str
    noun: str
    verb: str
    state: str
    if_endless: str


CLOSED = Kind("Closed", "closure", "close", "closed", "the machine would never be open")
OVERTIME = Kind("Overtime", "overtime", "work", "overtime", "the machine would never close")


def span_between(shop: Instance, begin: Cell, end: Cell, kind: Kind, source: Source) -> DatedSpan:
    """A day without a time counts to its end. An end without a day is on that of the begin."""
    start = needed_start(shop, begin.place)
    if not end.text:
        begin, end = _with_hours_apart(begin, end, kind)
    day_first = source.hints.day_first
    first = date_at(begin.text, start, begin.place, day_first)
    first_day = first.day.date().isoformat()
    if not end.text or _MIDNIGHT.fullmatch(end.text):
        until = first_day
    elif _TIME_OF_DAY.fullmatch(end.text):
        until = f"{first_day} {end.text}"
    else:
        until = end.text
    last = date_at(until, start, end.place, day_first)
    if last.day.year - start.year > _LATEST_END_YEARS:
        raise InputError(
            f"{end.place}: {kind.if_endless}, as the {kind.noun} may end at most "
            f"{_LATEST_END_YEARS} years after the start"
        )
    begins = first.at(ends_the_day=False)
    ends = last.at(ends_the_day=True)
    if ends <= begins:
        raise InputError(
            f"{end.place}: the {kind.noun} must end after it begins, at {begins}; if it lasts past "
            "midnight, give the end its own day"
        )
    if kind is OVERTIME and first.time is None and last.time is None:
        note(
            f"{begin.place}: without times of day, the overtime runs round the clock; for one "
            "shift, give the times at which it begins and ends"
        )
    return begins, ends


def _with_hours_apart(begin: Cell, end: Cell, kind: Kind) -> tuple[Cell, Cell]:
    """Part a text such as "2027-03-13 06:00-14:00", whose end would pass for a time zone."""
    match = _DAY_AND_HOURS.fullmatch(begin.text)
    if match is None:
        return begin, end
    if not is_date(match["day"]):
        if kind is OVERTIME:  # "Sat 6-14" would pass for the 14th of June.
            raise InputError(
                f'{begin.place}: overtime needs a date, as in "2027-03-13 06:00..14:00"; what is '
                "worked every week belongs to the hours"
            )
        return begin, end
    begins, ends = (time if ":" in time else f"{time}:00" for time in match.group("begin", "end"))
    if kind is CLOSED:  # Earlier releases did take it for a zone.
        note(f"{begin.place}: the closure is read as lasting from {begins} to {ends}")
    return Cell(f"{match['day']} {begins}", begin.place), Cell(ends, begin.place)


def stated_periods(
    shop: Instance,
    given: Any,
    kind: Kind,
    key_place: str,
    all_machines: Sequence[str],
    source: Source,
) -> list[Period]:
    """The periods in texts such as "Saw=FROM..TO", or in objects with "from" and "to".

    `all_machines` are the names in the file, of which the shop may have just some.
    """
    if isinstance(given, dict) and "from" in given:
        given = [given]
    periods = []
    for number, (name, stated) in enumerate(statements(given), 1):
        if isinstance(stated, dict):
            place = f"{key_place}, entry {number}"
            if stated.keys() - {"machines"} != {"from", "to"}:
                raise InputError(f'{place}: it needs "from" and "to", and may have "machines"')
            begin, end = str(stated["from"]), str(stated["to"])
            machines = listed_machines(shop, stated.get("machines"), all_machines, place)
        else:
            place = f"{key_place} {quote(stated)}"
            begin, end = _begin_and_end(str(stated))
            machines = listed_machines(shop, name, all_machines, place)
        span = span_between(shop, Cell(begin, place), Cell(end, place), kind, source)
        periods.append(Period(span, machines, place))
    return periods


def _begin_and_end(text: str) -> tuple[str, str]:
    match = _UNTIL.search(text)
    if match is None:
        return text.strip(), ""
    return text[: match.start()].strip(), text[match.end() :].strip()


def listed_machines(
    shop: Instance, listed: Any, all_machines: Sequence[str], place: str
) -> list[int] | None:
    """The shop's machines in a text or a list, or None if that names none at all."""
    if not listed:
        return None
    # A machine that --machines leaves out takes its periods with it.
    left_out = [name for name in all_machines if name not in shop.machine_names]
    machines = []
    for name in split_list(listed if isinstance(listed, list) else [listed], all_machines):
        if name in shop.machine_names or not names_like(left_out, name):
            machines.append(machine_called(shop, name, place))
    return machines
