"""--hours, --closed, --changeover and --wait, and the same as keywords or as keys of JSON."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from noidle.errors import InputError, counted, note, quote, unknown
from noidle.problem.hours import Closure
from noidle.problem.instance import Instance, changed, origin_of
from noidle.problem.limits import check_setups
from noidle.problem.naming import names_like
from noidle.problem.rules import leaves, mapped
from noidle.problem.works import Setups, fields_of
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.units import unit_in
from noidle_files.cells.values import as_cell
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.statements import changeover_parts, statements
from noidle_files.layouts.works.ticks import exact_ticks

_KEYS_OF_SETUPS = ("kinds", "jobs", "times", "before")


def with_flags(shop: Instance, source: Source) -> Instance:
    """They win over what the shop has, but closures add to its own."""
    hints, names = source.hints, shop.machine_names
    shop = shop if hints.no_idle is None else shop.with_no_idle(hints.no_idle)
    if shop.setups and (hints.no_setups or hints.setups is False):
        shop = changed(shop, setups=())
    is_listed = isinstance(hints.hours, list) and None in hints.hours
    keys = {
        "setups": hints.setups,
        "waits": hints.waits,
        "hours": hints.hours if is_listed else None,
    }
    shop = with_keys(
        shop, {key: v for key, v in keys.items() if type(v) is not bool}, names, source
    )
    setups = _changeovers(shop, source)
    shop = rules.with_times(shop, setups, _waits(shop, source), source.label)
    hours = {} if is_listed else _hours(shop, hints.hours)
    closed = list(_closures(shop, hints.closed, "--closed", names, source))
    return rules.with_calendar(shop, hours, closed, source.label)


def with_keys(
    shop: Instance, data: Mapping[str, Any], names: Sequence[str], source: Source
) -> Instance:
    """Lists by machine follow `names`, of which the shop may have just some."""
    label, kept = source.label, {name: at for at, name in enumerate(shop.machine_names)}

    def by_machine(key: str, given: Any) -> dict[int, Any]:
        if given is not None and (not isinstance(given, list | tuple) or len(given) != len(names)):
            raise InputError(f"{label}: {key} must be a list of {len(names)}, one entry a machine")
        return {
            kept[name]: one for name, one in zip(names, given or (), strict=False) if name in kept
        }

    def in_ticks(key: str, value: Any) -> Any:
        try:
            cells = {leaf: as_cell(leaf) for leaf in leaves(value)}
        except TypeError:
            raise InputError(f"{label}: {key} must hold lists of times") from None
        exact = exact_ticks(shop, cells.values(), lambda _: f"{label}, {key}", None, source)
        whole = {c: int(t) if t.denominator == 1 else t for c, t in exact.items()}
        return mapped(value, {leaf: whole[cell] for leaf, cell in cells.items()}.__getitem__)

    setups = {}
    for machine, one in by_machine("setups", data.get("setups")).items():
        place = f"setups of {shop.machine_names[machine]}"
        setups[machine] = (
            one if one is None else in_ticks(place, _matrix(shop, one, f"{label}, {place}"))
        )
    waits = data.get("waits")
    if waits is not None and not _is_table(waits, shop.jobs, len(names)):
        raise InputError(
            f"{label}: waits must have {counted(shop.jobs, 'row')} of {len(names)} times"
        )
    columns = None if waits is None else list(zip(*in_ticks("waits", waits), strict=True))
    shop = rules.with_times(shop, setups, by_machine("waits", columns), label)
    hours = {
        machine: None if text is None else rules.hours_at(str(text), place)
        for machine, text in by_machine("hours", data.get("hours")).items()
        for place in [f"{label}, hours of {shop.machine_names[machine]}"]
    }
    if any(hours.values()):
        rules.needed_start(shop, f"{label}, hours")
    closed = list(_closures(shop, data.get("closed"), f"{label}, closed", names, source))
    return rules.with_calendar(shop, hours, closed, label)


def _is_table(rows: Any, height: int, width: int) -> bool:
    is_list = isinstance(rows, list | tuple) and len(rows) == height
    return is_list and all(
        isinstance(r, list | tuple) and len(r) == width and None not in r for r in rows
    )


def _matrix(shop: Instance, given: Any, place: str) -> dict[str, Any]:
    """With all checked that has a place to name."""
    given = fields_of(given) if isinstance(given, Setups) else given
    own = dict(given) if isinstance(given, dict) else {"times": given}
    own = {key: one.tolist() if hasattr(one, "tolist") else one for key, one in own.items()}
    for key in own.keys() - _KEYS_OF_SETUPS:
        raise InputError(f"{place}: {unknown('key', key, _KEYS_OF_SETUPS)}")
    kinds, jobs = own.get("kinds") or [], own.get("jobs") or []
    is_listed = isinstance(kinds, list | tuple) and isinstance(jobs, list | tuple)
    if not is_listed or len(jobs) != shop.jobs * bool(kinds):
        raise InputError(
            f'{place}: "kinds" lists the kinds, and "jobs" has one of them for each job'
        )
    size, names = len(kinds) or shop.jobs, list(map(str, kinds))
    check_setups(size**2)
    if not _is_table(own.get("times"), size, size):
        each = "kind" if kinds else "job"
        raise InputError(f"{place}: the times must be {size} rows of {size}, one for each {each}")
    for kind in sorted(
        {str(one) for one in (*jobs, own.get("before")) if one is not None} - set(names)
    ):
        raise InputError(f"{place}: {unknown('kind', kind, names)}")
    before = own.get("before")
    return own | {
        "kinds": names,
        "jobs": list(map(str, jobs)),
        "before": before if before is None else str(before),
    }


def _hours(shop: Instance, given: Any) -> dict[int, str | None]:
    """Those with a machine's name win over those without."""
    found: tuple[dict[int, list[str | None]], ...] = {}, {}
    listed = list(statements(given))
    for name, text in listed:
        place = f"--hours {quote(text)}"
        if (hours := rules.hours_at(str(text), "--hours")) is not None:
            rules.needed_start(shop, place)
        for machine in rules.machines_named(shop, name, place):
            found[bool(name)].setdefault(machine, []).append(hours)
    if len(listed) == shop.machines > 2 and not found[True]:
        note("--hours: these add up, on every machine that may idle; for one alone, name it")
    return {
        machine: None if None in parts else ", ".join(map(str, parts))
        for machine, parts in (found[False] | found[True]).items()
    }


