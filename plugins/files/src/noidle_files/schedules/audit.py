"""Checking a file of start and end times, or of a sequence."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from noidle import InputError, Instance
from noidle.toolkit import (
    ABSENT,
    MAX_OBJECTIVE,
    Audit,
    Hints,
    Ticks,
    Timetable,
    Unit,
    Violation,
    audit_schedule,
    clock_of,
    describe_no_idle,
    file_label,
    find_violations,
    in_full,
    listing,
    moment,
    names_like,
    note,
    quote,
    rescaled,
)
from noidle_files.cells.grid import Source, tidy
from noidle_files.cells.numbers import parse_amounts, plain, whole
from noidle_files.schedules import claims
from noidle_files.schedules.lost_seconds import has_lost_its_seconds
from noidle_files.schedules.operation_dates import without_dates
from noidle_files.schedules.operation_rows import OperationCells, ScheduleFile, read_schedule_file
from noidle_files.schedules.sequences import note_unsaid, stated_schedule


def audit_file(
    instance: Instance, path: str, hints: Hints, no_idle_from_file: bool = False
) -> Audit:
    """With `no_idle_from_file`, a result's own no-idle machines replace the shop's."""
    source = Source(file_label(path), instance.name, hints)
    file = read_schedule_file(path, source)
    theirs = claims.with_its_no_idle(instance, file.claims)
    if no_idle_from_file and theirs.no_idle != instance.no_idle:
        note(
            f"{source.label}: checked with its own no-idle machines: {describe_no_idle(theirs)}; "
            "--no-idle names others"
        )
        instance = theirs
    untrue = list(claims.other_shop(instance, file.claims))
    if file.sequence is None:
        audit = _audit_operations(instance, file, source)
    else:
        note_unsaid(instance, file, source.label)
        # The plan of another shop may be impossible here, which would hide the true cause.
        stated = replace(file, queues=None, relights=None) if untrue else file
        audit = audit_schedule(stated_schedule(instance, stated, source.label))
    objective = claims.objective_of(file.claims)
    # Values mean nothing for another shop, or while a rule is broken.
    if not untrue and not audit.violations:
        has_gained_seconds = audit.timetable.instance.unit.clock != instance.unit.clock
        untrue += claims.wrong_values(file.claims, audit.values, 60 if has_gained_seconds else 1)
        if file.sequence is None:
            untrue += claims.other_sequence(audit.timetable, file.claims)
            untrue += claims.other_queues(audit.timetable, file.claims)
    return replace(audit, violations=untrue + audit.violations, objective=objective)


def _audit_operations(instance: Instance, file: ScheduleFile, source: Source) -> Audit:
    with_actual_times = [op for op in file.operations if op.actual_start or op.actual_end]
    if with_actual_times and not instance.past:
        note(
            f"{with_actual_times[0].place}: actual times are not checked; add --now to check the "
            "plan under them"
        )
    file = without_dates(file, instance, source.hints.day_first)
    instance, ticks = _common_ticks(instance, file, source.hints)
    operations = _on_the_shops_machines(instance, file.operations)
    job_of = _finder("job", instance.job_names, [op.job for op in operations], source)
    machine_of = _finder(
        "machine", instance.machine_names, [op.machine for op in operations], source
    )

    needed = instance.matrix
    starts = np.full_like(needed, ABSENT)
    ends = starts.copy()
    counts = np.zeros_like(needed)
    violations = []
    shifts = []
    by_dates = {"start": starts.copy(), "end": starts.copy()}
    for op in operations:
        machine = machine_of(op.machine, op.place)
        job = job_of(op.job, op.place)
        start = ticks[op.start]
        duration = needed[machine, job] if op.duration is None else ticks[op.duration]
        end = _after(instance, machine, start, duration) if op.end is None else ticks[op.end]
        if end - start == needed[machine, job] and duration != needed[machine, job]:
            cause = f"{op.place}: the duration is not the end less the start"
            violations.append(Violation("wrong duration", cause))
        for edge, time, date in (("start", start, op.start_at), ("end", end, op.end_at)):
            by_dates[edge][machine, job] = time
            if date:
                shift = _shift(instance, ticks[date], time)
                shifts.append((f"{op.place}: the {edge}", shift))
                by_dates[edge][machine, job] += shift
        starts[machine, job] = start
        ends[machine, job] = end
        counts[machine, job] += 1
    violations += _differing_dates(instance, shifts)
    miscounted = _not_there_once(instance, counts)
    violations += miscounted

    # Where operations of no time leave the sequence open, the file's positions decide.
    by_position = sorted(operations, key=lambda op: whole(op.position or "") or 0)
    ties = list(dict.fromkeys([*instance.first, *(job_of(op.job, op.place) for op in by_position)]))
    queues: list[list[int]] = [[] for _ in instance.machine_names]
    for op in sorted(operations, key=lambda op: whole(op.queue_position or "") or 0):
        if op.queue_position:
            queues[machine_of(op.machine, op.place)].append(job_of(op.job, op.place))
    # The other rules mean nothing until every operation is there once.
    if not miscounted:
        violations += find_violations(instance, starts, ends, ties, queues)
        if any(shift for _, shift in shifts) and not _have_another_start(shifts):
            broken = find_violations(instance, by_dates["start"], by_dates["end"], ties, queues)
            _note_by_dates([one for one in broken if one not in violations], source.label)
    return Audit(Timetable.from_times(instance, starts, ends, ties, queues), violations)


def _on_the_shops_machines(
    instance: Instance, operations: list[OperationCells]
) -> list[OperationCells]:
    """For a shop without stages, use the file's stages if its machines have unknown names."""
    names = instance.machine_names
    if instance.stages or not all(op.stage for op in operations):
        return operations
    if all(names_like(names, op.machine) for op in operations):
        return operations
    return [op._replace(machine=plain(op.stage or "")) for op in operations]


