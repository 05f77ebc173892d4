"""The functions that most programs need."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from noidle.errors import InputError, note
from noidle.instances.hints import asking_for, hints_from
from noidle.instances.layouts.arrays import from_times
from noidle.instances.layouts.matrix import as_chosen
from noidle.instances.notes import announced
from noidle.instances.sources import PathLike, read, read_all
from noidle.output import chart_file, instance_file, schedule_file
from noidle.output.files import check_target
from noidle.output.gantt import draw_gantt
from noidle.plugins.methods import Method
from noidle.problem.instance import Instance
from noidle.problem.naming import MachineChoice
from noidle.problem.objective import parse_objective
from noidle.problem.result import OptionValue, Result, Settings
from noidle.problem.schedule import Schedule
from noidle.solving.choice import plan
from noidle.solving.run import run
from noidle.solving.solvers import solver_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve(
    shop: Any,
    *,
    objective: str = "makespan",
    method: str | Method = "auto",
    no_idle: MachineChoice | None = None,
    time_limit: float = 60,
    work_limit: int | None = None,
    seed: int = 0,
    threads: int = 1,
    solver: str = "scip",
    solver_options: Mapping[str, OptionValue] | None = None,
    warm_start: bool = False,
    **hints: Any,
) -> Result:
    """Solve an `Instance`, or anything that `read` or `from_times` takes, with their `hints`.

    Bad input raises `InputError`. A time-out, Ctrl-C or a faulty method gives a `Result`.
    """
    goal = parse_objective(objective)
    if isinstance(shop, str | os.PathLike):
        instance = read(shop, **asking_for([goal], hints))
    elif isinstance(shop, Instance):
        instance = (
            announced(lambda: [as_chosen(shop, hints_from(hints))], None)[0] if hints else shop
        )
    else:
        instance = from_times(shop, **hints)
    if no_idle is not None:
        instance = instance.with_no_idle(no_idle)
    settings = Settings(
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        solver=solver_name(solver),
        solver_options=dict(solver_options or {}),
        warm_start=warm_start,
    )
    return run(plan(method, instance, goal, warm_start), instance, goal, settings)


def bench(
    sources: PathLike | Iterable[PathLike | Instance] = "quick", **settings: Any
) -> list[Result]:
    """Run a study as `noidle bench` does, and return its runs.

    `settings` are the keys of a study file, such as `methods`, `time_limit` and `out`.
    """
    from noidle.reporting.runs import conflicts, slim
    from noidle.study.conduct import open_study
    from noidle.study.plan import key_of
    from noidle.study.spec import Spec
    from noidle.study.store import read_runs

    given = [sources] if isinstance(sources, str | os.PathLike | Instance) else list(sources)
    spec = Spec(
        sources=[os.fspath(one) for one in given if not isinstance(one, Instance)], **settings
    )
    instances = [
        found
        for one in given
        for found in ([one] if isinstance(one, Instance) else read_all(one, **spec.hints))
    ]
    if spec.no_idle is not None:
        instances = [instance.with_no_idle(spec.no_idle) for instance in instances]
    with open_study(spec, instances) as session:
        if spec.out is None:
            note(f"the study is saved in {session.folder}")
        for _ in session.results:
            pass
        stored = {key_of(result): result for result in read_runs(session.folder)}
    results = [stored[task.key] for task in session.tasks]
    for conflict in conflicts(map(slim, results)):
        note(f"conflict: {conflict}")
    return results


def plot(schedule: Result | Schedule, path: PathLike | None = None) -> "Figure":
    """The Gantt chart as a matplotlib figure, also saved as .svg, .png, .pdf or .html."""
    if path is not None:
        check_target(Path(path), chart_file.EXTENSIONS)
    figure = draw_gantt(_schedule_of(schedule))
    if path is not None:
        result = schedule if isinstance(schedule, Result) else None
        chart_file.write_chart(Path(path), _schedule_of(schedule), result)
    return figure


def write(what: Instance | Result | Schedule, path: PathLike) -> None:
    """Save an instance or a schedule as .csv, .xlsx or .json."""
    if isinstance(what, Instance):
        check_target(Path(path), instance_file.EXTENSIONS)
        instance_file.write_instance(Path(path), what)
    else:
        check_target(Path(path), schedule_file.EXTENSIONS)
        result = what if isinstance(what, Result) else None
        schedule_file.write_schedule(Path(path), _schedule_of(what), result)


def _schedule_of(what: Result | Schedule) -> Schedule:
    schedule = what.schedule if isinstance(what, Result) else what
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"{what!r} holds no schedule; for a stored run, make one with "
            "Schedule.from_sequence(instance, result.sequence)"
        )
    return schedule
