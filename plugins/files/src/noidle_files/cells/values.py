"""Values of Python, NumPy, pandas and workbooks as cells."""

import datetime as dt
import math
import numbers
import re
from decimal import Decimal

import numpy as np

from noidle_files.cells.books.sheet import NO_VALUE
from noidle_files.cells.numbers import NO_STORED_VALUE, stored

# A duration of a day or more, formatted as a time of day, is a date just after the book's day zero.
_DAY_ZERO = {1899: dt.datetime(1899, 12, 30), 1900: dt.datetime(1899, 12, 31)}
_DAY_ZERO[1904] = dt.datetime(1904, 1, 1)


def as_cell(value: object) -> str:
    if type(value) is int:  # Most are, and the other tests take five times as long.
        return stored(value)
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    elif isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    elif isinstance(value, np.floating):
        # The shortest spelling, so that a float32's 4.2 does not become 4.19999980926514.
        value = float(str(value))
    elif isinstance(value, np.generic):
        value = value.item()
    if (
        value is None
        or type(value).__name__ in ("NaTType", "NAType")
        or (isinstance(value, float) and math.isnan(value))
    ):
        return ""
    if isinstance(value, Decimal):
        return stored(value)
    if isinstance(value, numbers.Real) and not isinstance(value, int | float):
        value = float(value)
    return cell_text(value).strip()


def cell_text(value: object) -> str:
    """A stored value as a cell."""
    if isinstance(value, str):
        # Excel spells a control character out, as _x000D_ for a line break.
        return re.sub("_x00[01][0-9A-Fa-f]_", " ", value) if "_x00" in value else value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return stored(value)
    if value is None or value is NO_VALUE:
        return "" if value is None else NO_STORED_VALUE
    if isinstance(value, dt.time):
        value = dt.datetime.combine(_DAY_ZERO[1900], value.replace(tzinfo=None))
    elif isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        value = dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.datetime) and value.year in _DAY_ZERO:
        value = value - _DAY_ZERO[1899 if value < _DAY_ZERO[1900] else max(value.year, 1900)]
    if isinstance(value, dt.timedelta):
        return _duration(value.total_seconds())
    # A workbook stores a date without a time of day as its midnight.
    return str(value).removesuffix(" 00:00:00") if isinstance(value, dt.datetime) else str(value)


def _duration(seconds: float) -> str:
    # A day's fraction in binary misses a whole second by a little.
    size = abs(round(seconds) if abs(seconds - round(seconds)) < 0.005 else round(seconds, 3))
    within = f"{size % 60:06.3f}".rstrip("0").rstrip(".")
    return f"{'-' * (seconds < 0)}{int(size // 3600)}:{int(size // 60 % 60):02}:{within}"
