"""A table's columns under its stages, and the stages that the shop then has."""

from collections.abc import Sequence
from dataclasses import replace

from noidle import InputError
from noidle.toolkit import listing, machines_by_name, names_like, note, quote, split_list
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import DASHES, NO_STORED_VALUE, is_dash, is_number, plain
from noidle_files.layouts.common import with_hints
from noidle_files.layouts.roles import Role, Use, machines_of
from noidle_files.layouts.stages.flags import with_stage_flags
from noidle_files.layouts.stages.stated import (
    are_stage_numbers,
    has_parallel_machines,
    machines_in,
    stages_in_list,
)


def columns_by_machine(guessed: Sequence[Use], source: Source) -> tuple[list[Use], Source]:
    """One column for each machine of a stage, and a source whose options name only columns."""
    machines = [use.label for use in machines_of(guessed)]
    others = [use.label for use in guessed if use.role is not Role.MACHINE]
    staged = with_stage_flags(source, machines, others)
    uses = []
    for use in guessed:
        if use.label in staged.stage_of:
            is_named_by_a_flag = use.label not in source.stage_of
            takes_no_job = all(map(is_dash, use.field.cells))
            is_a_machine_anyway = is_named_by_a_flag or takes_no_job
            uses.append(Use(use.field, Role.MACHINE) if is_a_machine_anyway else use)
        else:
            uses += _for_its_stage(use, [*machines, *others], staged)
    labels = [use.label for use in uses]
    if _chooses_a_listed_stage(staged, labels):
        stage_of = _listed_stages(staged.hints.stages, [use.label for use in machines_of(uses)])
        staged = replace(with_hints(staged, stages=None), stage_of=stage_of)
    return uses, with_chosen_stages(staged, labels)


def _chooses_a_listed_stage(source: Source, columns: Sequence[str]) -> bool:
    """Then the list `stages` is for all the file's machines, and not just for the chosen ones."""
    if not isinstance(source.hints.stages, list):
        return False
    stages = list(map(str, source.hints.stages))
    chosen = split_list(source.hints.machines, [*columns, *stages])
    return any(names_like(stages, name) and not names_like(columns, name) for name in chosen)


def _for_its_stage(use: Use, labels: list[str], source: Source) -> list[Use]:
    """A column under a stage's name serves all its machines. Any other stays as it is."""
    stages = [name for name in source.stage_of.values() if names_like([use.label], name)]
    if not stages:
        return [use]
    machines = machines_in(stages[0], source.stage_of)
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
    if not (source.stage_of and source.hints.machines):
        return source
    machines = [machine for machine in source.stage_of if machine in columns]
    stages = [source.stage_of[machine] for machine in machines]
    typed = split_list(source.hints.machines, [*columns, *stages])
    chosen = []
    for name in typed:
        named = machines_by_name(machines, stages, name, source.label, beside=typed)
        chosen += [machines[one.machine] for one in named] or [name]
    return with_hints(source, machines=tuple(chosen))


def stages_of_the_shop(machines: Sequence[Field], source: Source) -> list[str]:
    """The stage of each of the shop's machines, or none at all if it has one sequence."""
    hints = source.hints
    names = [field.heading for field in machines]
    if hints.stages:
        return list(_listed_stages(hints.stages, names).values())
    if any(name in source.stage_of for name in names):
        if hints.overtaking and has_parallel_machines(source.stage_of):
            note(f"{source.label}: --overtaking changes nothing, as the shop has its own stages")
        return [source.stage_of.get(name, name) for name in names]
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


def check_parallel_times(machines: Sequence[Field], stages: Sequence[str]) -> None:
    """Elsewhere 0 is advised for a cell without a time. Here it would give the work for free."""
    for field, stage in zip(machines, stages, strict=False):
        if stages.count(stage) == 1:
            continue
        for cell in dict.fromkeys(field.cells):
            if not (is_number(cell) or is_dash(cell) or cell == NO_STORED_VALUE):
                cause = f"{quote(plain(cell))} is not a time" if cell else "the time is empty"
                raise InputError(
                    f"{field.place_of(cell)}: {cause}; type - if this machine cannot take the job, "
                    "or else its time"
                )


def _listed_stages(given: object, machines: list[str]) -> dict[str, str]:
    if isinstance(given, list) and len(given) == len(machines):
        may_be_counts = all(type(one) is int for one in given) and not are_stage_numbers(given)
        if not may_be_counts:
            return stages_in_list(given, machines, "stages")
    raise InputError(
        f"stages must be a list with the name of the stage of each of {listing(machines)}, or "
        'an object such as {"Press": ["Press A", "Press B"]}'
    )
