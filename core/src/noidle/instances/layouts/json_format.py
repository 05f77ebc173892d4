"""noidle's own instance format."""

import dataclasses
import difflib
import json
import re
from decimal import Decimal
from typing import Any

from noidle.errors import InputError, note, quote
from noidle.instances.cells.grid import Source, located_instance, tidy
from noidle.instances.layouts.matrix import from_matrix
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_OPERATIONS

FORMAT = "noidle-instance"
VERSION = 1
_KEYS = ("format", "format_version", "name", "jobs", "machines", "no_idle", "times")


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


def read_json(text: str, source: Source) -> list[Instance]:
    data = parse_json(text, source.label, MAX_OPERATIONS + 50_000)
    source = dataclasses.replace(source, hints=source.hints.model_copy(update={"decimal": None}))
    if isinstance(data, dict):
        return [from_document(data, source)]
    if data and all(isinstance(item, dict) for item in data):
        return [
            from_document(item, dataclasses.replace(source, name=f"{source.name}_{number}"))
            for number, item in enumerate(data, 1)
        ]
    if source.hints.rows is None:
        note(
            f"{source.label}: assuming one job a row; if the rows are machines, use --rows machines"
        )
    return [from_matrix(data, source)]


def from_document(data: dict[str, Any], source: Source) -> Instance:
    _check_keys(data, source.label)
    matrix = from_matrix(data["times"], dataclasses.replace(source, label=f"{source.label}, times"))
    name = tidy(str(data.get("name") or source.name))
    instance = located_instance(
        dataclasses.replace(source, name=name),
        times=matrix.times,
        unit=matrix.unit,
        job_names=_names(data, "jobs", matrix.jobs, source.label),
        machine_names=_names(data, "machines", matrix.machines, source.label),
    )
    no_idle = data.get("no_idle")
    try:
        if isinstance(no_idle, bool | dict | Decimal):
            raise InputError('no_idle must be "all", "none", a list of machines or one flag each')
        return instance if no_idle is None else instance.with_no_idle(no_idle)
    except InputError as error:
        raise InputError(f"{source.label}: {error}") from None


def _check_keys(data: dict[str, Any], label: str) -> None:
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f"{label}: its format is {quote(data['format'])}, not {FORMAT}")
    if str(data.get("format_version", VERSION)) not in (f"{VERSION}", f"{VERSION}.0"):
        raise InputError(
            f"{label}: format version {quote(data['format_version'])} is unknown to this release, "
            f"which reads version {VERSION}; upgrade noidle"
        )
    for key in sorted(data.keys() - set(_KEYS)):
        if near := difflib.get_close_matches(key.lower(), _KEYS, n=1, cutoff=0.75):
            raise InputError(f"{label}: unknown key {quote(key)}; did you mean {near[0]}?")
    if "times" not in data:
        raise InputError(f'{label}: the key "times" is missing; it holds one list of times a job')
    for key in sorted(data.keys() - set(_KEYS)):
        note(f"{label}: the key {quote(key)} is ignored")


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
    """One job a line, with the times as exact numerals or clock texts."""
    unit = instance.unit
    spell = (lambda ticks: f'"{unit.text(ticks)}"') if unit.clock else unit.text
    head = {
        "format": FORMAT,
        "format_version": VERSION,
        "name": instance.name,
        "jobs": instance.job_names,
        "machines": instance.machine_names,
        "no_idle": instance.no_idle,
    }
    fields = "".join(
        f'  "{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in head.items()
    )
    times = ",\n".join(f"    [{', '.join(map(spell, job))}]" for job in instance.times)
    return f'{{\n{fields}  "times": [\n{times}\n  ]\n}}\n'
