"""A plan's times, with the rules that they break."""

from dataclasses import dataclass

from noidle.problem.objective import Goal, Objective
from noidle.problem.posing import all_values
from noidle.problem.schedule import Schedule
from noidle.problem.timetable import Timetable
from noidle.problem.unit import Unit
from noidle.problem.violations import Violation, find_violations


@dataclass(frozen=True)
class Audit:
    """The timetable's instance may have finer ticks than the shop as it was read."""

    timetable: Timetable
    violations: list[Violation]
    objective: Goal = Objective.MAKESPAN  # that the file says it was solved for

    @property
    def values(self) -> dict[Goal, tuple[Unit, int]]:
        return all_values(self.timetable.instance, self.timetable.ends)


def audit_schedule(schedule: Schedule) -> Audit:
    timetable = Timetable.of(schedule)
    violations = find_violations(
        schedule.instance, timetable.starts, timetable.ends, schedule.order, schedule.queues
    )
    return Audit(timetable, violations)
