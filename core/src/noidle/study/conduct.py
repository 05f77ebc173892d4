"""A whole study: plan, resume, run, store."""

import contextlib
import datetime as dt
import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from noidle.problem.instance import Instance
from noidle.problem.result import Result
from noidle.study.cluster import ClusterRunner
from noidle.study.local import LocalRunner
from noidle.study.plan import Task, plan_tasks
from noidle.study.spec import Spec
from noidle.study.store import Store
from noidle.study.worker import default_workers, prepare_once


@dataclass(frozen=True)
class Session:
    """An open study. Iterating over `results` runs the `pending` tasks and stores each result."""

    folder: Path
    tasks: list[Task]
    pending: list[Task]
    workers: int
    results: Iterator[Result]

    @property
    def longest_seconds(self) -> float:
        """The time that it takes if every run goes to its limit."""
        limits = [task.settings.time_limit for task in self.pending]
        return max([sum(limits) / self.workers, *limits])


@contextlib.contextmanager
def open_study(
    spec: Spec, instances: Sequence[Instance], verbose: bool = False
) -> Iterator[Session]:
    tasks = plan_tasks(spec, instances)
    with contextlib.ExitStack() as stack:
        runner = (
            ClusterRunner(spec.cluster, tasks, spec.memory_limit)
            if spec.cluster
            else LocalRunner(
                spec.workers or default_workers(spec.memory_limit), spec.memory_limit, verbose
            )
        )
        stack.callback(runner.close)
        store = Store(spec.out or _default_folder())
        stack.enter_context(store.locked())
        pending = store.resume(tasks)
        if pending:
            store.record(runner.environments, runner.workers)
        if not spec.cluster:
            prepare_once(pending)
        results = stack.enter_context(contextlib.closing(runner.results(pending)))
        yield Session(store.folder, tasks, pending, runner.workers, _stored(results, store))


def _stored(results: Iterator[Result], store: Store) -> Iterator[Result]:
    for result in results:
        store.append(result)
        yield result


def _default_folder() -> Path:
    name = f"{dt.datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}"
    return platformdirs.user_data_path("noidle") / "studies" / name
