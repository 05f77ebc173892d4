"""The conformance kit: checks a plugin's methods against enumeration.

from noidle.testing import check_plugin

def test_my_plugin():
    check_plugin("noidle-mine")
"""

import datetime as dt
import itertools
import random
import warnings
from collections.abc import Callable, Iterator

from noidle.errors import InputError, Note, unknown
from noidle.plugins.methods import Algorithm, Method, takes
from noidle.plugins.registry import registry
from noidle.problem.enumeration import enumerate_orders
from noidle.problem.instance import Instance, changed, given_rules, picked
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.past import Past
from noidle.problem.posing import value_unit
from noidle.problem.result import Settings, Status
from noidle.problem.rules import RULES
from noidle.problem.unit import Unit
from noidle.solving.choice import Plan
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
_KINDS = {
    "ordinary": range(1, 100),
    "skewed": (1, 1, 1, 2, 3, 90, 200),
    "zero-laden": (0, 0, 0, 1, 4, 9, 30),
}
_SIZES = ((3, 3), (4, 2), (4, 4), (5, 3))
_HEURISTIC_SECONDS = 0.2
_PROOF_SECONDS = 60.0
_SHRINK_STEPS = 300
# Sums of such times fit neither 32 bits nor a float32.
_LARGE = 10**8
_TICKS = (
    "A method works in ticks, the times without their decimal point. Answers and models must too: "
    "use `instance.times`, `Schedule.starts` and `Schedule.ends`, as `Schedule.makespan` and the "
    "like are in the input's unit."
)
_HEURISTIC = "If it does not set out to prove, give the Algorithm heuristic=True."
_START = dt.datetime(2027, 3, 12, 21)
_HOURS = (None, "Mon-Fri 06:00-22:00", "Mon-Sun 21:10-21:40, Mon-Sun 23:00-01:00")
_CLOSURE = (_START + dt.timedelta(minutes=5), _START + dt.timedelta(minutes=45))
# A random value of each rule that a method may declare, for a shop and half its horizon.
_DRAWS: dict[str, Callable[[random.Random, Instance, int], object]] = {
    "release": lambda rng, shop, span: [
        rng.randint(0, span) * (rng.random() < 0.7) for _ in shop.times
    ],
    "weights": lambda rng, shop, span: rng.choices((0, 1, 2, 3, 7), k=shop.jobs),
    "first": lambda rng, shop, span: rng.sample(
        range(shop.jobs), rng.randint(1, min(shop.jobs, 2))
    ),
    "setups": lambda rng, shop, span: [_setups(rng, shop, span // shop.jobs) for _ in shop.no_idle],
    "waits": lambda rng, shop, span: [
        [rng.randint(0, span // 4) for _ in job] for job in shop.times
    ],
    "hours": lambda rng, shop, span: rng.choices(_HOURS, k=shop.machines),
    "closed": lambda rng, shop, span: [[_CLOSURE] * rng.randrange(2) for _ in shop.no_idle],
    "past": lambda rng, shop, span: [
        Past(now=1, free=rng.randint(1, span), running=rng.random() < 0.6) for _ in shop.no_idle
    ],
    "may_stand": lambda rng, shop, span: rng.randint(1, span),
}


def _setups(rng: random.Random, shop: Instance, most: int) -> object:
    """None, by job, or by kind."""
    size, kinds = rng.choice([0, shop.jobs, 2]), ["a", "b"]
    times = [[rng.randint(0, most + 1) for _ in range(size)] for _ in range(size)]
    by_kind = {"kinds": kinds, "jobs": rng.choices(kinds, k=shop.jobs), "before": rng.choice(kinds)}
    return {"times": times, **by_kind} if size == 2 else times or None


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
    heuristic = isinstance(chosen, Algorithm) and chosen.heuristic
    seconds = _HEURISTIC_SECONDS if heuristic else _PROOF_SECONDS
    settings = Settings(time_limit=seconds, solver=solver_name(solver), seed=seed)
    shops = sorted(_shops(random.Random(seed), rounds, chosen.mixed_shops), key=_size)
    rng = random.Random(seed)
    cases = [
        (dated, objective)
        for shop, objective in itertools.product(shops, chosen.objectives)
        for dated in _with_dates(rng, shop, objective, chosen)
    ]
    for shop, objective in cases:
        if fault := _fault(chosen, shop, objective, settings):
            raise _smallest(chosen, shop, objective, settings, fault)
    return len(cases)


def methods_of(name: str) -> list[Method]:
    """The methods that a distribution's, a plugin's or a method's name stands for."""
    wanted = name.lower().replace("_", "-")
    spellings = (wanted, f"noidle-{wanted}")
    for fault in registry().faults:
        if fault.distribution.lower().replace("_", "-") in spellings or fault.plugin == name:
            raise ConformanceError(str(fault))
    installed = registry().installed.values()
    found = [
        entry.method
        for entry in installed
        if (entry.distribution or "").lower().replace("_", "-") in spellings or entry.plugin == name
    ]
    if found or name.lower() in registry().installed:
        return found or [registry().get(name)]
    if not installed:
        raise InputError(f"no plugin called {name} is installed, nor any other")
    names = [entry.distribution for entry in installed if entry.distribution]
    raise unknown("plugin or method", name, dict.fromkeys([*names, *registry().installed]))


def _shops(rng: random.Random, rounds: int, mixed: bool) -> Iterator[Instance]:
    tables = list(_DEGENERATE)
    for _, values, (jobs, machines) in itertools.product(range(rounds), _KINDS.values(), _SIZES):
        tables.append([rng.choices(values, k=machines) for _ in range(jobs)])
    for number, times in enumerate(tables):
        yield Instance(times=times)
        if number % len(_SIZES) == 1 and number >= len(_DEGENERATE):
            yield Instance(times=times, unit={"decimals": 2})
            yield Instance(
                times=[[time * _LARGE + rng.randrange(3) for time in job] for job in times]
            )
        if mixed:
            flags = [number % 4 != 0 and rng.random() < 0.6 for _ in times[0]]
            flags[rng.randrange(len(flags))] = False
            yield Instance(times=times, no_idle=flags)


def _with_dates(
    rng: random.Random, shop: Instance, objective: Goal, method: Method
) -> list[Instance]:
    """The shop as the objective needs it, and again with some of what else the method takes."""
    jobs, span = range(shop.jobs), shop.horizon // 2 + 1
    if is_tardiness := isinstance(objective, Tardiness):
        due = [
            None if job and rng.random() < 0.15 else rng.randint(-span // 8, span) for job in jobs
        ]
        shop = changed(shop, due=due)
    taken = {
        rule.field: _DRAWS[rule.field](rng, shop, span)
        for rule in RULES
        if rule.field in _DRAWS and takes(method, rule) and is_tardiness >= rule.tardiness_only
    }
    if not (names := list(taken)):
        return [shop]
    some = rng.sample(names, rng.randint(1, len(names)))
    if shop.horizon >= _LARGE:  # No calendar is that long.
        some = [name for name in some if name not in ("hours", "closed")]
    dated = {"start": _START, "unit": {**dict(shop.unit), "name": "min"}}
    more = dated if {"hours", "closed"} & set(some) else {}
    return [shop, changed(shop, **more, **{name: taken[name] for name in some})]


def _size(shop: Instance) -> tuple[int, int]:
    return shop.jobs * shop.machines, sum(map(sum, shop.times))


def _fault(method: Method, shop: Instance, objective: Goal, settings: Settings) -> str | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", Note)
        result = run(Plan(method), shop, objective, settings)
    if result.interrupted:
        raise KeyboardInterrupt
    ticks = enumerate_orders(shop, [objective])[objective].optimum
    optimum = value_unit(shop, objective).number(ticks)
    # No MILP solver can tell large times one step apart.
    must_prove = (
        not method.heuristic if isinstance(method, Algorithm) else shop.horizon < _LARGE // 1000
    )
    hint = ""
    if result.value is None:
        found = result.message or "it finds no schedule"
    elif result.bound is not None and result.bound > optimum:
        found = f"it claims the bound {result.bound}"
    elif must_prove and result.status is not Status.OPTIMAL:
        bound = "no bound" if result.bound is None else f"the bound {result.bound}"
        found = f"it ends at {result.value} with {bound}, and proves nothing"
        hint = _HEURISTIC * isinstance(method, Algorithm)
    else:
        return None
    return f"{found}; the optimum is {optimum}. {_TICKS if shop.unit.decimals else hint}".strip()


def _smallest(
    method: Method, shop: Instance, objective: Goal, settings: Settings, fault: str
) -> ConformanceError:
    # A method that proves nothing would take the whole limit on every try.
    settings = settings.model_copy(update={"time_limit": min(settings.time_limit, 5.0)})
    tries = _simpler(shop)
    for _ in range(_SHRINK_STEPS):
        if (smaller := next(tries, None)) is None:
            break
        keeps_due = bool(smaller.due) == bool(shop.due)
        if keeps_due and (still := _fault(method, smaller, objective, settings)):
            shop, fault, tries = smaller, still, _simpler(smaller)
    fields, values = ["times", *(r.field for r in given_rules(shop))], shop.model_dump(mode="json")
    given = [f"{name}={values[name]}" for name in fields]
    given += [f"unit={shop.unit.model_dump(exclude_defaults=True)}"] * (shop.unit != Unit())
    given += [f"start='{shop.start}'"] * bool(shop.start)
    return ConformanceError(
        f"{method.name} is wrong for {objective}: {fault}\n"
        "Smallest failing shop, one job a row:\n"
        f"import noidle; shop = noidle.Instance({', '.join(given)})",
        shop,
    )


def _simpler(shop: Instance) -> Iterator[Instance]:
    """The shop less a kind of data, less a job, less a machine, or with one time lowered."""
    times = [list(job) for job in shop.times]
    for rule in (rule for rule in given_rules(shop) if rule.name):
        yield changed(shop, **{rule.field: () if rule.axes else rule.neutral})
    if shop.unit.decimals and not shop.start:
        yield changed(shop, unit={})
    for job in range(shop.jobs if shop.jobs > 1 else 0):
        yield picked(shop, "job", [other for other in range(shop.jobs) if other != job])
    for at in range(shop.machines if shop.machines > 1 else 0):
        yield picked(shop, "machine", [other for other in range(shop.machines) if other != at])
    for job, at in itertools.product(range(shop.jobs), range(shop.machines)):
        for lower in dict.fromkeys([1, times[job][at] // 2] if times[job][at] > 1 else []):
            lowered = [list(row) for row in times]
            lowered[job][at] = lower
            yield changed(shop, times=lowered)
