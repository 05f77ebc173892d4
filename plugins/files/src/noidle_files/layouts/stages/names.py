"""Wherever a rule names a machine, a stage's name stands for all of its machines."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from noidle import InputError, Instance
from noidle.toolkit import (
    Named,
    machines_by_name,
    names_like,
    note_bare_numbers,
    quote,
    split_list,
    unknown,
)

_Statement = TypeVar("_Statement")


def machines_named(shop: Instance, text: str, place: str) -> list[Named]:
    """The machines in a list of names or numbers."""
    names = split_list([text], shop.machine_names + shop.stages)
    note_bare_numbers(names, shop.machine_names, place, shop.stages)
    return [one for name in names for one in machines_called(shop, name, place)]


def machines_called(shop: Instance, name: str, place: str) -> list[Named]:
    """By the name of a machine or a stage, or else by a machine's number."""
    if named := machines_by_name(shop.machine_names, shop.stages, name, place):
        return named
    machines = names_like(shop.machine_names, name)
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
