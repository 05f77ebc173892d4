"""The times of all operations of a plan."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, Ticks
from noidle.problem.schedule import Schedule
from noidle.problem.sequences import ABSENT, Queues, queues_of, sequence_of
from noidle.problem.stops import TimedStop, relights_of
from noidle.problem.timing import Stop, earliest_times, setup_times


class Timetable(NamedTuple):
    """Unlike a `Schedule`'s, the times need not be the earliest: they may come from a file."""

    instance: Instance
    sequence: Sequence[int]  # of job indices
    queues: Queues
    starts: Ticks  # by machine and job; ABSENT where the job does not visit the machine
    ends: Ticks
    stops: Sequence[Stop] = ()  # those that were chosen; the times may show more

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        starts, ends, _ = earliest_times(schedule.instance, schedule.queues, schedule.stops)
        return cls(schedule.instance, schedule.order, schedule.queues, starts, ends, schedule.stops)

    @classmethod
    def from_times(
        cls,
        instance: Instance,
        starts: Ticks,
        ends: Ticks,
        sequence: Sequence[int] = (),
        queues: Queues = (),
    ) -> Self:
        """`sequence` and `queues` only settle what equal times leave open."""
        sequence = sequence_of(instance, starts, ends, sequence or instance.first)
        queues = queues_of(instance, starts, ends, sequence, queues)
        return cls(instance, sequence, queues, starts, ends)

    @property
    def visits(self) -> NDArray[np.bool_]:
        """By machine and job, whether there is such an operation."""
        return np.asarray(self.starts != ABSENT)

    @property
    def job_names(self) -> list[str]:
        """In sequence."""
        return [self.instance.job_names[job] for job in self.sequence]

    def setups(self) -> tuple[Ticks, Ticks]:
        """When each operation's set-up starts, and how long it takes, by machine and job."""
        return setup_times(self.instance, self.queues, self.starts)

    def relights(self) -> list[TimedStop]:
        """Every stop with its times, by machine and then in sequence. Those of the past are too."""
        return relights_of(self.instance, self.queues, self.ends, self.stops)


def routes_of(instance: Instance, queues: Queues) -> list[list[int]]:
    """By job: the machines whose queues have it."""
    routes: list[list[int]] = [[] for _ in range(instance.jobs)]
    for machine, queue in enumerate(queues):
        for job in queue:
            routes[job].append(machine)
    return routes


def named_queues(instance: Instance, queues: Queues) -> dict[str, tuple[str, ...]]:
    """The queues as a result and a plan's JSON hold them."""
    return {
        machine: tuple(instance.job_names[job] for job in queue)
        for machine, queue in zip(instance.machine_names, queues, strict=True)
    }


def relight_records(timetable: Timetable) -> list[dict[str, Any]]:
    """The stops as a result and a plan's JSON list them."""
    shop = timetable.instance
    records = []
    for machine, job, since, until in timetable.relights():
        record = {
            "machine": shop.machine_names[machine],
            "job": shop.job_names[job],
            "from": shop.unit.number(since),
            "to": shop.unit.number(until),
        }
        if shop.start:
            record["from_at"] = in_full(moment(shop, since))
            record["to_at"] = in_full(moment(shop, until))
        records.append(record)
    return records
