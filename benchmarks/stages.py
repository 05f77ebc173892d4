"""Shops with several machines a stage, and jobs that skip a stage or overtake."""

import itertools
import json
import subprocess
from argparse import Namespace
from pathlib import Path
from statistics import fmean

import numpy as np

import noidle
from common import (
    compare_books,
    data_folder,
    exact,
    main,
    output_and_peak,
    reference_rows,
    require,
)
from noidle.toolkit import ABSENT, find_violations
from order_books import book_with_stages

LIMIT = 10

_SOLVE_A_FILE = """
import sys, noidle
result = noidle.solve(sys.argv[1], objective=sys.argv[2], time_limit=float(sys.argv[3]))
print(f"{result.status} {result.value}, gap {result.gap:.1%}, after {result.seconds:.1f} s")
"""


def books(arguments: Namespace) -> None:
    """The books of the data folder, against the values of a plain annealer. Two minutes."""
    compare_books(arguments, "stages", LIMIT, _figures)


def hybrid(arguments: Namespace) -> None:
    """The makespan of 16 shops of the hybrid benchmark, against tabulated values. Three minutes."""
    rows = {row["instance"]: row for row in reference_rows(arguments, "hybrid.csv")}
    shops = [_hybrid_shop(arguments, name) for name in rows]
    excesses = {"the better solver": [], "the plain annealer": [], "the solvers' bound": []}
    for result in exact(arguments, "hybrid", shops, "makespan", LIMIT):
        row = rows[result.instance]
        solver = min(int(row["cp_sat"]), int(row["cp_optimizer"]))
        theirs = dict(zip(excesses, (solver, int(row["annealer"]), int(row["bound"])), strict=True))
        for title, value in theirs.items():
            excesses[title].append(result.value / value - 1)
        print(f"{_figures(result)}; {theirs}")
    for title, own in excesses.items():
        print(f"over {title}: mean {fmean(own):+.2%}, worst {max(own):+.2%}", flush=True)


def overtaking(arguments: Namespace) -> None:
    """What the rule of one sequence costs. It needs no data folder. 30 seconds."""
    for name, no_idle in itertools.product(("ta011", "ta021", "ta051"), ("none", "all")):
        values = []
        for may_overtake in (False, True):
            shop = noidle.read(name, no_idle=no_idle, overtaking=may_overtake)
            folder = f"overtaking-{name}-{no_idle}-{may_overtake}"
            values += [run.value for run in exact(arguments, folder, [shop], "makespan", 3)]
        print(f"{name}, no-idle {no_idle}: {values[0]} in one sequence, else {values[1]}")


def large(arguments: Namespace) -> None:
    """2,000 orders on 20 machines with every rule. It needs Linux, but no data. 30 seconds."""
    shop = book_with_stages("forge", 2000, seed=1, sizes=[4] * 5)
    release = [max(due - 14 * 24 * 60, 0) for due in shop.due]
    first = sorted(range(shop.jobs), key=release.__getitem__)[:2]
    arguments.out.mkdir(parents=True, exist_ok=True)
    file = arguments.out / "stages-2000.json"
    noidle.write(shop.model_copy(update={"release": release, "first": tuple(first)}), file)
    for objective in ("makespan", "total-tardiness"):
        output, peak = output_and_peak(_SOLVE_A_FILE, file, objective, LIMIT)
        print(f"{objective}: {output}, {peak:.0f} MB", flush=True)


def pyjobshop(arguments: Namespace) -> None:
    """The makespan of both on the same shops. It needs no data folder. At most four minutes."""
    program = require(arguments, "pyjobshop")
    sizes = [(8, (2, 2, 2)), (20, (3, 2, 3)), (50, (3,) * 5), (100, (5,) * 5)]
    for (jobs, stages), no_idle in itertools.product(sizes, ("none", "S2", "all")):
        shop = noidle.generate(jobs, sum(stages), stages=stages, seed=7_000_003 * jobs)
        shop = shop.with_no_idle(no_idle)
        (ours,) = exact(arguments, f"stages-peer-{jobs}-{no_idle}", [shop], "makespan", LIMIT)
        theirs = _by_pyjobshop(program, shop, ours)
        print(f"no-idle {no_idle}, {_figures(ours)}; PyJobShop {theirs}", flush=True)


def _by_pyjobshop(program: str, shop: noidle.Instance, ours: noidle.Result) -> str:
    """It runs in its own environment, as OR-Tools and highspy cannot share a process."""
    request = {
        "times": shop.times,
        "no_idle": shop.no_idle,
        "stages": [list(machines) for machines in shop.machines_by_stage],
        "limit": LIMIT,
    }
    command = [program, Path(__file__).with_name("pyjobshop_stages_peer.py")]
    answer = json.loads(subprocess.check_output(command, input=json.dumps(request), text=True))
    if not answer["operations"]:
        return "none"
    starts, ends = np.full((2, shop.machines, shop.jobs), ABSENT)
    for job, machine, start, end in answer["operations"]:
        starts[machine, job], ends[machine, job] = start, end
    if violations := find_violations(shop, starts, ends):
        raise SystemExit(f"{shop.name}: PyJobShop's schedule breaks a rule: {violations[0]}")
    value, bound = int(ends.max()), round(answer["bound"])
    if max(bound, ours.bound) > min(value, ours.value):
        raise SystemExit(f"{shop.name}: one's bound is over the other's value")
    return f"{value}, bound {bound}"


def _hybrid_shop(arguments: Namespace, name: str) -> noidle.Instance:
    return noidle.read(data_folder(arguments) / f"instances/hybrid/{name}.txt", no_idle="none")


def _figures(result: noidle.Result) -> str:
    return f"{result.instance}: {result.value}, bound {result.bound}, gap {result.gap:.1%}"


if __name__ == "__main__":
    main(__doc__, books, hybrid, overtaking, large, pyjobshop)
