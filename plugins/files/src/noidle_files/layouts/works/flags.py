"""--hours, --closed, --changeover and --wait, and the same as keywords or as keys of JSON."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from noidle.errors import InputError, counted, listing, note, quote, unknown
from noidle.problem.hours import Closure, shifts
from noidle.problem.instance import Instance, changed, origin_of
from noidle.problem.limits import check_setups
from noidle.problem.naming import names_like
from noidle.problem.rules import leaves, mapped
from noidle.problem.unmodelled import why_unmodelled, why_wait_is_refused
from noidle.problem.works import Setups, fields_of
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.units import unit_in
from noidle_files.cells.values import as_cell
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.caveats import note_caveats
from noidle_files.layouts.works.matrices import Matrix, check_kinds, in_steps, with_matrices
from noidle_files.layouts.works.statements import changeover_parts, statements
from noidle_files.layouts.works.ticks import exact_ticks

_KEYS_OF_SETUPS = ("kinds", "jobs", "times", "before")
# A job under one rule of changeovers: its value, or None if any change counts, and its time.
_Part = tuple[str | None, Fraction]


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
    if is_listed:
        source = replace(source, hints=hints.model_copy(update={"hours": None}))
    shop = with_statements(shop, source, lambda key: f"--{key}")
    note_caveats(shop, source.label)
    return shop


def with_statements(shop: Instance, source: Source, place: Callable[[str], str]) -> Instance:
    """Those of the four flags, or of rows like them. `place` says where one stands."""
    names = shop.machine_names
    matrices = _changeovers(shop, place("changeover"), source)
    waits = _waits(shop, place("wait"), source)
    replaced = [names[at] for at in matrices if shop.setups and shop.setups[at]]
    _note_replaced(place("changeover"), "changeovers", replaced)
    replaced = [names[at] for at in waits if any(job[at] for job in shop.waits)]
    _note_replaced(place("wait"), "waits", replaced)
    shop = with_matrices(shop, matrices, waits, source.label)
    hours = _hours(shop, source.hints.hours, place("hours"))
    _note_replaced_hours(shop, hours, place("hours"))
    closed = list(_closures(shop, source.hints.closed, place("closed"), names, source))
    return rules.with_calendar(shop, hours, closed, source.label)


def _note_replaced(place: str, what: str, machines: list[str]) -> None:
    if machines:
        note(f"{place}: this replaces the {what} of {listing(machines)}, and does not add to them")


def _note_replaced_hours(shop: Instance, hours: dict[int, str | None], place: str) -> None:
    """Where they lose some time by it."""
    losing: dict[tuple[str, str], list[str]] = {}
    for machine, new in hours.items():
        old = shop.hours[machine] if shop.hours else None
        if old and new and shifts(f"{old}, {new}") != shifts(new):
            losing.setdefault((old, new), []).append(shop.machine_names[machine])
    for (old, new), names in losing.items():
        note(
            f"{place}: this replaces the hours of {listing(names)}; to add to them, give both, as "
            f'in "{old}, {new}"'
        )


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


def _hours(shop: Instance, given: Any, flag: str) -> dict[int, str | None]:
    """Those with a machine's name win over those without."""
    general: dict[int, list[str | None]] = {}
    named: dict[int, list[str | None]] = {}
    listed = list(statements(given))
    for name, text in listed:
        place = f"{flag} {quote(text)}"
        if (hours := rules.hours_at(str(text), flag)) is not None:
            rules.needed_start(shop, place)
        for machine in rules.machines_named(shop, name, place):
            (named if name else general).setdefault(machine, []).append(hours)
    if len(listed) == shop.machines > 2 and not named:
        note(f"{flag}: these add up, on every machine that may idle; for one alone, name it")
    # Together they are read once more, as they may be the parts of one night.
    return {
        machine: None if None in parts else rules.hours_at(", ".join(map(str, parts)), flag)
        for machine, parts in (general | named).items()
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
    note_upper_limit(field.heading, place)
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


def check_wait(text: str, place: str) -> None:
    if reason := why_wait_is_refused(text):
        raise InputError(f"{place}: {quote(text)} cannot be used, as {reason}")


def note_upper_limit(heading: str, place: str) -> None:
    """For a column that is in use, but is called like "Max wait"."""
    if reason := why_unmodelled(heading):
        note(f"{place}: {quote(heading)} is read as the least time, as {reason}")


def _waits(shop: Instance, flag: str, source: Source) -> dict[int, Sequence[Fraction]]:
    found: dict[int, Sequence[Fraction]] = {}
    headings = [heading for heading, _ in origin_of(shop).columns]
    for machine, text, place in _named(shop, source.hints.wait, flag, "Kiln=3 h"):
        if not names_like(headings, text):
            check_wait(text, place)
        both = by_job(shop, text, place, source), found.get(machine, [Fraction()] * shop.jobs)
        found[machine] = [one + other for one, other in zip(*both, strict=True)]
    return found


def _changeovers(shop: Instance, flag: str, source: Source) -> dict[int, Matrix]:
    """A job's kind is its value and its time under each of the machine's rules."""
    parts: dict[int, list[Iterable[_Part]]] = {}
    example = "Glazing=40 min by Colour"
    for machine, text, place in _named(shop, source.hints.changeover, flag, example):
        time, column = changeover_parts(text)
        values = rules.kinds_in(column_of(shop, column, source)) if column else [None] * shop.jobs
        parts.setdefault(machine, []).append(
            zip(values, by_job(shop, time, place, source), strict=True)
        )
    return {at: _added_up(list(zip(*own, strict=True)), flag) for at, own in parts.items()}


def _added_up(jobs: list[tuple[_Part, ...]], flag: str) -> Matrix:
    names: dict[tuple[_Part, ...], str] = {}
    taken: set[str] = set()
    for kind in dict.fromkeys(jobs):
        name = " / ".join(value for value, _ in kind if value) or "any"
        names[kind] = f"{name} ({len(names) + 1})" if name in taken else name
        taken.add(names[kind])
    check_kinds(len(names), flag)
    counts, step = in_steps([time for kind in names for _, time in kind], flag)
    steps = np.zeros((len(names), len(names)), np.int64)
    by_rule = zip(zip(*names, strict=True), counts.reshape(len(names), -1).T, strict=True)
    for parts, times in by_rule:
        if parts[0][0] is None:
            steps += times
        else:
            values = np.unique([str(value) for value, _ in parts], return_inverse=True)[1]
            np.add(steps, times, out=steps, where=values[:, None] != values)
    return Matrix(list(names.values()), [names[kind] for kind in jobs], steps, step)
