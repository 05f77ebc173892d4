"""Signs of parallel machines in named values: JSON keys, tags and assignments in code.

    stages = 3
    nbMachines = [2, 1, 3]

A name that speaks of machines or stages counts, and so do numbers that add up to the machines.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from noidle.toolkit import listing, quote
from noidle_files.cells.grid import Source
from noidle_files.cells.numbers import is_number
from noidle_files.cells.values import as_cell
from noidle_files.cells.words import Meaning, axis_of, is_about_machines, mentions, words
from noidle_files.layouts.common import whole_or_zero
from noidle_files.layouts.parallel import (
    add_up_to,
    are_counts,
    check_counts,
    counts_error,
    flags_answer_counts,
    is_a_route,
)
from noidle_files.layouts.refusals import parallel_machines_error
from noidle_files.layouts.stages.flags import flags_give_stages_of

# With such a word, a key like "machine_speed" does not count the machines.
_NO_COUNTS: tuple[Meaning, ...] = ("other", "measure", "setup", "time", "id", "job", "wait")
_ASSIGNMENT = re.compile(r"([^\W\d][^\d\n=:;,]{0,40})[=: ]+[\[{( ]*(\d+(?:[, ]+\d+)*)")


def assignments_in(text: str) -> dict[str, list[str]]:
    """Each name with its numbers, from text such as "stages: 3" or "nbMachines = [2, 1, 3]"."""
    return {
        name.strip(): re.findall(r"\d+", numbers) for name, numbers in _ASSIGNMENT.findall(text)
    }


def check_code(text: str, source: Source) -> None:
    """Look through the assignments of a modelling language."""
    stated = assignments_in(text)
    for name, cells in stated.items():
        check_counts(name, cells, source.label, source.hints)
    check_stated_size(stated, source)


def check_stated_size(stated: Mapping[str, Sequence[str]], source: Source) -> None:
    """Refuse single numbers that state more machines than stages, or several for each stage."""
    if source.hints.stage or source.hints.stages:
        return
    place = source.label
    stages = machines = 0
    for label, cells in stated.items():
        if len(cells) != 1 or not is_about_machines(label):
            continue
        count = whole_or_zero(cells[0])
        of_machines = mentions(label, "several")
        of_stages = mentions(label, "stage")
        # "Stage 1" is a name, and "Stages 3" or "Stufen 3" a number.
        is_plural = words(label)[-1].endswith(("s", "n"))
        if of_machines and of_stages:
            if count > 1:
                raise parallel_machines_error(place, f"{quote(label)} is {count}")
        elif of_machines and not machines:
            machines = count
        elif of_stages and is_plural and not stages:
            stages = count
    if 1 < stages < machines:
        raise parallel_machines_error(place, f"{machines} machines stand in {stages} stages")


def check_keys(data: Mapping[str, Any], jobs: int, machines: int, source: Source) -> None:
    """Look through the keys or tags that stand beside the times of so many jobs and machines."""
    stated = dict(_cells_by_key(data))
    check_stated_size(stated, source)
    # A list as long as the jobs may be weights, unless a key such as "s": 3 has that number.
    length_is_stated = any(
        cells == [str(jobs)] and not axis_of(key) for key, cells in stated.items()
    )
    for key, cells in stated.items():
        goes_by_name = isinstance(data.get(key), dict) and not any(map(is_number, cells))
        if (len(cells) == machines or goes_by_name) and _puts_machines_in_one_stage(key, cells):
            if flags_give_stages_of(Counter(cells).values(), source.hints):
                continue
            raise counts_error(key, cells, source.label)
        if flags_answer_counts(cells, source.hints):
            continue
        check_counts(key, cells, source.label, source.hints)
        if len(cells) == machines and _counts_each_stage(key, cells, jobs):
            raise counts_error(key, cells, source.label)
        may_be_weights = (
            len(cells) == jobs and not mentions(key, "machine") and not length_is_stated
        )
        if not may_be_weights and add_up_to(cells, machines):
            raise parallel_machines_error(
                source.label,
                f"{quote(key)} is {listing(cells, 8)}, which adds up to the {machines} machines",
            )


def _puts_machines_in_one_stage(key: str, cells: list[str]) -> bool:
    """Like "stage": [1, 1, 2]. Nothing but ones would rather say one machine for each stage."""
    names_stages = mentions(key, "stage") and is_about_machines(key) and set(cells) != {"1"}
    return names_stages and len(set(cells)) < len(cells)


def _counts_each_stage(key: str, cells: list[str], jobs: int) -> bool:
    """Like "machine_copies": [2, 1, 2], unless that could be one number a job, or a route."""
    is_of_machines = mentions(key, "machine") and not mentions(key, *_NO_COUNTS)
    return is_of_machines and len(cells) != jobs and are_counts(cells) and not is_a_route(cells)


def _cells_by_key(data: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """Each key with its plain values. Nested values count only if they describe stages."""
    for key, value in data.items():
        values = list(value.values()) if isinstance(value, dict) else value
        if not isinstance(values, list):
            yield key, [as_cell(value)]
        elif not any(isinstance(one, list | dict) for one in values):
            yield key, list(map(as_cell, values))
        elif mentions(key, "stage") and is_about_machines(key):
            yield from _counts_of_stages(key, values)


def _counts_of_stages(key: str, stages: list[Any]) -> Iterator[tuple[str, list[str]]]:
    """Each stage is a record such as {"machines": 2}, or a list of its machines."""
    if all(isinstance(stage, dict) for stage in stages):
        for name in stages[0]:
            if mentions(name, "several", "quantity"):
                yield f"{key}: {name}", [_as_count(stage.get(name)) for stage in stages]
    elif _list_machines([stage for stage in stages if stage]):
        yield f"{key}: machines", list(map(_as_count, stages))


def _list_machines(stages: list[Any]) -> bool:
    """By their names, or by numbers that follow each other, as times and routes would not."""
    if not all(isinstance(stage, list) for stage in stages):
        return False
    entries = [entry for stage in stages for entry in stage]
    if entries and type(entries[0]) is int:
        return entries == list(range(entries[0], entries[0] + len(entries)))
    return all(isinstance(stage[0], str) for stage in stages)


def _as_count(value: Any) -> str:
    return str(len(value)) if isinstance(value, list) else as_cell(value)