def _not_there_once(instance: Instance, counts: Ticks) -> list[Violation]:
    """With stages, a job need not be on each machine, and the check finds what is missing."""
    violations = []
    is_wrong = counts > 1
    if not instance.stages:
        is_wrong |= counts == 0
    for machine, job in np.argwhere(is_wrong):
        count = counts[machine, job]
        kind = "duplicate operation" if count else "missing operation"
        operation = f"job {instance.job_names[job]} on {instance.machine_names[machine]}"
        violations.append(Violation(kind, f"{operation} stands {count} times, not once"))
    return violations


def _after(instance: Instance, machine: int, start: int, work: int) -> int:
    if not (instance.hours or instance.closed):
        return start + work
    clock = clock_of(instance, machine)
    return max(int(clock.tick_at(clock.open_time_by(np.array(start)) + work)), start)


def _shift(instance: Instance, date: int, time: int) -> int:
    """The date less the time. Dates are rounded to the second, and a spreadsheet may drop those."""
    start, tick = instance.start, instance.unit.seconds
    if start and tick and has_lost_its_seconds(date * tick, int(time) * tick, start):
        return 0
    if abs(date - time) * (tick or 0) <= 0.5:
        return 0
    return date - time


def _differing_dates(instance: Instance, shifts: list[tuple[str, int]]) -> list[Violation]:
    """Each shift is a date less the time beside it."""
    if _have_another_start(shifts):
        theirs = in_full(moment(instance, shifts[0][1]))
        causes = [f"the plan's dates count from {theirs}, which is not the --start"]
    else:
        causes = [
            f"{place} and its date differ; change both, or delete the columns start and end to "
            "check the dates alone"
            for place, shift in shifts
            if shift
        ]
    return [Violation("differing times", cause) for cause in causes]


def _have_another_start(shifts: list[tuple[str, int]]) -> bool:
    """Whether all dates are off, and by the same time."""
    lengths = {shift for _, shift in shifts}
    return len(lengths) == 1 and 0 not in lengths


def _note_by_dates(broken: list[Violation], label: str) -> None:
    """Whoever edits a plan is likely to edit just its dates, and wants to know if those hold."""
    verdict = "breaks no further rule"
    if broken:
        verdict = f"has this fault too: {broken[0].kind}: {broken[0].message}"
    if len(broken) > 1:
        verdict += f"; and {len(broken) - 1} more"
    note(f"{label}: going by its dates, the plan {verdict}")


def _common_ticks(
    instance: Instance, file: ScheduleFile, hints: Hints
) -> tuple[Instance, dict[str, int]]:
    """The shop and the file's times in the finer unit of the two."""

    def cells(op: OperationCells) -> list[str]:
        return [
            cell
            for cell in (op.start, op.end, op.duration, op.start_at, op.end_at)
            if cell is not None
        ]

    def locate(cell: str) -> str:
        return next(op.place for op in file.operations if cell in cells(op))

    every = (cell for op in file.operations for cell in cells(op))
    amounts = parse_amounts(every, locate, hints.decimal, file.separator, signed=True)
    ours, theirs = instance.unit, amounts.unit
    if theirs.clock and not ours.clock:
        raise InputError(
            f"{file.operations[0].place}: the schedule has h:mm times, but the shop has plain "
            "numbers; write both one way"
        )
    decimals = max(ours.decimals, theirs.decimals)
    clock = "h:mm:ss" if theirs.clock == "h:mm:ss" else ours.clock
    our_factor = 10 ** (decimals - ours.decimals)
    their_factor = 10 ** (decimals - theirs.decimals)
    # Minutes become seconds on the side that has none.
    if ours.clock != clock:
        our_factor *= 60
    if theirs.clock not in (None, clock):
        their_factor *= 60
    ticks = {cell: value * their_factor for cell, value in amounts.ticks.items()}
    largest = max(ticks, key=lambda cell: abs(ticks[cell]))
    if abs(ticks[largest]) > MAX_OBJECTIVE:
        raise InputError(
            f"{locate(largest)}: the time is over the limit of {MAX_OBJECTIVE:.0e} steps"
        )
    unit = Unit(decimals=decimals, clock=clock, name=ours.name)
    return rescaled(instance, lambda time: time * our_factor, unit), ticks


def _finder(
    kind: str, names: Sequence[str], used: list[str], source: Source
) -> Callable[[str, str], int]:
    """Maps the file's labels to indices: as names, or else as numbers such as 3 or J3."""
    tidied = list(map(tidy, names))
    index = {name: at for at, name in enumerate(tidied)}
    folded = set(map(str.casefold, tidied))
    labels = set(used)
    numbered = {label: re.fullmatch(r"\D*(\d{1,9})", label) for label in labels}
    numbers = {label: int(match[1]) for label, match in numbered.items() if match}
    first = min(numbers.values(), default=2)
    # From 0 or from 1, with no gap.
    complete = first < 2 and sorted(numbers.values()) == list(range(first, first + len(names)))
    are_names = all(label.casefold() in folded for label in labels)
    if not are_names and len(numbers) == len(labels) and complete:
        note(f"{source.label}: its {kind}s are matched to the shop's by number, from {first}")
        index = {label: number - first for label, number in numbers.items()}

    def find(label: str, place: str) -> int:
        if label in index:
            return index[label]
        alike = names_like(tidied, label)
        if len(alike) != 1:
            raise InputError(
                f"{place}: the shop has no {kind} {quote(label)}; it has: {listing(names)}"
            )
        return index.setdefault(label, alike[0])

    return find
