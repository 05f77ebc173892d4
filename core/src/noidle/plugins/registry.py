"""Finding methods. One plugin's fault never reaches another."""

import contextlib
import functools
import inspect
import re
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, PackageNotFoundError, entry_points, requires

import pluggy

from noidle.errors import InputError, explain, note, quote, unknown
from noidle.plugins import hooks
from noidle.plugins.methods import Algorithm, Formulation, Method

HOW_TO_INSTALL = (
    "no methods are installed. In a checkout of noidle, `pip install .` installs them all, and "
    "`pip install ./plugins/NAME` installs one plugin"
)


@dataclass(frozen=True)
class Installed:
    """A method and where it came from; `distribution` is None for one from a script."""

    method: Method
    distribution: str | None = None
    version: str | None = None
    plugin: str | None = None

    @property
    def origin(self) -> str:
        return f"{self.distribution} {self.version}" if self.distribution else "a script"


@dataclass(frozen=True)
class Fault:
    plugin: str
    distribution: str
    cause: str
    traceback: str = ""

    def __str__(self) -> str:
        return f"plugin {self.plugin} ({self.distribution}): {self.cause}"


class Registry:
    """The usable methods by name, and what was wrong with the rest."""

    def __init__(self, points: Iterable[EntryPoint] = ()) -> None:
        self.installed: dict[str, Installed] = {}
        self.faults: list[Fault] = []
        for point in sorted(points, key=_precedence):
            self._load(point)

    def get(self, name: str) -> Method:
        if not self.installed:
            raise InputError(HOW_TO_INSTALL)
        if name.lower() not in self.installed:
            raise unknown("method", name, self.installed)
        return self.installed[name.lower()].method

    def by_rank(self) -> list[Method]:
        if not self.installed:
            raise InputError(HOW_TO_INSTALL)
        methods = [entry.method for entry in self.installed.values()]
        return sorted(methods, key=lambda method: -method.rank)

    def _load(self, point: EntryPoint) -> None:
        distribution = point.dist.name if point.dist else point.name
        version = point.dist.version if point.dist else "?"
        try:
            # A plugin's prints must not end up in a JSON result.
            with contextlib.redirect_stdout(sys.stderr):
                methods = _collect(point.load())
        except (Exception, SystemExit) as error:
            self.faults.append(
                Fault(
                    point.name,
                    distribution,
                    f"not loaded: {explain(error)}",
                    traceback.format_exc(),
                )
            )
            return
        for method in methods:
            if holder := self.installed.get(method.name):
                cause = f"{method.name} is left out: {holder.origin} already has that name"
                self.faults.append(Fault(point.name, distribution, cause))
            else:
                self.installed[method.name] = Installed(method, distribution, version, point.name)


def _precedence(point: EntryPoint) -> tuple[bool, str]:
    """Plugins that the `noidle` distribution brings load first, so none can be displaced."""
    name = point.dist.name if point.dist else ""
    return name not in _bundled(), f"{name} {point.name}"


@functools.cache
def _bundled() -> set[str]:
    try:
        requirements = requires(hooks.PROJECT) or []
    except PackageNotFoundError:
        return set()
    return {re.split(r"[^\w.-]", requirement)[0] for requirement in requirements}


def _collect(plugin: object) -> list[Method]:
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    _check_hooks(manager, plugin)
    methods: list[Method] = []
    for hook, kind in hooks.HOOKS.items():
        for returned in getattr(manager.hook, hook)():
            for item in returned if isinstance(returned, Iterable) else [returned]:
                if not isinstance(item, kind):
                    raise InputError(f"{hook} gave {quote(item)}; yield {kind.__name__} objects")
                methods.append(item)
    if not methods:
        raise InputError(f"it gives no method; yield one from {' or '.join(hooks.HOOKS)}")
    return methods


def _check_hooks(manager: pluggy.PluginManager, plugin: object) -> None:
    """Pluggy passes over misspelt and unmarked hooks in silence."""
    marked = {caller.name for caller in manager.get_hookcallers(plugin) or ()}
    named = {
        name
        for name in dir(plugin)
        if name.startswith("noidle_") and inspect.isroutine(getattr(plugin, name))
    }
    for name in sorted(marked | named):
        if name not in hooks.HOOKS:
            raise unknown("hook", name, hooks.HOOKS)
        if name not in marked:
            raise InputError(f"{name} lacks the decorator @noidle.hookimpl")


@functools.cache
def registry() -> Registry:
    found = Registry(entry_points(group=hooks.PROJECT))
    for fault in found.faults:
        note(str(fault))
    return found


def methods() -> dict[str, Method]:
    """Every usable method, by name."""
    return {name: entry.method for name, entry in registry().installed.items()}


def register(method: Method) -> None:
    """Add a method from a script or a notebook. Registering the name again replaces it."""
    if not isinstance(method, Formulation | Algorithm):
        raise InputError(f"register takes a Formulation or an Algorithm, not {quote(method)}")
    holder = registry().installed.get(method.name)
    if holder and holder.distribution:
        raise InputError(f"{holder.origin} already has a method {method.name}; choose another name")
    registry().installed[method.name] = Installed(method)
