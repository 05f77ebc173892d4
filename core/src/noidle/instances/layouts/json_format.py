"""noidle's own instance format."""

import dataclasses
import difflib
import json
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from noidle.errors import InputError, listing, note, quote
from noidle.instances.cells.grid import Source, tidy
from noidle.instances.hints import Hints
from noidle.instances.layouts.matrix import from_matrix, with_flags_of
from noidle.instances.layouts.other_json import (
    ReadRows,
    assume_jobs_in_rows,
    is_records,
    is_table,
    other_keys,
    read_other,
    rows_of,
    tables_in,
)
from noidle.instances.notes import noted
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_OPERATIONS

FORMAT = "noidle-instance"
_KEYS = ("format", "format_version", "name", "jobs", "machines", "no_idle", "times")
# The keys of version 2, and the hints that they stand for.
_DATED_KEYS = {
    "due": "due",
    "release": "release",
    "weights": "weight",
    "first": "first",
    "start": "start",
    "unit": "unit",
}


def is_json(text: str) -> bool:
    """A table may start with a name such as `[red]` or `{x}`, so one bracket is not enough."""
    # Comments and code fences are no JSON, but its parser names them best.
    return bool(
        re.match(r"""\s*(?:(?://|#|```).*\s+){0,20}(\{\s*["'/}]|\{\s*\w+\s*:|\[\s*[\[{\]])""", text)
    )


def parse_json(text: str, label: str, most_values: int) -> Any:
    """Decimals stay exact, and a key may not stand twice."""
    if text.count(",") + text.count("[") + text.count("{") > most_values:
        raise InputError(f"{label}: over the limit of {MAX_OPERATIONS:,} operations")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{label}: the key {quote(key)} stands twice; keep one")
            found[key] = value
        return found

    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        place = f"{label}, row {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(
            f"{label}: the JSON is nested too deeply, or a number is too long"
        ) from None


def read_json(text: str, source: Source, read_rows: ReadRows) -> list[Instance]:
    data = parse_json(text, source.label, MAX_OPERATIONS + 50_000)
    source = dataclasses.replace(source, hints=source.hints.model_copy(update={"decimal": None}))
    if isinstance(data, dict):
        return [_from_document(data, source, read_rows)]
    if not is_records(data):
        assume_jobs_in_rows(source)
        return [from_matrix(data, source)]
    if not any(tables_in(item) for item in data):
        return read_rows(rows_of(data), source)
    return [
        noted(lambda: [_from_document(item, named, read_rows)])[0]  # noqa: B023
        for number, item in enumerate(data, 1)
        for named in [dataclasses.replace(source, name=f"{source.name}_{number}")]
    ]


def _from_document(data: dict[str, Any], source: Source, read_rows: ReadRows) -> Instance:
    if isinstance(data.get("name"), str | int):
        source = dataclasses.replace(source, name=tidy(str(data["name"])) or source.name)
    _check_keys(data, source.label)
    if "times" not in data:
        return read_other(data, source, read_rows)
    times, label = data["times"], source.label
    within = dataclasses.replace(source, label=f"{label}, times")
    if not is_table(times):
        from_matrix(times, within)  # It names the fault.
    size = (len(times), len(times[0]))[:: -1 if source.hints.rows == "machines" else 1]
    jobs, machines = _names(data, "jobs", size[0], label), _names(data, "machines", size[1], label)
    dated = _DATED_KEYS if _version(data) == "2" else {}
    within = dataclasses.replace(within, hints=_with_keys(source.hints, data, dated, label))
    if not dated and (idle := sorted(data.keys() & {"release", "weights", "first", "start"})):
        note(f'{label}: {listing(idle)} would count with "format_version": 2')
    named = set(source.hints.named(data))
    others = other_keys(data, {*_KEYS, *dated} - named, size[0], source)
    chosen = from_matrix(times, within, jobs, machines, others)
    no_idle = data.get("no_idle")
    try:
        if isinstance(no_idle, bool | dict | Decimal):
            raise InputError('no_idle must be "all", "none", a list of machines or one flag each')
        whole = Instance(times=[[0] * size[1]], machine_names=machines)
        return chosen if no_idle is None else with_flags_of(whole.with_no_idle(no_idle), chosen)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _version(data: dict[str, Any]) -> str:
    return str(data.get("format_version", 1)).removesuffix(".0")


def _with_keys(hints: Hints, data: dict[str, Any], keys: dict[str, str], label: str) -> Hints:
    """Flags win over the file."""
    given = {hint: data[key] for key, hint in keys.items() if data.get(key) not in (None, [])}
    given = {
        name: value for name, value in given.items() if getattr(hints, name) in (None, (), True)
    }
    try:
        for name in ("due", "release", "weight"):
            if not isinstance(given.get(name, []), list):
                raise InputError(f"{name} must be a list, with one entry a job")
        return Hints(**{**dict(hints), **given})
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _check_keys(data: dict[str, Any], label: str) -> None:
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f"{label}: its format is {quote(data['format'])}, not {FORMAT}")
    if _version(data) not in ("1", "2"):
        raise InputError(
            f"{label}: format version {quote(data['format_version'])} is unknown to this release, "
            "which reads versions 1 and 2; upgrade noidle"
        )
    known = (*_KEYS, *(_DATED_KEYS if _version(data) == "2" else ()))
    for key in sorted(data.keys() - set(known)) if "times" in data or "format" in data else ():
        if near := difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.75):
            raise InputError(f"{label}: unknown key {quote(key)}; did you mean {near[0]}?")


def _names(data: dict[str, Any], key: str, count: int, label: str) -> list[str]:
    given = data.get(key)
    if given is None or (type(given) is int and given == count):
        return []
    if not isinstance(given, list) or not all(type(name) in (str, int) for name in given):
        raise InputError(
            f"{label}: {key} must be a list of {count} names, as the times have {count} {key}"
        )
    if len(given) != count:
        raise InputError(f"{label}: {len(given)} {key} are named, but the times have {count}")
    return [tidy(str(name)) for name in given]


def to_json(instance: Instance) -> str:
    """One job a line, with the times as exact numerals or clock texts.

    Only a shop that needs version 2 gets it.
    """
    unit = instance.unit

    def listed(times: Iterable[int | None]) -> str:
        mark = '"' if unit.clock else ""
        return (
            f"[{', '.join('null' if t is None else f'{mark}{unit.text(t)}{mark}' for t in times)}]"
        )

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    dated = {
        "start": instance.start and text(str(instance.start)),
        "unit": instance.start and unit.name and text(unit.name),
        "due": instance.due and listed(instance.due),
        "release": instance.release and listed(instance.release),
        "weights": instance.weights and text(instance.weights),
        "first": instance.first and text([instance.job_names[job] for job in instance.first]),
    }
    head = {
        "format": text(FORMAT),
        "format_version": 2 if any(dated.values()) else 1,
        "name": text(instance.name),
        "jobs": text(instance.job_names),
        "machines": text(instance.machine_names),
        "no_idle": text(instance.no_idle),
        **dated,
    }
    fields = "".join(f'  "{key}": {value},\n' for key, value in head.items() if value)
    times = ",\n".join(f"    {listed(job)}" for job in instance.times)
    return f'{{\n{fields}  "times": [\n{times}\n  ]\n}}\n'
