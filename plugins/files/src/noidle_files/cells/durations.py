"""Durations of several parts: "1h 31min", "0 days 02:31:00", "PT30H"."""

import itertools
import re
from decimal import Decimal

from noidle_files.cells.units import MILLISECONDS, TIME_UNITS

_AMOUNT = r"\d{1,9}(?:[.,]\d{1,9})?"
_PART = re.compile(rf"({_AMOUNT}) ?([^\W\d]+)\.?,? ?")
_ISO = re.compile(
    rf"(-?)P(?=.)(?:({_AMOUNT})W)?(?:({_AMOUNT})D)?"
    rf"(?:T(?=.)(?:({_AMOUNT})H)?(?:({_AMOUNT})M)?(?:({_AMOUNT})S)?)?"
)
_ISO_SECONDS = (604_800, 86_400, 3600, 60, 1)
# As Python, pandas and .NET print one. Where a word follows the days, their sign is theirs alone.
_DAYS_AND_CLOCK = re.compile(
    r"(?:(-?\d{1,9}) ?([^\W\d]+),? \+?|(\d{1,9})\.(?=\d\d:\d\d:))"
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?"
)


def seconds_in(text: str) -> Decimal | None:
    """None unless the text is such a duration."""
    if match := _ISO.fullmatch(text):
        sign, *amounts = match.groups()
        parts = zip(amounts, _ISO_SECONDS, strict=True)
        return (-1 if sign else 1) * sum((_number(n) * size for n, size in parts), Decimal())
    if (match := _DAYS_AND_CLOCK.fullmatch(text)) and _unit(match[2] or "d") == "d":
        hours = 24 * int(match[1] or match[3]) + int(match[4])
        return 3600 * hours + 60 * int(match[5]) + _number(match[6])
    if re.fullmatch(r"\d{1,9} ?h ?[0-5]\d", text):
        text += "min"
    found = _PART.findall(text)
    sizes = [MILLISECONDS.get(_unit(name), 0) for _, name in found]
    falling = all(one > other > 0 for one, other in itertools.pairwise(sizes))
    if len(found) < 2 or not falling or _PART.sub("", text):
        return None
    parts = zip((amount for amount, _ in found), sizes, strict=True)
    return sum((_number(amount) * size for amount, size in parts), Decimal()) / 1000


def _unit(name: str) -> str:
    return TIME_UNITS.get(name.lower(), "")


def _number(amount: str | None) -> Decimal:
    return Decimal((amount or "0").replace(",", "."))
