"""The flags that give the rules of a works, and the same as keywords or as rows of Settings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from noidle import InputError, Instance
from noidle.toolkit import DAY, changed, listing, note, quote, shifts
from noidle_files.cells.grid import Source
from noidle_files.cells.values import as_cell
from noidle_files.layouts.stages.names import by_machine, machines_named
from noidle_files.layouts.works import job_columns, rules
from noidle_files.layouts.works.caveats import note_caveats
from noidle_files.layouts.works.changeover_times import (
    ChangeoverTimes,
    check_kinds,
    in_steps,
    with_changeovers_and_waits,
)
from noidle_files.layouts.works.draft import Draft, Pending
from noidle_files.layouts.works.keys import PENDING_KEYS, pending_in_keys, with_keys
from noidle_files.layouts.works.overtime import with_overtime
from noidle_files.layouts.works.pausing import stated_pausing, with_pausing
from noidle_files.layouts.works.periods import stated_periods
from noidle_files.layouts.works.relighting import note_lost, stated_relighting, with_relighting
from noidle_files.layouts.works.spans import CLOSED, OVERTIME
from noidle_files.layouts.works.statements import changeover_parts, statements

_FEW_DAYS = 2


class _Trait(NamedTuple):
    """What one statement such as "40 min by Colour" says of one job."""

    value: str | None  # its colour, say; None if every change of job takes the time
    time: Fraction  # of changing over to it


# A job's traits under all the statements about one machine.
_Kind = tuple[_Trait, ...]


def with_flags(draft: Draft, source: Source) -> Instance:
    """The shop under the flags. They win over the file, but closures and overtime add to its."""
    hints = source.hints
    shop = _with_no_idle(draft.shop, source)
    if shop.setups and (hints.no_setups or hints.setups is False):
        shop = changed(shop, setups=())
    keys, source = _keys_apart(source)
    settled = {key: keys[key] for key in keys if key not in PENDING_KEYS}
    shop = with_keys(shop, settled, shop.machine_names, source)
    shop = with_statements(shop, source, _flag)

    in_flags = pending_in_keys(shop, keys, shop.machine_names, source)
    in_flags += pending_in_statements(shop, source, _flag)
    pending = draft.pending + in_flags
    shop = with_relighting(shop, draft.pending.relighting, in_flags.relighting, source)
    shop = with_overtime(shop, pending.overtime, draft.shop.hours, source)
    shop = with_pausing(shop, pending.pausing)
    note_caveats(shop, source.label)
    return shop


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _with_no_idle(shop: Instance, source: Source) -> Instance:
    if source.hints.no_idle is None:
        return shop
    new_shop = shop.with_no_idle(source.hints.no_idle)
    for machine, time in enumerate(shop.relight):
        if time is not None and not new_shop.no_idle[machine]:
            note_lost(shop, machine, source.label)
    return new_shop


def _keys_apart(source: Source) -> tuple[dict[str, Any], Source]:
    """The keywords that have the form of JSON's keys, and the source with just the others."""
    hints = source.hints
    keys = {"may_pause": hints.may_pause}
    if not isinstance(hints.setups, bool):
        keys["setups"] = hints.setups
    if not isinstance(hints.waits, bool):
        keys["waits"] = hints.waits
    # A list of texts, such as ["Kiln=24 h"], repeats a flag. One that holds None or a number, such
    # as [None, 1440], has one entry for each machine.
    if isinstance(hints.hours, list) and None in hints.hours:
        keys["hours"] = hints.hours
    if isinstance(hints.relight, list) and not all(isinstance(one, str) for one in hints.relight):
        keys["relight"] = hints.relight
    return keys, replace(source, hints=hints.model_copy(update=dict.fromkeys(keys)))


def pending_in_statements(shop: Instance, source: Source, place: Callable[[str], str]) -> Pending:
    """What the source's options say that must wait. `place` is as for `with_statements`."""
    hints = source.hints
    names = shop.machine_names
    return Pending(
        stated_relighting(shop, hints.relight, place("relight")),
        stated_periods(shop, hints.overtime, OVERTIME, place("overtime"), names, source),
        stated_pausing(shop, hints.no_pause, place("no_pause")),
    )


def with_statements(shop: Instance, source: Source, place: Callable[[str], str]) -> Instance:
    """The shop under hours, closures, changeovers and waits. `place` says where each was given."""
    names = shop.machine_names
    changeovers = _changeovers(shop, place("changeover"), source)
    waits = _waits(shop, place("wait"), source)
    had_changeovers = [names[at] for at in changeovers if shop.setups and shop.setups[at]]
    had_waits = [names[at] for at in waits if any(row[at] for row in shop.waits)]
    _note_replaced(place("changeover"), "changeovers", had_changeovers)
    _note_replaced(place("wait"), "waits", had_waits)
    shop = with_changeovers_and_waits(shop, changeovers, waits, source.label)
    hours = _hours(shop, source.hints.hours, place("hours"))
    _note_doubtful_hours(shop, hours, place("hours"))
    closed = stated_periods(shop, source.hints.closed, CLOSED, place("closed"), names, source)
    return rules.with_calendar(shop, hours, closed, source.label)


def _note_replaced(place: str, what: str, machines: list[str]) -> None:
    if machines:
        note(f"{place}: this replaces the {what} of {listing(machines)}, and does not add to them")


