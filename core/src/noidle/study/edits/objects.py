"""A method's functions as they are in memory, with the values that they read.

This is how a script's or a notebook's method reaches a worker. What the worker imports instead is
left to `Modules`.
"""

import datetime as dt
import functools
import hashlib
import inspect
import numbers
import sys
from collections import deque
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from noidle.plugins.methods import lazy_builders
from noidle.study.edits import bytecode
from noidle.study.edits.bytecode import Holder
from noidle.study.edits.modules import Modules
from noidle.study.edits.source import IMPORTERS, absolute

_PLAIN = (type(None), str, bytes, numbers.Number, np.generic, range, slice, PurePath, dt.timedelta)


def spelled_out(functions: list[object], installed: set[str]) -> str:
    """A text that changes with what these functions do. `installed` are their plugin's packages."""
    packages = installed | {_package_of(function) for function in functions}
    attributes: set[str] = set()
    state: set[Holder] = set()
    # The code says which attributes count, and those may lead to more code.
    while True:
        modules = Modules(packages)
        walk = _Walk(modules, attributes, state)
        text = walk.spell(functions)
        known = len(attributes), len(state)
        for code in walk.codes:
            attributes |= bytecode.names_in(code)
            state.update(bytecode.written(code))
        for definition in modules.definitions:
            attributes |= definition.attributes
            state |= definition.state
        if known == (len(attributes), len(state)):
            return "\n".join([text, *modules.texts()])


def _package_of(function: Any) -> str:
    if isinstance(function, functools.partial):
        module = _lazy_module(function)
        return module.partition(".")[0] if module else _package_of(function.func)
    return str(getattr(function, "__module__", "")).partition(".")[0]


def _lazy_module(function: "functools.partial[Any]") -> str | None:
    """The module that one of `lazy_builders` takes its `build` from."""
    is_lazy = getattr(function.func, "__module__", None) == lazy_builders.__module__
    return function.args[0] if is_lazy else None


def _is_imported(module: object) -> bool:
    """Whether a worker has its own copy of the module of this name."""
    found = sys.modules.get(module) if isinstance(module, str) else None
    return module != "__main__" and getattr(found, "__spec__", None) is not None


