"""The no-idle permutation flow shop.

The names in `__all__`, `noidle.modelling` and `noidle.testing` are public. All else is internal.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from noidle.api import bench, load, plot, records, report, solve, write
    from noidle.errors import InputError, Note
    from noidle.instances.built_in.generator import generate
    from noidle.instances.sources import from_times, read, read_all
    from noidle.plugins.commands import Command
    from noidle.plugins.formats import Reader, Writer
    from noidle.plugins.hooks import hookimpl
    from noidle.plugins.methods import Algorithm, Answer, Formulation, Model, Options, lazy_builders
    from noidle.plugins.registry import methods, register
    from noidle.problem.instance import Instance
    from noidle.problem.objective import Objective, Tardiness
    from noidle.problem.past import Past
    from noidle.problem.result import Result, Status
    from noidle.problem.schedule import Schedule
    from noidle.problem.works import Setups

__version__ = "0.7.0"

__all__ = [
    "Algorithm",
    "Answer",
    "Command",
    "Formulation",
    "InputError",
    "Instance",
    "Model",
    "Note",
    "Objective",
    "Options",
    "Past",
    "Reader",
    "Result",
    "Schedule",
    "Setups",
    "Status",
    "Tardiness",
    "Writer",
    "bench",
    "from_times",
    "generate",
    "hookimpl",
    "lazy_builders",
    "load",
    "methods",
    "plot",
    "read",
    "read_all",
    "records",
    "register",
    "report",
    "solve",
    "write",
]

# Each name loads on first use, which keeps `import noidle` and `noidle --help` instant.
_HOMES = {
    "api": "bench load plot records report solve write",
    "errors": "InputError Note",
    "instances.built_in.generator": "generate",
    "instances.sources": "from_times read read_all",
    "plugins.commands": "Command",
    "plugins.formats": "Reader Writer",
    "plugins.hooks": "hookimpl",
    "plugins.methods": "Algorithm Answer Formulation Model Options lazy_builders",
    "plugins.registry": "methods register",
    "problem.instance": "Instance",
    "problem.objective": "Objective Tardiness",
    "problem.result": "Result Status",
    "problem.schedule": "Schedule",
    "problem.past": "Past",
    "problem.works": "Setups",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"noidle.{home}"), name)
        raise AttributeError(f"module 'noidle' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
