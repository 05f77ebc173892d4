"""Giving a shop its quantities, start, release dates, opening, weights and due dates."""

import math
from collections.abc import Container, Sequence
from fractions import Fraction

from noidle import InputError, Instance
from noidle.toolkit import (
    Hints,
    Unit,
    changed,
    job_indices,
    mapped,
    note,
    quote,
    refined,
    split_list,
    with_origin,
)
from noidle_files.cells.dates import has_a_short_year
from noidle_files.cells.grid import Field, Source, errors_at
from noidle_files.cells.numbers import is_duration, is_number, parse_amounts, plain
from noidle_files.layouts.date_column import DateColumn, start_of
from noidle_files.layouts.roles import Role, Use, machines_of

# A shop gets at most so many further decimals to hold a date exactly.
_MOST_EXACT_DECIMALS = 8
# No number of decimals holds 0:20 in hours. Such a date is rounded to so many further ones.
_ROUNDED_DECIMALS = 4
_WEIGHT_WORDS = {"high": 3, "normal": 2, "medium": 2, "low": 1}


def with_job_data(
    shop: Instance, uses: Sequence[Use], stated_unit: str | None, source: Source
) -> Instance:
    """Add what the columns and the flags say about the jobs, besides their times.

    `stated_unit` is the unit of the times, if the file says it.
    """
    hints = source.hints
    if stated_unit and hints.unit not in (None, stated_unit) and not shop.unit.clock:
        note(
            f"{source.label}: the file says that its times count {stated_unit}, so --unit is "
            "ignored"
        )
    time_unit = stated_unit or hints.unit
    by_role = {use.role: use for use in uses}
    if quantity := by_role.get(Role.QUANTITY):
        unmultiplied = [use.field.unmultiplied for use in machines_of(uses)]
        shop = _multiplied(shop, quantity.field, unmultiplied, source)
    if hints.start is not None:
        shop = _with_start(shop, time_unit, source)
    if release := by_role.get(Role.RELEASE):
        shop, ticks = _dates_in_ticks(shop, release, time_unit, source)
        # A job without a date, or with one before the start, is released at once.
        shop = _changed(shop, source, release=[max(date or 0, 0) for date in ticks])
    shop = with_opening(shop, hints)
    if weight := by_role.get(Role.WEIGHT):
        shop = _changed(shop, source, weights=_weights(weight, source))
    due = [use for use in uses if use.role is Role.DUE]
    return _with_due_dates(shop, due, time_unit, source)


def with_opening(shop: Instance, hints: Hints) -> Instance:
    """Fix the jobs that --first names at the front of the sequence."""
    names = split_list(hints.first, shop.job_names)
    if not names:
        return shop
    return changed(shop, first=job_indices(shop, names, "--first"))


def _changed(shop: Instance, source: Source, **fields: object) -> Instance:
    with errors_at(source.label):
        return changed(shop, **fields)


def _with_due_dates(
    shop: Instance, columns: list[Use], time_unit: str | None, source: Source
) -> Instance:
    """Due dates that cannot be used are an error only for a user who asks for them."""
    try:
        if len(columns) > 1:
            raise InputError(
                f"{source.label}: both {columns[0].label} and {columns[1].label} could be the due "
                "dates; choose one with --due"
            )
        if columns:
            finer, ticks = _dates_in_ticks(shop, columns[0], time_unit, source)
            shop = _changed(finer, source, due=ticks)
    except InputError as error:
        if source.hints.due:
            raise
        note(f"{error}. Until then, the due dates play no part")
        return with_origin(shop, due_fault=str(error))
    if source.hints.due and not shop.due:
        raise InputError(
            f"{source.label}: no due dates found; add a column Due, or name one with --due"
        )
    return shop


def _weights(use: Use, source: Source) -> list[int | float]:
    """Each job's weight, from a column of numbers or of words such as High and Low."""
    field = use.field
    meaning = f"{source.label}: {use.label} multiplies each job's tardiness"
    if not any(cell.lower() in _WEIGHT_WORDS for cell in field.cells):
        ticks, unit = _factors(field, "weight", source, ", or High, Normal or Low throughout")
        if field.typed:
            note(f"{meaning}, so the highest number, {unit.text(max(ticks))}, counts most")
        return list(map(unit.number, ticks))
    for job, cell in enumerate(field.cells):
        if cell.lower() not in _WEIGHT_WORDS:
            raise InputError(
                f"{field.place(job)}: {quote(plain(cell))} is no weight like the others; type "
                "High, Normal or Low, or numbers throughout"
            )
    note(f"{meaning}, and High counts most: 3 times, Normal 2 and Low 1")
    return [_WEIGHT_WORDS[cell.lower()] for cell in field.cells]


