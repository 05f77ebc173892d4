"""Judging what a method claims."""

import operator
from dataclasses import dataclass, replace
from typing import Any

from noidle.errors import InputError, quote
from noidle.plugins.methods import Answer
from noidle.problem.instance import Instance, excess_standstill
from noidle.problem.objective import Goal
from noidle.problem.posing import objective_ticks
from noidle.problem.ranking import figures_of
from noidle.problem.result import Result, Status, fields_of_plan
from noidle.problem.schedule import Schedule
from noidle.problem.timing import earliest_times
from noidle.problem.violations import find_violations


@dataclass(frozen=True)
class Verdict:
    """A checked schedule with its true value, and a bound that does not contradict it, in ticks."""

    schedule: Schedule | None = None
    value: int | None = None
    bound: int | None = None
    standstill: int = 0
    standstill_bound: int = 0

    @property
    def proved(self) -> bool:
        if self.schedule is None or self.value != self.bound:
            return False
        return self.standstill <= max(self.standstill_bound, self.schedule.instance.may_stand)

    @property
    def excess(self) -> int:
        """The standstill beyond `may_stand`, which ranks before the value."""
        return excess_standstill(self.schedule.instance, self.standstill) if self.schedule else 0

    def combined(self, other: "Verdict") -> "Verdict":
        """The better schedule and the better bound of two runs."""
        if self.schedule and other.schedule and self.excess != other.excess:
            return self if self.excess < other.excess else other
        other_is_better = other.value is not None and (
            self.value is None or other.value < self.value
        )
        best = other if other_is_better else self
        bounds = [bound for bound in (self.bound, other.bound) if bound is not None]
        bound = max(bounds, default=None)
        if best.schedule is not None and best.value is not None:
            _check_bound(best.schedule.instance, best.value, bound)
        return replace(best, bound=bound)


def judge(instance: Instance, objective: Goal, answer: Answer) -> Verdict:
    """Time and check the answer's plan; raise if any claim is untrue."""
    if not isinstance(answer, Answer):
        raise InputError(f"it returned {quote(answer)}, not an Answer")
    bound = None if answer.bound is None else max(_whole("bound", answer.bound), 0)
    if answer.order is None:
        return Verdict(bound=bound)
    schedule = Schedule(
        instance=instance,
        order=[_whole("job", job) for job in answer.order],
        queues=answer.queues,
        stops=answer.stops,
    )
    if not instance.stages and schedule.order[: len(instance.first)] != instance.first:
        raise InputError("its sequence does not open with the jobs that must come first")
    starts, ends, standstill = earliest_times(instance, schedule.queues, schedule.stops)
    if violations := find_violations(instance, starts, ends, schedule.order, schedule.queues):
        raise InputError(f"its schedule fails the check: {violations[0].message}")
    value = objective_ticks(instance, ends, objective)
    if answer.value is not None and _whole("value", answer.value) < value:
        text = instance.unit.text
        raise InputError(
            f"it claims the value {text(answer.value)}, but its sequence gives {text(value)}"
        )
    _check_bound(instance, value, bound)
    standstill_bound = _whole("bound", answer.standstill_bound)
    _check_bound(instance, standstill, standstill_bound)
    return Verdict(schedule, value, bound, standstill, standstill_bound)


def with_schedule_judged(result: Result, schedule: Schedule) -> Result:
    """The result with this schedule, or an error if the schedule beats the result's bound."""
    shop = schedule.instance
    figures = figures_of(schedule, result.objective)
    value = result.unit.number(figures.value)
    if result.bound is not None and value < result.bound:
        message = f"it claims the bound {result.bound}, but a sequence gives {value}"
        nothing = dict.fromkeys(("value", "bound", "sequence", "stage_queues", "schedule"))
        nothing |= {"relights": ()}
        return result.model_copy(update={**nothing, "status": Status.ERROR, "message": message})
    verdict = Verdict(
        schedule,
        figures.value,
        None if result.bound is None else result.unit.ticks(result.bound),
        figures.standstill,
        shop.unit.ticks(result.standstill_bound or 0),
    )
    status = Status.OPTIMAL if verdict.proved else Status.FEASIBLE
    fields = {"value": value, "status": status, **fields_of_plan(schedule)}
    if shop.past:
        fields["standstill"] = shop.unit.number(figures.standstill)
    return result.model_copy(update=fields)


def _check_bound(instance: Instance, value: int, bound: int | None) -> None:
    if bound is not None and bound > value:
        text = instance.unit.text
        raise InputError(f"it claims the bound {text(bound)}, but a sequence gives {text(value)}")


def _whole(what: str, number: Any) -> int:
    if isinstance(number, float) and number.is_integer():
        return int(number)
    try:
        return operator.index(number)
    except TypeError:
        raise InputError(f"its {what} {quote(number)} is not a whole number") from None
