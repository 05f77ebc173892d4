"""One timed, checked run."""

import dataclasses
import importlib
import logging
import operator
import socket
from typing import TYPE_CHECKING, Any

from noidle.errors import explain, note
from noidle.plugins.clock import Clock
from noidle.plugins.methods import Algorithm, Formulation, Method, Options, why_unsupported
from noidle.problem.instance import Instance
from noidle.problem.objective import Goal
from noidle.problem.posing import posed
from noidle.problem.result import Result, Settings, Status, empty_result, is_an_overrun
from noidle.problem.unit import Unit
from noidle.solving.choice import Plan, next_plan
from noidle.solving.interrupts import catch_interrupt
from noidle.solving.solvers import load_solver
from noidle.solving.tracing import Progress, Tracer
from noidle.solving.verdict import Verdict, judge

if TYPE_CHECKING:
    from noidle.solving.milp import MilpRun


_STARTER_SHARE = 0.1
_STARTER_SECONDS = 2.0
_NOBODY = (
    ", nor can any other installed method solve this; `pip install .` in a checkout of noidle "
    "installs the search, which can"
)
_log = logging.getLogger("noidle")


def check_solver(settings: Settings) -> None:
    """Raise `InputError` for a missing solver or a bad option."""
    load_solver(settings.solver)(settings, False)


def prepare(plan: Plan, instance: Instance, objective: Goal, lazy_too: bool = False) -> None:
    """Imports and compilation, which no clock counts."""
    for method in (plan.starter, plan.method):
        if isinstance(method, Formulation):
            importlib.import_module("noidle.solving.milp")
        elif method is not None and method.prepare is not None and (lazy_too or not method.lazy):
            method.prepare(posed(instance, objective), objective)


def run(
    plan: Plan,
    instance: Instance,
    objective: Goal,
    settings: Settings,
    progress: Progress | None = None,
    verbose: bool = False,
    clock: Clock | None = None,
    kept: "list[MilpRun] | None" = None,
) -> Result:
    """A method's fault becomes a result with status `error`; only bad settings raise.

    A formulation's run joins `kept`, with its model.
    """
    whole, instance = instance, posed(instance, objective)
    blank = empty_result(whole, objective, plan.method.name, settings, Status.UNSUPPORTED)
    if isinstance(plan.method, Formulation):
        blank = blank.model_copy(update={"solver": settings.solver})
    if reason := why_unsupported(plan.method, instance, objective):
        advice = _NOBODY * (plan.unusable is not None)
        return blank.model_copy(update={"message": reason + advice})
    if isinstance(plan.method, Formulation):
        check_solver(settings)
    fields: dict[str, Any] = {"host": socket.gethostname()}
    tracer = Tracer(clock := clock or Clock(), progress)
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
                _progress=tracer,
                _clock=clock,
            )
            options.report(None, None)
            verdict = _carry_out(
                plan, instance, objective, settings, options, verbose, fields, kept
            )
        fields.update(_outcome(whole, blank.unit, verdict), interrupted=pressed.is_set())
    except (Exception, SystemExit) as error:
        if isinstance(error, ImportError) and (instead := next_plan(plan, whole, objective)):
            cause = f"{plan.method.name} cannot run ({_reason(plan.method, error)})"
            note(f"{cause}, so {instead.method.name} takes its place")
            return run(instead, whole, objective, settings, progress, verbose, clock, kept)
        fields.update(status=Status.ERROR, message=_reason(plan.method, error))
    fields["seconds"] = clock.seconds
    fields["cpu_seconds"] = clock.cpu_seconds
    if is_an_overrun(seconds := fields["seconds"], settings.time_limit):
        late = f"it took {seconds:.3g} s under a limit of {settings.time_limit:g} s"
        fields.update(overran=True, message="; ".join(filter(None, (fields.get("message"), late))))
    return tracer.added_to(blank.model_copy(update=fields))


def _carry_out(
    plan: Plan,
    instance: Instance,
    objective: Goal,
    settings: Settings,
    options: Options,
    verbose: bool,
    fields: dict[str, Any],
    kept: "list[MilpRun] | None",
) -> Verdict:
    first = Verdict()
    if plan.starter is not None:
        first = _start(plan.starter, instance, objective, options, fields)
        if plan.starter_may_finish and first.schedule and (first.proved or options.should_stop()):
            fields.update(method=plan.starter.name, message=None)
            return first
        if not plan.starter_may_finish:
            # A comparison of formulations must see the formulation's own bound.
            first = dataclasses.replace(first, bound=None)
    try:
        if isinstance(plan.method, Algorithm):
            answer = plan.method.run(instance, objective, options)
        else:
            from noidle.solving.milp import MilpRun

            milp = MilpRun(plan.method, instance, objective, settings, verbose, fields)
            answer = milp.solve(options, first)
            if kept is not None:
                kept.append(milp)
        verdict = judge(instance, objective, answer).combined(first)
    except (Exception, SystemExit) as error:
        if plan.starter is None or first.schedule is None:
            raise
        fields["message"] = (
            f"{plan.method.name} failed ({_reason(plan.method, error)}), so this is the schedule "
            f"of {plan.starter.name}"
        )
        return first
    fields["nodes"] = None if answer.nodes is None else operator.index(answer.nodes)
    return verdict


def _start(
    starter: Algorithm,
    instance: Instance,
    objective: Goal,
    options: Options,
    fields: dict[str, Any],
) -> Verdict:
    """A warm start that fails is named as the one at fault, and the formulation goes on."""
    seconds = min(_STARTER_SHARE * options.time_limit, _STARTER_SECONDS)
    try:
        answer = starter.run(instance, objective, dataclasses.replace(options, time_limit=seconds))
        first = judge(instance, objective, answer)
    except (Exception, SystemExit) as error:
        fields["message"] = f"no warm start, as {starter.name} failed ({_reason(starter, error)})"
        return Verdict()
    options.report(first.value, first.bound)
    fields["message"] = f"started from the schedule of {starter.name}"
    return first


def _reason(method: Method, error: BaseException) -> str:
    _log.debug("%s failed", method.name, exc_info=error)
    return "it ran out of memory" if isinstance(error, MemoryError) else explain(error)


def _outcome(instance: Instance, unit: Unit, verdict: Verdict) -> dict[str, Any]:
    number = unit.number
    bound = None if verdict.bound is None else number(verdict.bound)
    if verdict.schedule is None or verdict.value is None:
        return {"status": Status.NO_SOLUTION, "bound": bound}
    own = verdict.schedule.instance.unit
    stands = {"standstill": verdict.standstill, "standstill_bound": verdict.standstill_bound}
    return {
        **{key: own.number(t) for key, t in stands.items() if instance.past},
        "status": Status.OPTIMAL if verdict.proved else Status.FEASIBLE,
        "value": number(verdict.value),
        "bound": bound,
        "sequence": verdict.schedule.sequence,
        "schedule": verdict.schedule.model_copy(update={"instance": instance}),
    }
