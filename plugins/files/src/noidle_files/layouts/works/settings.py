"""The sheet Settings: one option a row, with its value beside it."""

from typing import Any

from noidle.errors import InputError, quote, unknown
from noidle.plugins.hints import Hints
from noidle.problem.objective import parse_objective
from noidle.problem.result import Settings
from noidle.problem.time_limit import limit_for
from noidle.problem.unmodelled import why_unmodelled
from noidle_files.cells.grid import Row, Source, note_left_out
from noidle_files.cells.numbers import NO_STORED_VALUE, is_number, parse_amounts, plain
from noidle_files.cells.units import MILLISECONDS, unit_called
from noidle_files.layouts.no_idle import FLAGS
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
REPEATED = ("hours", "closed", "changeover", "wait")
_READING = (
    *("start", "unit", "first", "no_idle", "machines", "due", "release", "weight", "quantity"),
    *("day_first", "month_first", "decimal", "no_setups", *REPEATED),
)
_KNOWN = (*_READING, *SOLVING)
_SWITCHES = ("warm_start", "day_first", "month_first", "no_setups")
_YES_OR_NO = {**FLAGS, "on": True, "t": True, "off": False, "f": False}


def read_settings(source: Source, rows: list[Row]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    places: dict[str, str] = {}
    for row in rows:
        at = row.cells.index(row.filled[0])
        name, value = plain(row.cells[at]), row.cell(at + 1)
        key = "_".join(name.casefold().strip("-: ").replace("-", " ").split())
        if key in _KNOWN and len(row.filled) == 1:
            continue
        if not value:
            note_left_out([row], source, "is no setting with its value beside it")
            continue
        note_loose([row], (at, at + 1), source, "stands beside the value")
        if key not in _KNOWN and value.casefold() == "value":  # a header
            continue
        try:
            _add(found, key, name, value)
        except InputError as error:
            raise InputError(f"{source.at(row)}: {error}") from None
        places[key] = source.at(row)
    if "start" in found and source.hints.start is None:
        day_first = source.hints.day_first
        day_first = found.get("day_first") if day_first is None else day_first
        date_at(found["start"], None, places["start"], day_first)
    return found


def _add(found: dict[str, Any], key: str, name: str, cell: str) -> None:
    if reason := why_unmodelled(name):
        raise InputError(f"{reason}; delete the row")
    if key not in _KNOWN:
        raise unknown("setting", name, (one.replace("_", " ").capitalize() for one in _KNOWN))
    if cell == NO_STORED_VALUE:
        raise InputError("the formula has no stored value; recalculate and save it")
    if key in REPEATED:
        found.setdefault(key, []).append(plain(cell))
        return
    value = _checked(key, cell, name)
    if key == "month_first":
        key, value = "day_first", not value
    if key in found:
        what = "Day first or Month first" if key == "day_first" else name
        raise InputError(f"{what} stands twice; keep one")
    found[key] = value


def _checked(key: str, cell: str, name: str) -> Any:
    value: Any = plain(cell)
    if key == "objective":
        return parse_objective("-".join(value.split())).value
    if key in _SWITCHES:
        if value.casefold() not in _YES_OR_NO:
            raise InputError(f"{name} is yes or no, not {quote(value)}")
        return _YES_OR_NO[value.casefold()]
    if key == "unit":
        value = unit_called(value) or value
    elif key == "time_limit" and is_number(cell):
        amounts = parse_amounts([cell], lambda _: name)
        value = (
            amounts.unit.number(amounts.ticks[cell]) * MILLISECONDS[amounts.counts or "s"] / 1000
        )
    elif key == "time_limit":
        limit_for(value, 2, 2)
        return value
    if key in Settings.model_fields:
        return getattr(Settings(**{key: value}), key)
    return value if key == "method" else getattr(Hints(**{key: value}), key)
