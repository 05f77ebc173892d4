"""A plan order by order. An order is a planner's word for a job."""

from typing import NamedTuple

from noidle.toolkit import Timetable, job_ends, job_starts, lateness, routes_of


class Order(NamedTuple):
    position: int  # in the sequence, from 1
    job: int
    name: str
    route: tuple[int, ...]  # the machines that it takes, in turn
    start: int  # on its first machine
    end: int  # after its last machine and its wait
    due: int | None
    late: int  # by how much, or 0


def orders_of(timetable: Timetable) -> list[Order]:
    """In sequence."""
    instance = timetable.instance
    routes = routes_of(instance, timetable.queues)
    starts = job_starts(timetable.starts)
    ends = job_ends(instance, timetable.ends)
    late = lateness(instance, timetable.ends)
    return [
        Order(
            position=position,
            job=job,
            name=instance.job_names[job],
            route=tuple(routes[job]),
            start=int(starts[job]),
            end=ends[job],
            due=instance.due[job] if instance.due else None,
            late=late[job],
        )
        for position, job in enumerate(timetable.sequence, 1)
    ]
