"""The functions that most programs need."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from noidle.errors import InputError, note, quote
from noidle.instances.sources import PathLike
from noidle.output import writing
from noidle.output.files import check_target
from noidle.plugins.methods import Method
from noidle.plugins.registry import default_hooks, missing_default_plugin
from noidle.problem.instance import Instance
from noidle.problem.naming import MachineChoice
from noidle.problem.result import OptionValue, Result
from noidle.problem.schedule import Schedule
from noidle.solving.request import Request

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def solve(
    shop: Any,
    *,
    objective: str | None = None,
    method: str | Method | None = None,
    no_idle: MachineChoice | None = None,
    time_limit: float | str | None = None,
    work_limit: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    solver: str | None = None,
    solver_options: Mapping[str, OptionValue] | None = None,
    warm_start: bool | None = None,
    **hints: Any,
) -> Result:
    """Solve an `Instance`, or anything that `read` or `from_times` takes, with their `hints`.

    None stands for a workbook's setting, or else: makespan, auto, 60 s, seed 0, one thread, SCIP
    and no warm start. Bad input raises `InputError`. A time-out, Ctrl-C or a faulty method gives a
    `Result`.
    """
    return Request.of(
        shop,
        {**hints, "no_idle": no_idle},
        objective=objective,
        method=method,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        solver=solver,
        solver_options=solver_options,
        warm_start=warm_start,
    ).run()


def bench(
    sources: PathLike | Iterable[PathLike | Instance] = "quick", **settings: Any
) -> list[Result]:
    """Run a study as `noidle bench` does, and return its runs.

    `settings` are the keys of a study file, such as `methods`, `time_limit` and `out`, or their
    singulars as in `solve`. A method may be an object.
    """
    from noidle.reporting.runs import conflicts, slim
    from noidle.study.conduct import open_study
    from noidle.study.plan import key_of
    from noidle.study.spec import spec_from
    from noidle.study.store import read_runs
    from noidle.study.stored import with_schedule

    given = _several(sources, (str, os.PathLike, Instance), "sources or instances")
    spec = spec_from([os.fspath(one) for one in given if not isinstance(one, Instance)], settings)
    instances = [found for one in given for found in spec.instances_of(one)]
    with open_study(spec, instances) as opened:
        if spec.out is None:
            note(f"the study is saved in {opened.folder}")
        for _ in opened.results:
            pass
        stored = {key_of(result): result for result in read_runs(opened.folder)}
    results = [with_schedule(stored[task.key], task.instance) for task in opened.tasks]
    for conflict in conflicts(map(slim, results)):
        note(f"conflict: {conflict}")
    return results


def load(folder: PathLike) -> list[Result]:
    """The runs of a stored study, with their schedules."""
    from noidle.study.stored import load_results

    return load_results(Path(folder))


def report(
    study: PathLike | Iterable[PathLike | Result],
    path: PathLike | None = None,
    *,
    method: str | Iterable[str] = (),
) -> object:
    """The report of `noidle report` on study folders or results, of all methods or of these.

    It prints as text and shows in a notebook. `path` saves it as .html, .md, .tex, .csv or .xlsx.
    """
    from noidle.reporting.compose import study_report
    from noidle.reporting.files import EXTENSIONS, write_document
    from noidle.reporting.runs import load_study
    from noidle.reporting.shown import Report

    if path is not None:
        check_target(Path(path), EXTENSIONS)
    given = _several(study, (str, os.PathLike, Result), "study folders or results")
    parts = [one if isinstance(one, Result) else Path(one) for one in given]
    document = study_report(load_study(parts), only=_several(method, (str,), "names of methods"))
    if path is not None:
        write_document(Path(path), document)
    return Report(document)


def records(what: Schedule | Result | PathLike | Iterable[Result]) -> list[dict[str, Any]]:
    """Rows for `pandas.DataFrame`: the operations of a schedule or result, or a study's runs."""
    from noidle.output.records import operation_records, run_record

    if isinstance(what, Schedule | Result):
        return operation_records(_schedule_of(what))
    runs = load(what) if isinstance(what, str | os.PathLike) else what
    return list(map(run_record, _several(runs, (Result,), "results")))


def _several(given: Any, kinds: tuple[type, ...], what: str) -> list[Any]:
    """One thing of these kinds, or several, as a list."""
    is_many = isinstance(given, Iterable) and not isinstance(given, kinds)
    items = list(given) if is_many else [given]
    for item in items:
        if not isinstance(item, kinds):
            raise InputError(f"expected {what}, not {quote(item)}")
    return items


def plot(schedule: Result | Schedule, path: PathLike | None = None) -> "Figure":
    """The Gantt chart as a matplotlib figure, also saved as .svg, .png, .pdf or .html."""
    if path is not None:
        _save(schedule, Path(path), "chart")
    figure = default_hooks().noidle_draw_chart(schedule=_schedule_of(schedule))
    if figure is None:
        raise missing_default_plugin("a chart")
    return figure


def write(what: Instance | Result | Schedule, path: PathLike) -> None:
    """Save an instance or a schedule as .csv, .xlsx or .json. Plugins add formats of schedules."""
    if isinstance(what, Instance):
        check_target(Path(path), writing.shop_writers())
        writing.write_instance(what, Path(path))
    else:
        _save(what, Path(path), "schedule")


def _save(what: Result | Schedule, path: Path, purpose: writing.Purpose) -> None:
    check_target(path, writing.schedule_writers(purpose))
    result = what if isinstance(what, Result) else None
    writing.write_schedule(_schedule_of(what), path, purpose, result)


def _schedule_of(what: Result | Schedule) -> Schedule:
    schedule = what.schedule if isinstance(what, Result) else what
    if not isinstance(schedule, Schedule):
        raise InputError(
            f"{quote(what, 120)} holds no schedule; if it has a sequence, make one with "
            "Schedule.from_sequence(instance, result.sequence), or, to keep its queues and stops, "
            "with Schedule(instance=, order=, queues=, stops=)"
        )
    return schedule
