"""A study's folder: runs.jsonl, study.json and instances/."""

import contextlib
import errno
import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import filelock
from pydantic import Field, ValidationError

from noidle.errors import InputError, explain, note
from noidle.instances.own_json import read_own, to_json
from noidle.output.files import cannot_write, replacing, write_text
from noidle.problem.instance import Instance, undated
from noidle.problem.objective import GOALS, Objective, Tardiness
from noidle.problem.posing import fingerprint_of
from noidle.problem.result import Result, Settings, Status
from noidle.problem.schema import Schema
from noidle.study.edits import is_edited
from noidle.study.environment import Environment
from noidle.study.plan import RunKey, Task, key_of

RUNS = "runs.jsonl"
MANIFEST = "study.json"
_ANOTHER_FOLDER = "use another --out, and give both folders to `noidle report`"


class Manifest(Schema):
    format: Literal["noidle-study"] = "noidle-study"
    format_version: Literal[1] = 1
    environments: tuple[Environment, ...] = ()
    workers: tuple[int, ...] = ()


class StoredRun(Result):
    """With what a study knows of the method. Releases that lack these keys pass over them."""

    heuristic: bool | None = Field(default=None, exclude_if=lambda known: known is None)
    # A digest of its code.
    code: str | None = Field(default=None, exclude_if=lambda known: known is None)


class Resumed(NamedTuple):
    """The tasks still to run; and by method, the stored runs that were dropped or are stale."""

    pending: list[Task]
    dropped: Counter[str]
    stale: Counter[str]


def study_folder(given: Path) -> Path:
    folder = given.parent if given.name == RUNS else given
    if not (folder / RUNS).is_file():
        raise InputError(
            f"{given} is no study folder: it has no {RUNS}; `noidle bench --out` makes one"
        )
    return folder


def instance_path(folder: Path, name: str) -> Path:
    """Names may differ only in case, or hold characters that no file name can."""
    stem = re.sub(r"\W", "_", name, flags=re.ASCII)[:60]
    return folder / "instances" / f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:8]}.json"


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        return Manifest.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return Manifest()
    except (OSError, ValidationError) as error:
        raise InputError(
            f"{path}: damaged, or from a newer release ({explain(error)}); upgrade noidle, or "
            "remove this file to go on without its record of hardware and versions"
        ) from None


def read_runs(folder: Path) -> Iterator[StoredRun]:
    """Every readable run. A study may be read while it runs."""
    return (result for _, result in _lines(folder / RUNS) if result is not None)


