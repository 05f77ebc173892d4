"""JSON files, and above all noidle's own format as people write it.

    {"times": [[31, 12], [18, 35]], "machines": ["Saw", "Oil"], "no_idle": ["Oil"]}

The core reads this format strictly. Here times and dates may have any spelling, further keys may
stand beside them, and the reading options apply. JSON without "times" goes to `other_json`.
"""

import contextlib
import dataclasses
import difflib
import re
from decimal import Decimal
from typing import Any

from noidle import InputError, Instance
from noidle.toolkit import (
    RULES,
    Hints,
    changed,
    from_document,
    gathering_notes,
    keys_of,
    listing,
    note,
    parse_json,
    quote,
    version_of,
)
from noidle_files.cells.grid import Source, errors_at, tidy
from noidle_files.layouts.common import keeping_notes, with_hints
from noidle_files.layouts.matrix import from_matrix
from noidle_files.layouts.other_json import (
    is_matrix,
    is_records,
    keys_for_times,
    other_keys,
    read_other_json,
    read_records,
    within,
)
from noidle_files.layouts.parallel.in_keys import check_keys
from noidle_files.layouts.rereading import as_chosen, is_left_open, with_rules_of
from noidle_files.layouts.rows import with_distinct_names
from noidle_files.layouts.stages.in_json import names_stages, stages_in_key
from noidle_files.layouts.works.draft import Draft, reopened
from noidle_files.layouts.works.keys import PENDING_KEYS, pending_in_keys, with_keys

_KEYS_OF_DATES = ("release", "weights", "first", "start")
_KEYS_OF_A_WORKS = ("setups", "waits", "hours", "closed")
_KEYS_OF_A_PAST = ("past", "previous", "previous_queues", "may_stand")
# Some keys say the same as a reading option.
_OPTION_OF_KEY = {
    **{rule.field: rule.option for rule in RULES if rule.option},
    "start": "start",
    "unit": "unit",
}
_DAY = re.compile(r"\d\d?[-./]\d\d?[-./]\d\d")
_JSON_OPENING = re.compile(
    r"""
    \s*
    (?: (?://|\#|```) .* \s+ ){0,20}  # comments or code fences, which the JSON parser will name
    ( \{ \s* ["'/}]                   # an object
    | \{ \s* \w+ \s* :                # an object whose keys lack their quotes
    | \[ \s* [\[{\]]                  # a list of lists or of objects
    )
    """,
    re.VERBOSE,
)


def is_json(text: str) -> bool:
    """A table may start with a name such as `[red]` or `{x}`, so one bracket is not enough."""
    return bool(_JSON_OPENING.match(text))


def read_json(text: str, source: Source) -> list[Draft]:
    """The file is one shop, a bare matrix, a list of records, or a list of shops."""
    data = parse_json(text, source.label)
    source = with_hints(source, decimal=None)
    if isinstance(data, dict):
        data = _with_implied_version(data)
        return [_as_a_draft(_read_object(data, source), data, source)]
    if not is_records(data):
        if source.hints.rows is None:
            note(
                f"{source.label}: assuming one job a row; if the rows are machines, use "
                "--rows machines"
            )
        return [Draft(from_matrix(data, source))]
    if not any(map(keys_for_times, data)):
        return list(map(Draft, with_distinct_names(read_records(data, source))))
    items = list(map(_with_implied_version, data))
    shops = []
    for number, item in enumerate(items, 1):
        numbered = dataclasses.replace(source, name=f"{source.name}_{number}")
        shops.append(keeping_notes(_read_object, item, numbered))
    named = with_distinct_names(shops)
    return [_as_a_draft(shop, item, source) for shop, item in zip(named, items, strict=True)]


