"""Each machine's stage, from the cells or the entries that name it."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import machine_apart, note, quote
from noidle_files.cells.grid import tidy
from noidle_files.cells.numbers import is_dash, plain
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import numbered_alike


class StageCell(NamedTuple):
    machine: str
    text: str
    place: str


def stated_stages(cells: Sequence[StageCell]) -> dict[str, str]:
    """The stage by machine, in the file's sequence. One with an empty cell is not among them."""
    stages: dict[str, str] = {}
    for machine, text, place in cells:
        if text and not is_dash(text):
            stages[machine] = as_first_spelled(plain(text), stages.values(), place)
    for before, cell in itertools.pairwise(cells):
        if cell.machine not in stages and before.machine in stages:
            _check_is_no_ditto(cell, before.machine, stages[before.machine])
    return stages


def as_first_spelled(stage: str, earlier: Iterable[str], place: str) -> str:
    """Letter case and blanks make no other stage."""
    for other in earlier:
        if is_same_stage(stage, other):
            if other != stage:
                note(f"{place}: {quote(stage)} is read as the stage {quote(other)}")
            return other
    return stage


def is_same_stage(one: str, other: str) -> bool:
    return one.casefold().replace(" ", "") == other.casefold().replace(" ", "")


def _check_is_no_ditto(cell: StageCell, neighbour: str, stage: str) -> None:
    """People also leave a cell empty to mean the same as the one before."""
    if numbered_alike(cell.machine, neighbour):
        raise InputError(
            f"{cell.place}: {cell.machine} has no stage, but it and {neighbour} seem to be "
            f"parallel machines; type {quote(stage)} here, or its own name if it stands alone"
        )


def stages_of_all_machines(cells: Sequence[StageCell]) -> dict[str, str]:
    """As `stated_stages`, but a machine with an empty cell is its own stage."""
    named = stated_stages(cells)
    if not named:
        return {}
    stages = {
        machine: named.get(machine) or as_first_spelled(machine, named.values(), place)
        for machine, _, place in cells
    }
    machines = [cell.machine for cell in cells]
    if apart := machine_apart(machines, [stages[machine] for machine in machines]):
        raise InputError(f"{cells[apart.at].place}: {apart.message}")
    if has_parallel_machines(stages) and any(map(str.isdecimal, named.values())):
        note(
            f"{cells[0].place}: numbers name the stages, so in an option such a number means the "
            "stage, and not the machine of that number"
        )
    return stages


def stages_in_list(given: Sequence[object], machines: Sequence[str], place: str) -> dict[str, str]:
    """As `stages_of_all_machines`, for a list with one entry a machine."""
    texts = [tidy(as_cell(stage)) for stage in given]
    if texts == list(machines):  # These differ, even if only by letter case.
        return dict(zip(machines, texts, strict=True))
    cells = [
        StageCell(machine, text, f"{place}, entry {number}")
        for number, (machine, text) in enumerate(zip(machines, texts, strict=True), 1)
    ]
    return stages_of_all_machines(cells)


def are_stage_numbers(numbers: Sequence[int]) -> bool:
    """Whether they begin with 0 or 1, and each repeats the one before or follows it.

    Only such numbers name stages. Any others may count each stage's machines.
    """
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return numbers[0] in (0, 1) and steps <= {0, 1}


def machines_in(stage: str, stages: Mapping[str, str]) -> list[str]:
    return [machine for machine, own in stages.items() if own == stage]


def has_parallel_machines(stages: Mapping[str, str]) -> bool:
    return len(set(stages.values())) < len(stages)
