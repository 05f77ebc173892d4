"""From what a user asks for, by the command or in Python, to one run."""

import dataclasses
import os
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

from noidle.errors import gathering_notes, note
from noidle.instances.sources import from_times, read, with_options
from noidle.plugins.clock import Clock
from noidle.plugins.hints import asking_for
from noidle.problem.clock_changes import clock_change_note
from noidle.problem.instance import Instance, origin_of, with_origin
from noidle.problem.objective import Goal, Tardiness, parse_objective
from noidle.problem.result import Result, Settings
from noidle.problem.time_limit import limit_for
from noidle.solving.choice import Plan, plan
from noidle.solving.overdue import with_the_others
from noidle.solving.run import run
from noidle.solving.solvers import options_for, solver_name
from noidle.solving.standstill import ask_for_more_standstill
from noidle.solving.tracing import Progress

# For each side question, such as about overdue orders: of the time limit, and at most.
_QUESTION_SHARE, _QUESTION_SECONDS = 0.05, 3.0


@dataclasses.dataclass(frozen=True)
class Request:
    plan: Plan
    instance: Instance
    objective: Goal
    settings: Settings

    @classmethod
    def of(
        cls,
        shop: Any,
        reading: Mapping[str, Any],
        *,
        solver_options: Any,
        **chosen: Any,
    ) -> Self:
        """`reading` has the keywords of `read`, and `chosen` the objective, method and settings.

        For each of those that is None, the shop's file may have its own.
        """
        chosen = {name: value for name, value in chosen.items() if value is not None}
        instance = _instance(shop, parse_objective(chosen.get("objective", "makespan")), **reading)
        chosen = {
            "objective": "makespan",
            "method": "auto",
            "solver": "scip",
            **dict(origin_of(instance).settings),
            **chosen,
        }
        goal, method = parse_objective(chosen.pop("objective")), chosen.pop("method")
        chosen |= limit_for(chosen.get("time_limit", 60), instance.jobs, instance.machines)
        chosen["solver"] = solver_name(chosen["solver"])
        given = Settings(solver_options=solver_options or {}, **chosen)
        own = options_for(given.solver, given.solver_options)
        settings = given.model_copy(update={"solver_options": own})
        if instance.weights and not isinstance(goal, Tardiness):
            note(idle := f"weights multiply tardiness alone, and play no part in {goal}")
            instance = with_origin(instance, notes=(*origin_of(instance).notes, idle))
        return cls(plan(method, instance, goal, settings.warm_start), instance, goal, settings)

    def with_idling(self) -> Self:
        free = self.instance.with_no_idle("none")
        chosen = plan("auto", free, self.objective, self.settings.warm_start)
        return dataclasses.replace(self, plan=chosen, instance=free)

    def run(
        self, progress: Progress | None = None, verbose: bool = False, clock: Clock | None = None
    ) -> Result:
        result = run(
            self.plan, self.instance, self.objective, self.settings, progress, verbose, clock
        )
        final = with_the_others(result, partial(self._ask, Tardiness.MAX))
        final, advice = ask_for_more_standstill(final, partial(self._ask, self.objective))
        final = _with_note(final, advice)
        if final.schedule is not None:
            final = _with_note(final, clock_change_note(final.schedule))
        if not result.trace:
            return final
        last = final.seconds, final.value, final.bound
        return final.model_copy(update={"trace": (*result.trace[:-1], last)})

    def _ask(self, objective: Goal, shop: Instance) -> Result:
        """A short run of the same method on a side question."""
        seconds = min(_QUESTION_SHARE * self.settings.time_limit, _QUESTION_SECONDS)
        settings = self.settings.model_copy(update={"time_limit": seconds})
        with gathering_notes():
            return run(self.plan, shop, objective, settings)


def _with_note(result: Result, message: str | None) -> Result:
    """Said now, and kept for the files that the plan is written to."""
    if message is None or result.schedule is None:
        return result
    note(message)
    shop = result.schedule.instance
    shop = with_origin(shop, notes=(*origin_of(shop).notes, message))
    schedule = result.schedule.model_copy(update={"instance": shop})
    return result.model_copy(update={"notes": (*result.notes, message), "schedule": schedule})


def _instance(shop: Any, goal: Goal, /, **hints: Any) -> Instance:
    if isinstance(shop, str | os.PathLike):
        return read(shop, **asking_for([goal], hints))
    return with_options(shop, **hints) if isinstance(shop, Instance) else from_times(shop, **hints)
