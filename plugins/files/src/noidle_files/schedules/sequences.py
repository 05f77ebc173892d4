"""The schedule that a file means if it has a sequence, and no times."""

import difflib
from typing import Any

from noidle import InputError, Instance, Schedule
from noidle.toolkit import job_indices, note, quote, stops_in_long_gaps
from noidle_files.cells.grid import errors_at
from noidle_files.layouts.works.rules import machine_called
from noidle_files.schedules.operation_rows import ScheduleFile


def stated_schedule(instance: Instance, file: ScheduleFile, label: str) -> Schedule:
    """With the file's queues and stops. What it does not speak of is as for a bare sequence.

    A result of noidle's has no key for its stops if it has none.
    """
    assert file.sequence is not None
    if file.queues is None:
        plan = Schedule.from_sequence(instance, file.sequence)
    else:
        plan = _with_the_stated_queues(instance, file, f"{label}, queues")
    if file.relights is None and "fingerprint" not in file.claims:
        return plan
    place = f"{label}, relights"
    relights = [] if file.relights is None else file.relights
    if not isinstance(relights, list):
        raise InputError(f'{place}: it must be a list of objects with "machine" and "job"')
    stops = [_stop(instance, one, f"{place}, entry {at}") for at, one in enumerate(relights, 1)]
    if instance.past:
        stops = [(machine, job) for machine, job in stops if job not in instance.past[machine].jobs]
    with errors_at(place):
        return Schedule(instance=instance, order=plan.order, queues=plan.queues, stops=stops)


def note_unsaid(instance: Instance, file: ScheduleFile, label: str) -> None:
    """Say where the plan that is checked may not be the one that the file means."""
    missing = [key for key in ("queues", "relights") if key not in file.keys]
    for key in file.keys:
        if near := difflib.get_close_matches(key.lower(), missing, n=1, cutoff=0.8):
            note(f"{label}: the key {quote(key)} is not read; if it should be, call it {near[0]}")
    if instance.stages and file.queues is None:
        note(
            f"{label}: without the key queues, each job takes the machine that ends it first; to "
            "check another plan, list each machine's jobs under that key"
        )


def _with_the_stated_queues(instance: Instance, file: ScheduleFile, place: str) -> Schedule:
    """A machine that the file leaves out has no jobs."""
    stated = file.queues
    if not isinstance(stated, dict) or not all(isinstance(one, list) for one in stated.values()):
        raise InputError(f"{place}: it must give a list of jobs for each machine's name")
    queues: list[list[int]] = [[] for _ in instance.machine_names]
    for name, jobs in stated.items():
        own = job_indices(instance, list(map(str, jobs)), f"{place}: {name}")
        queues[machine_called(instance, name, place)] += own
    in_sequence = job_indices(instance, file.sequence or [], "the sequence")
    order = list(dict.fromkeys([*in_sequence, *queues[0], *range(instance.jobs)]))
    with errors_at(place):
        lit_once = Schedule(instance=instance, order=order, queues=queues)
    return lit_once.model_copy(update={"stops": tuple(stops_in_long_gaps(instance, queues))})


def _stop(instance: Instance, entry: Any, place: str) -> tuple[int, int]:
    if not isinstance(entry, dict) or not {"machine", "job"} <= entry.keys():
        raise InputError(f'{place}: it needs a "machine", and the "job" before which that is relit')
    (job,) = job_indices(instance, [str(entry["job"])], place)
    return machine_called(instance, str(entry["machine"]), place), job
