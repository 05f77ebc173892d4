"""Finding methods and formats. One plugin's fault never reaches another."""

import functools
import inspect
import re
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, PackageNotFoundError, entry_points, requires
from typing import Any, TypeVar

import pluggy

from noidle.errors import InputError, explain, listing, note, quote, unknown
from noidle.plugins import hooks
from noidle.plugins.foreign import stdout_to_stderr
from noidle.plugins.formats import GeneralReader, Reader, Writer
from noidle.plugins.methods import Algorithm, Formulation, Method

HOW_TO_INSTALL = (
    "no methods are installed. In a checkout of noidle, `pip install .` installs them all, and "
    "`pip install ./plugins/NAME` installs one plugin"
)
_F = TypeVar("_F", bound=Reader | Writer)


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
    """The usable methods by name, the formats, and what was wrong with the rest."""

    def __init__(self, points: Iterable[EntryPoint] = ()) -> None:
        self.installed: dict[str, Installed] = {}
        self.faults: list[Fault] = []
        self.every_format: list[Reader | Writer] = []
        for point in sorted(points, key=_precedence):
            self._load(point)

    def get(self, name: str) -> Method:
        if not self.installed:
            raise InputError(HOW_TO_INSTALL)
        if name.lower() not in self.installed:
            raise unknown("method", name, self.installed)
        return self.installed[name.lower()].method

    def formats(self, kind: type[_F]) -> list[_F]:
        """Of two for one suffix, the earlier counts."""
        return [one for one in self.every_format if isinstance(one, kind)]

    def by_rank(self) -> list[Method]:
        if not self.installed:
            raise InputError(HOW_TO_INSTALL)
        methods = [entry.method for entry in self.installed.values()]
        return sorted(methods, key=lambda method: -method.rank)

    def _load(self, point: EntryPoint) -> None:
        distribution = point.dist.name if point.dist else point.name
        version = point.dist.version if point.dist else "?"
        try:
            with stdout_to_stderr():
                provided = _collect(point.load())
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
        for method in provided:
            if isinstance(method, Reader | Writer):
                self.every_format.append(method)
            elif holder := self.installed.get(method.name):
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


def _collect(plugin: object) -> list[Any]:
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    _check_hooks(manager, plugin)
    provided: list[Any] = []
    for hook, kind in hooks.HOOKS.items():
        for returned in getattr(manager.hook, hook)():
            for item in returned if isinstance(returned, Iterable) else [returned]:
                if not isinstance(item, kind):
                    raise InputError(f"{hook} gave {quote(item)}; yield {kind.__name__} objects")
                provided.append(item)
    if not provided:
        raise InputError(f"it gives no method or format; yield one from {listing(hooks.HOOKS)}")
    return provided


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


def general_reader() -> GeneralReader | None:
    return next(iter(registry().formats(GeneralReader)), None)


def without_the_default(what: str) -> InputError:
    return InputError(
        f"{what} needs noidle's default plugin for files, which is not loaded; see `noidle "
        "plugins`, or install noidle-core again"
    )


def register(method: Method | Reader | Writer) -> None:
    """Add a method or a format from a script or a notebook. The same name again replaces it."""
    if isinstance(method, Reader | Writer):
        formats, key = registry().every_format, (type(method), method.name)
        formats[:] = [method, *(one for one in formats if (type(one), one.name) != key)]
        return
    if not isinstance(method, Formulation | Algorithm):
        raise InputError(
            f"register takes a Formulation, an Algorithm, a Reader or a Writer, not {quote(method)}"
        )
    holder = registry().installed.get(method.name)
    if holder and holder.distribution:
        raise InputError(f"{holder.origin} already has a method {method.name}; choose another name")
    registry().installed[method.name] = Installed(method)