def _closures(
    shop: Instance, given: Any, key: str, names: Sequence[str], source: Source
) -> Iterator[tuple[list[int], Closure]]:
    is_one = isinstance(given, dict) and "from" in given
    for number, (name, text) in enumerate(statements([given] if is_one else given), 1):
        if isinstance(text, dict):
            place, listed = f"{key}, entry {number}", text.get("machines") or []
            if text.keys() - {"machines"} != {"from", "to"}:
                raise InputError(f'{place}: it needs "from" and "to", and may have "machines"')
            cells = [str(text["from"]), str(text["to"])]
            wanted = listed if isinstance(listed, list) else [listed]
            # A machine that --machines leaves out takes its closures with it.
            chosen = [str(one) for one in wanted if one not in set(names) - set(shop.machine_names)]
            chosen = chosen if wanted else [""]
        else:
            place, chosen = f"{key} {quote(text)}", [name]
            cells = [part.strip() for part in (*re.split(r"\.\.(?!\.)", str(text), maxsplit=1), "")]
        machines = [at for one in chosen for at in rules.machines_named(shop, one, place)]
        yield machines, rules.closure(shop, cells, [place] * 2, source)


def column_of(shop: Instance, name: str, source: Source) -> Field:
    """One that came with the shop. The jobs' names are one too."""
    columns = [*origin_of(shop).columns, ("Job", shop.job_names), ("Order", shop.job_names)]
    headings = [heading for heading, _ in columns]
    if not (found := names_like(headings, name)):
        raise InputError(f"{source.label}: {unknown('column', name, headings)}")
    heading, cells = columns[found[0]]
    return Field(
        heading, cells, lambda job: f"{source.label}, {heading} of {shop.job_names[job]}", 0
    )


def by_job(shop: Instance, text: str, place: str, source: Source) -> list[Fraction]:
    """A time for all, or each job's own from a column, where an empty cell is 0."""
    if is_number(text) or (
        re.match(r"[-+]?\d", text)
        and not any(names_like([h], text) for h, _ in origin_of(shop).columns)
    ):
        return [exact_ticks(shop, [text], lambda _: place, None, source)[text]] * shop.jobs
    field = column_of(shop, text, source)
    exact = exact_ticks(
        shop, filter(None, field.cells), field.place_of, unit_in(field.heading), source
    )
    return [exact.get(cell, Fraction()) for cell in field.cells]


def _named(shop: Instance, given: Any, flag: str, example: str) -> Iterator[tuple[int, str, str]]:
    for name, value in statements(given):
        text = as_cell(value)
        if not (name and text):
            raise InputError(
                f'{flag} takes a machine and its rule, as in "{example}", not {quote(text)}'
            )
        for machine in rules.machines_named(shop, name, flag):
            yield machine, text, f"{flag} {quote(name)}"


def _waits(shop: Instance, source: Source) -> dict[int, Sequence[Any]]:
    found: dict[int, Sequence[Any]] = {}
    for machine, text, place in _named(shop, source.hints.wait, "--wait", "Kiln=3 h"):
        both = by_job(shop, text, place, source), found.get(machine, [0] * shop.jobs)
        found[machine] = list(map(sum, zip(*both, strict=True)))
    return found


def _changeovers(shop: Instance, source: Source) -> dict[int, Any]:
    """A job's kind is its value and its time under each of the machine's rules."""
    parts: dict[int, list[Any]] = {}
    example = "Glazing=40 min by Colour"
    for machine, text, place in _named(shop, source.hints.changeover, "--changeover", example):
        time, column = changeover_parts(text)
        values = rules.kinds_in(column_of(shop, column, source)) if column else [None] * shop.jobs
        parts.setdefault(machine, []).append(
            zip(values, by_job(shop, time, place, source), strict=True)
        )
    return {machine: _added_up(list(zip(*own, strict=True))) for machine, own in parts.items()}


def _added_up(jobs: list[Any]) -> dict[str, Any]:
    names: dict[Any, str] = {}
    meanings: dict[str, Any] = {}
    for kind in dict.fromkeys(jobs):
        name = " / ".join(value for value, _ in kind if value) or "any"
        names[kind] = f"{name} ({len(names) + 1})" if name in meanings else name
        meanings[names[kind]] = kind

    def needs(one: str, other: str) -> Fraction:
        pairs = zip(meanings[one], meanings[other], strict=True)
        return sum(
            (time for (old, _), (new, time) in pairs if new is None or old != new), Fraction()
        )

    return rules.by_kind(list(map(names.__getitem__, jobs)), needs, "--changeover")
