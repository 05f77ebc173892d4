"""Taillard's generator, from "Benchmarks for basic scheduling problems" (1993)."""

from noidle.errors import InputError
from noidle.problem.instance import Instance
from noidle.problem.limits import check_size

_MODULUS = 2**31 - 1
_MULTIPLIER = 16807


def generate(
    jobs: int,
    machines: int,
    *,
    seed: int = 1,
    low: int = 1,
    high: int = 99,
    name: str | None = None,
) -> Instance:
    """A shop with uniform times from `low` to `high`. Taillard's seeds give his instances."""
    check_size(jobs, machines)
    if not 0 < seed < _MODULUS:
        raise InputError(f"the seed must be from 1 to {_MODULUS - 1}, not {seed}")
    if not 0 <= low <= high:
        raise InputError(f"times from {low} to {high} make no sense; give 0 <= low <= high")
    state, drawn = seed, []
    for _ in range(jobs * machines):
        state = advance(state)
        drawn.append(low + state * (high - low + 1) // _MODULUS)
    # He draws machine by machine.
    times = [drawn[job::jobs] for job in range(jobs)]
    return Instance(name=name or f"random_{jobs}_{machines}_{seed}", times=times)


def advance(seed: int, draws: int = 1) -> int:
    """The generator's state after so many draws."""
    return seed * pow(_MULTIPLIER, draws, _MODULUS) % _MODULUS
