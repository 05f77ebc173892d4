"""The conformance kit: checks a plugin's methods against enumeration.

from noidle.testing import check_plugin

def test_my_plugin():
    check_plugin("noidle-mine")
"""

import contextlib
import datetime as dt
import itertools
import random
import warnings
from collections.abc import Callable, Iterator

from noidle.errors import InputError, Note, unknown
from noidle.plugins.loading import installed_plugins
from noidle.plugins.methods import Algorithm, Formulation, Method, takes
from noidle.plugins.registry import registry
from noidle.problem.all_plans import best_of_all_plans
from noidle.problem.enumeration import enumerate_sequences
from noidle.problem.instance import Instance, changed, given_rules, picked
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.past import Past
from noidle.problem.posing import value_unit
from noidle.problem.result import Settings, Status
from noidle.problem.rules import RULES
from noidle.problem.unit import Unit
from noidle.solving.choice import Lineup, is_heuristic
from noidle.solving.run import run
from noidle.solving.solvers import solver_name

__all__ = ["ConformanceError", "check_method", "check_plugin"]

_DEGENERATE = (
    [[7]],
    [[0]],
    [[3, 5, 2]],
    [[4], [1], [3]],
    [[0, 0], [0, 0]],
    [[2, 3], [2, 3], [2, 3]],
    [[1, 1], [1, 1], [100, 1]],
    [[0, 0], [0, 0], [4, 5], [0, 2], [8, 0]],
)
# The values from which the times of a random shop are drawn.
_KINDS = {
    "ordinary": range(1, 100),
    "skewed": (1, 1, 1, 2, 3, 90, 200),
    "zero-laden": (0, 0, 0, 1, 4, 9, 30),
}
# Jobs and machines.
_SIZES = ((3, 3), (4, 2), (4, 4), (5, 3))
_HEURISTIC_SECONDS = 0.2
_PROOF_SECONDS = 60.0
_SHRINK_STEPS = 300
# A method that proves nothing would take its whole limit on every smaller shop.
_SHRINK_SECONDS = 5.0
# Sums of such times fit neither 32 bits nor a float32.
_LARGE = 10**8
# From this horizon on, a formulation need not prove: no MILP solver tells such times a tick apart.
_TOO_LARGE_TO_PROVE = 10**5
_HINT_ON_TICKS = (
    "A method works in ticks, the times without their decimal point. Answers and models must too: "
    "use `instance.times`, `Schedule.starts` and `Schedule.ends`, as `Schedule.makespan` and the "
    "like are in the input's unit."
)
_HINT_ON_HEURISTICS = "If it does not set out to prove, give the Algorithm heuristic=True."
_CALENDAR_RULES = {"hours", "closed"}
_START = dt.datetime(2027, 3, 12, 21)
_HOURS = (None, "Mon-Fri 06:00-22:00", "Mon-Sun 21:10-21:40, Mon-Sun 23:00-01:00")
_CLOSURE = (_START + dt.timedelta(minutes=5), _START + dt.timedelta(minutes=45))
_OVERTIME = (_START + dt.timedelta(minutes=30), _START + dt.timedelta(minutes=150))
# Enumeration tries every choice of stops, and a third machine would make that slow.
_MOST_RELIT = 2
_BARRED = 0.25  # the chance that a job is barred from a machine, with stages


def _draw_release(rng: random.Random, shop: Instance, span: int) -> object:
    dates = []
    for _ in range(shop.jobs):
        date = rng.randint(0, span)
        dates.append(date if rng.random() < 0.7 else 0)
    return dates


def _draw_weights(rng: random.Random, shop: Instance, span: int) -> object:
    return rng.choices((0, 1, 2, 3, 7), k=shop.jobs)


def _draw_first(rng: random.Random, shop: Instance, span: int) -> object:
    return rng.sample(range(shop.jobs), rng.randint(1, min(shop.jobs, 2)))


