"""The rules of a works as lists with one entry a machine: JSON's keys, and keywords like them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from noidle import InputError, Instance, Setups
from noidle.toolkit import check_setups, counted, fields_of, leaves, mapped, unknown
from noidle_files.cells.grid import Source
from noidle_files.cells.values import as_cell
from noidle_files.layouts.stages.names import by_machine, is_left_out, machines_called, places_among
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.draft import Pending
from noidle_files.layouts.works.pausing import pausing_in
from noidle_files.layouts.works.periods import stated_periods
from noidle_files.layouts.works.relighting import Relighting, relit_among
from noidle_files.layouts.works.spans import CLOSED, OVERTIME
from noidle_files.layouts.works.ticks import exact_ticks

_KEYS = ("setups", "waits", "hours", "closed")
PENDING_KEYS = ("relight", "overtime", "may_pause")
_KEYS_OF_SETUPS = ("kinds", "jobs", "times", "before")


def with_keys(
    shop: Instance, data: Mapping[str, Any], names: Sequence[str], source: Source
) -> Instance:
    """The shop with these rules. Their lists follow `names`, of which it may have just some."""
    label = source.label
    if strangers := data.keys() - _KEYS:
        raise InputError(f"{label}: {unknown('key', min(strangers), _KEYS)}")
    setups = _setups(shop, data.get("setups"), names, source)
    waits = _waits(shop, data.get("waits"), names, source)
    shop = rules.with_times(shop, setups, waits, label)
    hours = _hours(shop, data.get("hours"), names, label)
    closed = stated_periods(shop, data.get("closed"), CLOSED, f"{label}, closed", names, source)
    return rules.with_calendar(shop, hours, closed, label)


def pending_in_keys(
    shop: Instance, data: Mapping[str, Any], names: Sequence[str], source: Source
) -> Pending:
    """What the `PENDING_KEYS` say. `names` are as for `with_keys`."""
    label = source.label

    def cells(key: str) -> Iterator[tuple[int, str, str]]:
        given = data.get(key)
        if isinstance(given, dict):
            entries = _by_name(shop, key, given, names, source)
        else:  # An empty list says nothing.
            entries = _by_machine(shop, key, None if given == [] else given, names, label)
        for machine, entry in entries.items():
            yield machine, as_cell(entry), f"{label}, {key} of {shop.machine_names[machine]}"

    place = f"{label}, overtime"
    return Pending(
        [Relighting(*cell, warns_of_bare_number=False) for cell in cells("relight")],
        stated_periods(shop, data.get("overtime"), OVERTIME, place, names, source),
        [pausing_in(cell, machine, place) for machine, cell, place in cells("may_pause")],
    )


def _by_name(
    shop: Instance, key: str, given: dict[Any, Any], names: Sequence[str], source: Source
) -> dict[int, Any]:
    """Each machine's entry in an object by machine or by stage. It is None if there is none."""
    stated = []
    for name, entry in given.items():
        if is_left_out(str(name), [*names, *source.stage_of.values()], shop):
            continue
        named = machines_called(shop, str(name), f"{source.label}, {key}")
        if key == "relight":
            named = relit_among(named, shop)
        stated += [(one, entry) for one in named]
    own = {machine: entries[-1] for machine, entries in by_machine(stated).items()}
    return dict.fromkeys(range(shop.machines)) | own


def _setups(shop: Instance, given: Any, names: Sequence[str], source: Source) -> dict[int, Any]:
    setups = _by_machine(shop, "setups", given, names, source.label)
    for machine, entry in setups.items():
        if entry is not None:
            what = f"setups of {shop.machine_names[machine]}"
            checked = _checked_setups(shop, entry, f"{source.label}, {what}")
            setups[machine] = _in_ticks(shop, what, checked, source)
    return setups


