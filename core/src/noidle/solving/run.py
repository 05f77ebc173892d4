"""One timed, checked run."""

import dataclasses
import importlib
import logging
import operator
import socket
from typing import TYPE_CHECKING, Any

from noidle.errors import explain, note
from noidle.plugins.clock import Clock
from noidle.plugins.methods import Algorithm, Answer, Formulation, Method, Options, why_unsupported
from noidle.problem.instance import Instance
from noidle.problem.objective import Goal
from noidle.problem.posing import posed
from noidle.problem.result import (
    Result,
    Settings,
    Status,
    empty_result,
    fields_of_plan,
    is_an_overrun,
)
from noidle.problem.unit import Unit
from noidle.solving.choice import Lineup, next_lineup
from noidle.solving.interrupts import catch_interrupt
from noidle.solving.solvers import load_solver
from noidle.solving.tracing import OnProgress, Tracer
from noidle.solving.verdict import Verdict, judge

if TYPE_CHECKING:
    from noidle.solving.milp import MilpRun


# A warm start gets this share of the time limit, up to a cap.
_STARTER_SHARE = 0.1
_STARTER_SECONDS = 2.0
_NO_OTHER_METHOD = (
    ", nor can any other installed method solve this; `pip install .` in a checkout of noidle "
    "installs the search, which can"
)
_log = logging.getLogger("noidle")


def check_solver(settings: Settings) -> None:
    """Raise `InputError` for a missing solver or a bad option."""
    load_solver(settings.solver)(settings, False)


def prepare(lineup: Lineup, instance: Instance, objective: Goal, lazy_too: bool = False) -> None:
    """Do the imports and the compilation, which no clock counts.

    A lazy algorithm does its own as it needs them, so it is prepared only with `lazy_too`.
    """
    for method in (lineup.starter, lineup.method):
        if isinstance(method, Formulation):
            importlib.import_module("noidle.solving.milp")
        elif method is not None and method.prepare is not None and (lazy_too or not method.lazy):
            method.prepare(posed(instance, objective), objective)


def run(
    lineup: Lineup,
    instance: Instance,
    objective: Goal,
    settings: Settings,
    progress: OnProgress | None = None,
    verbose: bool = False,
    clock: Clock | None = None,
    kept: "list[MilpRun] | None" = None,
) -> Result:
    """A method's fault becomes a result with status `error`; only bad settings raise.

    A formulation's run is appended to `kept`, so that the caller can use its model again.
    """
    shop = posed(instance, objective)
    blank = empty_result(instance, objective, lineup.method.name, settings, Status.UNSUPPORTED)
    if isinstance(lineup.method, Formulation):
        blank = blank.model_copy(update={"solver": settings.solver})
    if reason := why_unsupported(lineup.method, shop, objective):
        if lineup.is_automatic:  # It has found no better one.
            reason += _NO_OTHER_METHOD
        return blank.model_copy(update={"message": reason})
    if isinstance(lineup.method, Formulation):
        check_solver(settings)

    clock = clock or Clock()
    tracer = Tracer(clock, progress)
    fields: dict[str, Any] = {"host": socket.gethostname()}
    try:
        prepare(lineup, shop, objective)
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
            attempt = _Attempt(lineup, shop, objective, settings, options, verbose, fields, kept)
            verdict = attempt.carry_out()
        fields.update(_outcome(instance, blank.unit, verdict), interrupted=pressed.is_set())
    except (Exception, SystemExit) as error:
        if isinstance(error, ImportError) and (instead := next_lineup(lineup, instance, objective)):
            cause = f"{lineup.method.name} cannot run ({_reason(lineup.method, error)})"
            note(f"{cause}, so {instead.method.name} takes its place")
            return run(instead, instance, objective, settings, progress, verbose, clock, kept)
        fields.update(status=Status.ERROR, message=_reason(lineup.method, error))
    fields.update(seconds=clock.seconds, cpu_seconds=clock.cpu_seconds)
    return tracer.added_to(_with_any_overrun(blank.model_copy(update=fields)))


