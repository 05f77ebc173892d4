"""The hardware and software that runs ran on."""

import contextlib
import os
import platform
import re
import socket
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from noidle.plugins.registry import registry
from noidle.problem.schema import Schema

_LIBRARIES = ("noidle-core", "cvxpy", "pyscipopt", "highspy", "gurobipy", "numpy", "numba")


class Environment(Schema):
    host: str
    cpu: str
    cores: int
    memory_gb: float
    system: str
    versions: dict[str, str]


def this_environment() -> Environment:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with contextlib.suppress(PackageNotFoundError):
            versions[library] = version(library)
    for entry in registry().installed.values():
        if entry.distribution and entry.version:
            versions[entry.distribution] = entry.version
    return Environment(
        host=socket.gethostname(),
        cpu=_cpu_name(),
        cores=usable_cores(),
        memory_gb=round(psutil.virtual_memory().total / 2**30, 1),
        system=f"{platform.system()} {platform.machine()}",
        versions=versions,
    )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _cpu_name() -> str:
    with contextlib.suppress(OSError):
        if match := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return match[1].strip()
    return platform.processor() or platform.machine()
