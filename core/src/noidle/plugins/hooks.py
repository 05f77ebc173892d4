"""The hooks that a plugin may implement."""

from collections.abc import Iterable

import pluggy

from noidle.plugins.formats import Reader, Writer
from noidle.plugins.methods import Algorithm, Formulation

PROJECT = "noidle"
hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def noidle_formulations() -> Iterable[Formulation]:  # type: ignore[empty-body]
    """Yield the plugin's MILP models."""


@_hookspec
def noidle_algorithms() -> Iterable[Algorithm]:  # type: ignore[empty-body]
    """Yield the plugin's algorithms."""


@_hookspec
def noidle_readers() -> Iterable[Reader]:  # type: ignore[empty-body]
    """Yield the plugin's readers of instances."""


@_hookspec
def noidle_writers() -> Iterable[Writer]:  # type: ignore[empty-body]
    """Yield the plugin's writers of schedules."""


HOOKS: dict[str, type] = {
    "noidle_formulations": Formulation,
    "noidle_algorithms": Algorithm,
    "noidle_readers": Reader,
    "noidle_writers": Writer,
}
