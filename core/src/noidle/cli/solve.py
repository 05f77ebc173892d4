"""noidle solve"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from noidle.cli import options
from noidle.cli.command import Reading
from noidle.cli.exit_codes import FAILED, INTERRUPTED

if TYPE_CHECKING:
    from noidle import Instance, Result
    from noidle.solving.request import Request


def solve(
    source: options.Source,
    *,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="One that `noidle plugins` lists, or auto.")
    ] = None,
    objective: options.ObjectiveName = None,
    time_limit: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="Or like n*m/2*60ms. Default: 60.")
    ] = None,
    as_json: options.AsJson = False,
    output: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Write the schedule: .csv, .xlsx or .json."),
    ] = None,
    gantt: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Draw the schedule: .html, .svg, .png or .pdf."),
    ] = None,
    price: Annotated[
        bool, typer.Option("--price", help="Also solve with idling allowed, and compare.")
    ] = False,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: 1.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seeds all choices.")] = None,
    work_limit: options.WorkLimit = None,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="scip (the default), highs or gurobi.")
    ] = None,
    solver_option: options.SolverOptions = None,
    warm_start: Annotated[
        bool | None,
        typer.Option(
            "--warm-start/--no-warm-start",
            help="Start a formulation from the best heuristic.",
            show_default=False,
        ),
    ] = None,
    reading: Reading,
    verbose: bool,
) -> int:
    """Find the best job order for one shop."""
    from noidle.cli.targets import check_schedule_targets, check_they_hold, write_schedule_targets
    from noidle.solving.request import Request

    check_schedule_targets(output, gantt, [source, reading.get("previous", "")])
    request = Request.of(
        source,
        reading,
        objective=objective,
        method=method,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        solver=solver,
        solver_options=options.parse_solver_options(solver_option),
        warm_start=warm_start,
    )
    check_they_hold(output, gantt, request.instance)
    result, free = _run(request, verbose), None
    if price and result.schedule is not None and not result.interrupted:
        free = _run(request.with_idling(), verbose)
    try:
        _show(request.instance, result, free, as_json)
    finally:
        # The files are written even if stdout is a pipe that has closed.
        if result.schedule is not None:
            write_schedule_targets(output, gantt, result.schedule, result)
    if result.interrupted or (free and free.interrupted):
        return INTERRUPTED
    return FAILED if result.schedule is None else 0


def _run(request: "Request", verbose: bool) -> "Result":
    from noidle.cli.live import solving_line
    from noidle.cli.streams import say_error, say_note
    from noidle.plugins.clock import Clock
    from noidle.plugins.foreign import stdout_to_stderr
    from noidle.problem.posing import unit_of

    clock, unit = Clock(), unit_of(request.instance, request.objective)
    line = solving_line(
        request.plan.method.name, unit, request.settings.time_limit, clock, not verbose
    )
    with stdout_to_stderr(), line as report:
        result = request.run(report, verbose, clock)
    if result.schedule is None and not result.interrupted:
        advice = "no schedule within the time limit; allow more time, or use another method"
        say_error(
            f"{result.method}: {result.message if result.status != 'no-solution' else advice}"
        )
    elif result.message:
        say_note(result.message)
    return result


def _show(instance: "Instance", result: "Result", free: "Result | None", as_json: bool) -> None:
    from noidle.cli import schedule_view as view
    from noidle.cli.streams import say_note
    from noidle.output.orders import times_of
    from noidle.output.summary import plan_keys

    times = result.schedule and times_of(result.schedule)
    if as_json:
        if clock := instance.unit.clock:
            say_note(
                f"the {clock} durations are given as {'minutes' if clock == 'h:mm' else 'seconds'}"
            )
        priced = {"with_idling": free.model_dump(mode="json")} if free else {}
        dated = plan_keys(times) if times else {}
        print(json.dumps({**result.model_dump(mode="json"), "gap": result.gap, **dated, **priced}))
    elif times:
        prices = view.price_facts(result, free) if free else []
        view.print_plan(times, view.result_facts(instance, result), result, prices)
    else:
        view.print_facts([*view.shop_facts(instance), *view.result_facts(instance, result)])
