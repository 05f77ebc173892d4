"""Changeovers between kinds, as arrays: a machine may have millions of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from noidle.errors import InputError
from noidle.problem.instance import Instance, Ticks, changed
from noidle.problem.limits import check_magnitude, check_setups
from noidle.problem.works import Setups
from noidle_files.layouts.works.rules import with_times


@dataclass(frozen=True)
class Matrix:
    """From the kind of a row to that of a column takes so many `steps`, of `step` ticks each."""

    kinds: Sequence[str]
    jobs: Sequence[str]  # each one's kind
    steps: Ticks
    step: Fraction
    before: str | None = None


def check_kinds(count: int, place: str) -> None:
    try:
        check_setups(count**2)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def in_steps(times: Sequence[Fraction], place: str) -> tuple[Ticks, Fraction]:
    """As whole multiples of one step, and that step."""
    parts = math.lcm(*(time.denominator for time in times))
    step = Fraction(math.gcd(*(int(time * parts) for time in times)) or 1, parts)
    counts = [int(time / step) for time in times]
    _check_longest(max(counts, default=0), place)
    return np.array(counts, np.int64), step


def _check_longest(ticks: int, place: str) -> None:
    try:
        check_magnitude(1, ticks, 0)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def with_matrices(
    shop: Instance,
    matrices: Mapping[int, Matrix],
    waits: dict[int, Sequence[Fraction]],
    label: str,
) -> Instance:
    """These replace those machines' own changeovers and waits."""
    # The shop's ticks must become fine enough for all of a matrix, as they do for its divisor. So
    # that one time stands in for the matrix, and comes back in the new ticks.
    divisors = {machine: int(np.gcd.reduce(one.steps, None)) for machine, one in matrices.items()}
    stand_ins = {
        machine: {
            "kinds": ["any"],
            "jobs": ["any"] * shop.jobs,
            "times": [[divisors[machine] * one.step]],
        }
        for machine, one in matrices.items()
    }
    shop = with_times(shop, stand_ins, waits, label)
    if not any(divisors.values()):
        return shop
    setups = list(shop.setups)
    for machine, one in matrices.items():
        if stand_in := setups[machine]:
            multiples, ticks = one.steps // divisors[machine], stand_in.longest
            _check_longest(int(multiples.max()) * ticks, label)
            setups[machine] = _as_setups(one, multiples * ticks)
    try:
        return changed(shop, setups=setups)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def _as_setups(matrix: Matrix, ticks: Ticks) -> Setups:
    rows = (row.tolist() for row in ticks)
    return Setups(kinds=matrix.kinds, jobs=matrix.jobs, times=rows, before=matrix.before)
