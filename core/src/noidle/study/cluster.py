"""Running tasks on a Dask cluster. Each Dask thread keeps a `Worker`, as on one machine."""

import contextlib
import logging
import multiprocessing
import secrets
import socket
import threading
import warnings
from collections.abc import Generator, Sequence
from typing import Any

from noidle.errors import InputError, explain, note
from noidle.plugins.registry import registry
from noidle.problem.result import Result
from noidle.solving.solvers import SOLVERS
from noidle.study.environment import Environment, this_environment
from noidle.study.plan import Task
from noidle.study.worker import Worker, memory_for

_CONNECT_SECONDS = 10
# On a Dask worker: the processes by study and thread. One whose study was killed ends by itself.
_IDLE_SECONDS = 30
_workers: dict[tuple[str, int], Worker] = {}
_thread = threading.local()


class ClusterRunner:
    def __init__(self, address: str, tasks: Sequence[Task], memory_limit: int | None) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--cluster needs Dask; run `pip install distributed`") from None
        self._address, self._memory_limit = address, memory_limit
        self._futures: list[Any] = []
        self._study = secrets.token_hex(8)
        self._needed = _needed_versions(tasks)
        # Dask logs every failed connection with a traceback.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                self._client: Any = distributed.Client(
                    address, timeout=_CONNECT_SECONDS, set_as_default=False
                )
        except Exception as error:
            raise InputError(
                f"no Dask scheduler can be reached at {address} ({explain(error)}); start one "
                "with `dask scheduler`, and give the address that it prints"
            ) from None
        try:
            self.environments = self._checked_workers()
        except BaseException:
            self.close()
            raise
        self.workers = sum(self._client.nthreads().values())

    def results(self, tasks: Sequence[Task]) -> Generator[Result, None, None]:
        """Results as they end. Dask gives a lost worker's tasks to the others."""
        from distributed import KilledWorker, as_completed

        submit = self._client.submit
        pending = {
            submit(
                _run_remotely,
                _Opaque(task),
                self._study,
                self._needed,
                self._memory_limit,
                pure=False,
            ): task
            for task in tasks
        }
        self._futures = list(pending)
        for future in as_completed(list(pending), loop=self._client.loop):
            task = pending.pop(future)
            try:
                result = future.result()
            except KilledWorker:
                result = task.failed("every Dask worker that took this run was lost")
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt):
                    raise
                if future.cancelled():
                    raise InputError(
                        f"the scheduler at {self._address} was lost. The runs so far are safe; "
                        "give the same command again to go on"
                    ) from None
                result = task.failed(explain(error))
            future.release()
            yield result

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.cancel(self._futures, force=True)
            self._client.run(_end_study, self._study, callback_timeout=_CONNECT_SECONDS)
        self._client.close()

    def _checked_workers(self) -> list[Environment]:
        if not self._client.nthreads():
            note(f"waiting for a worker; start one with `dask worker {self._address}`")
            self._client.wait_for_workers(1)
        try:
            found = self._client.run(this_environment)
        except Exception as error:
            raise InputError(
                f"the workers at {self._address} cannot run noidle ({explain(error)}); install "
                "there what is installed here"
            ) from None
        for worker, environment in found.items():
            if difference := _difference(self._needed, environment):
                raise InputError(
                    f"the Dask worker {worker} {difference}; install the same versions"
                )
        return list({environment.host: environment for environment in found.values()}.values())


class _Opaque:
    """Dask takes dataclasses apart in search of futures; this keeps a task whole."""

    def __init__(self, task: Task) -> None:
        self.task = task


def _needed_versions(tasks: Sequence[Task]) -> dict[str, str]:
    """The core, and the plugins and solvers that these tasks use."""
    names: set[str | None] = {"noidle-core"}
    for task in tasks:
        if task.script_method is None:
            names.add(registry().installed[task.name].distribution)
        if task.solver is not None:
            names |= {"cvxpy", SOLVERS[task.solver][1]}
        if task.settings.warm_start:
            names |= {entry.distribution for entry in registry().installed.values()}
    return {name: found for name, found in this_environment().versions.items() if name in names}


def _difference(needed: dict[str, str], environment: Environment) -> str | None:
    for name, version in needed.items():
        if (found := environment.versions.get(name)) != version:
            return (
                f"has {f'{name} {found}' if found else f'no {name}'}, but this study uses "
                f"{name} {version}"
            )
    return None


def _run_remotely(
    wrapped: _Opaque, study: str, needed: dict[str, str], memory_limit: int | None
) -> Result:
    from distributed import get_worker

    if not hasattr(_thread, "environment"):
        # Dask may mark its worker as a daemon, and a daemon may start no process.
        multiprocessing.current_process().daemon = False
        _thread.environment = this_environment()
    # A worker that joins later has missed the first check.
    if difference := _difference(needed, _thread.environment):
        return wrapped.task.failed(f"its worker {difference}", host=socket.gethostname())
    if idle := vars(_thread).pop("idle", None):
        idle.cancel()
        idle.join()
    key = study, threading.get_ident()
    for other in [other for other in list(_workers) if other[1] == key[1] and other != key]:
        _end(other)
    worker = _workers.setdefault(key, Worker(memory_for(get_worker().state.nthreads, memory_limit)))
    try:
        return worker.run(wrapped.task)
    finally:
        _thread.idle = threading.Timer(_IDLE_SECONDS, _end, [key])
        _thread.idle.daemon = True
        _thread.idle.start()


def _end(key: tuple[str, int]) -> None:
    if worker := _workers.pop(key, None):
        worker.close()


def _end_study(study: str) -> None:
    for key in list(_workers):
        if key[0] == study:
            _end(key)
