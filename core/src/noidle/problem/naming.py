"""Finding machines and columns by what a user calls them."""

import csv
import re
from collections.abc import Callable, Container, Iterable, Sequence

import numpy as np

from noidle.errors import InputError, listing, quote

MachineChoice = str | int | Iterable[str | int]
_PATTERNS: dict[str, Callable[[int], range]] = {
    "all": range,
    "none": lambda machines: range(0),
    "first-half": lambda machines: range(machines // 2),
    "second-half": lambda machines: range(machines // 2, machines),
    "alternate": lambda machines: range(1, machines, 2),
}


def split_list(items: Iterable[object], names: Container[str]) -> list[str]:
    """Commas separate the entries of each item, unless it is a name. Double quotes guard one."""
    entries = []
    for text in (str(item).strip() for item in items):
        line = " ".join(text.split())
        entries += (
            [text] if text in names else next(csv.reader([line], skipinitialspace=True)) or [""]
        )
    return [entry.strip() for entry in entries]


def names_like(names: Sequence[str], wanted: str) -> list[int]:
    """Where the name stands: as it is, or else in any case, or else without a unit in brackets."""

    def bare(name: str) -> str:
        return re.sub(r"\s*[(\[][^()]*[)\]]$", "", name).casefold()

    for key, sought in (
        (str, wanted),
        (str.casefold, wanted.casefold()),
        (bare, wanted.casefold()),
    ):
        if found := [at for at, name in enumerate(names) if key(name) == sought]:
            return found
    return []


def choose_machines(names: tuple[str, ...], choice: MachineChoice) -> tuple[bool, ...]:
    if isinstance(choice, str) and choice.strip().lower() in ("all", "none"):
        return (choice.strip().lower() == "all",) * len(names)
    items = (
        [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
    )
    if items and all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != len(names):
            raise InputError(f"no-idle: {len(items)} flags for {len(names)} machines")
        return tuple(bool(item) for item in items)
    chosen = {
        machine for item in split_list(items, names) for machine in _find_machines(names, item)
    }
    return tuple(machine in chosen for machine in range(len(names)))


def pattern_of(flags: Sequence[bool]) -> str:
    """Its name, or else the numbers of the no-idle machines, or their count if they are many."""
    flagged, count = [at for at, flag in enumerate(flags) if flag], len(flags)
    for name, pattern in _PATTERNS.items():
        # One machine of two or three fits several patterns.
        if flagged == list(pattern(count)) and (len(flagged) != 1 or count == 1):
            return name
    numbers = ",".join(str(at + 1) for at in flagged)
    return numbers if len(flagged) <= 4 else f"{len(flagged)} of {count}"


def _find_machines(names: tuple[str, ...], wanted: str) -> Iterable[int]:
    # An exact name wins over a number, so that machines called 10, 20, 30 can be chosen.
    if wanted in names:
        return [names.index(wanted)]
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    alike = names_like(names, wanted)
    if len(alike) == 1:
        return alike
    if not alike and (pattern := _PATTERNS.get(re.sub("[ _]", "-", wanted.lower()))):
        return pattern(len(names))
    machines = listing((f"{number} {name}" for number, name in enumerate(names, 1)), most=60)
    raise InputError(
        f"no-idle: there is no machine {quote(wanted)}. Give {', '.join(_PATTERNS)}, "
        f"or numbers or names from: {machines}"
    )
