"""Who comes first: provers by their proofs, and heuristics by their values."""

import functools
from collections.abc import Callable, Sequence

from noidle.problem.result import Status
from noidle.reporting.aggregate import Average, Field, counts, mean_time, proof_time
from noidle.reporting.runs import Run

# The lower, the better.
_Standing = Callable[[Field, Sequence[Run]], tuple[float, ...]]


def ranked(field: Field) -> dict[str, list[Run]]:
    """With their attempts. A heuristic stands before the first prover with worse values."""
    runs = field.taking_part(field.runs)

    def in_sequence(methods: list[str], standing: _Standing) -> list[str]:
        def compare(one: str, other: str) -> int:
            return compared(field, standing, runs[one], runs[other])

        return sorted(methods, key=functools.cmp_to_key(compare))

    heuristics = in_sequence([m for m in runs if m in field.heuristics], _by_values_and_time)
    places = []
    for prover in in_sequence([m for m in runs if m not in field.heuristics], _by_proofs):
        while heuristics and compared(field, by_values, runs[heuristics[0]], runs[prover]) < 0:
            places.append(heuristics.pop(0))
        places.append(prover)
    return {method: runs[method] for method in [*places, *heuristics]}


def compared(field: Field, standing: _Standing, one: Sequence[Run], other: Sequence[Run]) -> int:
    """Below 0 if the first runs are better. Leaving out the hard cases must win nothing."""
    cases = [{(run.fingerprint, run.objective) for run in runs} for runs in (one, other)]
    shared = (cases[0] & cases[1]) or (cases[0] | cases[1])
    first, second = (
        standing(field, [run for run in runs if (run.fingerprint, run.objective) in shared])
        for runs in (one, other)
    )
    if first == second:
        return 0
    return -1 if first < second else 1


def by_values(field: Field, runs: Sequence[Run]) -> tuple[float, ...]:
    return sum(run.value is None for run in runs) / len(runs), _rounded(field.arpd(runs))


def _by_values_and_time(field: Field, runs: Sequence[Run]) -> tuple[float, ...]:
    return *by_values(field, runs), _rounded(mean_time(runs))


def _by_proofs(field: Field, runs: Sequence[Run]) -> tuple[float, ...]:
    share = counts(runs)[Status.OPTIMAL] / len(runs)
    return -share, *by_values(field, runs), _rounded(proof_time(runs)), _rounded(mean_time(runs))


def _rounded(found: Average) -> float:
    """So that the last bits of a sum decide nothing."""
    return round(found.value or 0, 9)
