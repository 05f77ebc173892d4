"""Giving a shop its quantities, start, release dates, opening, due dates and weights."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from noidle.errors import InputError, note, quote
from noidle.instances.cells.dates import is_date, parse_dates
from noidle.instances.cells.grid import Field, Source
from noidle.instances.cells.numbers import CellError, is_number, parse_amounts, plain
from noidle.instances.cells.units import MILLISECONDS, unit_called, unit_in
from noidle.instances.hints import Hints
from noidle.instances.layouts.roles import Role, Use, label_of
from noidle.problem.calendar import ticks_at
from noidle.problem.instance import Instance, changed, refined, with_origin
from noidle.problem.naming import split_list
from noidle.problem.schedule import job_indices
from noidle.problem.unit import Unit

# A date may fall between the steps of any decimal unit, as 0:20 does in hours.
_MORE_DECIMALS = 4
# Where a spreadsheet's day numbers, and dates such as 20270325, lie.
_DATES_AS_NUMBERS = (range(40_000, 60_000), range(20_000_101, 21_000_000))
_NO_DATE = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def with_dates(shop: Instance, uses: Sequence[Use], counts: str | None, source: Source) -> Instance:
    """`counts` is the unit of the times, if the file says it."""
    hints, by_role = source.hints, {use.role: use for use in uses}
    if counts and hints.unit not in (None, counts) and not shop.unit.clock:
        note(f"{source.label}: the file says that its times count {counts}, so --unit is ignored")
    counts = counts or hints.unit
    if quantity := by_role.get(Role.QUANTITY):
        shop = _multiplied(shop, quantity.field, source)
    if hints.start is not None:
        shop = _started(shop, counts, source)
    if release := by_role.get(Role.RELEASE):
        shop, ticks = _on_the_clock(shop, release, counts, source)
        shop = _changed(shop, source, release=[max(date or 0, 0) for date in ticks])
    shop = with_opening(shop, hints)
    if weight := by_role.get(Role.WEIGHT):
        weights, unit = _factors(weight.field, "weight", source)
        shop = _changed(shop, source, weights=list(map(unit.number, weights)))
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


def _locator(field: Field) -> Callable[[str], str]:
    return lambda cell: field.place(list(field.cells).index(cell))


def _factors(field: Field, what: str, source: Source) -> tuple[list[int], Unit]:
    for job, cell in enumerate(field.cells):
        if not is_number(cell) or ":" in cell or plain(cell).startswith("-"):
            raise InputError(
                f"{field.place(job)}: {quote(plain(cell))} is no {what}; type a number, 0 or more"
            )
    amounts = parse_amounts(field.cells, _locator(field), source.hints.decimal, source.separator)
    return [amounts.ticks[cell] for cell in field.cells], amounts.unit


def _multiplied(shop: Instance, field: Field, source: Source) -> Instance:
    pieces, unit = _factors(field, "quantity", source)
    times = [[time * count for time in job] for job, count in zip(shop.times, pieces, strict=True)]
    decimals, clock = shop.unit.decimals + unit.decimals, shop.unit.clock
    if clock == "h:mm" and any(time % 10**decimals for job in times for time in job):
        times, clock = [[60 * time for time in job] for job in times], "h:mm:ss"
    common = math.gcd(10**decimals, *(math.gcd(*job) for job in times))
    spare = next(count for count in range(decimals, -1, -1) if common % 10**count == 0)
    times = [[time // 10**spare for time in job] for job in times]
    return _changed(shop, source, times=times, unit={"decimals": decimals - spare, "clock": clock})


def _started(shop: Instance, counts: str | None, source: Source) -> Instance:
    start = source.hints.start
    if not isinstance(start, dt.datetime):
        try:
            date = parse_dates([text := str(start).strip()], None).get(text)
        except CellError as error:
            raise InputError(f"--start: {error}") from None
        if date is None:
            raise InputError(f'--start: {quote(start)} is no date; write it as "2027-03-22 06:00"')
        start = date.at(ends_the_day=False)
    if not shop.unit.clock and counts is None:
        raise InputError(
            f"{source.label}: --start needs to know what the times count; say so with --unit s, "
            "min, h or d"
        )
    unit = shop.unit if shop.unit.clock else Unit(decimals=shop.unit.decimals, name=counts)
    return _changed(shop, source, start=start.replace(tzinfo=None), unit=unit)


def _on_the_clock(
    shop: Instance, use: Use, counts: str | None, source: Source
) -> tuple[Instance, list[int | None]]:
    """A column's dates in ticks from the start, and the shop in ticks fine enough for them."""
    is_due, field, unit = use.role is Role.DUE, use.field, shop.unit
    try:
        exact = _exact(shop, use, counts, source)
    except CellError as error:
        raise InputError(f"{_locator(field)(error.cell)}: {error}") from None
    more = 0 if unit.clock == "h:mm" else max(map(_decimals, exact.values()), default=0)
    rounded = math.floor if is_due else math.ceil
    ticks = {cell: rounded(value * 10**more) for cell, value in exact.items()}
    if odd := [cell for cell, value in exact.items() if ticks[cell] != value * 10**more]:
        step = Unit(decimals=unit.decimals + more, clock=unit.clock).text(1)
        note(f"{_locator(field)(odd[0])}: {plain(odd[0])} and any like it are rounded to {step}")
    try:
        return refined(shop, more), [ticks.get(cell) for cell in field.cells]
    except InputError as error:
        raise InputError(f"{source.label}, {label_of(use)}: {error}") from None


