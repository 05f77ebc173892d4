"""Times as people spell them, read exactly."""

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import MAX_DECIMALS, MAX_OBJECTIVE, ClockFormat, Unit, note, quote
from noidle_files.cells.durations import seconds_in
from noidle_files.cells.units import MILLISECONDS, TIME_UNITS

EXACT = Context(prec=200, rounding=ROUND_HALF_EVEN)
# Marks a number that was never text, such as a workbook's, whose point is a decimal point.
_STORED = "\ue000"
# The cell of a formula that was never computed.
NO_STORED_VALUE = "\ue001"
# A hyphen, and what spreadsheets and word processors make of one.
DASHES = frozenset("-\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uff0d")
# A dash that stands in place of a time, and that `is_number` counts as one.
MARKED_DASH = f"{_STORED}-"

_CLOCK = re.compile(
    r"[+-]?(?P<hours>\d{1,12}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d{1,9})?))?",
    re.ASCII,
)
_OTHER_MARK = {".": ",", ",": "."}
# The decimal mark that is customary in a text file with each separator.
_USUAL_MARKS: dict[str | None, str] = {";": ",", "\t": ".", " ": "."}
# Stands for the unit of a duration such as 1:30 or "1h 30min", whose value counts seconds.
_ON_A_CLOCK = "clock"
_LONGEST_NUMBER = 60  # in characters
# A number with so many digits was printed from a float, and is rounded to fewer.
_FLOAT_DIGITS = 12
_KEPT_DIGITS = 7


def _spelling(mark: str) -> re.Pattern[str]:
    """A number with this decimal mark. It may group its digits, and end in a unit of time."""
    grouping = _OTHER_MARK[mark] + " '"
    wholes = [r"\d*", rf"[1-9]\d{{0,2}}(?P<group>[{grouping}])(?:\d{{3}}(?P=group))*\d{{3}}"]
    if mark == ".":
        wholes.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # India's 1,23,456
    whole_part = "|".join(wholes)
    units = "|".join(filter(str.isascii, TIME_UNITS))
    return re.compile(
        rf"[+-]?(?=[{mark}]?\d)(?P<whole>{whole_part})"
        rf"(?:[{mark}](?P<fraction>\d*))?"
        r"(?:e(?P<exponent>[+-]?\d{1,3}))?"
        rf"(?: ?(?P<unit>{units})\.?)?",
        re.ASCII | re.IGNORECASE,
    )


_SPELLINGS = {mark: _spelling(mark) for mark in ".,"}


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


class _Amount(NamedTuple):
    value: Decimal
    unit: str | None


def stored(number: float | Decimal) -> str:
    """The cell for a number from a workbook, an array or JSON."""
    if isinstance(number, int) or (isinstance(number, float) and number.is_integer()):
        return str(int(number)) if abs(number) < 10**40 else "1e99"
    if isinstance(number, float):
        # Fifteen digits are what a spreadsheet shows; beyond them lies binary noise.
        return f"{_STORED}{number:.15g}"
    return f"{_STORED}{number}"


def plain(cell: str) -> str:
    """The cell as a reader would see it, without this module's marks."""
    return cell.removeprefix(_STORED).replace(NO_STORED_VALUE, "")


def _in_ascii(cell: str) -> str:
    """The cell with the digits and signs of any script in their plain forms."""
    text = plain(cell)
    # Normalising would turn a raised or lowered digit, as in 10², into an ordinary one.
    if not re.search("[²³¹⁰-₟]", text):
        text = unicodedata.normalize("NFKC", text)
    text = text.replace("\u2212", "-").replace("\u2019", "'").removeprefix("'")
    return "".join(str(int(sign)) if sign.isdecimal() else sign for sign in text)


@functools.lru_cache(maxsize=2**16)
def _marks(cell: str) -> str:
    """The decimal marks under which the cell is a number."""
    if len(cell) > _LONGEST_NUMBER:
        return ""
    if cell == MARKED_DASH:
        return ".,"  # A dash fits either decimal mark.
    text = _in_ascii(cell)
    if cell.startswith(_STORED):
        return ".," if _SPELLINGS["."].fullmatch(text) else ""
    if _CLOCK.fullmatch(text) or _is_in_parts(text):
        return ".,"
    return "".join(mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text))