def _with_implied_version(data: dict[str, Any]) -> dict[str, Any]:
    """Keys of version 4 imply it, unless their shape shows that they are another tool's."""
    if "format_version" in data or "times" not in data:
        return data
    has_periods = bool(_DAY.search(str(data.get("overtime"))))
    has_machines = any(isinstance(data.get(key), list | dict) for key in ("relight", "may_pause"))
    if has_periods or has_machines or names_stages(data):
        return {**data, "format_version": 4}
    return data


def _known_keys(data: dict[str, Any]) -> list[str]:
    """Those of the file's format version. Under "stages", it may mean something else."""
    is_foreign = data.get("stages") not in (None, []) and not names_stages(data)
    return [key for key in keys_of(version_of(data)) if not (key == "stages" and is_foreign)]


def _as_a_draft(shop: Instance, data: dict[str, Any], source: Source) -> Draft:
    """The shop that was read from this object, with the keys that wait for the flags."""
    if "times" not in data:
        return Draft(shop)
    if _has_a_past(data):
        return reopened(shop)
    known = keys_of(version_of(data))
    keys = {key: data[key] for key in PENDING_KEYS if key in known and key in data}
    if not keys:
        return Draft(shop)
    line = _all_machines(data, source)
    return Draft(shop, pending_in_keys(shop, keys, line.machine_names, _in_stages(source, line)))


def _has_a_past(data: dict[str, Any]) -> bool:
    return "past" in keys_of(version_of(data)) and any(data.get(key) for key in _KEYS_OF_A_PAST)


def _size(times: list[Any], hints: Hints) -> tuple[int, int]:
    """The numbers of jobs and of machines."""
    if hints.rows == "machines":
        return len(times[0]), len(times)
    return len(times), len(times[0])


def _all_machines(data: dict[str, Any], source: Source) -> Instance:
    """All the file's machines, of which the shop may have just some, with one job of no work."""
    _, machines = _size(data["times"], source.hints)
    with errors_at(source.label):
        line = Instance(times=[[0] * machines], machine_names=_names(data, "machines", machines))
    if not (data.get("stages") and "stages" in _known_keys(data)):
        return line
    stages = stages_in_key(data["stages"], line.machine_names, source.label)
    with errors_at(source.label):
        return changed(line, stages=list(stages.values()))


def _in_stages(source: Source, line: Instance) -> Source:
    stages = dict(zip(line.machine_names, line.stages, strict=False))
    return dataclasses.replace(source, stage_of=stages)


def _read_object(data: dict[str, Any], source: Source) -> Instance:
    if isinstance(data.get("name"), str | int):
        source = dataclasses.replace(source, name=tidy(str(data["name"])) or source.name)
    with errors_at(source.label):
        known = _known_keys(data)
        _check_spelling(data, keys_of(version_of(data)))
    if "times" not in data:
        return read_other_json(data, source)
    if "format_version" not in data and data.keys() & _KEYS_OF_A_WORKS:
        # Another tool may mean something else by such a key. If this fails, the key is ignored.
        with contextlib.suppress(InputError), gathering_notes():
            return keeping_notes(_read_object, {**data, "format_version": 3}, source)
    if _has_a_past(data):
        # Only noidle writes a past, so the core's strict reader serves.
        with errors_at(source.label):
            return as_chosen(from_document(data, source.name), source.hints)
    return _read_own_format(data, known, source)


def _check_spelling(data: dict[str, Any], known: list[str]) -> None:
    """In noidle's own format, an unknown key must not look like a misspelt one."""
    if "times" not in data and "format" not in data:
        return
    for key in sorted(data.keys() - set(known)):
        if near := difflib.get_close_matches(key.lower(), known, n=1, cutoff=0.75):
            raise InputError(f"unknown key {quote(key)}; did you mean {near[0]}?")


