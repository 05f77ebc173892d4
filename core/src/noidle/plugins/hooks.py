"""The hooks that a plugin may implement."""

from collections.abc import Iterable

import pluggy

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


HOOKS: dict[str, type[Formulation] | type[Algorithm]] = {
    "noidle_formulations": Formulation,
    "noidle_algorithms": Algorithm,
}