def _is_in_parts(text: str) -> bool:
    """Whether it is a duration such as "1h 30min"."""
    return not text.isdecimal() and seconds_in(text) is not None


def is_number(cell: str) -> bool:
    """A `MARKED_DASH` is one too, as layouts are told by where their times stand."""
    return bool(_marks(cell))


def is_dash(cell: str) -> bool:
    return cell in DASHES or cell == MARKED_DASH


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
        amounts = {cell: _amount(cell, mark, signed) for cell in distinct}
        values, counts, clock = _in_one_unit(amounts, locate)
        values = _without_float_tails(values, locate, are_durations=clock is not None)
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
        raise CellError(
            cell,
            "the time is empty; type 0 if this job needs no work there, or - if it does not go "
            "there",
        )
    if cell == NO_STORED_VALUE:
        raise CellError(
            cell, "the formula has no stored value; open the workbook, recalculate it and save it"
        )
    if not is_number(cell):
        raise CellError(
            cell,
            f"{quote(plain(cell))} is not a time; type a number (0 for no work) or h:mm, or - if "
            "the job does not go there",
        )


def _decimal_mark(cells: list[str], separator: str | None, locate: Callable[[str], str]) -> str:
    """The mark that some cell needs. Failing that, the file's separator must suggest one."""
    for cell in cells:
        if len(_marks(cell)) == 1:
            return _marks(cell)
    doubtful = [
        cell
        for cell in cells
        if re.search("[.,]", cell) and not cell.startswith(_STORED) and not is_duration(cell)
    ]
    if not doubtful:
        return "."
    # Every doubtful cell looks like 1.234 or 1,234, and nothing in the file says which is meant.
    cell = doubtful[0]
    mark = "." if "." in cell else ","
    is_plain_csv = mark == "." and separator == ","
    is_in_every_cell = len(doubtful) == len(cells) and all(mark in other for other in cells)
    if is_plain_csv or (is_in_every_cell and mark == _USUAL_MARKS.get(separator)):
        note(
            f"{locate(cell)}: in {quote(cell)}, '{mark}' is read as the decimal mark; "
            f"if it groups thousands, use --decimal '{_OTHER_MARK[mark]}'"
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
    return float(value) / 60 if unit == _ON_A_CLOCK else float(value)


def _amount(cell: str, mark: str, signed: bool) -> _Amount:
    """The number, and its unit if it has one. Only if `signed` may it be negative."""
    text = _in_ascii(cell)
    amount = _without_its_sign(text, "." if cell.startswith(_STORED) else mark)
    if amount is None:
        raise CellError(
            cell,
            f"{quote(cell)} does not fit the decimal mark '{mark}' of the other times; "
            "write all times one way",
        )
    value, unit = amount
    is_negative = text.startswith("-")
    if is_negative and value and not signed:
        raise CellError(cell, f"the time {plain(cell)} is negative; times are 0 or more")
    if value > MAX_OBJECTIVE:
        raise CellError(cell, f"the objective would overflow: the limit is {MAX_OBJECTIVE:.0e}")
    if is_negative:
        value = EXACT.minus(value)
    return _Amount(value.normalize(EXACT), unit)


def _without_its_sign(text: str, mark: str) -> tuple[Decimal, str | None] | None:
    """The size and unit of what the text spells, or None if it is no number under this mark."""
    if match := _CLOCK.fullmatch(text):
        in_whole_minutes = 3600 * int(match["hours"]) + 60 * int(match["minutes"])
        seconds = Decimal((match["seconds"] or "0").replace(",", "."))
        return EXACT.add(in_whole_minutes, seconds), _ON_A_CLOCK
    if match := _SPELLINGS[mark].fullmatch(text):
        digits = re.sub(r"\D", "", match["whole"]) or "0"
        value = Decimal(f"{digits}.{match['fraction'] or 0}e{match['exponent'] or 0}")
        return value, TIME_UNITS.get((match["unit"] or "").lower())
    duration = seconds_in(text)
    return None if duration is None else (abs(duration), _ON_A_CLOCK)


def _in_one_unit(
    amounts: dict[str, _Amount], locate: Callable[[str], str]
) -> tuple[dict[str, Decimal], str | None, ClockFormat | None]:
    """The values in the smallest of their units, that unit, and the clock if any is a duration."""
    examples: dict[str | None, str] = {}  # the first cell in each unit; a plain 0 fits any unit
    for cell, (value, unit) in amounts.items():
        if value or unit == _ON_A_CLOCK:
            examples.setdefault(unit, cell)
    if _ON_A_CLOCK not in examples and len(examples) <= 1:
        only_unit = next(iter(examples), None)
        return {cell: amount.value for cell, amount in amounts.items()}, only_unit, None
    if None in examples:
        raise _lacks_a_unit(examples)
    # Durations count seconds, and so may a plain 0.
    milliseconds = {
        cell: EXACT.multiply(value, MILLISECONDS.get(unit or "s", MILLISECONDS["s"]))
        for cell, (value, unit) in amounts.items()
    }
    clock: ClockFormat | None
    if _ON_A_CLOCK not in examples:
        counts, clock = min(filter(None, examples), key=lambda unit: MILLISECONDS[unit]), None
        in_a_second_unit = list(examples.values())[1]
        note(f"{locate(in_a_second_unit)}: the units differ, so all times now count {counts}")
    elif any(EXACT.remainder(value, MILLISECONDS["min"]) for value in milliseconds.values()):
        counts, clock = "s", "h:mm:ss"
    else:
        counts, clock = "min", "h:mm"
    values = {
        cell: EXACT.divide(value, MILLISECONDS[counts]).normalize(EXACT)
        for cell, value in milliseconds.items()
    }
    return values, counts, clock


def _lacks_a_unit(examples: dict[str | None, str]) -> CellError:
    """The error for plain numbers among others that have a unit."""
    if _ON_A_CLOCK in examples:
        bare = examples[None]
        cause = f"{quote(plain(bare))} stands among durations such as {examples[_ON_A_CLOCK]}"
        return CellError(bare, f"{cause}; write all times one way")
    one, another, *_ = examples.values()
    cause = f"{quote(plain(another))} is not in the same unit as {quote(plain(one))}"
    return CellError(another, f"{cause}; give every time its unit, or none")


def _decimals(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _digits(value: Decimal) -> int:
    return len(value.as_tuple().digits)


def _is_a_float_tail(value: Decimal) -> bool:
    """Whether it has a float's number of digits, and most of them are decimals."""
    digits = _digits(value)
    return digits >= _FLOAT_DIGITS and digits + _decimals(value) >= 2 * _FLOAT_DIGITS - 2


def _without_float_tails(
    values: dict[str, Decimal], locate: Callable[[str], str], are_durations: bool
) -> dict[str, Decimal]:
    """Round a third that is written as 0.333333333333333, as it would overflow in ticks.

    A spreadsheet cuts such a duration at thousandths of a second, so any that is too fine counts.
    """
    largest = max(map(abs, values.values()), default=Decimal())
    digits_before_the_mark = largest.adjusted() + 1
    places = max(0, _KEPT_DIGITS - digits_before_the_mark)
    too_fine = {cell: value for cell, value in values.items() if _decimals(value) > places}
    tails = [cell for cell, value in too_fine.items() if are_durations or _is_a_float_tail(value)]
    if not tails:
        return values
    note(
        f"{locate(tails[0])}: {plain(tails[0])} and any like it are rounded to {places} "
        "decimals; round the times yourself to choose otherwise"
    )
    step = Decimal(1).scaleb(-places)
    # Among such tails, one that happens to end in zeros is a little shorter.
    rounded = {
        cell: value.quantize(step, context=EXACT).normalize(EXACT)
        for cell, value in too_fine.items()
        if are_durations or _digits(value) >= _FLOAT_DIGITS - 2
    }
    return values | rounded
