"""Finding machines and columns by what a user calls them."""

import csv
import re
import string
from collections.abc import Callable, Container, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from noidle.errors import InputError, listing, note, quote

MachineChoice = str | int | Iterable[str | int]
_PATTERNS: dict[str, Callable[[int], range]] = {
    "all": range,
    "none": lambda machines: range(0),
    "first-half": lambda machines: range(machines // 2),
    "second-half": lambda machines: range(machines // 2, machines),
    "alternate": lambda machines: range(1, machines, 2),
}


def split_list(items: Iterable[object], names: Container[str]) -> list[str]:
    """Split each item at its commas, unless it is one of the `names`.

    Double quotes around an entry protect the commas in it.
    """
    entries = []
    for item in items:
        text = str(item).strip()
        if text in names or not text:
            entries.append(text)
        else:
            one_line = " ".join(text.split())
            entries += next(csv.reader([one_line], skipinitialspace=True))
    return [entry.strip() for entry in entries]


def note_bare_numbers(
    entries: Sequence[str], names: Sequence[str], place: str, stages: Sequence[str] = ()
) -> None:
    """In "Oven 1,2", the 2 is the second of the machines `names`, but may be meant as Oven 2."""
    stem = ""
    for entry in entries:
        if not re.fullmatch("[0-9]{1,9}", entry):
            stem = entry.rstrip(string.digits)
            continue
        is_a_name = entry in names or entry in stages
        meant = names_like(names, stem + entry) if stem and not is_a_name else []
        machine = int(entry) - 1
        if meant and machine not in meant and machine in range(len(names)):
            note(
                f"{place}: {quote(entry)} is read as the machine of that number, {names[machine]}; "
                f"if you mean {names[meant[0]]}, type its whole name"
            )


def names_like(names: Sequence[str], wanted: str) -> list[int]:
    """Where the name stands: as it is, or else in any case, or else without a unit in brackets."""
    if exact := [at for at, name in enumerate(names) if name == wanted]:
        return exact
    folded = wanted.casefold()
    if in_any_case := [at for at, name in enumerate(names) if name.casefold() == folded]:
        return in_any_case
    return [at for at, name in enumerate(names) if _without_unit(name).casefold() == folded]


def _without_unit(name: str) -> str:
    return re.sub(r"\s*[(\[][^()]*[)\]]$", "", name)


class Named(NamedTuple):
    """A machine that a text names."""

    machine: int
    by_its_stage: bool = False


def machines_by_name(
    names: Sequence[str],
    stages: Sequence[str],
    wanted: str,
    place: str,
    beside: Container[str] = (),
) -> list[Named]:
    """The machine with this name, or all machines of the stage with it, or else none.

    A name that is spelled just so wins over one that is only like it. Where that leaves a tie, the
    machine wins over the stage, with a note unless the stage's others are named `beside` it.
    """
    machines = names_like(names, wanted)
    of_the_stage = names_like(stages, wanted)
    spells_only_a_stage = wanted in stages and wanted not in names
    if len(machines) == 1 and not spells_only_a_stage:
        name = names[machines[0]]
        others = [names[machine] for machine in of_the_stage if machine not in machines]
        if unnamed := [other for other in others if other not in beside]:
            note(
                f"{place}: {quote(name)} names both a machine and a stage, and is taken for the "
                f"machine; name {listing(unnamed)} too if you mean the stage"
            )
        return [Named(machines[0])]
    if len({stages[machine] for machine in of_the_stage}) == 1:
        return [Named(machine, by_its_stage=True) for machine in of_the_stage]
    return []


def choose_machines(
    names: tuple[str, ...],
    choice: MachineChoice,
    stages: tuple[str, ...] = (),
    place: str = "no-idle",
) -> tuple[bool, ...]:
    """A flag for each machine, from names, numbers from 1, patterns, or the flags themselves.

    `stages` names each machine's stage, and such a name stands for all of its machines.
    """
    if isinstance(choice, str) and choice.strip().lower() in ("all", "none"):
        flag = choice.strip().lower() == "all"
        return (flag,) * len(names)
    items: list[str | int]
    if isinstance(choice, str) or not isinstance(choice, Iterable):
        items = [choice]
    else:
        items = list(choice)
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != len(names):
            raise InputError(f"{place}: {len(items)} flags for {len(names)} machines")
        return tuple(bool(item) for item in items)
    chosen: set[int] = set()
    entries = split_list(items, names + stages)
    note_bare_numbers(entries, names, place, stages)
    for entry in entries:
        chosen.update(_find_machines(names, stages, entry, place, beside=entries))
    return tuple(machine in chosen for machine in range(len(names)))


def pattern_of(flags: Sequence[bool]) -> str:
    """The no-idle machines in short: a pattern's name, their numbers, or how many they are."""
    machines = len(flags)
    flagged = [machine for machine, flag in enumerate(flags) if flag]
    # One machine of two or three fits several patterns, so its number is clearer.
    if len(flagged) != 1 or machines == 1:
        for name, pattern in _PATTERNS.items():
            if flagged == list(pattern(machines)):
                return name
    if len(flagged) > 4:
        return f"{len(flagged)} of {machines}"
    return ",".join(str(machine + 1) for machine in flagged)


def _find_machines(
    names: tuple[str, ...], stages: tuple[str, ...], wanted: str, place: str, beside: Container[str]
) -> Iterable[int]:
    # An exact name wins over a number, so that machines called 10, 20, 30 can be chosen.
    is_a_number = re.fullmatch("[0-9]{1,9}", wanted) and wanted not in names + stages
    if is_a_number and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    if named := machines_by_name(names, stages, wanted, place, beside):
        return [one.machine for one in named]
    pattern = _PATTERNS.get(re.sub("[ _]", "-", wanted.lower()))
    if pattern and not names_like(names, wanted):
        return pattern(len(names))
    patterns = ", ".join(_PATTERNS)
    machines = listing((f"{number} {name}" for number, name in enumerate(names, 1)), most=60)
    advice = f"Give {patterns}, or numbers or names from: {machines}"
    if other_names := [stage for stage in dict.fromkeys(stages) if stage not in names]:
        advice += f"; or a stage: {listing(other_names)}"
    raise InputError(f"{place}: there is no machine {quote(wanted)}. {advice}")