def _factors(
    field: Field, noun: str, source: Source, more_advice: str = ""
) -> tuple[list[int], Unit]:
    """A column of weights or quantities as whole numbers, with the unit that has their decimals."""
    for job, cell in enumerate(field.cells):
        if not is_number(cell) or is_duration(cell) or plain(cell).startswith("-"):
            raise InputError(
                f"{field.place(job)}: {quote(plain(cell))} is no {noun}; type a number, 0 or "
                f"more{more_advice}"
            )
    amounts = parse_amounts(field.cells, field.place_of, source.hints.decimal, source.separator)
    return [amounts.ticks[cell] for cell in field.cells], amounts.unit


def _multiplied(
    shop: Instance, field: Field, unmultiplied: list[Container[int]], source: Source
) -> Instance:
    """Multiply each job's times by its quantity.

    `unmultiplied` has, for each machine, the jobs whose time is already that of the whole job.
    """
    quantities, quantity_unit = _factors(field, "quantity", source)
    one_piece = 10**quantity_unit.decimals
    times = []
    for job, quantity in enumerate(quantities):
        factors = [one_piece if job in jobs else quantity for jobs in unmultiplied]
        own = zip(shop.times[job], factors, strict=True)
        times.append([None if time is None else time * factor for time, factor in own])

    decimals = shop.unit.decimals + quantity_unit.decimals
    clock = shop.unit.clock
    if clock == "h:mm" and _divisor(times) % 10**decimals:
        # Parts of a minute are shown as seconds.
        times = mapped(times, lambda time: 60 * time)
        clock = "h:mm:ss"
    needless = _needless_decimals(times, decimals)
    times = mapped(times, lambda time: time // 10**needless)
    unit = {"decimals": decimals - needless, "clock": clock}
    return _changed(shop, source, times=times, unit=unit)


def _divisor(times: list[list[int | None]]) -> int:
    return math.gcd(*(math.gcd(*filter(None, row)) for row in times))


def _needless_decimals(times: list[list[int | None]], decimals: int) -> int:
    """How many of the last decimals are 0 in every time."""
    divisor = _divisor(times)
    return max(count for count in range(decimals + 1) if divisor % 10**count == 0)


def _with_start(shop: Instance, time_unit: str | None, source: Source) -> Instance:
    start = start_of(source.hints).at(ends_the_day=False)
    typed = source.hints.start
    if isinstance(typed, str) and has_a_short_year(typed.strip()):
        note(
            f"--start: {quote(typed)} is read with the year last, as {start.date()}; if not, "
            "write all four digits of the year"
        )
    if shop.unit.clock:
        unit = shop.unit
    elif time_unit is not None:
        unit = Unit(decimals=shop.unit.decimals, name=time_unit)
    else:
        raise InputError(
            f"{source.label}: --start needs to know what the times count; say so with --unit s, "
            "min, h or d"
        )
    return _changed(shop, source, start=start, unit=unit)


def _dates_in_ticks(
    shop: Instance, use: Use, time_unit: str | None, source: Source
) -> tuple[Instance, list[int | None]]:
    """The shop in ticks that are fine enough for a column's dates, and those dates in ticks."""
    field = use.field
    is_due = use.role is Role.DUE
    exact = DateColumn(field, is_due, shop, time_unit, source).exact_ticks()
    if shop.unit.clock == "h:mm":
        more_decimals = 0
    else:
        more_decimals = max(map(_decimals_for, exact.values()), default=0)
    scaled = {cell: value * 10**more_decimals for cell, value in exact.items()}

    # Rounding never makes a late job punctual, or lets a job start before its release.
    round_safely = math.floor if is_due else math.ceil
    ticks = {cell: round_safely(value) for cell, value in scaled.items()}
    if rounded := [cell for cell in scaled if ticks[cell] != scaled[cell]]:
        cell = rounded[0]
        step = Unit(decimals=shop.unit.decimals + more_decimals, clock=shop.unit.clock).text(1)
        note(f"{field.place_of(cell)}: {plain(cell)} and any like it are rounded to {step}")
    with errors_at(f"{source.label}, {use.label}"):
        finer = refined(shop, more_decimals)
    return finer, [ticks.get(cell) for cell in field.cells]


def _decimals_for(value: Fraction) -> int:
    for decimals in range(_MOST_EXACT_DECIMALS + 1):
        if 10**decimals % value.denominator == 0:
            return decimals
    return _ROUNDED_DECIMALS
