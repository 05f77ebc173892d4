"""Whether a machine's operations may pause, which is checked once its hours are settled."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from noidle import InputError, Instance
from noidle.toolkit import changed, choose_machines, listing, note, quote, split_list
from noidle_files.cells.grid import errors_at
from noidle_files.cells.numbers import plain
from noidle_files.layouts.no_idle import YES_OR_NO

# Work may pause unless somebody says that it may not.
_MAY_PAUSE = YES_OR_NO | {"": True, "-": True}


class Pausing(NamedTuple):
    machine: int
    may_pause: bool
    place: str


def pausing_in(cell: str, machine: int, place: str) -> Pausing:
    text = plain(cell)
    if text.casefold() not in _MAY_PAUSE:
        raise InputError(f"{place}: {quote(text)} is neither yes nor no")
    return Pausing(machine, _MAY_PAUSE[text.casefold()], place)


def stated_pausing(shop: Instance, given: Any, flag: str) -> list[Pausing]:
    """From the machines that may not pause, chosen as for --no-idle.

    They add to those of the file, unless the word "none" is among them.
    """
    if given is None:
        return []
    chosen = choose_machines(shop.machine_names, given, shop.stages, flag)
    names = shop.machine_names + shop.stages
    words = split_list(given if isinstance(given, list) else [given], names)
    replaces = any(word.casefold() == "none" and word not in names for word in words)
    return [
        Pausing(machine, not is_chosen, flag)
        for machine, is_chosen in enumerate(chosen)
        if is_chosen or replaces
    ]


def with_pausing(shop: Instance, stated: Sequence[Pausing]) -> Instance:
    """The shop, in which all may pause, under these statements. A machine's last one counts."""
    last = {one.machine: one for one in stated}
    by_place: dict[str, list[int]] = {}
    for machine, may_pause, place in last.values():
        if not may_pause:
            by_place.setdefault(place, []).append(machine)
    flags = [True] * shop.machines
    for place, machines in by_place.items():
        for machine in machines:
            flags[machine] = False
        with errors_at(place):
            shop = changed(shop, may_pause=flags)
        if names := [shop.machine_names[at] for at in machines if not _ever_closes(shop, at)]:
            note(
                f"{place}: without hours or closures, work on {listing(names)} never pauses "
                "anyway, so this has no effect"
            )
    return shop


def _ever_closes(shop: Instance, machine: int) -> bool:
    return any(calendar[machine] for calendar in (shop.hours, shop.closed) if calendar)
