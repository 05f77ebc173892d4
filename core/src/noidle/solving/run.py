"""One timed, checked run."""

import dataclasses
import importlib
import logging
import operator
import socket
from collections.abc import Callable
from typing import Any

from noidle.errors import explain
from noidle.plugins.clock import Clock
from noidle.plugins.methods import Algorithm, Formulation, Options, why_unsupported
from noidle.problem.instance import Instance
from noidle.problem.objective import Objective
from noidle.problem.result import Result, Settings, Status, empty_result
from noidle.solving.choice import Plan
from noidle.solving.interrupts import catch_interrupt
from noidle.solving.solvers import load_solver
from noidle.solving.verdict import Verdict, judge

Progress = Callable[[int | None, int | None], None]

_STARTER_SHARE = 0.1
_STARTER_SECONDS = 2.0
_log = logging.getLogger("noidle")


def check_solver(settings: Settings) -> None:
    """Raise `InputError` for a missing solver or a bad option."""
    load_solver(settings.solver)(settings, False)


def prepare(plan: Plan, instance: Instance, objective: Objective, lazy_too: bool = False) -> None:
    """Imports and compilation, which no clock counts."""
    for method in (plan.starter, plan.method):
        if isinstance(method, Formulation):
            importlib.import_module("noidle.solving.milp")
        elif method is not None and method.prepare is not None and (lazy_too or not method.lazy):
            method.prepare(instance, objective)


def run(
    plan: Plan,
    instance: Instance,
    objective: Objective,
    settings: Settings,
    progress: Progress | None = None,
    verbose: bool = False,
    clock: Clock | None = None,
) -> Result:
    """A method's fault becomes a result with status `error`; only bad settings raise."""
    blank = empty_result(instance, objective, plan.method.name, settings, Status.UNSUPPORTED)
    if isinstance(plan.method, Formulation):
        blank = blank.model_copy(update={"solver": settings.solver})
    if reason := why_unsupported(plan.method, instance, objective):
        return blank.model_copy(update={"message": reason})
    if isinstance(plan.method, Formulation):
        check_solver(settings)
    fields: dict[str, Any] = {"host": socket.gethostname()}
    clock = clock or Clock()
    try:
        prepare(plan, instance, objective)
        clock.restart()
        with catch_interrupt() as pressed:
            options = Options(
                time_limit=settings.time_limit,
                work_limit=settings.work_limit,
                seed=settings.seed,
                threads=settings.threads,
                _interrupted=pressed.is_set,
                _progress=progress,
                _clock=clock,
            )
            options.report(None, None)
            verdict = _carry_out(plan, instance, objective, settings, options, verbose, fields)
        fields.update(_outcome(instance, verdict), interrupted=pressed.is_set())
    except (Exception, SystemExit) as error:
        _log.debug("%s failed", plan.method.name, exc_info=True)
        reason = "it ran out of memory" if isinstance(error, MemoryError) else explain(error)
        fields.update(status=Status.ERROR, message=reason)
    fields["seconds"] = clock.seconds
    fields["cpu_seconds"] = clock.cpu_seconds
    return blank.model_copy(update=fields)


def _carry_out(
    plan: Plan,
    instance: Instance,
    objective: Objective,
    settings: Settings,
    options: Options,
    verbose: bool,
    fields: dict[str, Any],
) -> Verdict:
    first = Verdict()
    if plan.starter is not None:
        seconds = min(_STARTER_SHARE * options.time_limit, _STARTER_SECONDS)
        brief = dataclasses.replace(options, time_limit=seconds)
        first = judge(instance, objective, plan.starter.run(instance, objective, brief))
        options.report(first.value, first.bound)
        if plan.starter_may_finish and (first.proved or options.should_stop()):
            fields["method"] = plan.starter.name
            return first
        if not plan.starter_may_finish:
            # A comparison of formulations must see the formulation's own bound.
            first = dataclasses.replace(first, bound=None)
        fields["message"] = f"started from the schedule of {plan.starter.name}"
    if isinstance(plan.method, Algorithm):
        answer = plan.method.run(instance, objective, options)
    else:
        from noidle.solving.milp import MilpRun

        milp = MilpRun(plan.method, instance, objective, settings, verbose, fields)
        answer = milp.solve(options, first)
    verdict = judge(instance, objective, answer).combined(first)
    fields["nodes"] = None if answer.nodes is None else operator.index(answer.nodes)
    return verdict


def _outcome(instance: Instance, verdict: Verdict) -> dict[str, Any]:
    number = instance.unit.number
    bound = None if verdict.bound is None else number(verdict.bound)
    if verdict.schedule is None or verdict.value is None:
        return {"status": Status.NO_SOLUTION, "bound": bound}
    return {
        "status": Status.OPTIMAL if verdict.proved else Status.FEASIBLE,
        "value": number(verdict.value),
        "bound": bound,
        "sequence": verdict.schedule.sequence,
        "schedule": verdict.schedule,
    }