def _lines(path: Path) -> Iterator[tuple[bytes, StoredRun | None]]:
    try:
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if line.strip():
                    yield line, _parse(line, f"{path}, line {number}")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _parse(line: bytes, place: str) -> StoredRun | None:
    try:
        return StoredRun.model_validate_json(line.removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        if re.search(rb'"format_version": ?(?![12]\D)\d+\D', line):
            raise InputError(f"{place}: this run is from a newer release; upgrade noidle") from None
        torn = not line.endswith(b"\n")
        note(f"{place}: skipped, as it is {'cut short' if torn else f'damaged ({explain(error)})'}")
        return None


def _plain(instance: Instance) -> Instance:
    start = instance.start if instance.hours or instance.closed or instance.past else None
    return undated(instance).model_copy(update={"start": start})


def spelled_limit(settings: Settings) -> str:
    return settings.time_formula or f"{settings.time_limit:g} s"


def _runs_again(result: Result, task: Task | None) -> bool:
    """After an error, or once a method has learnt what it did not support."""
    if task is None:
        return False
    return (
        task.is_supported if result.status is Status.UNSUPPORTED else result.status is Status.ERROR
    )


class Store:
    """The one writer of a folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder / RUNS

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        try:
            (self.folder / "instances").mkdir(parents=True, exist_ok=True)
            lock = self._lock()
        except filelock.Timeout:
            raise InputError(
                f"{self.folder}: another noidle is writing to this folder; wait, or use "
                "another --out"
            ) from None
        except OSError as error:
            raise cannot_write(self.folder, error) from None
        try:
            yield
        finally:
            lock.release()

    def _lock(self) -> filelock.BaseFileLock:
        # The system drops the lock with the process, so kill -9 leaves none behind.
        lock: filelock.BaseFileLock = filelock.FileLock(self.folder / ".lock", blocking=False)
        try:
            lock.acquire()
        except OSError as error:
            if error.errno != errno.ENOLCK:
                raise
            # Some network file systems have no locks. There, a file's existence is the lock.
            (lock := filelock.SoftFileLock(self.folder / ".taken")).acquire(timeout=1)
        return lock

    def resume(
        self, tasks: Sequence[Task], codes: Mapping[str, str | None], again: Collection[str]
    ) -> Resumed:
        """Check that the tasks fit what is stored.

        `codes` has today's digest of each method. Of the methods in `again`, the runs that the
        tasks would repeat are dropped, and no other.
        """
        read_manifest(self.folder)
        wanted = {task.key: task for task in tasks}
        instances = {task.instance.name: task.instance for task in tasks}
        # Due dates are part of what is compared and kept only if some task minimises tardiness.
        dated = any(isinstance(task.objective, Tardiness) for task in tasks)
        fingerprints = {
            (name, goal): fingerprint_of(instance, goal)
            for name, instance in instances.items()
            for goal in (GOALS if dated else Objective)
        }
        settings = {task.solver: task.settings for task in tasks}
        finished: set[RunKey] = set()
        with_runs, kept = set(), []
        dropped, stale = Counter[str](), Counter[str]()
        for line, result in _lines(self._runs) if self._runs.exists() else ():
            if result is None:
                kept += [line] if line.endswith(b"\n") else []
                continue
            self._check_settings(result, settings)
            expected = fingerprints.get((result.instance, result.objective), result.fingerprint)
            if expected != result.fingerprint:
                raise self._changed(result.instance)
            task = wanted.get(key_of(result))
            if task is not None and result.method in again:
                dropped[result.method] += 1
            elif not _runs_again(result, task):
                finished.add(key_of(result))
                with_runs.add(result.instance)
                kept.append(line.rstrip(b"\n") + b"\n")
                has_run = result.status is not Status.UNSUPPORTED
                if has_run and is_edited(result.code, codes.get(result.method)):
                    stale[result.method] += 1
        if unrepeated := {key.method for key in finished}.intersection(again) - set(dropped):
            raise InputError(
                f"{self.folder} holds runs of {', '.join(sorted(unrepeated))}, but none that this "
                "command would repeat; give their sources, objectives, solvers and seeds too"
            )
        for instance in instances.values():
            self._keep_instance(instance if dated else _plain(instance), instance.name in with_runs)
        if not self._runs.exists() or sum(map(len, kept)) != self._runs.stat().st_size:
            with replacing(self._runs) as draft:
                draft.write_bytes(b"".join(kept))
        return Resumed([task for task in tasks if task.key not in finished], dropped, stale)

    def record(self, environments: Sequence[Environment], workers: int) -> None:
        old = read_manifest(self.folder)
        new = [one for one in environments if one not in old.environments]
        for before, now in zip(old.environments[-1:], new, strict=False):
            shared = before.versions.keys() & now.versions.keys()
            changed = [
                name for name in sorted(shared) if before.versions[name] != now.versions[name]
            ]
            if changed := changed + ["the processor"] * (before.cpu != now.cpu):
                note(f"{self.folder}: since its earlier runs, these changed: {', '.join(changed)}")
        manifest = Manifest(
            environments=(*old.environments, *new), workers=sorted({*old.workers, workers})
        )
        write_text(self.folder / MANIFEST, manifest.model_dump_json(indent=2) + "\n")

    def append(self, result: Result) -> None:
        """The run is on disk when this returns; on failure the file is as it was."""
        line = (json.dumps(result.model_dump(mode="json")) + "\n").encode()
        try:
            with self._runs.open("ab", buffering=0) as file:
                size = file.tell()
                try:
                    while line:
                        line = line[file.write(line) :]
                    os.fsync(file.fileno())
                except OSError:
                    file.truncate(size)
                    raise
        except OSError as error:
            raise InputError(
                f"{cannot_write(self._runs, error)}. The runs so far are safe; make room and "
                "give the same command again"
            ) from None

    def _check_settings(self, result: Result, settings: dict[str | None, Settings]) -> None:
        for solver, asked in settings.items():
            names = ["time_limit", "work_limit"]
            if solver and result.solver:
                names.append("warm_start")
            if solver == result.solver:
                names.append("solver_options")
            for name in names:
                stored, given = getattr(result.settings, name), getattr(asked, name)
                if name == "time_limit":
                    stored, given = (
                        result.settings.time_formula or stored,
                        asked.time_formula or given,
                    )
                if stored != given:
                    raise InputError(
                        f"{self.folder} holds runs with {name.replace('_', ' ')} {stored}, not "
                        f"{given}; keep the settings, or {_ANOTHER_FOLDER}"
                    )

    def _keep_instance(self, instance: Instance, has_runs: bool) -> None:
        path, text = instance_path(self.folder, instance.name), to_json(instance)
        if path.exists() and path.read_text(encoding="utf-8", errors="replace") == text:
            return
        if path.exists() and has_runs:
            if to_json(_plain(read_own(str(path)))) != to_json(_plain(instance)):
                raise self._changed(instance.name)
            if not instance.due:
                return
        write_text(path, text)

    def _changed(self, name: str) -> InputError:
        return InputError(
            f"{self.folder} holds runs of a different instance called {name}: its times, names, "
            f"dates or no-idle machines have changed; {_ANOTHER_FOLDER}"
        )
