"""A plan's times and texts as the values of cells."""

import datetime as dt
import re
from collections.abc import Callable

from noidle import Instance
from noidle.toolkit import UNPRINTABLE, Value, WallClock, sheet_value, unit_name_of
from noidle_files.toolkit import plain


def time_value(instance: Instance, wall_clock: WallClock, ticks: int) -> Value:
    """A date and time if the shop has a start."""
    if instance.start is None:
        return sheet_value(instance.unit, ticks)
    return wall_clock.moment(ticks)


def due_value(instance: Instance, wall_clock: WallClock, ticks: int | None) -> Value:
    if ticks is None or instance.start is None:
        return sheet_value(instance.unit, ticks)
    return as_a_due_date(wall_clock.moment(ticks))


def as_a_due_date(when: dt.datetime) -> dt.date:
    """A midnight as the day that it ends, which is how a due date is typed and read."""
    if when.time() == dt.time():
        return when.date() - dt.timedelta(days=1)
    return when


def length_value(instance: Instance, ticks: int, spell: Callable[[Instance, int], str]) -> Value:
    """In words where the unit is known. A duration stays one, which a sheet can add up."""
    if instance.unit.clock or not unit_name_of(instance):
        return sheet_value(instance.unit, ticks)
    return spell(instance, ticks)


def printable(text: str) -> str:
    return UNPRINTABLE.sub(" ", text)


def carried_value(cell: str) -> Value:
    """A cell that is carried over from the order book. A number or a date is such again.

    A code with leading zeros stays text.
    """
    text = plain(cell)
    if re.fullmatch(r"0|-?[1-9]\d{0,10}", text, re.ASCII):
        return int(text)
    was_stored_as_a_number = text != cell  # `plain` takes the mark off such a cell.
    if was_stored_as_a_number and re.fullmatch(r"-?[\d.e+-]+", text):
        return float(text)
    return _as_a_date(text) or printable(text) or None


def _as_a_date(text: str) -> dt.date | None:
    if not re.fullmatch(r"[2-9]\d{3}-\d\d-\d\d( [\d:]+)?", text):
        return None
    try:
        when = dt.datetime.fromisoformat(text)
    except ValueError:
        return None
    return when if " " in text else when.date()
