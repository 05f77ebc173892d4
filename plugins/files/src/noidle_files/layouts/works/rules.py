"""What flags, keys and the workbook share: giving machines their rules."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import (
    MAX_CLOSURES,
    DatedSpan,
    gathering_notes,
    note,
    quote,
)
from noidle_files.cells.dates import Date, parse_dates
from noidle_files.cells.grid import errors_at
from noidle_files.cells.numbers import CellError, plain
from noidle_files.cells.shifts import read_hours
from noidle_files.layouts.stages.names import machines_called
from noidle_files.layouts.works.ticks import with_rules


class Period(NamedTuple):
    """A closure or some overtime."""

    span: DatedSpan
    machines: list[int] | None  # None if it names none
    place: str


def machine_called(shop: Instance, name: str, place: str) -> int:
    """Where just one machine will do, as in a schedule."""
    if name in shop.machine_names:
        return shop.machine_names.index(name)
    named, *others = machines_called(shop, name, place)
    if others:
        raise InputError(f"{place}: {quote(name)} is a stage; name one of its machines")
    return named.machine


def machines_that_may_idle(shop: Instance, place: str) -> list[int]:
    """Hours and closures that name no machine are for these."""
    may_idle = [machine for machine, is_no_idle in enumerate(shop.no_idle) if not is_no_idle]
    if not may_idle:
        raise InputError(
            f"{place}: without a machine's name this is for those that may idle, but all are "
            "no-idle; name the machines, or say with --no-idle which cannot stand"
        )
    return may_idle


def hours_at(text: str, place: str) -> str | None:
    """As `read_hours`, with the place before each note and error."""
    with errors_at(place), gathering_notes() as notes:
        hours = read_hours(text)
    for message in notes:
        note(f"{place}: {message}")
    return hours


def date_at(cell: str, near: dt.datetime | None, place: str, day_first: bool | None) -> Date:
    """The cell's date, or an error that names the place. A missing year is the nearest."""
    try:
        date = parse_dates([cell], near, day_first).get(cell)
    except CellError as error:
        raise InputError(f"{place}: {error}") from None
    if date is None:
        raise InputError(f'{place}: {quote(plain(cell))} is no date like "2027-03-22 06:00"')
    return date


def needed_start(shop: Instance, place: str) -> dt.datetime:
    if shop.start is None:
        raise InputError(
            f'{place}: hours, closures and overtime need a start, as in --start "2027-03-22 06:00"'
        )
    return shop.start


def with_calendar(
    shop: Instance, hours: Mapping[int, str | None], closed: list[Period], label: str
) -> Instance:
    """The hours replace those machines' own, and the closures join theirs."""
    if not (hours or closed):
        return shop
    closures = [set(own) for own in shop.closed or [()] * shop.machines]
    for closure, named, place in closed:
        machines = machines_that_may_idle(shop, place) if named is None else named
        for machine in machines:
            closures[machine].add(closure)
            if len(closures[machine]) > MAX_CLOSURES:
                name = shop.machine_names[machine]
                raise InputError(f"{label}: {name} is over the limit of {MAX_CLOSURES:,} closures")
    all_hours = _replaced(shop.hours or [None] * shop.machines, hours)
    return with_rules(shop, label, hours=all_hours, closed=list(map(sorted, closures)))


def with_times(
    shop: Instance, setups: Mapping[int, Any], waits: Mapping[int, Sequence[Any]], label: str
) -> Instance:
    """These set-ups and waits replace those machines' own. They may be fractions of ticks."""
    rules: dict[str, Any] = {}
    if setups:
        rules["setups"] = _replaced(shop.setups or [None] * shop.machines, setups)
    if waits:
        by_job = shop.waits or [[0] * shop.machines] * shop.jobs
        by_machine = _replaced(zip(*by_job, strict=True), waits)
        rules["waits"] = list(zip(*by_machine, strict=True))
    return with_rules(shop, label, **rules) if rules else shop


def _replaced(by_machine: Iterable[Any], new: Mapping[int, Any]) -> list[Any]:
    return [new.get(machine, old) for machine, old in enumerate(by_machine)]