@dataclasses.dataclass(frozen=True)
class _Attempt:
    """The methods of a lineup on a posed shop. `fields` collects fields of the `Result`."""

    lineup: Lineup
    shop: Instance
    objective: Goal
    settings: Settings
    options: Options
    verbose: bool
    fields: dict[str, Any]
    kept: "list[MilpRun] | None"

    def carry_out(self) -> Verdict:
        """Run any starter, and then the method. If the method fails, the warm start stands."""
        starter, method = self.lineup.starter, self.lineup.method
        if starter is None:
            return self._run_method(Verdict())
        start = self._run_starter(starter)
        if not self.lineup.starter_may_finish:
            # A comparison of formulations must see the formulation's own bound.
            start = dataclasses.replace(start, bound=None)
        elif start.schedule is not None and (start.proved or self.options.should_stop()):
            self.fields.update(method=starter.name, message=None)
            return start
        try:
            return self._run_method(start)
        except (Exception, SystemExit) as error:
            if start.schedule is None:
                raise
            self.fields["message"] = (
                f"{method.name} failed ({_reason(method, error)}), so this is the schedule "
                f"of {starter.name}"
            )
            return start

    def _run_starter(self, starter: Algorithm) -> Verdict:
        """A starter that fails is named as the one at fault, and the formulation goes on."""
        seconds = min(_STARTER_SHARE * self.options.time_limit, _STARTER_SECONDS)
        options = dataclasses.replace(self.options, time_limit=seconds)
        try:
            answer = starter.run(self.shop, self.objective, options)
            start = judge(self.shop, self.objective, answer)
        except (Exception, SystemExit) as error:
            reason = _reason(starter, error)
            self.fields["message"] = f"no warm start, as {starter.name} failed ({reason})"
            return Verdict()
        self.options.report(start.value, start.bound)
        self.fields["message"] = f"started from the schedule of {starter.name}"
        return start

    def _run_method(self, start: Verdict) -> Verdict:
        method = self.lineup.method
        if isinstance(method, Algorithm):
            answer = method.run(self.shop, self.objective, self.options)
        else:
            answer = self._solve_model(method, start)
        verdict = judge(self.shop, self.objective, answer).combined(start)
        self.fields["nodes"] = None if answer.nodes is None else operator.index(answer.nodes)
        return verdict

    def _solve_model(self, method: Formulation, start: Verdict) -> Answer:
        from noidle.solving.milp import MilpRun

        milp = MilpRun(method, self.shop, self.objective, self.settings, self.verbose, self.fields)
        answer = milp.solve(self.options, start)
        if self.kept is not None:
            self.kept.append(milp)
        return answer


def _reason(method: Method, error: BaseException) -> str:
    _log.debug("%s failed", method.name, exc_info=error)
    return "it ran out of memory" if isinstance(error, MemoryError) else explain(error)


def _outcome(instance: Instance, unit: Unit, verdict: Verdict) -> dict[str, Any]:
    """The fields of the `Result` for a verdict. `instance` is the shop as the user gave it."""
    bound = None if verdict.bound is None else unit.number(verdict.bound)
    if verdict.schedule is None or verdict.value is None:
        return {"status": Status.NO_SOLUTION, "bound": bound}
    fields = {
        "status": Status.OPTIMAL if verdict.proved else Status.FEASIBLE,
        "value": unit.number(verdict.value),
        "bound": bound,
        **fields_of_plan(verdict.schedule.model_copy(update={"instance": instance})),
    }
    if instance.past:
        # A standstill is a time, so its unit lacks the decimals that weights add to a value's.
        time_unit = verdict.schedule.instance.unit
        fields["standstill"] = time_unit.number(verdict.standstill)
        fields["standstill_bound"] = time_unit.number(verdict.standstill_bound)
    return fields


def _with_any_overrun(result: Result) -> Result:
    limit = result.settings.time_limit
    if not is_an_overrun(result.seconds, limit):
        return result
    message = f"it took {result.seconds:.3g} s under a limit of {limit:g} s"
    if result.message:
        message = f"{result.message}; {message}"
    return result.model_copy(update={"overran": True, "message": message})
