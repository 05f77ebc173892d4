"""Times as people spell them, read exactly."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal

from noidle.errors import InputError, note, quote
from noidle.problem.limits import MAX_DECIMALS, MAX_OBJECTIVE
from noidle.problem.unit import Clock, Unit
from noidle_files.cells.durations import seconds_in
from noidle_files.cells.units import MILLISECONDS, TIME_UNITS

EXACT = Context(prec=200, rounding=ROUND_HALF_EVEN)
# Marks a number that was never text, such as a workbook's, whose point is a decimal point.
_STORED = "\ue000"
NO_STORED_VALUE = "\ue001"

_SUFFIX = rf"(?: ?(?P<suffix>{'|'.join(filter(str.isascii, TIME_UNITS))})\.?)?"
_CLOCK = re.compile(r"[+-]?(\d{1,12}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?", re.ASCII)
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{3}}(?P=group))*\d{{3}}{lakh})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:e(?P<exponent>[+-]?\d{{1,3}}))?{_SUFFIX}",
        re.ASCII | re.IGNORECASE,
    )
    for mark, other, lakh in ((".", ",", r"|[1-9]\d?(?:,\d\d)+,\d{3}"), (",", ".", ""))
}
_ON_A_CLOCK = "clock"
_LONGEST = 60
_FLOAT_DIGITS = 12
_KEPT_DIGITS = 7


class CellError(Exception):
    """A fault in every cell with this text. The caller knows where the first one is."""

    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(cause)
        self.cell = cell


@dataclass(frozen=True)
class Amounts:
    """The ticks of each distinct cell."""

    ticks: dict[str, int]
    unit: Unit
    counts: str | None  # the unit of time of a plain number, if the cells say


def stored(number: float | Decimal) -> str:
    """The cell for a number from a workbook, an array or JSON."""
    if isinstance(number, int) or (isinstance(number, float) and number.is_integer()):
        return str(int(number)) if abs(number) < 10**40 else "1e99"
    # Fifteen digits are what a spreadsheet shows; beyond them lies binary noise.
    return _STORED + (f"{number:.15g}" if isinstance(number, float) else str(number))


def plain(cell: str) -> str:
    return cell.removeprefix(_STORED).replace(NO_STORED_VALUE, "")


def _tidy(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell) if not re.search("[²³¹⁰-₟]", cell) else cell
    text = text.replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    return "".join(str(int(sign)) if sign.isdecimal() else sign for sign in text)


@functools.lru_cache(maxsize=2**16)
def _marks(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    if len(cell) > _LONGEST:
        return ""
    text = _tidy(plain(cell))
    if cell.startswith(_STORED):
        return ".," if _SPELLINGS["."].fullmatch(text) else ""
    if _CLOCK.fullmatch(text) or _is_in_parts(text):
        return ".,"
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def _is_in_parts(text: str) -> bool:
    return not text.isdecimal() and seconds_in(text) is not None


def is_number(cell: str) -> bool:
    return bool(_marks(cell))


def whole(cell: str) -> int | None:
    """The value of a cell that is nothing but digits, or digits and a zero fraction."""
    match = re.fullmatch(r"(\d{1,30})(?:[.,]0{1,2})?", cell)
    return int(match[1]) if match else None


def parse_amounts(
    cells: Iterable[str],
    locate: Callable[[str], str],
    decimal: str | None = None,
    separator: str | None = None,
    signed: bool = False,
) -> Amounts:
    """Read the cells under one convention. `locate` gives the place of a cell's first use."""
    distinct = list(dict.fromkeys(cells))
    try:
        for cell in distinct:
            _check_number(cell)
        mark = decimal or _decimal_mark(distinct, separator, locate)
        read = {cell: _amount(cell, mark, signed) for cell in distinct}
        values, counts, clock = _in_one_unit(read, locate)
        values = _without_float_tails(values, locate, clock is not None)
        decimals = max(map(_decimals, values.values()), default=0)
        if decimals > MAX_DECIMALS:
            finest = max(values, key=lambda cell: _decimals(values[cell]))
            raise CellError(finest, f"over the limit of {MAX_DECIMALS} decimals; round the times")
    except CellError as error:
        raise InputError(f"{locate(error.cell)}: {error}") from None
    ticks = {cell: int(value.scaleb(decimals, EXACT)) for cell, value in values.items()}
    return Amounts(ticks, Unit(decimals=decimals, clock=clock), counts)


def _check_number(cell: str) -> None:
    if not cell:
        raise CellError(cell, "the time is empty; type 0 if this job needs no work there")
    if cell == NO_STORED_VALUE:
        raise CellError(
            cell, "the formula has no stored value; open the workbook, recalculate it and save it"
        )
    if not is_number(cell):
        raise CellError(
            cell, f"{quote(plain(cell))} is not a time; type a number (0 for no work) or h:mm"
        )


def _decimal_mark(cells: list[str], separator: str | None, locate: Callable[[str], str]) -> str:
    decisive = next((cell for cell in cells if len(_marks(cell)) == 1), None)
    if decisive is not None:
        return _marks(decisive)
    doubtful = [
        cell
        for cell in cells
        if re.search("[.,]", cell) and cell[0] != _STORED and not is_duration(cell)
    ]
    if not doubtful:
        return "."
    # Every doubtful cell looks like 1.234 or 1,234, and nothing in the file says which is meant.
    cell = doubtful[0]
    mark = "." if "." in cell else ","
    uniform = len(doubtful) == len(cells) and all(mark in other for other in cells)
    if (mark, separator) == (".", ",") or (
        uniform and (mark, separator) in ((",", ";"), (".", "\t"), (".", " "))
    ):
        other = "," if mark == "." else "."
        note(
            f"{locate(cell)}: in {quote(cell)}, '{mark}' is read as the decimal mark; "
            f"if it groups thousands, use --decimal '{other}'"
        )
        return mark
    raise CellError(
        cell,
        f"{quote(cell)} is ambiguous: '{mark}' may mark decimals or group thousands; "
        "name the decimal mark with --decimal '.' or --decimal ','",
    )


