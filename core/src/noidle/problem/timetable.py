"""The times of all operations of a plan."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance, Ticks
from noidle.problem.schedule import Schedule
from noidle.problem.stops import TimedStop, relights_of
from noidle.problem.timing import Stop, earliest_times, setup_times


class Timetable(NamedTuple):
    """Unlike a `Schedule`'s, the times need not be the earliest: they may come from a file."""

    instance: Instance
    sequence: Sequence[int]  # of job indices
    starts: Ticks  # by machine and job
    ends: Ticks
    stops: Sequence[Stop] = ()  # those that were chosen; the times may show more

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        starts, ends, _ = earliest_times(schedule.instance, schedule.queues, schedule.stops)
        return cls(schedule.instance, schedule.order, starts, ends, schedule.stops)

    @property
    def job_names(self) -> list[str]:
        """In sequence."""
        return [self.instance.job_names[job] for job in self.sequence]

    def setups(self) -> tuple[Ticks, Ticks]:
        """When each operation's set-up starts, and how long it takes, by machine and job."""
        return setup_times(self.instance, self.sequence, self.starts)

    def relights(self) -> list[TimedStop]:
        """Every stop with its times, by machine and then in sequence. Those of the past are too."""
        return relights_of(self.instance, self.sequence, self.ends, self.stops)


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
