"""Giving a shop its quantities, start, release dates, opening, due dates and weights."""

import math
from collections.abc import Container, Sequence
from fractions import Fraction

from noidle.errors import InputError, note, quote
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance, changed, refined, with_origin
from noidle.problem.naming import split_list
from noidle.problem.schedule import job_indices
from noidle.problem.unit import Unit
from noidle_files.cells.dates import has_a_short_year
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_duration, is_number, parse_amounts, plain
from noidle_files.layouts.date_column import DateColumn, start_of
from noidle_files.layouts.roles import Role, Use, label_of, machines_of

# A date may fall between the steps of any decimal unit, as 0:20 does in hours.
_MORE_DECIMALS = 4
_WEIGHTS = {"high": 3, "normal": 2, "medium": 2, "low": 1}


def with_dates(shop: Instance, uses: Sequence[Use], counts: str | None, source: Source) -> Instance:
    """`counts` is the unit of the times, if the file says it."""
    hints, by_role = source.hints, {use.role: use for use in uses}
    if counts and hints.unit not in (None, counts) and not shop.unit.clock:
        note(f"{source.label}: the file says that its times count {counts}, so --unit is ignored")
    counts = counts or hints.unit
    if quantity := by_role.get(Role.QUANTITY):
        shop = _multiplied(
            shop, quantity.field, [use.field.whole for use in machines_of(uses)], source
        )
    if hints.start is not None:
        shop = _started(shop, counts, source)
    if release := by_role.get(Role.RELEASE):
        shop, ticks = _on_the_clock(shop, release, counts, source)
        shop = _changed(shop, source, release=[max(date or 0, 0) for date in ticks])
    shop = with_opening(shop, hints)
    if weight := by_role.get(Role.WEIGHT):
        shop = _changed(shop, source, weights=_weights(weight, source))
    return _with_due(shop, [use for use in uses if use.role is Role.DUE], counts, source)


def with_opening(shop: Instance, hints: Hints) -> Instance:
    names = split_list(hints.first, shop.job_names)
    return changed(shop, first=job_indices(shop, names, "--first")) if names else shop


def _with_due(shop: Instance, due: list[Use], counts: str | None, source: Source) -> Instance:
    """Due dates that cannot be used are an error only for those who ask for them."""
    try:
        if len(due) > 1:
            raise InputError(
                f"{source.label}: both {label_of(due[0])} and {label_of(due[1])} could be the due "
                "dates; choose one with --due"
            )
        if due:
            finer, ticks = _on_the_clock(shop, due[0], counts, source)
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


def _changed(shop: Instance, source: Source, **fields: object) -> Instance:
    try:
        return changed(shop, **fields)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None


def _weights(use: Use, source: Source) -> list[int | float]:
    field, said = use.field, f"{source.label}: {label_of(use)} multiplies each job's tardiness"
    if not any(cell.lower() in _WEIGHTS for cell in field.cells):
        ticks, unit = _factors(field, "weight", source, ", or High, Normal or Low throughout")
        if field.typed:
            note(f"{said}, so the highest number, {unit.text(max(ticks))}, counts most")
        return list(map(unit.number, ticks))
    for job, cell in enumerate(field.cells):
        if cell.lower() not in _WEIGHTS:
            raise InputError(
                f"{field.place(job)}: {quote(plain(cell))} is no weight like the others; type "
                "High, Normal or Low, or numbers throughout"
            )
    note(f"{said}, and High counts most: 3 times, Normal 2 and Low 1")
    return [_WEIGHTS[cell.lower()] for cell in field.cells]


def _factors(field: Field, what: str, source: Source, or_else: str = "") -> tuple[list[int], Unit]:
    for job, cell in enumerate(field.cells):
        if not is_number(cell) or is_duration(cell) or plain(cell).startswith("-"):
            raise InputError(
                f"{field.place(job)}: {quote(plain(cell))} is no {what}; type a number, 0 or "
                f"more{or_else}"
            )
    amounts = parse_amounts(field.cells, field.place_of, source.hints.decimal, source.separator)
    return [amounts.ticks[cell] for cell in field.cells], amounts.unit


def _multiplied(
    shop: Instance, field: Field, whole: list[Container[int]], source: Source
) -> Instance:
    pieces, unit = _factors(field, "quantity", source)
    one = 10**unit.decimals
    times = [
        [time * (one if job in own else count) for time, own in zip(row, whole, strict=True)]
        for job, (row, count) in enumerate(zip(shop.times, pieces, strict=True))
    ]
    decimals, clock = shop.unit.decimals + unit.decimals, shop.unit.clock
    if clock == "h:mm" and any(time % 10**decimals for job in times for time in job):
        times, clock = [[60 * time for time in job] for job in times], "h:mm:ss"
    common = math.gcd(10**decimals, *(math.gcd(*job) for job in times))
    spare = next(count for count in range(decimals, -1, -1) if common % 10**count == 0)
    times = [[time // 10**spare for time in job] for job in times]
    return _changed(shop, source, times=times, unit={"decimals": decimals - spare, "clock": clock})


def _started(shop: Instance, counts: str | None, source: Source) -> Instance:
    start = start_of(source.hints).at(ends_the_day=False)
    if isinstance(typed := source.hints.start, str) and has_a_short_year(typed.strip()):
        note(
            f"--start: {quote(typed)} is read with the year last, as {start.date()}; if not, "
            "write all four digits of the year"
        )
    if not shop.unit.clock and counts is None:
        raise InputError(
            f"{source.label}: --start needs to know what the times count; say so with --unit s, "
            "min, h or d"
        )
    unit = shop.unit if shop.unit.clock else Unit(decimals=shop.unit.decimals, name=counts)
    return _changed(shop, source, start=start, unit=unit)


def _on_the_clock(
    shop: Instance, use: Use, counts: str | None, source: Source
) -> tuple[Instance, list[int | None]]:
    """A column's dates in ticks from the start, and the shop in ticks fine enough for them."""
    is_due, field, unit = use.role is Role.DUE, use.field, shop.unit
    exact = DateColumn(field, is_due, shop, counts, source).exact_ticks()
    more = 0 if unit.clock == "h:mm" else max(map(_decimals, exact.values()), default=0)
    rounded = math.floor if is_due else math.ceil
    ticks = {cell: rounded(value * 10**more) for cell, value in exact.items()}
    if odd := [cell for cell, value in exact.items() if ticks[cell] != value * 10**more]:
        step = Unit(decimals=unit.decimals + more, clock=unit.clock).text(1)
        note(f"{field.place_of(odd[0])}: {plain(odd[0])} and any like it are rounded to {step}")
    try:
        return refined(shop, more), [ticks.get(cell) for cell in field.cells]
    except InputError as error:
        raise InputError(f"{source.label}, {label_of(use)}: {error}") from None


def _decimals(value: Fraction) -> int:
    return next((count for count in range(9) if 10**count % value.denominator == 0), _MORE_DECIMALS)
