"""The plan that anyone gets who passes a sequence alone to noidle."""

from noidle import Instance, Schedule
from noidle_search.common.record import Record

_MOST_ROUNDS = 20


def schedule_of(shop: Instance, sequence: list[int]) -> Schedule:
    # `from_sequence` takes jobs by name, and would not find one that ends in a blank.
    numbers = tuple(map(str, range(shop.jobs)))
    return Schedule.from_sequence(shop.model_copy(update={"job_names": numbers}), sequence)


def settled(shop: Instance, sequence: list[int], record: Record) -> list[int]:
    """A sequence near this one, in which its own plan starts the jobs, or else this one.

    With stages, a result shows the jobs by their first starts. Only if that is the sequence itself
    does it give the same plan again.
    """
    latest = sequence
    for _ in range(_MOST_ROUNDS):
        if record.over:
            break
        by_start = list(schedule_of(shop, latest).order)
        if by_start == latest:
            return latest
        latest = by_start
    return sequence
