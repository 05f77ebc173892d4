"""A table's columns under its stages, and the stages that the shop then has."""

from collections.abc import Sequence

from noidle import InputError
from noidle.toolkit import listing, names_like, note, quote, split_list
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import DASHES, is_dash
from noidle_files.layouts.common import with_hints
from noidle_files.layouts.roles import Role, Use, machines_of
from noidle_files.layouts.stages.flags import with_stage_flags
from noidle_files.layouts.stages.names import note_taken_for_the_machine
from noidle_files.layouts.stages.stated import (
    count_through,
    has_parallel_machines,
    machines_in,
    stages_in_list,
)


def in_their_stages(guessed: Sequence[Use], source: Source) -> tuple[list[Use], Source]:
    """One column for each machine of a stage, and a source whose options name only columns."""
    machines = [use.label for use in machines_of(guessed)]
    others = [use.label for use in guessed if use.role is not Role.MACHINE]
    staged = with_stage_flags(source, machines, others)
    uses = []
    for use in guessed:
        if use.label in staged.stages:
            is_named_by_a_flag = use.label not in source.stages
            takes_no_job = all(map(is_dash, use.field.cells))
            uses.append(Use(use.field) if is_named_by_a_flag or takes_no_job else use)
        else:
            uses += _for_its_stage(use, [*machines, *others], staged)
    return uses, with_chosen_stages(staged, [use.label for use in uses])


def _for_its_stage(use: Use, labels: list[str], source: Source) -> list[Use]:
    """A column under a stage's name serves all its machines. Any other stays as it is."""
    stages = [name for name in source.stages.values() if names_like([use.label], name)]
    if not stages:
        return [use]
    machines = machines_in(stages[0], source.stages)
    with_a_column = [machine for machine in machines if machine in labels]
    if not with_a_column:
        field = use.field._replace(unit=use.field.unit or use.unit or "")
        return [Use(field._replace(heading=machine)) for machine in machines]
    if use.role is Role.MACHINE and not source.hints.machines:
        raise both_columns_error(use.field.head or source.label, stages[0], with_a_column[0])
    return [use]


def both_columns_error(place: str, stage: str, machine: str) -> InputError:
    return InputError(
        f"{place}: both the stage {quote(stage)} and its machine {quote(machine)} have a column of "
        "times; keep the stage's, which serves all its machines, or one for each machine"
    )


def with_chosen_stages(source: Source, columns: Sequence[str]) -> Source:
    """The source with each stage in --machines replaced by its machines."""
    if not (source.stages and source.hints.machines):
        return source
    stages = list(source.stages.values())
    machines = list(source.stages)
    chosen = []
    for name in split_list(source.hints.machines, [*columns, *stages]):
        members = [machines[at] for at in names_like(stages, name) if machines[at] in columns]
        is_a_machine = bool(names_like(machines, name))
        chosen += members if members and not is_a_machine else [name]
        if is_a_machine and not set(members) <= set(split_list(source.hints.machines, columns)):
            note_taken_for_the_machine(name, members, source.label)
    return with_hints(source, machines=tuple(chosen))


def stages_for(machines: Sequence[Field], source: Source) -> list[str]:
    """The stage of each of the shop's machines, or none at all if it has one sequence."""
    hints = source.hints
    names = [field.heading for field in machines]
    if hints.stages:
        return _listed_stages(hints.stages, names)
    if any(name in source.stages for name in names):
        if hints.overtaking and has_parallel_machines(source.stages):
            note(f"{source.label}: --overtaking changes nothing, as the shop has its own stages")
        return [source.stages.get(name, name) for name in names]
    if hints.overtaking:
        return names
    for field in machines:
        if dashes := DASHES.intersection(field.cells):
            note(
                f"{field.place_of(min(dashes))}: a dash or a null means that the job skips the "
                "machine, so each machine is a stage with its own sequence, and jobs may overtake; "
                "for one sequence, type 0 in its place"
            )
            return names
    return []


def _listed_stages(given: object, machines: list[str]) -> list[str]:
    if isinstance(given, list) and len(given) == len(machines):
        may_be_counts = all(type(one) is int for one in given) and not count_through(given)
        if not may_be_counts:
            return list(stages_in_list(given, machines, "stages").values())
    raise InputError(
        f"stages must be a list with the name of the stage of each of {listing(machines)}; to "
        'group machines by name, give stage="Press=Press A,Press B"'
    )
