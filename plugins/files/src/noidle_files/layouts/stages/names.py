"""Wherever a rule names a machine, a stage's name stands for all of its machines."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

from noidle import InputError, Instance
from noidle.toolkit import listing, names_like, note, quote, split_list, unknown

_Statement = TypeVar("_Statement")


class Named(NamedTuple):
    """A machine that a text names."""

    machine: int
    by_its_stage: bool = False


def machines_named(shop: Instance, text: str, place: str) -> list[Named]:
    """The machines in a list of names or numbers."""
    names = split_list([text], shop.machine_names + shop.stages)
    return [one for name in names for one in machines_called(shop, name, place)]


def machines_called(shop: Instance, name: str, place: str) -> list[Named]:
    """A machine's name wins over a stage's, and that over a number."""
    machines = names_like(shop.machine_names, name)
    of_the_stage = names_like(shop.stages, name)
    if len(machines) == 1:
        members = [shop.machine_names[machine] for machine in of_the_stage]
        note_taken_for_the_machine(shop.machine_names[machines[0]], members, place)
        return [Named(machines[0])]
    if len({shop.stages[machine] for machine in of_the_stage}) == 1:
        return [Named(machine, by_its_stage=True) for machine in of_the_stage]
    if not machines and name in map(str, range(1, shop.machines + 1)):
        return [Named(int(name) - 1)]
    if not machines and "=" in name:
        raise InputError(
            f"{place}: more follows {quote(name)}; give each MACHINE=... a flag or a row of its own"
        )
    known = dict.fromkeys(shop.machine_names + shop.stages)
    raise InputError(f"{place}: {unknown('machine', name, known)}")


def is_left_out(name: str, in_the_file: Sequence[str], shop: Instance) -> bool:
    """Whether it names one of the file's machines or stages that --machines has left out."""
    own = shop.machine_names + shop.stages
    left_out = [other for other in in_the_file if other not in own]
    return name not in own and bool(names_like(left_out, name)) and not _is_split(name, shop)


def _is_split(name: str, shop: Instance) -> bool:
    """Whether --stage has made several machines of the one with this name."""
    return any(names_like([name], stage) for stage in shop.stages)


def note_taken_for_the_machine(name: str, of_the_stage: Sequence[str], place: str) -> None:
    """`of_the_stage` are the machines of the stage that has this name too, if there is one."""
    if others := [other for other in of_the_stage if other.casefold() != name.casefold()]:
        note(
            f"{place}: {quote(name)} names both a machine and a stage, and is taken for the "
            f"machine; name {listing(others)} too if you mean the stage"
        )


def by_machine(stated: Iterable[tuple[Named, _Statement]]) -> dict[int, list[_Statement]]:
    """Each machine's statements: those with its own name, or else those with its stage's."""
    own: dict[int, list[_Statement]] = {}
    of_its_stage: dict[int, list[_Statement]] = {}
    for named, statement in stated:
        found = of_its_stage if named.by_its_stage else own
        found.setdefault(named.machine, []).append(statement)
    return of_its_stage | own


def places_among(names: Sequence[str], shop: Instance) -> list[int | None]:
    """Where each of the shop's machines stands among a file's, or None if it is not there.

    The machines that --stage has made of one of the file's stand in that one's place.
    """
    place_of = {name: at for at, name in enumerate(names)}
    places = []
    for machine, name in enumerate(shop.machine_names):
        if name not in place_of and shop.stages:
            places.append(next(iter(names_like(names, shop.stages[machine])), None))
        else:
            places.append(place_of.get(name))
    return places
