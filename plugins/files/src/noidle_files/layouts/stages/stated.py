"""Each machine's stage, from the cells or the entries that name it."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from noidle import InputError
from noidle.toolkit import machine_apart, names_like, note, quote
from noidle_files.cells.grid import tidy
from noidle_files.cells.numbers import is_dash, plain
from noidle_files.cells.slips import may_be_one_name
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import numbered_alike

_NO_STAGE = re.compile(
    r"#?n[./]? ?a\.?|none|no|nil|null|nan|no stage|not applicable|(stands? ?)?alone|single"
    r"|keine?|ohne|ningun[ao]|aucune?|[-\u2013\u2014_/?.]+",
    re.IGNORECASE,
)
_DITTO = re.compile(
    r"[-\s]*[\"'\u2018\u2019\u201c-\u201e\u2033\u3003\u00bb^\u2191\u2190]+[-\s]*|,,"
    r"|(ditto|dito|dto|do|[i\u00ed]dem|same|(same as|as|see) (above|before)|wie oben)\.?",
    re.IGNORECASE,
)


class StageCell(NamedTuple):
    machine: str
    text: str
    place: str


def stated_stages(cells: Sequence[StageCell]) -> dict[str, str]:
    """The stage by machine, in the file's sequence. One with an empty cell is not among them."""
    stages: dict[str, str] = {}
    for cell in cells:
        if name := _name_in(cell):
            stages[cell.machine] = as_first_spelled(name, stages.values(), cell.place)
    sizes = Counter(stages.values())
    for before, cell in itertools.pairwise(cells):
        stage, own = stages.get(before.machine), stages.get(cell.machine)
        if stage is None or stage == own:
            continue
        if own is None:
            _check_is_no_ditto(cell, before.machine, stage, sizes[stage])
        elif 1 in (sizes[stage], sizes[own]) and may_be_one_name(stage, own):
            note(
                f"{cell.place}: {quote(own)} and {quote(stage)} are read as two stages, so a job "
                f"passes both {before.machine} and {cell.machine}; if it needs just one of them, "
                "spell their stage one way"
            )
            sizes[own] += sizes[stage]  # An empty cell after it is then no second slip.
    return stages


def _name_in(cell: StageCell) -> str | None:
    """None if the cell says that its machine stands alone."""
    name = plain(cell.text)
    if not name or is_dash(name):
        return None
    if name == cell.machine:
        return name
    if _DITTO.fullmatch(name):
        raise InputError(
            f"{cell.place}: {quote(name)} is no name of a stage; type the name in full for each "
            "machine of a stage"
        )
    if _NO_STAGE.fullmatch(name):
        note(f"{cell.place}: {quote(name)} is read as no stage, so the machine stands alone")
        return None
    return name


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


def _check_is_no_ditto(cell: StageCell, neighbour: str, stage: str, size: int) -> None:
    """People also leave a cell empty to mean the same as the one before, a stage of this `size`."""
    if numbered_alike(cell.machine, neighbour):
        raise InputError(
            f"{cell.place}: {cell.machine} has no stage, but it and {neighbour} seem to be "
            f"parallel machines; type {quote(stage)} here, or its own name if it stands alone"
        )
    # A machine that stands alone needs no second name, so this one may be meant for more.
    if not cell.text and size == 1 and not names_like([neighbour], stage):
        note(
            f"{cell.place}: the cell is empty, so the stage {quote(stage)} has only {neighbour}, "
            f"and a job passes {cell.machine} after it; if it needs just one of them, type "
            f"{quote(stage)} here, and otherwise -"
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
    texts = ["-" if stage is None else tidy(as_cell(stage)) for stage in given]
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
