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

EXACT = Context(prec=200, rounding=ROUND_HALF_EVEN)
# Marks a number that was never text, such as a workbook's, whose point is a decimal point.
_STORED = "\ue000"
NO_STORED_VALUE = "\ue001"

_SUFFIX = (
    r"(?: ?(?P<suffix>s|secs?|seconds?|m|mins?|minutes?|minutos?|h|hrs?|hours?|horas?|d|days?)\.?)?"
)
_CLOCK = re.compile(r"(?P<sign>[+-]?)(\d{1,12}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_SPELLINGS = {
    mark: re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<group>[{other} '])(?:\d{{3}}(?P=group))*\d{{3}}{lakh})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?:e(?P<exponent>[+-]?\d{{1,3}}))?{_SUFFIX}",
        re.ASCII | re.IGNORECASE,
    )
    for mark, other, lakh in ((".", ",", r"|[1-9]\d?(?:,\d\d)+,\d{3}"), (",", ".", ""))
}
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
    if _CLOCK.fullmatch(text):
        return ".,"
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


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
        clock = _clock(distinct)
        mark = decimal or _decimal_mark(distinct, separator, locate)
        _check_one_suffix(distinct, mark)
        values = {cell: _value(cell, mark, clock, signed) for cell in distinct}
        values = _without_float_tails(values, locate)
        decimals = max(map(_decimals, values.values()), default=0)
        if decimals > MAX_DECIMALS:
            finest = max(values, key=lambda cell: _decimals(values[cell]))
            raise CellError(finest, f"over the limit of {MAX_DECIMALS} decimals; round the times")
    except CellError as error:
        raise InputError(f"{locate(error.cell)}: {error}") from None
    ticks = {cell: int(value.scaleb(decimals, EXACT)) for cell, value in values.items()}
    return Amounts(ticks, Unit(decimals=decimals, clock=clock))


def _check_number(cell: str) -> None:
    if not cell:
        raise CellError(cell, "the time is empty; type 0 if this job needs no work there")
    if cell == NO_STORED_VALUE:
        raise CellError(
            cell, "the formula has no stored value; open the workbook and save it to compute one"
        )
    if not is_number(cell):
        raise CellError(
            cell, f"{quote(plain(cell))} is not a time; type a number (0 for no work) or h:mm"
        )


def _clock(cells: list[str]) -> Clock | None:
    timed = [cell for cell in cells if ":" in _tidy(cell)]
    if not timed:
        return None
    for cell in cells:
        if ":" not in _tidy(cell) and whole(cell) != 0:
            raise CellError(
                cell,
                f"{quote(plain(cell))} stands among durations such as {timed[0]}; "
                "write all times one way",
            )
    return "h:mm:ss" if any(_seconds(cell) % 60 for cell in timed) else "h:mm"


def _seconds(cell: str) -> int:
    match = _CLOCK.fullmatch(_tidy(cell))
    if match is None:
        return 0
    seconds = 3600 * int(match[2]) + 60 * int(match[3]) + int(match[4] or 0)
    return -seconds if match["sign"] == "-" else seconds


def _decimal_mark(cells: list[str], separator: str | None, locate: Callable[[str], str]) -> str:
    decisive = next((cell for cell in cells if len(_marks(cell)) == 1), None)
    if decisive is not None:
        return _marks(decisive)
    doubtful = [cell for cell in cells if re.search("[.,]", cell) and cell[0] != _STORED]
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


def _check_one_suffix(cells: list[str], mark: str) -> None:
    first: dict[str, str] = {}
    for cell in cells:
        match = _SPELLINGS[mark].fullmatch(_tidy(plain(cell)))
        if match and whole(cell) != 0:
            first.setdefault((match["suffix"] or "").lower()[:1], cell)
    if len(first) > 1:
        one, another = (plain(cell) for cell in list(first.values())[:2])
        raise CellError(
            list(first.values())[1],
            f"{quote(another)} is not in the same unit as {quote(one)}; write all times one way",
        )


def _value(cell: str, mark: str, clock: Clock | None, signed: bool) -> Decimal:
    if clock:
        value = Decimal(_seconds(cell) // (60 if clock == "h:mm" else 1))
    else:
        match = _SPELLINGS["." if cell[0] == _STORED else mark].fullmatch(_tidy(plain(cell)))
        if match is None:
            raise CellError(
                cell,
                f"{quote(cell)} does not fit the decimal mark '{mark}' of the other times; "
                "write all times one way",
            )
        digits = re.sub(r"\D", "", match["whole"]) or "0"
        value = Decimal(
            f"{match['sign']}{digits}.{match['fraction'] or 0}e{match['exponent'] or 0}"
        )
    if value < 0 and not signed:
        raise CellError(cell, f"the time {plain(cell)} is negative; times are 0 or more")
    if value.copy_abs() > MAX_OBJECTIVE:
        raise CellError(cell, f"the objective would overflow: the limit is {MAX_OBJECTIVE:.0e}")
    return value.normalize(EXACT)


def _decimals(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _without_float_tails(
    values: dict[str, Decimal], locate: Callable[[str], str]
) -> dict[str, Decimal]:
    """A third written as 0.333333333333333 is no exact time, and would overflow as ticks."""
    endless = [
        cell
        for cell, value in values.items()
        if len(value.as_tuple().digits) >= _FLOAT_DIGITS and _decimals(value) >= _FLOAT_DIGITS - 2
    ]
    if not endless:
        return values
    places = max(0, _KEPT_DIGITS - 1 - max(map(abs, values.values())).adjusted())
    note(
        f"{locate(endless[0])}: {plain(endless[0])} and any like it are rounded to {places} "
        "decimals; round the times yourself to choose otherwise"
    )
    step = Decimal(1).scaleb(-places)
    rounded = {
        cell: values[cell].quantize(step, context=EXACT).normalize(EXACT) for cell in endless
    }
    return values | rounded
