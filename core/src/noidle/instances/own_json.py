"""noidle's own instance format, written and read exactly. Nothing is guessed here."""

import datetime as dt
import functools
import itertools
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from noidle.errors import InputError, gathering_notes, quote, unknown
from noidle.instances.decoding import decode, file_label, name_of, read_bytes
from noidle.problem.instance import Instance, changed, given_rules
from noidle.problem.limits import MAX_DECIMALS, MAX_OPERATIONS, MAX_SETUPS
from noidle.problem.naming import choose_machines
from noidle.problem.past import Past
from noidle.problem.rules import RULES, TIMED, TIMES, Rule, leaves, mapped
from noidle.problem.schedule import job_indices
from noidle.problem.unit import Unit
from noidle.problem.works import Setups, fields_of

FORMAT = "noidle-instance"
VERSIONS = range(1, max(rule.version for rule in RULES) + 1)
_START_VERSION = 2
_DATED_PERIODS = ("closed", "overtime")
_TIME = re.compile(
    r"(?P<sign>-?)(?P<whole>\d{1,19})(?::(?P<minutes>[0-5]\d))?(?::(?P<seconds>[0-5]\d))?"
    r"(?:\.(?P<fraction>\d+))?",
    re.ASCII,
)
_CLOCKS_BY_COLONS = {0: None, 1: "h:mm", 2: "h:mm:ss"}


def keys_of(version: int) -> list[str]:
    rules = (rule.field for rule in (TIMES, *RULES) if rule.version <= version)
    keys = ["format", "format_version", "name", "jobs", "machines", *rules]
    if version >= _START_VERSION:
        keys += ["start", "unit"]
    return keys


def to_json(instance: Instance) -> str:
    """One job a line, with the times as exact numerals or clock texts.

    A shop gets the lowest version that can hold it.
    """
    unit = instance.unit
    rules = given_rules(instance)

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def numeral(ticks: int) -> _Numeral:
        return _Numeral(f'"{unit.text(ticks)}"' if unit.clock else unit.text(ticks))

    def spelled(rule: Rule, value: Any) -> str:
        if rule.field in _DATED_PERIODS:
            return text(list(_periods(instance, value)))
        if "position" in rule.axes:
            return text(mapped(value, instance.job_names.__getitem__))
        return _dumped(mapped(value, functools.cache(numeral))) if rule.is_time else text(value)

    versions = [1, *(rule.version for rule in rules)]
    if instance.start:
        versions.append(_START_VERSION)
    head = {
        "format": text(FORMAT),
        "format_version": text(max(versions)),
        "name": text(instance.name),
        "jobs": text(instance.job_names),
        "machines": text(instance.machine_names),
        "no_idle": text(instance.no_idle),
    }
    if instance.start:
        head["start"] = text(str(instance.start))
    if instance.start and unit.name:
        head["unit"] = text(unit.name)
    for rule in rules:
        head[rule.field] = spelled(rule, getattr(instance, rule.field))
    fields = "".join(f'  "{key}": {value},\n' for key, value in head.items())
    times = ",\n".join(f"    {_dumped(job)}" for job in mapped(instance.times, numeral))
    return f'{{\n{fields}  "times": [\n{times}\n  ]\n}}\n'


class _Numeral(str):
    """A time that is spelled as JSON already."""


def _dumped(value: Any) -> str:
    if isinstance(value, Setups | Past):
        parts = {key: one for key, one in fields_of(value).items() if one not in ((), None)}
        if parts.keys() == {"times"}:
            return _dumped(parts["times"])
        return "{" + ", ".join(f'"{key}": {_dumped(one)}' for key, one in parts.items()) + "}"
    if isinstance(value, tuple):
        entries = (one if type(one) is _Numeral else _dumped(one) for one in value)
        return "[" + ", ".join(entries) + "]"
    return value if isinstance(value, _Numeral) else json.dumps(value, ensure_ascii=False)


def _periods(instance: Instance, by_machine: Any) -> Iterator[dict[str, Any]]:
    for name, own in zip(instance.machine_names, by_machine, strict=True):
        yield from ({"from": str(begin), "to": str(end), "machines": [name]} for begin, end in own)


def parse_json(text: str, label: str, most_values: int = MAX_OPERATIONS + 50_000) -> Any:
    """Decimals stay exact, and a key may not stand twice."""
    _check_count(text, label, most_values)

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


def _check_count(text: str, label: str, most_values: int) -> None:
    """Refuse by counting signs what would take long to parse."""
    limit = f"{MAX_OPERATIONS:,} operations"
    if '"setups"' in text:
        most_values += MAX_SETUPS
        limit += f" or {MAX_SETUPS:,} set-up times"
    if '"waits"' in text:
        most_values += MAX_OPERATIONS
    if text.count(",") + text.count("[") + text.count("{") > most_values:
        raise InputError(f"{label}: over the limit of {limit}")


def version_of(data: dict[str, Any]) -> int:
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f"its format is {quote(data['format'])}, not {FORMAT}")
    version = str(data.get("format_version", 1)).removesuffix(".0")
    if version not in map(str, VERSIONS):
        raise InputError(
            f"format version {quote(data['format_version'])} is unknown to this release, which "
            f"reads versions 1 to {VERSIONS[-1]}; upgrade noidle"
        )
    return int(version)


