"""noidle's own instance format as people write it: with dates, other keys and any spelling."""

import contextlib
import dataclasses
import difflib
import re
from decimal import Decimal
from typing import Any

from noidle.errors import InputError, gathering_notes, listing, note, quote
from noidle.instances.notes import noted
from noidle.instances.own_json import from_document, keys_of, parse_json, version_of
from noidle.plugins.hints import Hints
from noidle.problem.instance import Instance
from noidle.problem.rules import RULES
from noidle_files.cells.grid import Source, tidy
from noidle_files.layouts import parallel
from noidle_files.layouts.matrix import as_chosen, from_matrix, with_rules_of
from noidle_files.layouts.other_json import (
    ReadRows,
    assume_jobs_in_rows,
    is_records,
    is_table,
    other_keys,
    read_other,
    rows_of,
    tables_in,
)
from noidle_files.layouts.works.flags import with_keys

_OF_A_WORKS = ("setups", "waits", "hours", "closed")
# The keys that stand for reading options.
_OPTIONS = {
    **{rule.field: rule.option for rule in RULES if rule.option},
    "start": "start",
    "unit": "unit",
}


def is_json(text: str) -> bool:
    """A table may start with a name such as `[red]` or `{x}`, so one bracket is not enough."""
    # Comments and code fences are no JSON, but its parser names them best.
    return bool(
        re.match(r"""\s*(?:(?://|#|```).*\s+){0,20}(\{\s*["'/}]|\{\s*\w+\s*:|\[\s*[\[{\]])""", text)
    )


def read_json(text: str, source: Source, read_rows: ReadRows) -> list[Instance]:
    data = parse_json(text, source.label)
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
    known = _known_keys(data, source.label)
    if "times" not in data:
        return read_other(data, source, read_rows)
    times, label = data["times"], source.label
    if "format_version" not in data and data.keys() & _OF_A_WORKS:
        # Another tool may mean something else by such a key.
        with contextlib.suppress(InputError), gathering_notes():
            newer = {**data, "format_version": 3}
            return noted(lambda: [_from_document(newer, source, read_rows)])[0]
    if "past" in known and any(map(data.get, ("past", "previous", "may_stand"))):
        try:
            return as_chosen(from_document(data, source.name), source.hints)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    within = dataclasses.replace(source, label=f"{label}, times")
    if not is_table(times):
        from_matrix(times, within)  # It names the fault.
    size = len(times), len(times[0])
    if source.hints.rows == "machines":
        size = size[::-1]
    parallel.check_keys({key: data[key] for key in data if key not in known}, size, source)
    jobs, machines = _names(data, "jobs", size[0], label), _names(data, "machines", size[1], label)
    dated = {key: option for key, option in _OPTIONS.items() if key in known}
    within = dataclasses.replace(within, hints=_with_keys(source.hints, data, dated, label))
    if not dated and (idle := sorted(data.keys() & {"release", "weights", "first", "start"})):
        note(f'{label}: {listing(idle)} would count with "format_version": 2')
    if "setups" not in known and (idle := sorted(data.keys() & _OF_A_WORKS)):
        note(f'{label}: {listing(idle)} would count with "format_version": 3')
    named = set(source.hints.named(data))
    others = other_keys(data, set(known) - named, size[0], source)
    chosen = from_matrix(times, within, jobs, machines, others)
    no_idle = data.get("no_idle")
    try:
        if isinstance(no_idle, bool | dict | Decimal):
            raise InputError('no_idle must be "all", "none", a list of machines or one flag each')
        whole = Instance(times=[[0] * size[1]], machine_names=machines)
        chosen = chosen if no_idle is None else with_rules_of(whole.with_no_idle(no_idle), chosen)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if source.hints.no_idle is not None:
        chosen = chosen.with_no_idle(source.hints.no_idle)
    keys = {
        key: data[key]
        for key in _OF_A_WORKS
        if key in known and data.get(key) != [] and key in data
    }
    if source.hints.no_setups:
        keys.pop("setups", None)
    return with_keys(chosen, keys, whole.machine_names, source)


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


def _known_keys(data: dict[str, Any], label: str) -> list[str]:
    """Those of its version. Another key must not look like a misspelt one."""
    try:
        known = keys_of(version_of(data))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    for key in sorted(data.keys() - set(known)) if "times" in data or "format" in data else ():
        if near := difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.75):
            raise InputError(f"{label}: unknown key {quote(key)}; did you mean {near[0]}?")
    return known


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
