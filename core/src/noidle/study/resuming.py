"""Going on with a study: checking that its folder fits the tasks, and finding those still to do."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from noidle.errors import InputError
from noidle.instances.own_json import read_own, to_json
from noidle.output.files import replacing, write_text
from noidle.problem.instance import Instance, undated
from noidle.problem.objective import GOALS, Objective, Tardiness
from noidle.problem.posing import fingerprint_of
from noidle.problem.result import Result, Settings, Status
from noidle.study.edits import is_edited
from noidle.study.plan import Task, key_of
from noidle.study.store import RUNS, instance_path, read_lines, read_manifest

_ANOTHER_FOLDER = "use another --out, and give both folders to `noidle report`"
# These rules mean the same whenever the shop starts. Any other, such as hours, needs the start.
_REGARDLESS_OF_THE_START = frozenset(
    {"mixed", "due", "release", "weights", "first"}
    | {"setups", "waits", "previous", "may_stand", "relight", "may_pause"}
)


class Resumed(NamedTuple):
    pending: list[Task]
    dropped: Counter[str]  # for each method, how many stored runs were removed to be run again
    stale: Counter[str]  # for each method, how many stored runs are from before an edit


def resume(
    folder: Path, tasks: Sequence[Task], digests: Mapping[str, str | None], again: Collection[str]
) -> Resumed:
    """Check that the tasks fit what the locked folder holds, and make it ready for them.

    `digests` has today's digest of each method's code. Of the methods in `again`, the runs that
    the tasks would repeat are dropped, and no other.
    """
    read_manifest(folder)  # Raises if it is damaged.
    fit = _Fit(folder, tasks)
    wanted = {task.key: task for task in tasks}
    finished = set()
    kept_lines = []
    dropped = Counter[str]()
    stale = Counter[str]()
    stored = read_lines(folder) if (folder / RUNS).exists() else ()
    for line, run in stored:
        if run is None:
            # A damaged line stays for the user to mend. One that was cut short is of no use.
            if line.endswith(b"\n"):
                kept_lines.append(line)
            continue
        fit.check(run)
        task = wanted.get(key_of(run))
        if task is not None and run.method in again:
            dropped[run.method] += 1
        elif task is None or not _deserves_another_try(run, task):
            finished.add(key_of(run))
            kept_lines.append(line.rstrip(b"\n") + b"\n")
            has_run = run.status is not Status.UNSUPPORTED
            if has_run and is_edited(run.code, digests.get(run.method)):
                stale[run.method] += 1

    methods_with_runs = {key.method for key in finished}
    if unrepeated := methods_with_runs.intersection(again) - dropped.keys():
        raise InputError(
            f"{folder} holds runs of {', '.join(sorted(unrepeated))}, but none that this "
            "command would repeat; give their sources, objectives, solvers and seeds too"
        )
    instances_with_runs = {key.instance for key in finished}
    for name, instance in fit.instances.items():
        to_keep = instance if fit.needs_due_dates else _without_needless_dates(instance)
        _keep_instance(folder, to_keep, has_runs=name in instances_with_runs)
    _keep_only(folder / RUNS, kept_lines)
    return Resumed([task for task in tasks if task.key not in finished], dropped, stale)


class _Fit:
    """The instances and settings of the tasks, which every stored run must share."""

    def __init__(self, folder: Path, tasks: Sequence[Task]) -> None:
        self._folder = folder
        self.instances = {task.instance.name: task.instance for task in tasks}
        # Due dates are compared and kept only if some task minimises tardiness.
        self.needs_due_dates = any(isinstance(task.objective, Tardiness) for task in tasks)
        goals = GOALS if self.needs_due_dates else tuple(Objective)
        self._fingerprints = {
            (name, goal): fingerprint_of(instance, goal)
            for name, instance in self.instances.items()
            for goal in goals
        }
        self._settings = {task.solver: task.settings for task in tasks}

    def check(self, run: Result) -> None:
        for solver, asked in self._settings.items():
            self._check_settings(run, solver, asked)
        fingerprint = self._fingerprints.get((run.instance, run.objective))
        if fingerprint is not None and fingerprint != run.fingerprint:
            raise _changed_instance(self._folder, run.instance)

    def _check_settings(self, run: Result, solver: str | None, asked: Settings) -> None:
        stored = run.settings
        self._check_same("time limit", _limit(stored), _limit(asked))
        self._check_same("work limit", stored.work_limit, asked.work_limit)
        if solver and run.solver:
            self._check_same("warm start", stored.warm_start, asked.warm_start)
        if solver == run.solver:
            self._check_same("solver options", stored.solver_options, asked.solver_options)

    def _check_same(self, setting: str, stored: object, asked: object) -> None:
        if stored != asked:
            raise InputError(
                f"{self._folder} holds runs with {setting} {stored}, not {asked}; keep the "
                f"settings, or {_ANOTHER_FOLDER}"
            )


def _limit(settings: Settings) -> str | float:
    """A formula gives each instance other seconds, so then the formula is what must agree."""
    return settings.time_formula or settings.time_limit


def _deserves_another_try(run: Result, task: Task) -> bool:
    """True after an error, and once a method has learnt what it did not support."""
    if run.status is Status.UNSUPPORTED:
        return task.is_supported
    return run.status is Status.ERROR


def _without_needless_dates(instance: Instance) -> Instance:
    """The shop without due dates and weights, and without its start unless a rule needs that."""
    start = None if instance.rules <= _REGARDLESS_OF_THE_START else instance.start
    return undated(instance).model_copy(update={"start": start})


def _keep_instance(folder: Path, instance: Instance, has_runs: bool) -> None:
    """Store the instance. One that has runs may change only in its due dates and weights."""
    path = instance_path(folder, instance.name)
    text = to_json(instance)
    if path.exists() and path.read_text(encoding="utf-8", errors="replace") == text:
        return
    if path.exists() and has_runs:
        stored = read_own(str(path))
        if to_json(_without_needless_dates(stored)) != to_json(_without_needless_dates(instance)):
            raise _changed_instance(folder, instance.name)
        if not instance.due:
            return  # The stored copy may have due dates, which earlier runs need.
    write_text(path, text)


def _keep_only(path: Path, lines: list[bytes]) -> None:
    if not path.exists() or sum(map(len, lines)) != path.stat().st_size:
        with replacing(path) as draft:
            draft.write_bytes(b"".join(lines))


def _changed_instance(folder: Path, name: str) -> InputError:
    return InputError(
        f"{folder} holds runs of a different instance called {name}: its times, names, "
        f"dates or no-idle machines have changed; {_ANOTHER_FOLDER}"
    )