def read_own(path: str) -> Instance:
    label = file_label(path)
    data = parse_json(decode(read_bytes(path), label), label)
    try:
        return from_document(data, name_of(path))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def from_document(data: Any, name: str) -> Instance:
    """The unit is as the times are spelled: 1.20 has two decimals."""
    if not isinstance(data, dict) or "times" not in data:
        raise InputError('the key "times" is missing, which holds one list of times a job')
    known = keys_of(version_of(data))
    if other_keys := data.keys() - known:
        raise unknown("key", min(other_keys), known)
    timed = {rule.field: mapped(_listed(rule, data), str) for rule in TIMED}
    texts = leaves(list(timed.values()))
    ticks, unit = _in_ticks(texts, data.get("unit") if data.get("start") else None)
    in_ticks = {field: mapped(value, ticks.__getitem__) for field, value in timed.items()}
    # These are checked against `first` and `no_idle`, which like closures need the shop's names.
    later = {field: in_ticks.pop(field) for field in ("past", "relight")}
    shop = Instance(
        name=data.get("name", name),
        job_names=data.get("jobs", ()),
        machine_names=data.get("machines", ()),
        stages=data.get("stages") or (),
        unit=unit,
        start=_date(data.get("start")),
        **in_ticks,
    ).with_no_idle(data.get("no_idle", "all"))
    for rule in RULES:
        if not rule.is_time and rule.field not in ("no_idle", "stages"):
            later[rule.field] = _rule_without_times(rule, data, shop)
    return changed(shop, **later) if any(later.values()) else shop


def _rule_without_times(rule: Rule, data: dict[str, Any], shop: Instance) -> Any:
    entries = [float(one) if isinstance(one, Decimal) else one for one in _listed(rule, data)]
    if rule.field == "closed":
        idling = [not flag for flag in shop.no_idle]
        return _by_machine(shop, "closed", entries, idling, "no machine may idle")
    if rule.field == "overtime":
        with_hours = [bool(hours) for hours in data.get("hours") or [None] * shop.machines]
        return _by_machine(shop, "overtime", entries, with_hours, "no machine has hours")
    if rule.axes == ("position",):
        return job_indices(shop, list(map(str, entries)), rule.field)
    if rule.axes == ("machine", "position"):
        queues = _listed(rule, data)
        return [job_indices(shop, list(map(str, queue)), rule.field) for queue in queues]
    return entries


def _listed(rule: Rule, data: dict[str, Any]) -> Any:
    """The rule's value in the document, which must have a level of lists for each axis."""
    if not rule.axes:
        return data.get(rule.field) or rule.neutral
    value = data.get(rule.field) or []
    parts = [value]
    for axis in rule.axes:
        if not all(isinstance(part, list | tuple) for part in parts):
            raise InputError(f"{rule.field} must have a list with one entry a {axis}")
        parts = [entry for part in parts for entry in part]
    return value


def _by_machine(
    shop: Instance, key: str, periods: list[Any], by_default: list[bool], if_none: str
) -> list[Any]:
    """A period that names no machines is for those flagged in `by_default`."""
    found: list[list[Any]] = [[] for _ in shop.no_idle] if periods else []
    for one in periods:
        if not (isinstance(one, dict) and one.keys() - {"machines"} == {"from", "to"}):
            raise InputError(f'each entry of {key} has the keys "from", "to" and "machines"')
        flags = by_default
        if one.get("machines"):
            # noidle itself writes the names of machines, so a stage's like name needs no note.
            with gathering_notes():
                flags = list(choose_machines(shop.machine_names, one["machines"], shop.stages, key))
        if not any(flags):
            raise InputError(f"{if_none}, so each entry of {key} must name its machines")
        for own in itertools.compress(found, flags):
            own.append((_date(one["from"]), _date(one["to"], ends_the_day=True)))
    return found


def _date(text: object, ends_the_day: bool = False) -> dt.datetime | None:
    """With `ends_the_day`, a day without a time stands for its end."""
    if text is None:
        return None
    try:
        date = dt.datetime.fromisoformat(str(text))
        if ends_the_day and ":" not in str(text):
            date += dt.timedelta(days=1)
        return date
    except (ValueError, OverflowError):
        raise InputError(f'{quote(text)} is no date like "2027-03-22 06:00"') from None


def _in_ticks(texts: set[str], unit_name: object) -> tuple[dict[str, int], Unit]:
    """Each text's ticks, in the coarsest unit that holds them all."""
    matches = {text: _match_time(text) for text in sorted(texts)}
    colons = {text.count(":") for text in matches if text != "0"} or {0}
    if len(colons) > 1:
        raise InputError("the times are spelled in several ways; write all one way")
    decimals = max((len(match["fraction"] or "") for match in matches.values()), default=0)
    ticks = {}
    for text, match in matches.items():
        whole = 0
        for part in filter(None, match.group("whole", "minutes", "seconds")):
            whole = 60 * whole + int(part)
        fraction = (match["fraction"] or "").ljust(decimals, "0")
        ticks[text] = int(f"{match['sign']}{whole}{fraction}")
    clock = _CLOCKS_BY_COLONS[colons.pop()]
    return ticks, Unit(decimals=decimals, clock=clock, name=None if clock else unit_name)


def _match_time(text: str) -> re.Match[str]:
    # A Decimal spells 0.00000001 with an exponent.
    plain = f"{Decimal(text):f}" if re.fullmatch(r"-?[\d.]+E-\d\d?", text) else text
    match = _TIME.fullmatch(plain)
    if match is None or len(match["fraction"] or "") > MAX_DECIMALS:
        raise InputError(f'{quote(text)} is no time like 42, 4.2, "1:30" or "1:30:15"')
    return match
