"""The sheet Settings: one option a row, with its value beside it."""

from typing import Any

from noidle import InputError
from noidle.toolkit import (
    Hints,
    Settings,
    limit_for,
    parse_objective,
    quote,
    unknown,
    why_unmodelled,
)
from noidle_files.cells.grid import Row, Source, errors_at, note_left_out
from noidle_files.cells.numbers import NO_STORED_VALUE, is_number, parse_amounts, plain
from noidle_files.cells.units import MILLISECONDS, unit_called
from noidle_files.layouts.no_idle import YES_OR_NO
from noidle_files.layouts.works.rules import date_at
from noidle_files.layouts.works.sheets import note_loose

SOLVING = (
    "objective",
    "method",
    "time_limit",
    "work_limit",
    "seed",
    "threads",
    "solver",
    "warm_start",
)
# Each of these may stand in several rows, as its flag may be given several times.
STATEMENTS = ("hours", "closed", "changeover", "wait", "relight", "overtime", "no_pause")
_READING = (
    *("start", "unit", "first", "no_idle", "machines", "due", "release", "weight", "quantity"),
    *("day_first", "month_first", "decimal", "no_setups", "stage", "overtaking", *STATEMENTS),
)
_KNOWN = (*_READING, *SOLVING)
_SWITCHES = ("warm_start", "day_first", "month_first", "no_setups", "overtaking")
_SWITCH_WORDS = {**YES_OR_NO, "on": True, "t": True, "off": False, "f": False}


def read_settings(source: Source, rows: list[Row]) -> dict[str, Any]:
    """The checked values, under the names that the options have in Python."""
    settings: dict[str, Any] = {}
    places: dict[str, str] = {}
    for row in rows:
        column = row.first_column
        name = plain(row.cell(column))
        cell = row.cell(column + 1)
        key = _key_of(name)
        if key in _KNOWN and len(row.filled) == 1:
            continue  # The setting is listed, but left open.
        if not cell:
            note_left_out([row], source, "is no setting with its value beside it")
            continue
        note_loose([row], (column, column + 1), source, "stands beside the value")
        if key not in _KNOWN and cell.casefold() == "value":
            continue  # The row is a header.
        places[key] = source.at(row)
        with errors_at(places[key]):
            _add(settings, key, name, cell)
    if "start" in settings and source.hints.start is None:
        # The start is read again later. It is tried here so that an error can name its row.
        day_first = source.hints.day_first
        if day_first is None:
            day_first = settings.get("day_first")
        date_at(settings["start"], None, places["start"], day_first)
    return settings


def _key_of(name: str) -> str:
    """Both "Time limit:" and "--time-limit" give time_limit."""
    words = name.casefold().strip("-: ").replace("-", " ").split()
    return "_".join(words)


def _add(settings: dict[str, Any], key: str, name: str, cell: str) -> None:
    if reason := why_unmodelled(name):
        raise InputError(f"{reason}; delete the row")
    if key not in _KNOWN:
        raise unknown("setting", name, (one.replace("_", " ").capitalize() for one in _KNOWN))
    if cell == NO_STORED_VALUE:
        raise InputError("the formula has no stored value; recalculate and save it")
    if key in (*STATEMENTS, "stage"):
        settings.setdefault(key, []).append(plain(cell))
        return
    value = _checked(key, cell, name)
    if key == "month_first":
        key = "day_first"
        value = not value
    if key in settings:
        what = "Day first or Month first" if key == "day_first" else name
        raise InputError(f"{what} stands twice; keep one")
    settings[key] = value


def _checked(key: str, cell: str, name: str) -> Any:
    """The value as its option takes it. That option's own schema refuses a bad one."""
    text = plain(cell)
    if key == "objective":
        return parse_objective("-".join(text.split())).value
    if key == "method":
        return text
    if key == "time_limit":
        return _time_limit(cell, name)
    if key in _SWITCHES:
        if text.casefold() not in _SWITCH_WORDS:
            raise InputError(f"{name} is yes or no, not {quote(text)}")
        return _SWITCH_WORDS[text.casefold()]
    if key == "unit":
        text = unit_called(text) or text
    option: dict[str, Any] = {key: text}
    schema = Settings if key in Settings.model_fields else Hints
    return getattr(schema(**option), key)


def _time_limit(cell: str, name: str) -> float | str:
    """Seconds, or a formula in the size of the shop."""
    if not is_number(cell):
        limit_for(plain(cell), 2, 2)  # It raises if the formula is wrong.
        return plain(cell)
    amounts = parse_amounts([cell], lambda _: name)
    milliseconds = amounts.unit.number(amounts.ticks[cell]) * MILLISECONDS[amounts.counts or "s"]
    return Settings(time_limit=milliseconds / 1000).time_limit