def _note_doubtful_hours(shop: Instance, hours: dict[int, str | None], place: str) -> None:
    """Hours may be meant as an addition if they take open time away, or have few days."""
    losing: dict[tuple[str, str], list[str]] = {}
    seldom_open: dict[str, list[str]] = {}
    for machine, new in hours.items():
        old = shop.hours[machine] if shop.hours else None
        if old and new and shifts(f"{old}, {new}") != shifts(new):
            losing.setdefault((old, new), []).append(shop.machine_names[machine])
        elif new and not old and _open_days(new) <= _FEW_DAYS:
            seldom_open.setdefault(new, []).append(shop.machine_names[machine])
    for (old, new), names in losing.items():
        note(
            f"{place}: this replaces the hours of {listing(names)}; to add to them, give both, as "
            f'in "{old}, {new}", or use --overtime for single dates'
        )
    for new, names in seldom_open.items():
        note(
            f'{place}: "{new}" is the whole week of {listing(names)}; to add a shift, give the '
            "usual week here, and the shift's date with --overtime"
        )


def _open_days(hours: str) -> int:
    """On how many days of the week the machine is open at some time."""
    days: set[int] = set()
    for opens, closes in shifts(hours):
        days.update(range(opens // DAY, (closes - 1) // DAY + 1))
    return len(days)


def _hours(shop: Instance, given: Any, flag: str) -> dict[int, str | None]:
    """Each machine's hours. Statements add up, and those with its name win over those without."""
    general: dict[int, list[str | None]] = {}
    named = []
    listed = list(statements(given))
    for name, text in listed:
        place = f"{flag} {quote(text)}"
        hours = rules.hours_at(str(text), flag)
        if hours is not None:
            rules.needed_start(shop, place)
        if name:
            named += [(one, hours) for one in machines_named(shop, name, place)]
        else:
            for machine in rules.machines_that_may_idle(shop, place):
                general.setdefault(machine, []).append(hours)
    looks_like_one_for_each = len(listed) == shop.machines and shop.machines > 2
    if looks_like_one_for_each and not named:
        note(f"{flag}: these add up, on every machine that may idle; for one alone, name it")
    counting = general | by_machine(named)
    return {machine: _joined_hours(parts, flag) for machine, parts in counting.items()}


def _joined_hours(parts: list[str | None], flag: str) -> str | None:
    if None in parts:
        return None  # One of them is "always".
    # Together they are read once more, as they may be the parts of one night.
    return rules.hours_at(", ".join(map(str, parts)), flag)


def _for_named_machines(
    shop: Instance, given: Any, flag: str, example: str
) -> Iterator[tuple[int, str, str]]:
    """A machine, a text and a place for each statement, which must name its machines."""
    stated = []
    for name, value in statements(given):
        text = as_cell(value)
        if not (name and text):
            raise InputError(
                f'{flag} takes a machine and its rule, as in "{example}", not {quote(text)}'
            )
        place = f"{flag} {quote(name)}"
        stated += [(one, (text, place)) for one in machines_named(shop, name, flag)]
    for machine, own in by_machine(stated).items():
        for text, place in own:
            yield machine, text, place


def _waits(shop: Instance, flag: str, source: Source) -> dict[int, Sequence[Fraction]]:
    """Each job's wait after each machine that has any. Statements about one machine add up."""
    waits: dict[int, Sequence[Fraction]] = {}
    for machine, text, place in _for_named_machines(shop, source.hints.wait, flag, "Kiln=3 h"):
        if not job_columns.has_column(shop, text):
            job_columns.check_wait(text, place)
        times = job_columns.times_by_job(shop, text, place, source)
        if machine in waits:
            times = [old + new for old, new in zip(waits[machine], times, strict=True)]
        waits[machine] = times
    return waits


def _changeovers(shop: Instance, flag: str, source: Source) -> dict[int, ChangeoverTimes]:
    traits: dict[int, list[list[_Trait]]] = {}  # by machine, statement and job
    example = "Glazing=40 min by Colour"
    for machine, text, place in _for_named_machines(shop, source.hints.changeover, flag, example):
        traits.setdefault(machine, []).append(_traits(shop, machine, text, place, source))
    return {
        machine: _added_up(list(zip(*by_statement, strict=True)), flag)
        for machine, by_statement in traits.items()
    }


def _traits(
    shop: Instance, machine: int, statement: str, place: str, source: Source
) -> list[_Trait]:
    time, column = changeover_parts(statement)
    values: Sequence[str | None] = [None] * shop.jobs
    if column:
        values = job_columns.kinds_in(job_columns.column_of(shop, column, source), shop, machine)
    return list(map(_Trait, values, job_columns.times_by_job(shop, time, place, source)))


def _added_up(job_kinds: list[_Kind], flag: str) -> ChangeoverTimes:
    """A changeover takes the times of all those statements under which the value changes."""
    names = _names_of(job_kinds)
    kinds = list(names)
    check_kinds(len(kinds), flag)
    multiples, step = in_steps([trait.time for kind in kinds for trait in kind], flag)
    by_statement = multiples.reshape(len(kinds), -1).T
    steps = np.zeros((len(kinds), len(kinds)), np.int64)
    for statement, steps_into in enumerate(by_statement):
        values = [kind[statement].value for kind in kinds]
        if None in values:
            steps += steps_into
        else:
            _, codes = np.unique(np.array(values), return_inverse=True)
            np.add(steps, steps_into, out=steps, where=codes[:, np.newaxis] != codes)
    return ChangeoverTimes(list(names.values()), [names[kind] for kind in job_kinds], steps, step)


def _names_of(job_kinds: list[_Kind]) -> dict[_Kind, str]:
    """A name such as "red / large" for each kind. Kinds that differ only in time are numbered."""
    names = {}
    taken = set()
    for number, kind in enumerate(dict.fromkeys(job_kinds), 1):
        name = " / ".join(trait.value for trait in kind if trait.value) or "any"
        if name in taken:
            name = f"{name} ({number})"
        names[kind] = name
        taken.add(name)
    return names
