"""Which instances have the same times, and so are one sample to a test."""

import contextlib
import hashlib
import re
from pathlib import Path

import numpy as np

from noidle.errors import InputError
from noidle.instances.own_json import read_own
from noidle.problem.instance import Instance
from noidle.problem.result import Result
from noidle.study.store import instance_path

_IN_A_SUITE = re.compile(r"((?:mixed|pan-ruiz|setups)_\d+_\d+_\d+)_[\w-]+")


class Matrices:
    """Gathers `by_fingerprint`, which leaves out the instances whose times are not known."""

    def __init__(self) -> None:
        self.by_fingerprint: dict[str, str] = {}
        self._read: set[tuple[Path, str]] = set()

    def learn(self, result: Result, folder: Path | None) -> None:
        if result.fingerprint in self.by_fingerprint:
            return
        if result.schedule is not None:
            self.by_fingerprint[result.fingerprint] = _digest(result.schedule.instance)
        elif folder is not None and (folder, result.fingerprint) not in self._read:
            self._read.add((folder, result.fingerprint))
            with contextlib.suppress(InputError):
                shop = read_own(str(instance_path(folder, result.instance)))
                self.by_fingerprint[result.fingerprint] = _digest(shop)


def matrix_by_name(instance: str) -> str | None:
    """In some built-in suites, all of a name but its last part says which times it has."""
    match = _IN_A_SUITE.fullmatch(instance)
    return match[1] if match else None


def _digest(shop: Instance) -> str:
    """Whatever the unit, which a date with decimals can refine."""
    times = shop.matrix // (np.gcd.reduce(shop.matrix, axis=None) or 1)
    return f"{times.shape} {hashlib.sha256(times.astype('<i8').tobytes()).hexdigest()}"
