"""How good the values are: over instances, over seeds, and over a run's time."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, stdev

from noidle.problem.objective import Goal
from noidle.reporting.aggregate import Field, attempted, deviation_name
from noidle.reporting.document import Cell, Table, count_cell, number_cell
from noidle.reporting.runs import Run

SHARES = [share / 100 for share in range(101)]


def interval(values: Sequence[float]) -> tuple[float, float | None]:
    """The mean, and half the width of its 95% interval by Student's t."""
    if len(values) < 2:
        return fmean(values), None
    from scipy import stats

    spread = float(stats.t.ppf(0.975, len(values) - 1)) * stdev(values)
    return fmean(values), spread / math.sqrt(len(values))


def primal_integral(field: Field, run: Run) -> float:
    """Berthold's (2013), in per cent of the limit. Before the first schedule, the gap is 1."""
    best, total, gap, since = field.best(run) or 0, 0.0, 1.0, 0.0
    for seconds, value in run.steps:
        share = min(seconds / run.limit, 1)
        total, gap, since = total + gap * (share - since), (value - best) / (value or 1), share
    return 100 * (total + gap * (1 - since))


def convergence(field: Field, objective: Goal) -> dict[str, list[float]]:
    """The mean deviation at each of `SHARES` of the limit. NaN until every run has a schedule."""

    def deviation(run: Run, share: float) -> float:
        known = [value for at, value in run.steps if share == 1 or at <= share * run.limit]
        found = field.deviation(run, known[-1]) if known else None
        return math.nan if found is None else found

    groups = field.by_method(run for run in field.of(objective) if run.value is not None)
    return {
        method: [fmean(deviation(run, share) for run in runs) for share in SHARES]
        for method, runs in groups.items()
        if runs
    }


def quality_table(field: Field, objective: Goal) -> Table | None:
    """On the instances for which every method has a value. Seeds count as one sample."""

    def over_seeds(choose: Callable[[list[float]], float]) -> dict[str, list[float]]:
        return field.by_instance(objective, field.deviation, choose)

    means, runs = over_seeds(fmean), field.by_method(attempted(field.of(objective)))
    if not (count := len(next(iter(means.values()), []))):
        return None
    seeded = len({run.seed for run in field.of(objective)}) > 1
    extremes, rows = [over_seeds(min), over_seeds(max)] * seeded, []
    for method in sorted(means, key=lambda method: fmean(means[method])):
        mean, half = interval(means[method])
        ends = (None if half is None else mean + sign * half for sign in (-1, 1))
        integral = fmean(primal_integral(field, run) for run in runs[method])
        figures = (mean, *ends, *(fmean(one[method]) for one in extremes), integral)
        rows.append([Cell(method), count_cell(count), *map(number_cell, figures)])
    seeds = ["Best seed", "Worst seed"] * seeded
    headers = ["Method", "Instances", "Mean", "From", "To", *seeds, "Primal integral"]
    title = f"{deviation_name([objective])} with its 95% interval, and the primal integral (%)"
    return Table(f"{objective} quality", title, headers, rows)
