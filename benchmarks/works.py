"""Weeks with shifts, changeovers and cooling."""

import csv
import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from statistics import fmean

import noidle
from common import data_folder, main, proved, study

GOALS = ("makespan", "total-tardiness", "max-tardiness")
HOURS = ("Mon-Fri 06:00-22:00", "Mon-Fri 06:00-14:00", "Mon-Sat 07:00-12:00, Mon-Sat 12:30-20:00")


def made_up(jobs: int, seed: int) -> noidle.Instance:
    """On 4 to 7 machines, with one kiln or two, and in turn each family of times."""
    rng, family = random.Random(seed), ("sized", "job", "uniform", "skewed")[seed % 4]
    plain = noidle.generate(jobs, machines := rng.randint(4, 7), seed=7919 * seed, family=family)
    scale, kilns = 90 / plain.matrix.mean(), rng.sample(range(1, machines), rng.choice([1, 1, 2]))
    kinds = list("abcde")

    def changeovers() -> dict[str, object]:
        times = [[rng.choice([15, 25, 45]) * (one != other) for other in kinds] for one in kinds]
        return {"kinds": kinds, "jobs": rng.choices(kinds, k=jobs), "times": times}

    return noidle.Instance(
        name=f"made_up_{jobs}_{seed}",
        times=(plain.matrix.T * scale + 1).astype(int).tolist(),
        no_idle=[machine in kilns for machine in range(machines)],
        start="2027-03-08 06:00",
        unit={"name": "min"},
        due=[1080 + 1440 * rng.randrange(jobs // 6) for _ in range(jobs)],
        weights=rng.choices([1, 2, 3], k=jobs),
        setups=[changeovers() if rng.random() < 0.35 else None for _ in range(machines)],
        waits=[[180 * (machine in kilns) for machine in range(machines)]] * jobs,
        hours=[None if machine in kilns else rng.choice(HOURS) for machine in range(machines)],
    )


def given(arguments: Namespace) -> None:
    """Against the values of a plain iterated greedy."""
    folder = data_folder(arguments)
    with (folder / "reference/works.csv").open() as file:
        known = {
            (row["instance"], row["objective"]): int(row["value"]) for row in csv.DictReader(file)
        }
    for jobs, goal in itertools.product((12, 25, 45, 80), GOALS):
        shops = noidle.read_all(folder / f"instances/works/works_{jobs}_*")
        results = study(
            arguments, f"works-{goal}", shops, methods="exact", objectives=goal, time_limit=10
        )
        above = [(one.value - (best := known[one.instance, goal])) / (best or 1) for one in results]
        print(
            f"{jobs}, {goal}: {proved(results)}; {fmean(above):+.1%}, worst {max(above):+.1%}; "
            f"gaps {', '.join(f'{one.gap:.1%}' for one in results)}",
            flush=True,
        )


def fresh(arguments: Namespace) -> None:
    shops = [made_up(12, seed) for seed in range(1, 13)]
    for goal in GOALS:
        results = study(
            arguments, f"fresh-{goal}", shops, methods="exact", objectives=goal, time_limit=10
        )
        print(
            f"{goal}: {proved(results)}; {[f'{one.gap:.1%}' for one in results if one.gap]}",
            flush=True,
        )


def commands(arguments: Namespace) -> None:
    """The whole command, from an empty cache of kernels and then again."""
    week, plan = (
        data_folder(arguments).resolve() / "inputs/works.xlsx",
        "--output plan.xlsx --gantt plan.html",
    )
    again = ["--now", "2027-03-10 12:00", "--closed", "Press=2027-03-10 12:00..16:00"]
    with tempfile.TemporaryDirectory() as folder:
        for words in (
            ["template", "works.xlsx"],
            *[["solve", "works.xlsx", *plan.split()]] * 2,
            *[["solve", week, *plan.split()]] * 2,
            ["solve", week, "--previous", "plan.xlsx", *again],
        ):
            started, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": folder}
            command = [sys.executable, "-m", "noidle", *words]
            subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
            print(f"{time.perf_counter() - started:.1f} s: {' '.join(map(str, words))}", flush=True)


if __name__ == "__main__":
    main(__doc__, given, fresh, commands)
