"""What flags and the workbook have in common: machines, hours, closures and kinds."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any

from noidle.errors import InputError, gathering_notes, note, quote, unknown
from noidle.problem.hours import Closure
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_CLOSURES
from noidle.problem.naming import names_like, split_list
from noidle_files.cells.dates import Date, parse_dates
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import CellError, plain
from noidle_files.cells.shifts import read_hours
from noidle_files.layouts.works.ticks import with_rules

_LATEST_CLOSURE_YEARS = 50
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?")
_MIDNIGHT = re.compile(r"0?0:00(:00)?|midnight", re.IGNORECASE)


def machines_named(shop: Instance, text: str, place: str) -> list[int]:
    """By name or number, with commas between. Without any, those that may idle."""
    names, found = shop.machine_names, []
    for wanted in split_list([text], names) if text else ():
        numbered = [at for at in range(len(names)) if str(at + 1) == wanted]
        if len(alike := names_like(names, wanted) or numbered) != 1:
            raise InputError(f"{place}: {unknown('machine', wanted, names)}")
        found += alike
    if not (found := found or [at for at, flag in enumerate(shop.no_idle) if not flag]):
        raise InputError(
            f"{place}: without a machine's name this is for those that may idle, but all are "
            "no-idle; name the machines, or say with --no-idle which cannot stand"
        )
    return found


def hours_at(text: str, place: str) -> str | None:
    try:
        with gathering_notes() as notes:
            hours = read_hours(text)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    for message in notes:
        note(f"{place}: {message}")
    return hours


def date_at(cell: str, near: dt.datetime | None, place: str, day_first: bool | None) -> Date:
    try:
        date = parse_dates([cell], near, day_first).get(cell)
    except CellError as error:
        raise InputError(f"{place}: {error}") from None
    if date is None:
        raise InputError(f'{place}: {quote(plain(cell))} is no date like "2027-03-22 06:00"')
    return date


def closure(shop: Instance, cells: Sequence[str], places: Sequence[str], source: Source) -> Closure:
    """A day without a time is closed to its end. An end without a day is on that of the start."""
    start, day_first = needed_start(shop, places[0]), source.hints.day_first
    first = date_at(cells[0], start, places[0], day_first)
    day = first.day.date().isoformat()
    until = cells[1]
    if not until or _MIDNIGHT.fullmatch(until):
        until = day
    elif _TIME_OF_DAY.fullmatch(until):
        until = f"{day} {until}"
    begins, ends = first.at(False), date_at(until, start, places[1], day_first)
    if ends.day.year - start.year > _LATEST_CLOSURE_YEARS:
        raise InputError(
            f"{places[1]}: the machine would never be open, as a closure may end at most "
            f"{_LATEST_CLOSURE_YEARS} years after the start"
        )
    if ends.at(True) <= begins:
        raise InputError(
            f"{places[1]}: the closure must end after it begins, at {begins}; if it lasts past "
            "midnight, give the end its own day"
        )
    return begins, ends.at(True)


def needed_start(shop: Instance, place: str) -> dt.datetime:
    if shop.start is None:
        raise InputError(
            f'{place}: hours and closures need a start, as in --start "2027-03-22 06:00"'
        )
    return shop.start


def with_calendar(
    shop: Instance,
    hours: dict[int, str | None],
    closed: list[tuple[list[int], Closure]],
    label: str,
) -> Instance:
    """The hours replace those machines' own, and the closures join theirs."""
    if not (hours or closed):
        return shop
    old = shop.hours or [None] * shop.machines
    spans = [set(own) for own in shop.closed or [()] * shop.machines]
    for machines, span in closed:
        for machine in machines:
            spans[machine].add(span)
            if len(spans[machine]) > MAX_CLOSURES:
                name = shop.machine_names[machine]
                raise InputError(f"{label}: {name} is over the limit of {MAX_CLOSURES:,} closures")
    texts = [hours.get(machine, own) for machine, own in enumerate(old)]
    return with_rules(shop, label, hours=texts, closed=list(map(sorted, spans)))


def kinds_in(field: Field) -> list[str]:
    """Each job's, spelled as it first stands. Letter case makes no difference."""
    spelled: dict[str, str] = {}
    for job, cell in enumerate(field.cells):
        if not plain(cell):
            raise InputError(f"{field.place(job)}: the cell is empty, but changeovers go by it")
    return [spelled.setdefault(plain(cell).casefold(), plain(cell)) for cell in field.cells]


def with_times(
    shop: Instance, setups: dict[int, Any], waits: dict[int, Sequence[Any]], label: str
) -> Instance:
    """These replace those machines' own. Their times may be fractions of ticks."""
    rules: dict[str, Any] = {}
    if setups:
        old = shop.setups or [None] * shop.machines
        rules["setups"] = [setups.get(machine, own) for machine, own in enumerate(old)]
    if waits:
        columns = zip(*(shop.waits or [[0] * shop.machines] * shop.jobs), strict=True)
        rules["waits"] = list(
            zip(*(waits.get(m, own) for m, own in enumerate(columns)), strict=True)
        )
    return with_rules(shop, label, **rules) if rules else shop
