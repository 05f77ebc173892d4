"""Checking a file of start and end times, or of a job order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from noidle.errors import InputError, listing, note, quote
from noidle.instances.decoding import shown
from noidle.plugins.hints import Hints
from noidle.problem.audit import Audit, audit_schedule
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, describe_no_idle, rescaled
from noidle.problem.limits import MAX_OBJECTIVE
from noidle.problem.naming import names_like
from noidle.problem.schedule import Schedule
from noidle.problem.timing import clock_of
from noidle.problem.unit import Unit
from noidle.problem.violations import Violation, common_order, find_violations
from noidle_files.cells.grid import Source, tidy
from noidle_files.cells.numbers import parse_amounts, whole
from noidle_files.schedules import claims
from noidle_files.schedules.operation_dates import without_dates
from noidle_files.schedules.operation_rows import OperationCells, ScheduleFile, read_schedule_file


def audit_file(instance: Instance, path: str, hints: Hints, its_machines: bool = False) -> Audit:
    """With `its_machines`, a result's own no-idle machines replace the shop's."""
    source = Source(shown(path), instance.name, hints)
    file = read_schedule_file(path, source)
    if its_machines and (theirs := claims.with_its_machines(instance, file.claims)) != instance:
        note(
            f"{source.label}: checked with its own no-idle machines: {describe_no_idle(theirs)}; "
            "--no-idle names others"
        )
        instance = theirs
    if file.sequence is None:
        audit = _audit_operations(instance, file, source)
    else:
        audit = audit_schedule(Schedule.from_sequence(instance, file.sequence))
    objective = claims.objective_of(file.claims)
    untrue = list(claims.other_shop(instance, file.claims))
    # Values mean nothing for another shop, or while a rule is broken.
    if not untrue and not audit.violations:
        finer = audit.instance.unit.clock != instance.unit.clock
        untrue += claims.wrong_values(file.claims, audit.values, 60 if finer else 1)
        if file.sequence is None:
            untrue += claims.other_sequence(instance, file.claims, audit.starts, audit.ends)
    return replace(audit, violations=untrue + audit.violations, objective=objective)


def _audit_operations(instance: Instance, file: ScheduleFile, source: Source) -> Audit:
    typed = next((op for op in file.operations if op.actual_start or op.actual_end), None)
    if typed and not instance.past:
        note(f"{typed.place}: actual times are not checked; add --now to check the plan under them")
    file, hints = without_dates(file, instance, source.hints.day_first), source.hints
    instance, ticks = _common_ticks(instance, file, hints)
    job_of = _finder("job", instance.job_names, [op.job for op in file.operations], source)
    machine_of = _finder(
        "machine", instance.machine_names, [op.machine for op in file.operations], source
    )
    needed = instance.matrix
    starts, ends, count = (np.zeros_like(needed) for _ in range(3))
    violations, shifts = [], []
    for op in file.operations:
        at = machine_of(op.machine, op.place), job_of(op.job, op.place)
        start = ticks[op.start]
        duration = needed[at] if op.duration is None else ticks[op.duration]
        end = _after(instance, at[0], start, duration) if op.end is None else ticks[op.end]
        if op.duration is not None and end - start == needed[at] != duration:
            cause = f"{op.place}: the duration is not the end less the start"
            violations.append(Violation("wrong duration", cause))
        dated = ("start", start, op.start_at), ("end", end, op.end_at)
        shifts += [
            (f"{op.place}: the {name}", ticks[cell] - own) for name, own, cell in dated if cell
        ]
        starts[at], ends[at] = start, end
        count[at] += 1
    violations += _differing_dates(instance, shifts)
    for machine, job in np.argwhere(count != 1):
        kind = "duplicate operation" if count[machine, job] else "missing operation"
        operation = f"job {instance.job_names[job]} on {instance.machine_names[machine]}"
        violations.append(
            Violation(kind, f"{operation} stands {count[machine, job]} times, not once")
        )
    rows = sorted(file.operations, key=lambda op: whole(op.position or "") or 0)
    ties = list(dict.fromkeys([*instance.first, *(job_of(op.job, op.place) for op in rows)]))
    # The other rules mean nothing until every operation is there once.
    if (count == 1).all():
        violations += find_violations(instance, starts, ends, ties)
    order = common_order(starts, ends, ties, instance.first if instance.past else ())
    return Audit(instance, starts, ends, order.tolist(), violations)


def _after(instance: Instance, machine: int, start: int, work: int) -> int:
    if not (instance.hours or instance.closed):
        return start + work
    clock = clock_of(instance, machine)
    return max(int(clock.moment(clock.worked(np.array(start)) + work)), start)


def _differing_dates(instance: Instance, shifts: list[tuple[str, int]]) -> list[Violation]:
    """Each shift is a date less the time beside it. Dates are written to the second."""
    second = instance.unit.seconds or 0
    odd = [(place, shift) for place, shift in shifts if abs(shift) * second > 0.5]
    causes = [f"{place} and its date differ; change both, or delete one column" for place, _ in odd]
    if len(odd) == len(shifts) and len({shift for _, shift in odd}) == 1:
        theirs = in_full(moment(instance, odd[0][1]))
        causes = [f"the plan's dates count from {theirs}, which is not the --start"]
    return [Violation("differing times", cause) for cause in causes]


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
    our_factor = 10 ** (decimals - ours.decimals) * (60 if ours.clock != clock else 1)
    their_factor = 10 ** (decimals - theirs.decimals) * (
        60 if theirs.clock not in (None, clock) else 1
    )
    ticks = {cell: value * their_factor for cell, value in amounts.ticks.items()}
    if abs(ticks[largest := max(ticks, key=lambda cell: abs(ticks[cell]))]) > MAX_OBJECTIVE:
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
    complete = first < 2 and sorted(numbers.values()) == list(range(first, first + len(names)))
    are_names = all(label.casefold() in folded for label in labels)
    if not are_names and len(numbers) == len(labels) and complete:
        note(f"{source.label}: its {kind}s are matched to the shop's by number, from {first}")
        index = {label: number - first for label, number in numbers.items()}

    def find(label: str, place: str) -> int:
        if label in index:
            return index[label]
        if len(alike := names_like(tidied, label)) != 1:
            raise InputError(
                f"{place}: the shop has no {kind} {quote(label)}; it has: {listing(names)}"
            )
        return index.setdefault(label, alike[0])

    return find
