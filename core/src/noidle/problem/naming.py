"""Finding machines and columns by what a user calls them."""

import csv
import re
from collections.abc import Callable, Container, Iterable, Sequence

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


def choose_machines(
    names: tuple[str, ...], choice: MachineChoice, stages: tuple[str, ...] = ()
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
            raise InputError(f"no-idle: {len(items)} flags for {len(names)} machines")
        return tuple(bool(item) for item in items)
    chosen: set[int] = set()
    for entry in split_list(items, names + stages):
        chosen.update(_find_machines(names, stages, entry))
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


def _find_machines(names: tuple[str, ...], stages: tuple[str, ...], wanted: str) -> Iterable[int]:
    # An exact name wins over a number, so that machines called 10, 20, 30 can be chosen.
    if wanted in names:
        return _one_machine(names, stages, names.index(wanted))
    of_the_stage = names_like(stages, wanted)
    if wanted in stages:
        return of_the_stage
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    alike = names_like(names, wanted)
    if len(alike) == 1:
        return _one_machine(names, stages, alike[0])
    if len({stages[machine] for machine in of_the_stage}) == 1:
        return of_the_stage
    pattern = _PATTERNS.get(re.sub("[ _]", "-", wanted.lower()))
    if pattern and not alike:
        return pattern(len(names))
    patterns = ", ".join(_PATTERNS)
    machines = listing((f"{number} {name}" for number, name in enumerate(names, 1)), most=60)
    advice = f"Give {patterns}, or numbers or names from: {machines}"
    if other_names := [stage for stage in dict.fromkeys(stages) if stage not in names]:
        advice += f"; or a stage: {listing(other_names)}"
    raise InputError(f"no-idle: there is no machine {quote(wanted)}. {advice}")


def _one_machine(names: tuple[str, ...], stages: tuple[str, ...], machine: int) -> list[int]:
    """A machine's name wins over a stage's."""
    name = names[machine]
    if others := [names[other] for other in names_like(stages, name) if other != machine]:
        note(
            f"{quote(name)} names both a machine and a stage, and is taken for the machine; name "
            f"{listing(others)} too if you mean the stage"
        )
    return [machine]
