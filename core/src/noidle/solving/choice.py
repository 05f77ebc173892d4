"""Which methods answer a request."""

from dataclasses import dataclass, replace

from noidle.errors import InputError, TooLargeError, listing
from noidle.plugins.foreign import foreign_code
from noidle.plugins.methods import Algorithm, Formulation, Method, why_unsupported
from noidle.plugins.registry import registry
from noidle.problem.instance import Instance
from noidle.problem.limits import MAX_MODEL_NONZEROS
from noidle.problem.objective import Goal

# Beyond this a MILP rarely proves anything, and the time is better left to the heuristic.
_PROVABLE_JOBS = 20
_PROVABLE_OPERATIONS = 240


@dataclass(frozen=True)
class Plan:
    """`method` runs, after `starter` has given it a first schedule."""

    method: Method
    starter: Algorithm | None = None
    # `auto` has no use for a formulation once the heuristic has met its own bound.
    starter_may_finish: bool = False
    # For `auto`: the methods that could not load. None where the user named the method.
    unusable: frozenset[str] | None = None


def plan(
    method: str | Method,
    instance: Instance,
    objective: Goal,
    warm_start: bool,
    unusable: frozenset[str] = frozenset(),
) -> Plan:
    if isinstance(method, str) and method.lower() == "auto":
        chosen = _automatic(instance, objective, unusable)
        if chosen.starter is None:
            chosen = plan(chosen.method, instance, objective, warm_start)
        return replace(chosen, unusable=unusable)
    method = method_of(method)
    if isinstance(method, Algorithm) or why_unsupported(method, instance, objective):
        return Plan(method)
    check_fits(method, instance, objective)
    return Plan(method, best_heuristic(instance, objective) if warm_start else None)


def next_plan(failed: Plan, instance: Instance, objective: Goal) -> Plan | None:
    """What `auto` takes when a method cannot load. The rest of its plugin would fail alike."""
    if failed.unusable is None:
        return None
    installed, name = registry().installed, failed.method.name
    plugin = installed[name].plugin
    siblings = {other for other, entry in installed.items() if plugin and entry.plugin == plugin}
    unusable = failed.unusable | siblings | {name}
    if all(method.name in unusable for method in _capable(instance, objective)):
        return None
    return plan("auto", instance, objective, False, unusable)


def method_of(given: object) -> Method:
    if isinstance(given, str):
        return registry().get(given)
    if not isinstance(given, Formulation | Algorithm):
        raise InputError(f"method must be a name, a Formulation or an Algorithm, not {given!r}")
    return given


def check_fits(formulation: Formulation, instance: Instance, objective: Goal) -> None:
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
        if isinstance(method, Algorithm) and method.heuristic:
            return method
    raise InputError(
        f"a warm start needs a heuristic for {objective} on {instance.name}, and none is "
        "installed; install a plugin with one, or leave out the warm start"
    )


def _automatic(instance: Instance, objective: Goal, unusable: frozenset[str]) -> Plan:
    capable = [method for method in _capable(instance, objective) if method.name not in unusable]
    if not capable:
        # The best-ranked method then says why it cannot: too large, or unsupported.
        ranked = registry().by_rank()
        willing = (method for method in ranked if not why_unsupported(method, instance, objective))
        return Plan(next(willing, ranked[0]))
    best = capable[0]
    jobs = instance.jobs
    small = jobs <= _PROVABLE_JOBS and jobs * instance.machines <= _PROVABLE_OPERATIONS
    prover = next((method for method in capable if isinstance(method, Formulation)), None)
    if isinstance(best, Algorithm) and best.heuristic and small and prover is not None:
        return Plan(prover, best, starter_may_finish=True)
    return Plan(best)


def _capable(instance: Instance, objective: Goal) -> list[Method]:
    ranked = registry().by_rank() if registry().installed else []
    return [method for method in ranked if is_capable(method, instance, objective)]


def is_capable(method: Method, instance: Instance, objective: Goal) -> bool:
    return not why_unsupported(method, instance, objective) and _fits(method, instance)


def _fits(method: Method, instance: Instance) -> bool:
    if isinstance(method, Algorithm):
        return True
    return _nonzeros(method, instance) <= MAX_MODEL_NONZEROS


def _nonzeros(formulation: Formulation, instance: Instance) -> int:
    """With set-ups, a model may have an entry for each two jobs at each position."""
    jobs, machines = instance.jobs, instance.machines
    with foreign_code(f"{formulation.name} cannot estimate its size"):
        own = formulation.nonzeros(jobs, machines)
    return own + machines * jobs**3 if instance.setups else own