def _decimals(value: Fraction) -> int:
    return next((count for count in range(9) if 10**count % value.denominator == 0), _MORE_DECIMALS)


def _exact(shop: Instance, use: Use, counts: str | None, source: Source) -> dict[str, Fraction]:
    field, is_due = use.field, use.role is Role.DUE
    cells = [cell for cell in dict.fromkeys(field.cells) if cell not in _NO_DATE]
    days = [cell for cell in cells if not is_number(cell)]
    for cell in days:
        if not is_date(cell):
            raise CellError(
                cell, f"{quote(plain(cell))} is neither a date nor a time from the start"
            )
    if days and shop.start is None:
        raise CellError(
            days[0],
            f'{days[0]} is a date, so say when the line starts, as in --start "2027-03-22 06:00"',
        )
    dates = parse_dates(days, shop.start)
    exact = {cell: ticks_at(shop, date.at(ends_the_day=is_due)) for cell, date in dates.items()}
    if is_due and dates and all(date.time == dt.timedelta() for date in dates.values()):
        note(
            f"{field.place(0)}: 00:00 is the midnight that begins a day; for its end, leave the "
            "time out"
        )
    numbers = [cell for cell in cells if is_number(cell)]
    return exact | (_from_the_start(shop, field, numbers, counts, source) if numbers else {})


def _from_the_start(
    shop: Instance, field: Field, cells: list[str], counts: str | None, source: Source
) -> dict[str, Fraction]:
    locate, hints, clock = _locator(field), source.hints, shop.unit.clock
    amounts = parse_amounts(cells, locate, hints.decimal, source.separator, signed=True)
    stated = unit_called(field.unit) or unit_in(field.heading)
    theirs = amounts.counts or (stated if stated in MILLISECONDS else None)
    ours = {"h:mm": "min", "h:mm:ss": "s", None: counts}[clock]
    values = {
        cell: Fraction(ticks, 10**amounts.unit.decimals) for cell, ticks in amounts.ticks.items()
    }
    if theirs is None:
        far = min(values.values()) * 10**shop.unit.decimals > 3 * shop.horizon
        if far and any(all(int(v) in span for v in values.values()) for span in _DATES_AS_NUMBERS):
            raise CellError(
                cells[0], f"{plain(cells[0])} seems to be a date; write it as year-month-day"
            )
        theirs = (hints.unit if clock else None) or ours
        if clock and not hints.unit and any(values.values()):
            note(f"{locate(cells[0])}: plain numbers here count {ours}; if not, use --unit")
    if ours is None and theirs is not None:
        raise CellError(
            cells[0],
            f"this counts {theirs}, so say what the times count with --unit s, min, h or d",
        )
    ratio = Fraction(MILLISECONDS[theirs], MILLISECONDS[ours]) if ours and theirs else 1
    return {cell: value * ratio * 10**shop.unit.decimals for cell, value in values.items()}
