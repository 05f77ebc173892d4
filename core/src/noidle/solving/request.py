"""From what a user asks for, by the command or in Python, to one run."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, Self

from noidle.errors import gathering_notes, note
from noidle.instances.sources import from_times, read, with_options
from noidle.plugins.clock import Clock
from noidle.plugins.hints import with_due_dates_required
from noidle.plugins.registry import default_hooks
from noidle.problem.instance import Instance, origin_of, with_origin
from noidle.problem.objective import Goal, Tardiness, parse_objective
from noidle.problem.result import Result, Settings
from noidle.problem.time_limit import limit_for
from noidle.solving.choice import Lineup, choose, is_capable
from noidle.solving.run import run
from noidle.solving.solvers import options_for, solver_name
from noidle.solving.tracing import OnProgress

# A side question, such as that about overdue jobs, gets this share of the time limit, up to a cap.
_QUESTION_SHARE = 0.05
_QUESTION_SECONDS = 3.0
_DEFAULTS: dict[str, Any] = {
    "objective": "makespan",
    "method": "auto",
    "solver": "scip",
    "time_limit": 60,
}


@dataclasses.dataclass(frozen=True)
class Request:
    """A shop that has been read, with checked settings and the methods that will solve it."""

    lineup: Lineup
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

        Where one of `chosen` is None, the shop's file may have a value, or else the default counts.
        """
        given = {name: value for name, value in chosen.items() if value is not None}
        instance = _instance(shop, parse_objective((_DEFAULTS | given)["objective"]), **reading)
        chosen = _DEFAULTS | dict(origin_of(instance).settings) | given
        goal = parse_objective(chosen.pop("objective"))
        method = chosen.pop("method")
        settings = _settings(chosen, solver_options, instance)
        if instance.weights and not isinstance(goal, Tardiness):
            message = f"weights multiply tardiness alone, and play no part in {goal}"
            instance = _shop_with_note(instance, message)
        return cls(choose(method, instance, goal, settings.warm_start), instance, goal, settings)

    def with_idling(self) -> Self:
        """The same request for the shop in which every machine may idle, solved by `auto`."""
        shop = self.instance.with_no_idle("none")
        chosen = choose("auto", shop, self.objective, self.settings.warm_start)
        return dataclasses.replace(self, lineup=chosen, instance=shop)

    def run(
        self, progress: OnProgress | None = None, verbose: bool = False, clock: Clock | None = None
    ) -> Result:
        """The main run, and then the side questions of the default plugins."""
        result = run(
            self.lineup, self.instance, self.objective, self.settings, progress, verbose, clock
        )
        with gathering_notes() as notes:
            final = default_hooks().noidle_follow_up(result=result, ask=self._ask) or result
        for message in notes:
            final = _with_note(final, message)
        if not result.trace:
            return final
        # The trace ends with the final figures, which the side questions may have changed.
        last = final.seconds, final.value, final.bound
        return final.model_copy(update={"trace": (*result.trace[:-1], last)})

    def _ask(self, objective: Goal, shop: Instance) -> Result:
        """A short run on a side question, whose notes are dropped.

        It is by the same method, unless `auto` chose one that cannot take the question.
        """
        lineup = self.lineup
        if lineup.is_automatic and not is_capable(lineup.method, shop, objective):
            lineup = choose("auto", shop, objective, warm_start=False, unusable=lineup.unusable)
        seconds = min(_QUESTION_SHARE * self.settings.time_limit, _QUESTION_SECONDS)
        settings = self.settings.model_copy(update={"time_limit": seconds})
        with gathering_notes():
            return run(lineup, shop, objective, settings)


def _settings(chosen: dict[str, Any], solver_options: Any, instance: Instance) -> Settings:
    """With the time limit in seconds, and with only the options that are for the chosen solver."""
    fields = chosen | limit_for(chosen["time_limit"], instance.jobs, instance.machines)
    fields["solver"] = solver_name(chosen["solver"])
    settings = Settings(solver_options=solver_options or {}, **fields)
    own_options = options_for(settings.solver, settings.solver_options)
    return settings.model_copy(update={"solver_options": own_options})


def _with_note(result: Result, message: str) -> Result:
    if result.schedule is None:
        return result
    shop = _shop_with_note(result.schedule.instance, message)
    schedule = result.schedule.model_copy(update={"instance": shop})
    return result.model_copy(update={"notes": (*result.notes, message), "schedule": schedule})


def _shop_with_note(shop: Instance, message: str) -> Instance:
    """The note is said now, and kept for the files that the plan is written to."""
    note(message)
    return with_origin(shop, notes=(*origin_of(shop).notes, message))


def _instance(shop: Any, goal: Goal, /, **hints: Any) -> Instance:
    """The shop from a SOURCE, an `Instance` or a table of times."""
    if isinstance(shop, str | os.PathLike):
        return read(shop, **with_due_dates_required([goal], hints))
    if isinstance(shop, Instance):
        return with_options(shop, **hints)
    return from_times(shop, **hints)
