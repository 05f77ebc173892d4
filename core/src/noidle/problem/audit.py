"""A schedule's times, with the rules that they break."""

from collections.abc import Sequence
from dataclasses import dataclass

from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Goal, Objective
from noidle.problem.posing import all_values
from noidle.problem.schedule import Schedule
from noidle.problem.unit import Unit
from noidle.problem.violations import Violation, find_violations


@dataclass(frozen=True)
class Audit:
    """The times as given, in the ticks of `instance`, which may be finer than the shop's own."""

    instance: Instance
    starts: Ticks
    ends: Ticks
    order: Sequence[int]
    violations: list[Violation]
    objective: Goal = Objective.MAKESPAN  # that the file says it was solved for

    @property
    def sequence(self) -> list[str]:
        return [self.instance.job_names[job] for job in self.order]

    @property
    def times(self) -> tuple[Instance, Sequence[int], Ticks, Ticks]:
        return self.instance, self.order, self.starts, self.ends

    @property
    def values(self) -> dict[Goal, tuple[Unit, int]]:
        return all_values(self.instance, self.ends)


def audit_schedule(schedule: Schedule) -> Audit:
    starts, ends = schedule.starts, schedule.ends
    violations = find_violations(schedule.instance, starts, ends, schedule.order)
    return Audit(schedule.instance, starts, ends, schedule.order, violations)