def _read_own_format(data: dict[str, Any], known: list[str], source: Source) -> Instance:
    """`known` are the keys of the file's format version."""
    times = data["times"]
    of_times = within(source, "times")
    if not is_matrix(times):
        from_matrix(times, of_times)  # This raises the error that names the fault.
    jobs, machines = _size(times, source.hints)
    _note_keys_of_later_versions(data, known, source)
    check_keys({key: data[key] for key in data if key not in known}, jobs, machines, source)
    with errors_at(source.label):
        job_names = _names(data, "jobs", jobs)
        machine_names = _names(data, "machines", machines)
        hints = _with_options_of_keys(source.hints, data, known)
    line = _all_machines(data, source)
    if line.stages and "format" not in data and len(set(line.stages)) == machines:
        note(f"{source.label}: with the key stages, each machine has its own sequence")

    # A key that a flag names, as in --weight due, is a column like any unknown one.
    used = set(known) - set(source.hints.named(data))
    others = other_keys(data, used, jobs, source)
    of_times = _in_stages(dataclasses.replace(of_times, hints=hints), line)
    shop = from_matrix(times, of_times, job_names, machine_names, others)
    return _with_rules_of_machines(shop, line, data, known, _in_stages(source, line))


def _names(data: dict[str, Any], key: str, count: int) -> list[str]:
    """The names under "jobs" or "machines". There are none if the key just has their number."""
    given = data.get(key)
    if given is None or (type(given) is int and given == count):
        return []
    if not isinstance(given, list) or not all(type(name) in (str, int) for name in given):
        raise InputError(f"{key} must be a list of {count} names, as the times have {count} {key}")
    if len(given) != count:
        raise InputError(f"{len(given)} {key} are named, but the times have {count}")
    return [tidy(str(name)) for name in given]


def _with_options_of_keys(hints: Hints, data: dict[str, Any], known: list[str]) -> Hints:
    """Add the reading options that the file's keys stand for. The user's flags win over them."""
    options = {}
    for key, option in _OPTION_OF_KEY.items():
        if key in known and data.get(key) not in (None, []) and is_left_open(hints, option):
            options[option] = data[key]
    for option in ("due", "release", "weight"):
        if option in options and not isinstance(options[option], list):
            raise InputError(f"{option} must be a list, with one entry a job")
    return Hints(**dict(hints) | options)


def _note_keys_of_later_versions(data: dict[str, Any], known: list[str], source: Source) -> None:
    knows_dates = any(key in known for key in _OPTION_OF_KEY)
    if not knows_dates and (keys := sorted(data.keys() & _KEYS_OF_DATES)):
        note(f'{source.label}: {listing(keys)} would count with "format_version": 2')
    if "setups" not in known and (keys := sorted(data.keys() & _KEYS_OF_A_WORKS)):
        note(f'{source.label}: {listing(keys)} would count with "format_version": 3')
    of_version_4 = [*PENDING_KEYS, "stages"] if names_stages(data) else PENDING_KEYS
    if "relight" not in known and (keys := sorted(data.keys() & of_version_4)):
        note(f'{source.label}: {listing(keys)} would count with "format_version": 4')


def _with_rules_of_machines(
    shop: Instance, whole_line: Instance, data: dict[str, Any], known: list[str], source: Source
) -> Instance:
    """Add the no-idle flags and the rules of a works."""
    no_idle = data.get("no_idle")
    with errors_at(source.label):
        if isinstance(no_idle, bool | dict | Decimal):
            raise InputError('no_idle must be "all", "none", a list of machines or one flag each')
        if no_idle is not None:
            shop = with_rules_of(whole_line.with_no_idle(no_idle), shop)
    if source.hints.no_idle is not None:
        shop = shop.with_no_idle(source.hints.no_idle)
    # `with_keys` gets every rule that has not been read, and refuses one that it does not know.
    read_elsewhere = {"no_idle", "stages", *_OPTION_OF_KEY, *_KEYS_OF_A_PAST, *PENDING_KEYS}
    keys = [rule.field for rule in RULES if rule.field not in read_elsewhere]
    rules = {key: data[key] for key in keys if key in known and data.get(key, []) != []}
    if source.hints.no_setups:
        rules.pop("setups", None)
    return with_keys(shop, rules, whole_line.machine_names, source)
