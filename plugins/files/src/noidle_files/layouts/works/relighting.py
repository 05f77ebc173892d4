"""How long a no-idle machine must stay out, if it may go out between two jobs."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import note, quote, unit_name_of
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import plain
from noidle_files.cells.values import as_cell
from noidle_files.layouts.works import rules
from noidle_files.layouts.works.statements import statements
from noidle_files.layouts.works.ticks import ticks_of, with_rules

_NEVER = ("", "-", "never", "no", "none", "false")
# A bare number under this was probably meant as hours.
_DOUBTFUL_UNDER = {"s": 600, "min": 100}


class Relighting(NamedTuple):
    """One statement, as it was typed."""

    machine: int | None  # None stands for all that are no-idle
    time: str
    place: str
    unit: str | None = None  # of a bare number, where a heading gives it
    is_typed: bool = True  # in JSON a bare number is the usual form, and gets no note


def stated_relighting(shop: Instance, given: Any, flag: str) -> list[Relighting]:
    """From texts such as "Kiln=24 h". Those with a name come last, and so win."""
    general = []
    named = []
    for name, value in statements(given, if_none="never"):
        time = as_cell(value)
        if not time:
            raise InputError(f'{flag}: the time is missing; give it as in "Kiln=24 h"')
        if name:
            machines = rules.machines_named(shop, name, flag)
            named += [Relighting(machine, time, f"{flag} {quote(name)}") for machine in machines]
        else:
            general.append(Relighting(None, time, flag))
    last_times = {one.machine: one.time for one in (*general, *named)}
    for one in (*general, *named):
        if one.time != last_times[one.machine]:
            note(f"{one.place}: {quote(plain(one.time))} is left out, as the last time counts")
    return general + named


def with_relighting(
    shop: Instance, in_file: Sequence[Relighting], in_flags: Sequence[Relighting], source: Source
) -> Instance:
    """A later statement wins over an earlier one, and a flag over the file."""
    if not (in_file or in_flags):
        return shop
    times: list[Fraction | int | None] = list(shop.relight or [None] * shop.machines)
    is_overruled = source.hints.no_idle is not None
    for stated, may_be_lost in ((in_file, is_overruled), (in_flags, False)):
        for one in stated:
            ticks = _ticks(shop, one, source)
            machines = _machines(shop, one)
            if ticks is not None and not any(shop.no_idle[machine] for machine in machines):
                if not may_be_lost:
                    raise _may_idle_error(shop, one)
                note_lost(shop, one.machine, one.place)
                continue
            for machine in machines:
                times[machine] = ticks
    return with_rules(shop, source.label, relight=times)


def note_lost(shop: Instance, machine: int | None, place: str) -> None:
    name = "every machine" if machine is None else shop.machine_names[machine]
    note(f"{place}: the relighting is left out, as --no-idle lets {name} stand at any time")


def _machines(shop: Instance, stated: Relighting) -> list[int]:
    if stated.machine is not None:
        return [stated.machine]
    return [machine for machine, is_no_idle in enumerate(shop.no_idle) if is_no_idle]


def _may_idle_error(shop: Instance, stated: Relighting) -> InputError:
    name = "every machine" if stated.machine is None else shop.machine_names[stated.machine]
    return InputError(
        f"{stated.place}: {name} may idle, and only a no-idle machine is relit; make it no-idle, "
        "or leave its relighting out"
    )


def _ticks(shop: Instance, stated: Relighting, source: Source) -> Fraction | None:
    _, time, place, unit, is_typed = stated
    text = plain(time)
    if text.casefold() in _NEVER:
        return None
    if not any(map(str.isdigit, text)):
        raise InputError(
            f"{place}: {quote(text)} is no time; say how long the machine must stay out, as in "
            "24 h, or never"
        )
    if is_typed and unit is None and text.isdecimal():
        _note_bare_number(shop, text, place)
    return ticks_of(shop, time, place, unit, source)


def _note_bare_number(shop: Instance, number: str, place: str) -> None:
    counts = None if shop.unit.clock else unit_name_of(shop)  # `ticks_of` speaks for a clock.
    if float(number) == 0:
        note(f"{place}: with 0 the machine may stand at any time; to light it once, type never")
    elif counts and float(number) < _DOUBTFUL_UNDER.get(counts, 0):
        note(f"{place}: {quote(number)} counts {counts}; if not, add its unit, as in {number} h")
