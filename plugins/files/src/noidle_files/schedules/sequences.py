"""The schedule that a file means if it has a sequence, and no times."""

from typing import Any

from noidle import InputError, Instance, Schedule
from noidle.toolkit import job_indices
from noidle_files.cells.grid import errors_at
from noidle_files.layouts.works.rules import machine_called
from noidle_files.schedules.operation_rows import ScheduleFile


def stated_schedule(instance: Instance, file: ScheduleFile, label: str) -> Schedule:
    """With the file's stops, or as a bare sequence if it does not speak of them.

    A result of noidle's has no key for its stops if it has none.
    """
    assert file.sequence is not None
    bare = Schedule.from_sequence(instance, file.sequence)
    if file.relights is None and "fingerprint" not in file.claims:
        return bare
    place = f"{label}, relights"
    relights = [] if file.relights is None else file.relights
    if not isinstance(relights, list):
        raise InputError(f'{place}: it must be a list of objects with "machine" and "job"')
    stops = [_stop(instance, one, f"{place}, entry {at}") for at, one in enumerate(relights, 1)]
    if instance.past:
        stops = [(machine, job) for machine, job in stops if job not in instance.past[machine].jobs]
    with errors_at(place):
        return Schedule(instance=instance, order=bare.order, stops=stops)


def _stop(instance: Instance, entry: Any, place: str) -> tuple[int, int]:
    if not isinstance(entry, dict) or not {"machine", "job"} <= entry.keys():
        raise InputError(f'{place}: it needs a "machine", and the "job" before which that is relit')
    (job,) = job_indices(instance, [str(entry["job"])], place)
    return machine_called(instance, str(entry["machine"]), place), job