def _waits(shop: Instance, given: Any, names: Sequence[str], source: Source) -> dict[int, Any]:
    if given is None:
        return {}
    if shop.stages and isinstance(given, list):
        given = list(map(_without_nulls, given))
    if not _is_table(given, shop.jobs, len(names)):
        raise InputError(
            f"{source.label}: waits must have {counted(shop.jobs, 'row')} of {len(names)} times"
        )
    columns = list(zip(*_in_ticks(shop, "waits", given, source), strict=True))
    return _by_machine(shop, "waits", columns, names, source.label)


def _without_nulls(waits: Any) -> Any:
    """Where a job has no time, its wait may be null too."""
    if not isinstance(waits, list | tuple):
        return waits
    return [0 if wait is None else wait for wait in waits]


def _hours(shop: Instance, given: Any, names: Sequence[str], label: str) -> dict[int, str | None]:
    hours: dict[int, str | None] = {}
    for machine, text in _by_machine(shop, "hours", given, names, label).items():
        place = f"{label}, hours of {shop.machine_names[machine]}"
        hours[machine] = None if text is None else rules.hours_at(str(text), place)
    if any(hours.values()):
        rules.needed_start(shop, f"{label}, hours")
    return hours


def _by_machine(
    shop: Instance, key: str, given: Any, names: Sequence[str], label: str
) -> dict[int, Any]:
    """The entries for the machines that the shop has, by their numbers there."""
    if given is None:
        return {}
    if not _is_list(given, len(names)):
        raise InputError(f"{label}: {key} must be a list of {len(names)}, one entry a machine")
    places = enumerate(places_among(names, shop))
    return {machine: given[at] for machine, at in places if at is not None}


def _in_ticks(shop: Instance, what: str, value: Any, source: Source) -> Any:
    """The nested value with each time in the shop's ticks, as a fraction only where it must be."""
    try:
        cells = {time: as_cell(time) for time in leaves(value)}
    except TypeError:
        raise InputError(f"{source.label}: {what} must hold lists of times") from None
    exact = exact_ticks(shop, cells.values(), lambda _: f"{source.label}, {what}", None, source)
    ticks = {
        time: int(exact[cell]) if exact[cell].denominator == 1 else exact[cell]
        for time, cell in cells.items()
    }
    return mapped(value, ticks.__getitem__)


def _is_list(value: Any, length: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == length


def _is_table(rows: Any, height: int, width: int) -> bool:
    return _is_list(rows, height) and all(_is_list(row, width) and None not in row for row in rows)


def _checked_setups(shop: Instance, given: Any, place: str) -> dict[str, Any]:
    """One machine's set-ups as the keys of `Setups`. They are checked here to name the place."""
    fields = _as_fields(given)
    if strangers := fields.keys() - _KEYS_OF_SETUPS:
        raise InputError(f"{place}: {unknown('key', strangers.pop(), _KEYS_OF_SETUPS)}")
    kinds = fields.get("kinds") or []
    jobs = fields.get("jobs") or []
    jobs_with_a_kind = shop.jobs if kinds else 0
    if not isinstance(kinds, list | tuple) or not _is_list(jobs, jobs_with_a_kind):
        raise InputError(
            f'{place}: "kinds" lists the kinds, and "jobs" has one of them for each job'
        )
    size = len(kinds) or shop.jobs
    check_setups(size**2)
    if not _is_table(fields.get("times"), size, size):
        each = "kind" if kinds else "job"
        raise InputError(f"{place}: the times must be {size} rows of {size}, one for each {each}")
    names = list(map(str, kinds))
    before = fields.get("before")
    used = {str(kind) for kind in (*jobs, before) if kind is not None}
    if unlisted := used - set(names):
        raise InputError(f"{place}: {unknown('kind', min(unlisted), names)}")
    return fields | {
        "kinds": names,
        "jobs": list(map(str, jobs)),
        "before": None if before is None else str(before),
    }


def _as_fields(given: Any) -> dict[str, Any]:
    """`Setups`, a dict like it or a bare matrix, as a dict whose arrays have become lists."""
    if isinstance(given, Setups):
        fields = fields_of(given)
    elif isinstance(given, dict):
        fields = given
    else:
        fields = {"times": given}
    return {key: one.tolist() if hasattr(one, "tolist") else one for key, one in fields.items()}
