"""How good the values are: over instances, over seeds, and over a run's time."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean, stdev

from noidle.problem.objective import Goal
from noidle.reporting.aggregate import Field, deviation_name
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

    samples = field.valued(objective)
    if not samples.matrices:
        return {}
    means = [samples.means(partial(deviation, share=share)) for share in SHARES]
    return {method: [fmean(found[method]) for found in means] for method in samples.runs}


def mean_deviations(
    field: Field, objective: Goal, over_seeds: Callable[[list[float]], float] = fmean
) -> dict[str, list[float]]:
    """By method, one for each matrix of times."""
    return field.valued(objective).means(lambda run: field.deviation(run) or 0, over_seeds)


def quality_table(field: Field, objective: Goal) -> Table | None:
    """Each column covers the same runs: those with a value, where every method has one."""
    samples, means = field.valued(objective), mean_deviations(field, objective)
    if not samples.matrices:
        return None
    further: dict[str, dict[str, list[float]]] = {}
    if any(len(seeds) > 1 for own in samples.runs.values() for seeds in own.values()):
        further["Best seed"] = mean_deviations(field, objective, min)
        further["Worst seed"] = mean_deviations(field, objective, max)
    further["Primal integral"] = samples.means(partial(primal_integral, field))
    covered = {"Instances": samples.instances}
    if samples.share_times:
        covered["Matrices"] = len(samples.matrices)
    rows = []
    for method in sorted(means, key=lambda method: fmean(means[method])):
        mean, half = interval(means[method])
        ends = [] if half is None else [mean - half, mean + half]
        figures = (mean, *ends, *(fmean(column[method]) for column in further.values()))
        rows.append([Cell(method), *map(count_cell, covered.values()), *map(number_cell, figures)])
    title, headers = deviation_name([objective]), ["Method", *covered, "Mean"]
    if len(samples.matrices) > 1:
        title, headers = f"{title} with its 95% interval,", [*headers, "From", "To"]
    title += " and the primal integral (%)"
    return Table(f"{objective} quality", title, [*headers, *further], rows)