class _Walk:
    """Of an object, only the named `attributes` count. What `state` holds does not."""

    def __init__(self, modules: Modules, attributes: set[str], state: set[Holder]) -> None:
        self._modules, self._attributes, self._state = modules, attributes, state
        self.codes: list[CodeType] = []
        # Each with its object, so that no other takes its id.
        self._seen: dict[int, tuple[object, str]] = {}

    def spell(self, value: object) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            text = repr([self.spell(part) for part in self._parts(value)])
            self._seen[id(value)] = value, hashlib.sha256(text.encode()).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterable[object]:
        if isinstance(value, CodeType):
            return self._of_code(value)
        if isinstance(value, ModuleType):
            return self._of_module(value.__name__)
        if self._is_left_to_its_module(value):
            return [value.__qualname__]
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if isinstance(value, type):
            return self._of_class(value)
        if isinstance(value, functools.partial):
            if module := _lazy_module(value):
                self._modules.follow(f"{module}.build")
            return [value.func, value.args, value.keywords]
        if isinstance(value, MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if isinstance(value, Enum):
            return [type(value), value.name, value.value]
        if isinstance(value, np.ndarray):
            return [value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()]
        if isinstance(value, Mapping):
            return value.items()
        if isinstance(value, set | frozenset):
            return sorted(map(self.spell, value))
        if isinstance(value, list | tuple | deque):
            return [type(value), *value]
        # A decorator's object, such as a cache or a compiled kernel, is what it wraps.
        if inspect.getattr_static(value, "__wrapped__", None) is not None:
            return [value.__wrapped__]
        if inspect.isbuiltin(value):
            return [value.__qualname__, value.__self__]
        return self._of_object(value)

    def _is_left_to_its_module(self, value: Any) -> bool:
        """A function or class that a worker imports by name."""
        if not callable(value) or not _is_imported(module := getattr(value, "__module__", None)):
            return False
        name = getattr(value, "__qualname__", None)
        if not isinstance(name, str) or vars(sys.modules[str(module)]).get(name) is not value:
            return False
        self._modules.follow(f"{module}.{name}")
        return True

    def _of_code(self, code: CodeType) -> list[object]:
        self.codes.append(code)
        return [bytecode.operations(code)]

    def _of_module(self, name: str) -> list[object]:
        for attribute in filter(str.isidentifier, self._attributes):
            self._modules.follow(f"{name}.{attribute}")
        return [name]

    def _of_function(self, function: FunctionType) -> list[object]:
        code, space = function.__code__, function.__globals__
        module, cells = space.get("__name__"), _closure_of(function)
        if _is_imported(module) and not self._modules.is_own(str(module)):
            # A library's wrapper, perhaps around a function of the author's.
            return [code.co_qualname, *filter(inspect.isfunction, cells.values())]
        parts = [code, self._held("closure", cells), self._held("local", _defaults_of(function))]
        parts.append(self._attributes_among(vars(function)))
        self._follow_imports(code, str(module), str(space.get("__package__")))
        names = bytecode.globals_read(code)
        known = {name: space[name] for name in names if name in space and not _is_special(name)}
        if _is_imported(module):
            # Its file has their values; of a module, only what is used counts.
            known = {name: one for name, one in known.items() if inspect.ismodule(one)}
            for name in names - known.keys():
                self._modules.follow(f"{module}.{name}")
        return [*parts, self._held("global", known)]

    def _follow_imports(self, code: CodeType, module: str, package: str) -> None:
        for nested in bytecode.with_nested(code):
            for imported, dots in bytecode.imports(nested):
                self._of_module(absolute(imported, dots, package))
            if IMPORTERS.intersection(nested.co_names):
                texts = [one for one in nested.co_consts if isinstance(one, str)]
                named = [one for one in texts if self._modules.is_own(one) and one[-1] != "."]
                for name in named:
                    self._modules.follow(name)
                if not named:
                    self._modules.follow_package_of(module)

    def _of_class(self, kind: type) -> list[object]:
        if _is_imported(kind.__module__) and not self._modules.is_own(kind.__module__):
            return [kind.__qualname__]
        members = dict(vars(kind))
        # Any method may be called from outside, as an operator's or a library's callback is.
        methods = {
            name: one
            for name, one in members.items()
            if inspect.isfunction(one) and not name.startswith("__annotate")
        }
        return [kind.__bases__, self._held("attribute", methods), self._attributes_among(members)]

    def _of_object(self, value: object) -> list[object]:
        kind = type(value)
        own = {
            name: one
            for name, one in getattr(value, "__dict__", {}).items()
            if not isinstance(inspect.getattr_static(kind, name, None), functools.cached_property)
        }
        for name, slot in inspect.getmembers_static(kind, inspect.ismemberdescriptor):
            if name in self._attributes and hasattr(value, name):
                own[name] = slot.__get__(value)
        return [kind, self._attributes_among(own)]

    def _attributes_among(self, values: dict[str, object]) -> list[object]:
        used = (name for name in values if name in self._attributes and not _is_special(name))
        return self._held("attribute", {name: values[name] for name in used})

    def _held(self, scope: str, values: Mapping[str, object]) -> list[object]:
        """A counter or a cache differs from call to call, and that is no edit."""
        return [
            (name, values[name])
            for name in sorted(values)
            if Holder(scope, name) not in self._state or callable(values[name])
        ]


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _closure_of(function: FunctionType) -> dict[str, object]:
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    found = {}
    for name, cell in cells:
        try:
            found[name] = cell.cell_contents
        except ValueError:  # It is not yet assigned.
            continue
    return found


def _defaults_of(function: FunctionType) -> dict[str, object]:
    code = function.__code__
    names = reversed(code.co_varnames[: code.co_argcount])
    last = zip(names, reversed(function.__defaults__ or ()), strict=False)
    return {**dict(last), **(function.__kwdefaults__ or {})}
