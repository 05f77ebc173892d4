"""How long a no-idle machine must stay out, if it may go out between two jobs."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import Named, note, quote, unit_name_of
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import DASHES, is_number, plain
from noidle_files.cells.values import as_cell
from noidle_files.layouts.stages.names import by_machine, machines_named
from noidle_files.layouts.works.statements import statements, with_equals_sign
from noidle_files.layouts.works.ticks import ticks_of, with_rules

_NEVER = ("", *DASHES, "never", "no", "none", "false")
# A bare number under this was probably meant as hours.
_DOUBTFUL_UNDER = {"s": 600, "min": 100}


class Relighting(NamedTuple):
    """One statement, as it was typed."""

    machine: int | None  # None stands for all that are no-idle
    time: str
    place: str
    unit: str | None = None  # of a bare number, where a heading gives it
    warns_of_bare_number: bool = True  # not in JSON, where that is the usual form


def stated_relighting(shop: Instance, given: Any, flag: str) -> list[Relighting]:
    """From texts such as "Kiln=24 h". Those with a name come last, and so win."""
    general = []
    named = []
    for name, value in statements(given, if_none="never"):
        time = as_cell(value)
        if not time:
            raise InputError(f'{flag}: the time is missing; give it as in "Kiln=24 h"')
        if not name:
            general.append(Relighting(None, time, flag))
            continue
        for relit in relit_among(machines_named(shop, name, flag), shop):
            named.append((relit, Relighting(relit.machine, time, f"{flag} {quote(name)}")))
    stated = general + [one for own in by_machine(named).values() for one in own]
    last_times = {one.machine: one.time for one in stated}
    for one in stated:
        if one.time != last_times[one.machine]:
            note(f"{one.place}: {quote(plain(one.time))} is left out, as the last time counts")
    return stated


def relit_among(named: list[Named], shop: Instance) -> list[Named]:
    """A stage's time is for those of its machines that are no-idle, if it has any."""
    return [one for one in named if shop.no_idle[one.machine] or not one.by_its_stage] or named


def with_relighting(
    shop: Instance, in_file: Sequence[Relighting], in_flags: Sequence[Relighting], source: Source
) -> Instance:
    """A later statement wins over an earlier one, and a flag over the file."""
    if not (in_file or in_flags):
        return shop
    times: dict[int, Fraction | int | None] = dict(enumerate(shop.relight))
    for one in in_file:
        ticks = _ticks(shop, one, source)
        if source.hints.no_idle is not None and ticks is not None and _may_idle(shop, one):
            note_lost(shop, one.machine, one.place)
        else:
            times |= _by_machine(shop, one, ticks)
    for one in in_flags:
        times |= _by_machine(shop, one, _ticks(shop, one, source))
    return with_rules(shop, source.label, relight=list(map(times.get, range(shop.machines))))


def note_lost(shop: Instance, machine: int | None, place: str) -> None:
    name = "every machine" if machine is None else shop.machine_names[machine]
    note(f"{place}: the relighting is left out, as --no-idle lets {name} stand at any time")


def machines_of(shop: Instance, stated: Relighting) -> list[int]:
    if stated.machine is not None:
        return [stated.machine]
    return [machine for machine, is_no_idle in enumerate(shop.no_idle) if is_no_idle]


def _may_idle(shop: Instance, stated: Relighting) -> bool:
    return not any(shop.no_idle[machine] for machine in machines_of(shop, stated))


def _by_machine(
    shop: Instance, stated: Relighting, ticks: Fraction | None
) -> dict[int, Fraction | None]:
    if ticks is not None and _may_idle(shop, stated):
        name = "every machine" if stated.machine is None else shop.machine_names[stated.machine]
        raise InputError(
            f"{stated.place}: {name} may idle, and only a no-idle machine is relit; make it "
            "no-idle, or leave its relighting out"
        )
    return dict.fromkeys(machines_of(shop, stated), ticks)


def _ticks(shop: Instance, stated: Relighting, source: Source) -> Fraction | None:
    _, time, place, unit, warns_of_bare_number = stated
    text = plain(time)
    if text.casefold() in _NEVER:
        return None
    if not is_number(time):
        advice = "say how long the machine must stay out, as in 24 h, or never"
        if stated.machine is None and (
            meant := with_equals_sign(text, shop.machine_names + shop.stages)
        ):
            advice = f"for one machine, type {quote(meant)}"
        raise InputError(f"{place}: {quote(text)} is no time; {advice}")
    if warns_of_bare_number and unit is None and text.isdecimal():
        _note_bare_number(shop, text, place)
    return ticks_of(shop, time, place, unit, source)


def _note_bare_number(shop: Instance, number: str, place: str) -> None:
    counts = None if shop.unit.clock else unit_name_of(shop)  # `ticks_of` speaks for a clock.
    if float(number) == 0:
        note(f"{place}: with 0 the machine may stand at any time; to light it once, type never")
    elif counts and float(number) < _DOUBTFUL_UNDER.get(counts, 0):
        note(f"{place}: {quote(number)} counts {counts}; if not, add its unit, as in {number} h")
