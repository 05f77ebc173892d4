"""The flag that groups machines, as in --stage "Press=Press A,Press B"."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from noidle import InputError
from noidle.toolkit import (
    Hints,
    listing,
    names_like,
    note,
    note_bare_numbers,
    quote,
    split_list,
    unknown,
)
from noidle_files.cells.grid import Source, tidy
from noidle_files.layouts.stages.stated import as_first_spelled, is_same_stage, machines_in
from noidle_files.layouts.works.statements import statements

_FLAG = "--stage"


def with_stage_flags(
    source: Source, machines: Sequence[str], other_columns: Sequence[str] = ()
) -> Source:
    """The source with the flags' stages among its own, and without those flags.

    If a stage is called like a column, and none of its machines has one, these are new machines.
    """
    hints = source.hints
    _check_one_way(hints)
    if not hints.stage:
        return source
    stages = dict(source.stage_of)
    flagged: dict[str, str] = {}
    for stage, names in _groups(hints.stage, [*machines, *other_columns], _FLAG).items():
        place = f"{source.label}, {_FLAG} {quote(stage)}"
        if shared := _shared_column(stage, names, [*machines, *other_columns], place):
            _check_agrees(stage, [shared], source.stage_of, place)
            stages.pop(shared, None)
            members = names
            note(f"{place}: {listing(names)} all have the times and the rules of {shared}")
        else:
            note_bare_numbers(names, machines, place)
            members = [_machine_called(name, machines, other_columns, place) for name in names]
            _check_agrees(stage, members, source.stage_of, place)
        _add(flagged, stage, members, place)
    without_the_flags = hints.model_copy(update={"stage": None})
    return dataclasses.replace(source, hints=without_the_flags, stage_of=stages | flagged)


def stages_by_name(given: Mapping[str, Any], machines: Sequence[str], place: str) -> dict[str, str]:
    """The stage by machine, from an object such as {"Press": ["Press A", "Press B"]}."""
    stages: dict[str, str] = {}
    for stage, names in _groups(given, machines, place).items():
        note_bare_numbers(names, machines, place)
        _add(stages, stage, [_machine_called(name, machines, (), place) for name in names], place)
    return stages


def flags_give_stages_of(counts: Iterable[int], hints: Hints) -> bool:
    """Whether the options make a stage for each count over 1. Without such a count, they do."""
    if isinstance(hints.stages, list):
        sizes = list(Counter(map(str, hints.stages)).values())
    else:
        sizes = list(map(len, _groups(hints.stage, (), _FLAG).values()))
    wanted = Counter(count for count in counts if count > 1)
    return wanted <= Counter(sizes)


def _check_one_way(hints: Hints) -> None:
    if hints.overtaking and (hints.stage or hints.stages):
        raise InputError(
            "--overtaking makes each machine a stage, and so cannot go with --stage; leave it "
            "out, as jobs may overtake in any shop with stages"
        )
    if hints.stage and hints.stages:
        raise InputError("stage and stages both give the stages; choose one")


def _groups(given: Any, known: Sequence[str], place: str) -> dict[str, list[str]]:
    """Each stage's machines as they were typed. Statements about one stage add up."""
    groups: dict[str, list[str]] = {}
    for typed, listed in statements(given or None, if_none=""):
        names = [tidy(name) for name in split_list([listed], known) if name]
        if "=" in typed:
            raise InputError(f"{place}: more follows {quote(typed)}; give each stage on its own")
        if not (typed and names):
            raise InputError(
                f'{place} takes a name and its machines, as in "Press=Press A,Press B", not '
                f"{quote(typed or listed)}"
            )
        stage = as_first_spelled(tidy(typed), groups, place)
        groups.setdefault(stage, []).extend(names)
    return groups


def _shared_column(stage: str, names: list[str], columns: Sequence[str], place: str) -> str | None:
    """The column under the stage's name, if it has to serve all of these machines."""
    found = names_like(columns, stage)
    if len(found) != 1:
        return None
    new_names = [name for name in names if not names_like(columns, name)]
    if len(names) > 1 and new_names == names and not any(map(str.isdecimal, names)):
        return columns[found[0]]
    if new_names:
        raise InputError(
            f"{place}: there is no machine {quote(new_names[0])}. To make several equal machines "
            f'of {columns[found[0]]}, give each a new name, as in "{stage}={stage} 1,{stage} 2"'
        )
    return None


def _machine_called(
    name: str, machines: Sequence[str], other_columns: Sequence[str], place: str
) -> str:
    columns = [*machines, *other_columns]
    found = names_like(columns, name)
    found = found or [at for at in range(len(machines)) if str(at + 1) == name]
    if not found:
        raise InputError(f"{place}: {unknown('machine', name, machines)}")
    if len(found) > 1:
        raise InputError(
            f"{place}: several columns are called {quote(name)}; give each its own name"
        )
    return columns[found[0]]


def _add(stages: dict[str, str], stage: str, machines: list[str], place: str) -> None:
    for machine in machines:
        if stages.get(machine) == stage:
            raise InputError(f"{place}: {machine} stands twice; give each machine its own name")
        if machine in stages:
            raise InputError(
                f"{place}: {machine} is in the stage {quote(stages[machine])} too; a machine "
                "belongs to one stage"
            )
        stages[machine] = stage


def _check_agrees(stage: str, machines: list[str], own: Mapping[str, str], place: str) -> None:
    """The file's columns and rules may go by its own stages, so a flag cannot undo those."""
    for machine in machines:
        theirs = own.get(machine)
        if theirs is None or (theirs == machine and machines_in(theirs, own) == [machine]):
            continue
        members = machines_in(theirs, own)
        if not (is_same_stage(stage, theirs) and set(members) <= set(machines)):
            raise InputError(
                f"{place}: the shop has its own Stage {quote(theirs)}, of {listing(members)}; "
                "change that, or leave the flag out"
            )
