"""noidle's own instance format, written and read exactly. Nothing is guessed here."""

import datetime as dt
import functools
import itertools
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from noidle.errors import InputError, quote, unknown
from noidle.instances.decoding import decode, load, name_of, shown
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
_TIME = re.compile(r"(-?)(\d{1,19})(?::([0-5]\d))?(?::([0-5]\d))?(?:\.(\d+))?", re.ASCII)


def keys_of(version: int) -> list[str]:
    rules = (rule.field for rule in (TIMES, *RULES) if rule.version <= version)
    dated = ("start", "unit") * (version >= _START_VERSION)
    return ["format", "format_version", "name", "jobs", "machines", *rules, *dated]


def to_json(instance: Instance) -> str:
    """One job a line, with the times as exact numerals or clock texts.

    A shop gets the lowest version that can hold it.
    """
    unit, rules = instance.unit, given_rules(instance)

    def text(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def numeral(ticks: int) -> _Numeral:
        return _Numeral(f'"{unit.text(ticks)}"' if unit.clock else unit.text(ticks))

    def spelled(rule: Rule, value: Any) -> str:
        if rule.field == "closed":
            return text(list(_closures(instance)))
        if "position" in rule.axes:
            return text([instance.job_names[job] for job in value])
        return _dumped(mapped(value, functools.cache(numeral))) if rule.is_time else text(value)

    versions = [1, *(rule.version for rule in rules), _START_VERSION * bool(instance.start)]
    head = {
        "format": text(FORMAT),
        "format_version": max(versions),
        "name": text(instance.name),
        "jobs": text(instance.job_names),
        "machines": text(instance.machine_names),
        "no_idle": text(instance.no_idle),
        "start": instance.start and text(str(instance.start)),
        "unit": instance.start and unit.name and text(unit.name),
        **{rule.field: spelled(rule, getattr(instance, rule.field)) for rule in rules},
    }
    fields = "".join(f'  "{key}": {value},\n' for key, value in head.items() if value)
    times = ",\n".join(f"    {_dumped(job)}" for job in mapped(instance.times, numeral))
    return f'{{\n{fields}  "times": [\n{times}\n  ]\n}}\n'


class _Numeral(str):
    """JSON already."""


def _dumped(value: Any) -> str:
    if isinstance(value, Setups | Past):
        parts = {key: one for key, one in fields_of(value).items() if one not in ((), None)}
        pairs = ", ".join(f'"{key}": {_dumped(one)}' for key, one in parts.items())
        return _dumped(parts["times"]) if parts.keys() == {"times"} else f"{{{pairs}}}"
    if isinstance(value, tuple):
        return f"[{', '.join(one if type(one) is _Numeral else _dumped(one) for one in value)}]"
    return value if isinstance(value, _Numeral) else json.dumps(value, ensure_ascii=False)


def _closures(instance: Instance) -> Iterator[dict[str, Any]]:
    for name, own in zip(instance.machine_names, instance.closed, strict=True):
        yield from ({"from": str(begin), "to": str(end), "machines": [name]} for begin, end in own)


def parse_json(text: str, label: str, most_values: int = MAX_OPERATIONS + 50_000) -> Any:
    """Decimals stay exact, and a key may not stand twice."""
    more = MAX_SETUPS * ('"setups"' in text) + MAX_OPERATIONS * ('"waits"' in text)
    if text.count(",") + text.count("[") + text.count("{") > most_values + more:
        also = f" or {MAX_SETUPS:,} set-up times" * (more >= MAX_SETUPS)
        raise InputError(f"{label}: over the limit of {MAX_OPERATIONS:,} operations{also}")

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
    data = parse_json(decode(load(path), label := shown(path)), label)
    try:
        return from_document(data, name_of(path))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def from_document(data: Any, name: str) -> Instance:
    """The unit is as the times are spelled: 1.20 has two decimals."""
    if not isinstance(data, dict) or "times" not in data:
        raise InputError('the key "times" is missing, which holds one list of times a job')
    known = keys_of(version_of(data))
    for key in sorted(data.keys() - known):
        raise unknown("key", key, known)
    timed = {rule.field: mapped(_listed(rule, data), str) for rule in TIMED}
    texts = leaves(list(timed.values()))
    ticks, unit = _in_ticks(texts, data.get("unit") if data.get("start") else None)
    shop = Instance(
        name=data.get("name", name),
        job_names=data.get("jobs", ()),
        machine_names=data.get("machines", ()),
        unit=unit,
        start=_date(data.get("start")),
        **{
            field: mapped(value, ticks.__getitem__)
            for field, value in timed.items()
            if field != "past"
        },
    ).with_no_idle(data.get("no_idle", "all"))
    others = {"past": mapped(timed["past"], ticks.__getitem__)}
    for rule in (rule for rule in RULES if rule.version > 1 and not rule.is_time):
        value = [float(one) if isinstance(one, Decimal) else one for one in _listed(rule, data)]
        if rule.field == "closed":
            value = _by_machine(shop, value)
        is_order = "position" in rule.axes
        others[rule.field] = (
            job_indices(shop, list(map(str, value)), rule.field) if is_order else value
        )
    return changed(shop, **others) if any(others.values()) else shop


def _listed(rule: Rule, data: dict[str, Any]) -> Any:
    if not rule.axes:
        return data.get(rule.field) or rule.neutral
    parts = [value := data.get(rule.field) or []]
    for axis in rule.axes:
        if not all(isinstance(part, list | tuple) for part in parts):
            raise InputError(f"{rule.field} must have a list with one entry a {axis}")
        parts = [entry for part in parts for entry in part]
    return value


def _by_machine(shop: Instance, closures: list[Any]) -> list[Any]:
    found: list[list[Any]] = [[] for _ in shop.no_idle] if closures else []
    for one in closures:
        if not (isinstance(one, dict) and one.keys() - {"machines"} == {"from", "to"}):
            raise InputError('each entry of closed has the keys "from", "to" and "machines"')
        idling = [not flag for flag in shop.no_idle]
        flags = choose_machines(shop.machine_names, one.get("machines") or idling)
        if not any(flags):
            raise InputError("no machine may idle, so each entry of closed must name its machines")
        for own in itertools.compress(found, flags):
            own.append((_date(one["from"]), _date(one["to"], ends_the_day=True)))
    return found


def _date(text: object, ends_the_day: bool = False) -> dt.datetime | None:
    rest = dt.timedelta(days=ends_the_day and ":" not in str(text))
    try:
        return None if text is None else dt.datetime.fromisoformat(str(text)) + rest
    except (ValueError, OverflowError):
        raise InputError(f'{quote(text)} is no date like "2027-03-22 06:00"') from None


def _in_ticks(texts: set[str], name: object) -> tuple[dict[str, int], Unit]:
    parts = {}
    for text in sorted(texts):
        # A Decimal spells 0.00000001 with an exponent.
        plain = f"{Decimal(text):f}" if re.fullmatch(r"-?[\d.]+E-\d\d?", text) else text
        if not (match := _TIME.fullmatch(plain)) or len(match[5] or "") > MAX_DECIMALS:
            raise InputError(f'{quote(text)} is no time like 42, 4.2, "1:30" or "1:30:15"')
        parts[text] = match
    colons = {text.count(":") for text in parts if text != "0"} or {0}
    if len(colons) > 1:
        raise InputError("the times are spelled in several ways; write all one way")
    decimals, ticks = max((len(match[5] or "") for match in parts.values()), default=0), {}
    for text, match in parts.items():
        whole = 0
        for part in filter(None, match.group(2, 3, 4)):
            whole = 60 * whole + int(part)
        ticks[text] = int(f"{match[1]}{whole}{(match[5] or '').ljust(decimals, '0')}")
    clock = (None, "h:mm", "h:mm:ss")[colons.pop()]
    return ticks, Unit(decimals=decimals, clock=clock, name=None if clock else name)
