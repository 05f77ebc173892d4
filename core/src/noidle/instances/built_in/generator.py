"""Taillard's generator, from "Benchmarks for basic scheduling problems" (1993)."""

from collections.abc import Iterator, Sequence

from noidle.errors import InputError, counted, quote, unknown
from noidle.instances.built_in.families import FAMILIES
from noidle.instances.built_in.stages import with_stages
from noidle.problem.instance import Instance, changed
from noidle.problem.limits import check_setups, check_size

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807
# The first numbers from a small seed are small too.
_WARM_UP = 10
# The draws for stages begin far beyond those for any times and set-ups.
_DRAWS_BEFORE_STAGES = 10**9


def generate(
    jobs: int,
    machines: int,
    *,
    seed: int = 1,
    low: int = 1,
    high: int = 99,
    name: str | None = None,
    family: str = "uniform",
    setups: int = 0,
    stages: Sequence[int] = (),
    spread: int = 0,
    barred: int = 0,
) -> Instance:
    """A shop with uniform times from `low` to `high`; Taillard's seeds give his instances.

    The families "job", "sized", "skewed" and "machine" are like factories, with times of their own.
    `setups` is the longest set-up; they are uniform from 1, for each machine and each two jobs.

    `stages` has the number of machines at each stage, as in (3, 1, 2) for 6 machines. They are
    equal, or else slower than the stage's first by up to `spread` per cent. `barred` is the chance
    in per cent that a machine cannot take a job.
    """
    check_size(jobs, machines)
    _check_stages(machines, stages, spread, barred)
    shop = _line(jobs, len(stages) or machines, seed, low, high, family)
    if stages:
        states = _states(advance(seed, _DRAWS_BEFORE_STAGES))
        shop = with_stages(shop, stages, spread, barred, lambda: next(states) / _MODULUS)
        name = name or f"{shop.name}_{'-'.join(map(str, stages))}"
    if setups:
        shop = changed(shop, setups=_setups(jobs, machines, seed, setups))
    return changed(shop, name=name) if name else shop


def _check_stages(machines: int, sizes: Sequence[int], spread: int, barred: int) -> None:
    if not isinstance(sizes, list | tuple) or not all(type(size) is int for size in sizes):
        raise InputError(
            f"stages is the number of machines at each stage, as in (3, 1, 2), not {quote(sizes)}"
        )
    if (spread or barred) and not sizes:
        raise InputError("spread and barred need stages, such as 3,1,2")
    if sizes and min(sizes) < 1:
        raise InputError("each stage needs at least one machine")
    if sizes and sum(sizes) != machines:
        raise InputError(
            f"the stages have {counted(sum(sizes), 'machine')} in all, not {machines}; give the "
            "number of machines at each stage, as in 3,1,2 for 6 machines"
        )
    if spread < 0:
        raise InputError(f"spread must be 0 per cent or more, not {spread}")
    if not 0 <= barred <= 100:
        raise InputError(f"barred must be from 0 to 100 per cent, not {barred}")


def _line(jobs: int, machines: int, seed: int, low: int, high: int, family: str) -> Instance:
    if not 0 < seed < _MODULUS:
        raise InputError(f"the seed must be from 1 to {_MODULUS - 1}, not {seed}")
    if not 0 <= low <= high:
        raise InputError(f"times from {low} to {high} make no sense; give 0 <= low <= high")
    family = str(family).strip().lower()
    if family != "uniform":
        if family not in FAMILIES:
            raise unknown("family", family, ["uniform", *FAMILIES])
        if (low, high) != (1, 99):
            raise InputError(f"the family {family} has times of its own; leave out low and high")
        states = _states(advance(seed, _WARM_UP))
        times = FAMILIES[family](lambda: next(states) / _MODULUS, jobs, machines)
        return Instance(name=f"{family}_{jobs}_{machines}_{seed}", times=times)
    states = _states(advance(seed))
    drawn = [low + next(states) * (high - low + 1) // _MODULUS for _ in range(jobs * machines)]
    # He draws machine by machine.
    times = [drawn[job::jobs] for job in range(jobs)]
    return Instance(name=f"random_{jobs}_{machines}_{seed}", times=times)


def _setups(jobs: int, machines: int, seed: int, longest: int) -> list[list[list[int]]]:
    """From a stretch of the stream beyond the times."""
    if longest < 0:
        raise InputError(f"the longest set-up must be 0 or more, not {longest}")
    check_setups(machines * jobs**2)
    states = _states(advance(seed, 4 * (jobs + 1) * (machines + 1) + _WARM_UP))
    matrices = []
    for _ in range(machines):
        matrix = [
            [1 + next(states) * longest // _MODULUS for _ in range(jobs)] for _ in range(jobs)
        ]
        for job in range(jobs):
            matrix[job][job] = 0
        matrices.append(matrix)
    return matrices


def _states(state: int) -> Iterator[int]:
    """This state of the generator, and all after it."""
    while True:
        yield state
        state = advance(state)


def advance(seed: int, draws: int = 1) -> int:
    """The generator's state after so many draws."""
    return seed * pow(_MULTIPLIER, draws, _MODULUS) % _MODULUS
