"""The sheet Settings: one option a row, with its value beside it."""

from typing import Any

from noidle.errors import InputError, unknown
from noidle.plugins.hints import Hints
from noidle.problem.objective import parse_objective
from noidle.problem.result import Settings
from noidle.problem.time_limit import limit_for
from noidle_files.cells.grid import Row, Source
from noidle_files.cells.numbers import is_number, parse_amounts, plain
from noidle_files.cells.units import MILLISECONDS, unit_called
from noidle_files.layouts.works.rules import date_at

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
    *("day_first", "decimal", "no_setups", *REPEATED),
)


def read_settings(source: Source, rows: list[Row]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for row in rows:
        at = row.cells.index(row.filled[0])
        name, value = plain(row.cells[at]), row.cell(at + 1)
        key = "_".join(name.casefold().strip("-: ").replace("-", " ").split())
        if not value or value.casefold() == "value":
            continue
        try:
            if key not in (*SOLVING, *_READING):
                known = (one.replace("_", " ").capitalize() for one in (*_READING, *SOLVING))
                raise unknown("setting", name, known)
            if key in REPEATED:
                found.setdefault(key, []).append(plain(value))
            elif key in found:
                raise InputError(f"{name} stands twice; keep one")
            else:
                found[key] = _checked(key, value, name, source)
        except InputError as error:
            raise InputError(f"{source.at(row)}: {error}") from None
    return found


def _checked(key: str, cell: str, name: str, source: Source) -> Any:
    value: Any = plain(cell)
    if key == "objective":
        return parse_objective("-".join(value.split())).value
    if key == "start":
        date_at(cell, None, name, source.hints.day_first is not False)
    elif key == "unit":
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