def is_duration(cell: str) -> bool:
    return is_number(cell) and (":" in cell or _is_in_parts(cell))


def has_unit(cell: str) -> bool:
    return cell.rstrip(".")[-1:].isalpha() or is_duration(cell)


def roughly(cell: str) -> float | None:
    """A cell's size, to compare columns by. Durations count minutes."""
    if not (marks := _marks(cell)):
        return None
    try:
        value, unit = _amount(cell, marks[0], signed=True)
    except CellError:
        return None
    return float(value) / (60 if unit == _ON_A_CLOCK else 1)


def _amount(cell: str, mark: str, signed: bool) -> tuple[Decimal, str | None]:
    """The number, and its unit if it has one. A duration counts seconds."""
    text, unit = _tidy(plain(cell)), None
    if match := _CLOCK.fullmatch(text):
        seconds = Decimal((match[3] or "0").replace(",", "."))
        value, unit = EXACT.add(3600 * int(match[1]) + 60 * int(match[2]), seconds), _ON_A_CLOCK
    elif match := _SPELLINGS["." if cell[0] == _STORED else mark].fullmatch(text):
        digits = re.sub(r"\D", "", match["whole"]) or "0"
        value = Decimal(f"{digits}.{match['fraction'] or 0}e{match['exponent'] or 0}")
        unit = TIME_UNITS.get((match["suffix"] or "").lower())
    elif (parts := seconds_in(text)) is not None:
        value, unit = abs(parts), _ON_A_CLOCK
    else:
        raise CellError(
            cell,
            f"{quote(cell)} does not fit the decimal mark '{mark}' of the other times; "
            "write all times one way",
        )
    if (negative := text.startswith("-")) and value and not signed:
        raise CellError(cell, f"the time {plain(cell)} is negative; times are 0 or more")
    if value > MAX_OBJECTIVE:
        raise CellError(cell, f"the objective would overflow: the limit is {MAX_OBJECTIVE:.0e}")
    return (EXACT.minus(value) if negative else value).normalize(EXACT), unit


def _in_one_unit(
    read: dict[str, tuple[Decimal, str | None]], locate: Callable[[str], str]
) -> tuple[dict[str, Decimal], str | None, Clock | None]:
    """The values in the smallest of their units, that unit, and the clock if any is a duration."""
    first: dict[str | None, str] = {}
    for cell, (value, unit) in read.items():
        if value or unit == _ON_A_CLOCK:
            first.setdefault(unit, cell)
    if _ON_A_CLOCK not in first and len(first) < 2:
        return {cell: value for cell, (value, _) in read.items()}, next(iter(first), None), None
    if None in first and _ON_A_CLOCK in first:
        cause = f"{quote(plain(first[None]))} stands among durations such as {first[_ON_A_CLOCK]}"
        raise CellError(first[None], f"{cause}; write all times one way")
    if None in first:
        one, another = list(first.values())[:2]
        cause = f"{quote(plain(another))} is not in the same unit as {quote(plain(one))}"
        raise CellError(another, f"{cause}; give every time its unit, or none")
    exact = {
        cell: EXACT.multiply(value, MILLISECONDS.get(unit or "", 1000))
        for cell, (value, unit) in read.items()
    }
    clock: Clock | None = None
    if _ON_A_CLOCK in first:
        whole_minutes = not any(EXACT.remainder(value, 60_000) for value in exact.values())
        counts, clock = ("min", "h:mm") if whole_minutes else ("s", "h:mm:ss")
    else:
        counts = min(map(str, first), key=MILLISECONDS.__getitem__)
        note(
            f"{locate(list(first.values())[1])}: the units differ, so all times now count {counts}"
        )
    step = MILLISECONDS[counts]
    return (
        {cell: EXACT.divide(ms, step).normalize(EXACT) for cell, ms in exact.items()},
        counts,
        clock,
    )


def _decimals(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _without_float_tails(
    values: dict[str, Decimal], locate: Callable[[str], str], clock: bool
) -> dict[str, Decimal]:
    """A third written as 0.333333333333333 is no exact time, and would overflow as ticks.

    A spreadsheet cuts such a duration at thousandths of a second.
    """
    places = max(0, _KEPT_DIGITS - 1 - max(map(abs, values.values()), default=Decimal()).adjusted())
    finer = {
        cell: (len(value.as_tuple().digits), _decimals(value))
        for cell, value in values.items()
        if _decimals(value) > places
    }
    tails = [
        cell
        for cell, (digits, decimals) in finer.items()
        if clock or (digits >= _FLOAT_DIGITS and digits + decimals >= 2 * _FLOAT_DIGITS - 2)
    ]
    if not tails:
        return values
    # Among such tails, one that happens to end in zeros is shorter.
    endless = [cell for cell in finer if clock or finer[cell][0] >= _FLOAT_DIGITS - 2]
    note(
        f"{locate(tails[0])}: {plain(tails[0])} and any like it are rounded to {places} "
        "decimals; round the times yourself to choose otherwise"
    )
    step = Decimal(1).scaleb(-places)
    rounded = {
        cell: values[cell].quantize(step, context=EXACT).normalize(EXACT) for cell in endless
    }
    return values | rounded
