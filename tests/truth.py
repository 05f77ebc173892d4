"""Ground truth that shares no code with noidle: plain loops over all orders."""

import csv
import importlib.util
import itertools
import random
from pathlib import Path

import pytest

from noidle import Instance

ROOT = Path(__file__).parent.parent
# Third-party benchmark files, which the repository does not hold.
DATA = ROOT.parent / "shared"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the benchmark files are not here")

no_gurobi = importlib.util.find_spec("gurobipy") is None
SOLVERS = [
    "scip",
    "highs",
    pytest.param("gurobi", marks=pytest.mark.skipif(no_gurobi, reason="no gurobipy")),
]
OBJECTIVES = ("makespan", "total-completion")
TABLE_3_1 = [[4, 3, 2, 4, 3], [5, 3, 1, 5, 4], [6, 4, 3, 2, 9]]
ONE_LONG_JOB = [[1, 1], [1, 1], [100, 1]]
KINDS = {
    "uniform": range(1, 100),
    "skewed": (1, 1, 1, 2, 5, 100, 300),
    "zeros": (0, 0, 0, 1, 3, 8),
    "ties": (2, 3),
}


def end_times(times, no_idle, order):
    """Start each job as early as it can; on a no-idle machine, push all up to the last."""
    ends, ready = [], [0] * len(order)
    for machine, restricted in enumerate(no_idle):
        row, free = [], 0
        for job, arrival in zip(order, ready, strict=True):
            free = max(free, arrival) + times[job][machine]
            row.append(free)
        if restricted:
            for position in reversed(range(len(order) - 1)):
                row[position] = row[position + 1] - times[order[position + 1]][machine]
        ends.append(row)
        ready = row
    return ends


def value(shop, objective, order):
    last = end_times(shop.times, shop.no_idle, order)[-1]
    return last[-1] if objective == "makespan" else sum(last)


def optimum(shop, objective):
    return min(value(shop, objective, order) for order in itertools.permutations(range(shop.jobs)))


def random_shops(seed, count, jobs=(1, 6), machines=(1, 5), mixed=False, factor=1):
    """All kinds in turn; every fifth shop has a job twice."""
    rng = random.Random(seed)
    for number, values in zip(range(count), itertools.cycle(KINDS.values())):
        n, m = rng.randint(*jobs), rng.randint(*machines)
        times = [
            [factor * t + (factor > 1) * rng.randrange(3) for t in rng.choices(values, k=m)]
            for _ in range(n)
        ]
        if number % 5 == 4:
            times[rng.randrange(n)] = times[0]
        yield Instance(times=times, no_idle=[not mixed or rng.random() < 0.5 for _ in range(m)])


def reference(file):
    with (DATA / "reference" / file).open() as rows:
        return list(csv.DictReader(rows))


def source_of(name):
    return name if name.startswith("ta") else DATA / f"instances/vrf/{name}_Gap.txt"