def _draw_setups(rng: random.Random, shop: Instance, span: int) -> object:
    return [_setups_of_a_machine(rng, shop, span // shop.jobs + 1) for _ in range(shop.machines)]


def _setups_of_a_machine(rng: random.Random, shop: Instance, longest: int) -> object:
    """None, a matrix by job, or a matrix by kind."""
    kinds = ["a", "b"]
    size = rng.choice([0, shop.jobs, len(kinds)])
    times = [[rng.randint(0, longest) for _ in range(size)] for _ in range(size)]
    by_kind = {"kinds": kinds, "jobs": rng.choices(kinds, k=shop.jobs), "before": rng.choice(kinds)}
    if size == 0:
        return None
    return {"times": times, **by_kind} if size == len(kinds) else times


def _draw_waits(rng: random.Random, shop: Instance, span: int) -> object:
    return [[rng.randint(0, span // 4) for _ in range(shop.machines)] for _ in range(shop.jobs)]


def _draw_hours(rng: random.Random, shop: Instance, span: int) -> object:
    return rng.choices(_HOURS, k=shop.machines)


def _draw_closed(rng: random.Random, shop: Instance, span: int) -> object:
    return [rng.choice([[], [_CLOSURE]]) for _ in range(shop.machines)]


def _draw_past(rng: random.Random, shop: Instance, span: int) -> object:
    pasts = []
    for _ in range(shop.machines):
        free = rng.randint(1, span)
        last_end = rng.choice([None, rng.randint(0, free)])
        pasts.append(Past(now=1, free=free, running=rng.random() < 0.6, last_end=last_end))
    return pasts


def _draw_may_stand(rng: random.Random, shop: Instance, span: int) -> object:
    return rng.randint(1, span)


def _draw_relight(rng: random.Random, shop: Instance, span: int) -> object:
    no_idle = list(itertools.compress(range(shop.machines), shop.no_idle))
    relit = rng.sample(no_idle, min(len(no_idle), _MOST_RELIT))
    longest = span // (2 * shop.jobs) + 1
    return [
        rng.randint(0, longest) if machine in relit else None for machine in range(shop.machines)
    ]


def _draw_overtime(rng: random.Random, shop: Instance, span: int) -> object:
    return [[_OVERTIME] if hours and rng.random() < 0.7 else [] for hours in shop.hours]


def _draw_may_pause(rng: random.Random, shop: Instance, span: int) -> object:
    """No pause on most of the machines where the other rules allow that."""
    may_pause = [True] * shop.machines
    for machine in range(shop.machines):
        may_pause[machine] = rng.random() < 0.2
        try:
            changed(shop, may_pause=may_pause)
        except InputError:
            may_pause[machine] = True
    return may_pause


def _draw_stages(rng: random.Random, shop: Instance, span: int) -> object:
    """Each machine joins the stage before it, or begins one."""
    steps = rng.choices((0, 1), k=shop.machines - 1)
    return [f"S{number}" for number in itertools.accumulate(steps, initial=1)]


def _with_barred_jobs(rng: random.Random, shop: Instance) -> Instance:
    """Some times become None. Each job keeps at least one."""
    times: list[list[int | None]] = [list(row) for row in shop.times]
    for row in times:
        for machine in rng.sample(range(shop.machines), shop.machines - 1):
            if rng.random() < _BARRED:
                row[machine] = None
    return changed(shop, times=times)


# For each rule that a method may declare: a random value, given the shop with the rules before it,
# and half the horizon of its times alone.
_DRAWS: dict[str, Callable[[random.Random, Instance, int], object]] = {
    "release": _draw_release,
    "weights": _draw_weights,
    "first": _draw_first,
    "setups": _draw_setups,
    "waits": _draw_waits,
    "hours": _draw_hours,
    "closed": _draw_closed,
    "past": _draw_past,
    "may_stand": _draw_may_stand,
    "relight": _draw_relight,
    "overtime": _draw_overtime,
    "may_pause": _draw_may_pause,
    "stages": _draw_stages,
}


class ConformanceError(AssertionError):
    """A method is wrong on `instance`, the smallest such shop that was found."""

    def __init__(self, message: str, instance: Instance | None = None) -> None:
        super().__init__(message)
        self.instance = instance


def check_plugin(name: str, *, solver: str = "scip", seed: int = 0, rounds: int = 1) -> int:
    """`check_method` on every method of an installed distribution, or on one method by name."""
    found = methods_of(name)
    return sum(check_method(method, solver=solver, seed=seed, rounds=rounds) for method in found)


def check_method(
    method: str | Method, *, solver: str = "scip", seed: int = 0, rounds: int = 1
) -> int:
    """Raise `ConformanceError` unless the method is right on all that it claims to support.

    A heuristic must give a schedule and make no false claim; any other method must prove the
    optimum. Each round adds twelve random shops, three with decimals and three with large times.
    Returns the number of runs.
    """
    chosen = registry().get(method) if isinstance(method, str) else method
    seconds = _HEURISTIC_SECONDS if is_heuristic(chosen) else _PROOF_SECONDS
    settings = Settings(time_limit=seconds, solver=solver_name(solver), seed=seed)
    shops = sorted(_shops(random.Random(seed), rounds, chosen.mixed_shops), key=_size)
    rng = random.Random(seed)
    cases = [
        (variant, objective)
        for shop, objective in itertools.product(shops, chosen.objectives)
        for variant in _variants(rng, shop, objective, chosen)
    ]
    for shop, objective in cases:
        if fault := _fault(chosen, shop, objective, settings):
            raise _error_for(chosen, shop, objective, settings, fault)
    return len(cases)


def methods_of(name: str) -> list[Method]:
    """The methods that a distribution's, a plugin's or a method's name stands for."""

    def is_meant(distribution: str | None, plugin: str | None) -> bool:
        spellings = (_normalised(name), f"noidle-{_normalised(name)}")
        return plugin == name or _normalised(distribution or "") in spellings

    for fault in registry().faults:
        if is_meant(fault.distribution, fault.plugin):
            raise ConformanceError(str(fault))
    installed = registry().installed
    entries = installed.values()
    if found := [entry.method for entry in entries if is_meant(entry.distribution, entry.plugin)]:
        return found
    if name.lower() in installed:
        return [registry().get(name)]
    for point in installed_plugins():
        if is_meant(point.dist.name if point.dist else None, point.name):
            raise InputError(f"the plugin {name} has no method to check")
    if not installed:
        raise InputError(f"no plugin called {name} is installed, nor any other")
    distributions = [entry.distribution for entry in entries if entry.distribution]
    raise unknown("plugin or method", name, dict.fromkeys([*distributions, *installed]))


def _normalised(distribution: str) -> str:
    return distribution.lower().replace("_", "-")


def _shops(rng: random.Random, rounds: int, mixed: bool) -> Iterator[Instance]:
    """The degenerate shops and random ones, each again as a mixed shop if `mixed`."""
    tables = list(_DEGENERATE)
    for _, values, (jobs, machines) in itertools.product(range(rounds), _KINDS.values(), _SIZES):
        tables.append([rng.choices(values, k=machines) for _ in range(jobs)])
    for number, times in enumerate(tables):
        yield Instance(times=times)
        # One random shop of each kind comes again with decimals, and with large times.
        if number >= len(_DEGENERATE) and number % len(_SIZES) == 1:
            yield Instance(times=times, unit={"decimals": 2})
            large = [[time * _LARGE + rng.randrange(3) for time in job] for job in times]
            yield Instance(times=large)
        if mixed:
            machines = len(times[0])
            if number % 4 == 0:
                no_idle = [False] * machines
            else:
                no_idle = [rng.random() < 0.6 for _ in range(machines)]
            no_idle[rng.randrange(machines)] = False
            yield Instance(times=times, no_idle=no_idle)


def _variants(
    rng: random.Random, shop: Instance, objective: Goal, method: Method
) -> list[Instance]:
    """The shop as the objective needs it, and again with some rules that the method takes."""
    span = shop.horizon // 2 + 1
    is_tardiness = isinstance(objective, Tardiness)
    if is_tardiness:
        shop = changed(shop, due=_draw_due(rng, shop, span))
    taken = [
        rule.field
        for rule in RULES
        if rule.field in _DRAWS
        and takes(method, rule)
        and (is_tardiness or not rule.tardiness_only)
    ]
    if not taken:
        return [shop]
    chosen = set(rng.sample(taken, rng.randint(1, len(taken))))
    if "hours" in taken and chosen & {"overtime", "may_pause"}:  # Those mean little without.
        chosen.add("hours")
    if shop.horizon >= _LARGE:  # No calendar is that long.
        chosen -= _CALENDAR_RULES
    with_rules = shop
    if chosen & _CALENDAR_RULES:
        with_rules = changed(shop, start=_START, unit={**dict(shop.unit), "name": "min"})
    for name in taken:
        if name in chosen:
            with_rules = changed(with_rules, **{name: _DRAWS[name](rng, with_rules, span)})
    if with_rules.stages:
        with_rules = _with_barred_jobs(rng, with_rules)
    return [shop, with_rules]


def _draw_due(rng: random.Random, shop: Instance, span: int) -> list[int | None]:
    """Some jobs are overdue, and some have no due date. The first always has one."""
    return [
        None if job > 0 and rng.random() < 0.15 else rng.randint(-span // 8, span)
        for job in range(shop.jobs)
    ]


def _size(shop: Instance) -> tuple[int, int]:
    return shop.jobs * shop.machines, int(shop.matrix.sum())


def _fault(method: Method, shop: Instance, objective: Goal, settings: Settings) -> str | None:
    """What the method gets wrong on this shop, or None."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Note)
        result = run(Lineup(method), shop, objective, settings)
    if result.interrupted:
        raise KeyboardInterrupt
    if shop.stages:
        _, ticks = best_of_all_plans(shop, objective)
    else:
        ticks = enumerate_sequences(shop, [objective])[objective].optimum
    optimum = value_unit(shop, objective).number(ticks)
    hint = ""
    if result.value is None:
        found = result.message or "it finds no schedule"
    elif result.bound is not None and result.bound > optimum:
        found = f"it claims the bound {result.bound}"
    elif _must_prove(method, shop) and result.status is not Status.OPTIMAL:
        bound = "no bound" if result.bound is None else f"the bound {result.bound}"
        found = f"it ends at {result.value} with {bound}, and proves nothing"
        if isinstance(method, Algorithm):
            hint = _HINT_ON_HEURISTICS
    else:
        return None
    if shop.unit.decimals:
        hint = _HINT_ON_TICKS
    return f"{found}; the optimum is {optimum}. {hint}".strip()


def _must_prove(method: Method, shop: Instance) -> bool:
    if isinstance(method, Formulation):
        return shop.horizon < _TOO_LARGE_TO_PROVE
    return not is_heuristic(method)


def _error_for(
    method: Method, shop: Instance, objective: Goal, settings: Settings, fault: str
) -> ConformanceError:
    """The error for a fault, after the shop has been shrunk for as long as the method fails."""
    seconds = min(settings.time_limit, _SHRINK_SECONDS)
    settings = settings.model_copy(update={"time_limit": seconds})
    candidates = _simpler(shop)
    for _ in range(_SHRINK_STEPS):
        smaller = next(candidates, None)
        if smaller is None:
            break
        if smaller == shop or (shop.due and not smaller.due):
            continue
        if smaller_fault := _fault(method, smaller, objective, settings):
            shop, fault = smaller, smaller_fault
            candidates = _simpler(shop)
    return ConformanceError(
        f"{method.name} is wrong for {objective}: {fault}\n"
        "Smallest failing shop, one job a row:\n"
        f"import noidle; shop = {_as_python(shop)}",
        shop,
    )


def _simpler(shop: Instance) -> Iterator[Instance]:
    """The shop without one rule, its decimals, one job or one machine, or with one time lowered."""
    for rule in given_rules(shop):
        if rule.name:
            with contextlib.suppress(InputError):  # Another rule may need this one.
                yield changed(shop, **{rule.field: () if rule.axes else rule.neutral})
    if shop.unit.decimals and not shop.start:
        yield changed(shop, unit={})
    jobs, machines = range(shop.jobs), range(shop.machines)
    if shop.jobs > 1:
        for job in jobs:
            yield picked(shop, "job", [other for other in jobs if other != job])
    if shop.machines > 1:
        for machine in machines:
            with contextlib.suppress(InputError):  # A job may have no other.
                yield picked(shop, "machine", [other for other in machines if other != machine])
    for job, machine in itertools.product(jobs, machines):
        time = shop.times[job][machine]
        if time is not None and time > 1:
            for lower in sorted({1, time // 2}):
                times = [list(row) for row in shop.times]
                times[job][machine] = lower
                yield changed(shop, times=times)


def _as_python(shop: Instance) -> str:
    """An expression that makes the shop."""
    values = shop.model_dump(mode="json")
    fields = ["times", *(rule.field for rule in given_rules(shop))]
    keywords = [f"{name}={values[name]}" for name in fields]
    if shop.unit != Unit():
        keywords.append(f"unit={shop.unit.model_dump(exclude_defaults=True)}")
    if shop.start:
        keywords.append(f"start='{shop.start}'")
    arguments = ", ".join(keywords)
    return f"noidle.Instance({arguments})"
