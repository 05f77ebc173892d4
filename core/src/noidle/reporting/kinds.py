"""Which methods are heuristics, and so are judged by their values and not by their proofs."""

from collections.abc import Sequence

from noidle.plugins.methods import Algorithm
from noidle.plugins.registry import registry
from noidle.problem.result import Status
from noidle.reporting.runs import Run


def is_heuristic(runs: Sequence[Run]) -> bool:
    """Of one method's runs: as they record it, as it is installed, or else as it behaves."""
    variant = runs[0].variant
    if variant.solver is not None:
        return False
    if recorded := [run.heuristic for run in runs if run.heuristic is not None]:
        return recorded[-1]
    if installed := registry().installed.get(variant.method):
        return isinstance(installed.method, Algorithm) and installed.method.heuristic
    # A method that sets out to prove has bounds, and goes on until a limit stops it.
    unproved = (run for run in runs if run.status is Status.FEASIBLE)
    gives_up = variant.work_limit is None and not all(run.timed_out for run in unproved)
    return gives_up or all(run.bound is None for run in runs)
