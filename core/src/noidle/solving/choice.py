"""Which methods answer a request."""

from dataclasses import dataclass, replace
from typing import TypeGuard

from noidle.errors import InputError, TooLargeError, listing
from noidle.plugins.foreign import foreign_code
from noidle.plugins.methods import Algorithm, Formulation, Method, why_unsupported
from noidle.plugins.registry import registry
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_MODEL_NONZEROS
from noidle.problem.objective import Goal

# Beyond these sizes a MILP rarely proves anything, and the time is better left to the heuristic.
_PROVABLE_JOBS = 20
_PROVABLE_OPERATIONS = 240


@dataclass(frozen=True)
class Lineup:
    """`method` runs, after `starter` has given it a first schedule."""

    method: Method
    starter: Algorithm | None = None
    # Under `auto`, the formulation is skipped if the starter has proved its own schedule.
    starter_may_finish: bool = False
    is_automatic: bool = False  # whether `auto` chose it
    unusable: frozenset[str] = frozenset()  # the methods that `auto` tried, and that could not load


def choose(
    method: str | Method,
    instance: Instance,
    objective: Goal,
    warm_start: bool,
    unusable: frozenset[str] = frozenset(),
) -> Lineup:
    """The lineup for a method, a name or "auto". `auto` passes over the `unusable` ones."""
    if isinstance(method, str) and method.lower() == "auto":
        chosen = _automatic(instance, objective, unusable)
        if chosen.starter is None:
            chosen = choose(chosen.method, instance, objective, warm_start)
        return replace(chosen, is_automatic=True, unusable=unusable)
    method = method_of(method)
    if isinstance(method, Algorithm) or why_unsupported(method, instance, objective):
        return Lineup(method)
    check_fits(method, instance, objective)
    return Lineup(method, best_heuristic(instance, objective) if warm_start else None)


def next_lineup(failed: Lineup, instance: Instance, objective: Goal) -> Lineup | None:
    """What `auto` takes when a method cannot load, or None if there is nothing else to take."""
    if not failed.is_automatic:
        return None
    installed = registry().installed
    unusable = failed.unusable | {failed.method.name}
    if plugin := installed[failed.method.name].plugin:
        # The other methods of its plugin would fail in the same way.
        unusable |= {name for name, entry in installed.items() if entry.plugin == plugin}
    if all(method.name in unusable for method in _capable(instance, objective)):
        return None
    return choose("auto", instance, objective, warm_start=False, unusable=unusable)


def method_of(given: object) -> Method:
    if isinstance(given, str):
        return registry().get(given)
    if not isinstance(given, Formulation | Algorithm):
        raise InputError(f"method must be a name, a Formulation or an Algorithm, not {given!r}")
    return given


def is_heuristic(method: Method) -> TypeGuard[Algorithm]:
    """Whether it does not set out to prove. A formulation always does."""
    return isinstance(method, Algorithm) and method.heuristic


def check_fits(formulation: Formulation, instance: Instance, objective: Goal) -> None:
    """Raise `TooLargeError` if the model would be too large to build."""
    if not _fits(formulation, instance):
        others = [method.name for method in _capable(instance, objective)]
        advice = f"use one of: {listing(others)}" if others else "install a plugin with algorithms"
        raise TooLargeError(
            f"{formulation.name} is too large to build for {instance.jobs} jobs on "
            f"{instance.machines} machines: about "
            f"{_nonzeros(formulation, instance):,} coefficients, over the "
            f"limit of {MAX_MODEL_NONZEROS:,}; {advice}"
        )


def best_heuristic(instance: Instance, objective: Goal) -> Algorithm:
    for method in _capable(instance, objective):
        if is_heuristic(method):
            return method
    raise InputError(
        f"a warm start needs a heuristic for {objective} on {instance.name}, and none is "
        "installed; install a plugin with one, or leave out the warm start"
    )


def _automatic(instance: Instance, objective: Goal, unusable: frozenset[str]) -> Lineup:
    capable = [method for method in _capable(instance, objective) if method.name not in unusable]
    if not capable:
        return Lineup(_best_to_refuse(instance, objective))
    best = capable[0]
    formulations = [method for method in capable if isinstance(method, Formulation)]
    if is_heuristic(best) and formulations and _is_provable(instance):
        return Lineup(formulations[0], starter=best, starter_may_finish=True)
    return Lineup(best)


def _best_to_refuse(instance: Instance, objective: Goal) -> Method:
    """If no method is capable, this one says why: the shop is too large, or else unsupported."""
    ranked = registry().by_rank()
    for method in ranked:
        if not why_unsupported(method, instance, objective):
            return method
    return ranked[0]


def _is_provable(instance: Instance) -> bool:
    operations = instance.jobs * instance.machines
    return instance.jobs <= _PROVABLE_JOBS and operations <= _PROVABLE_OPERATIONS


def _capable(instance: Instance, objective: Goal) -> list[Method]:
    """The installed methods that can take this shop, the best-ranked first."""
    ranked = registry().by_rank() if registry().installed else []
    return [method for method in ranked if is_capable(method, instance, objective)]


def is_capable(method: Method, instance: Instance, objective: Goal) -> bool:
    return not why_unsupported(method, instance, objective) and _fits(method, instance)


def _fits(method: Method, instance: Instance) -> bool:
    if isinstance(method, Algorithm):
        return True
    return _nonzeros(method, instance) <= MAX_MODEL_NONZEROS


def _nonzeros(formulation: Formulation, instance: Instance) -> int:
    jobs, machines = instance.jobs, instance.machines
    with foreign_code(f"{formulation.name} cannot estimate its size"):
        estimate = formulation.nonzeros(jobs, machines)
    if instance.setups:
        # A model may then have an entry for each two jobs, at each position of each machine.
        return estimate + machines * jobs**3
    return estimate
