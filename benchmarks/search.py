"""The search plugin: proofs, open instances, threads, limits and memory."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path

import noidle
from common import geometric_mean, main, named, proved, reference, study, taillard, vrf

EXACT = {"methods": "exact", "time_limit": 60}
HARD_PROOFS = [
    ("VFR20_20_4", "makespan"),
    ("VFR40_20_7", "makespan"),
    ("VFR40_20_2", "makespan"),
    ("VFR30_20_1", "makespan"),
    ("VFR30_10_5", "total-completion"),
    ("VFR30_10_6", "total-completion"),
    ("VFR30_10_10", "total-completion"),
    ("ta034", "total-completion"),
]
HARD_MIXED_PROOFS = [
    ("ta017", "makespan", "1"),
    ("ta021", "makespan", "11"),
    ("ta042", "makespan", "6"),
    ("ta004", "total-completion", "1"),
    ("ta005", "total-completion", "3"),
    ("ta010", "total-completion", "2", "4"),
]


def proofs(arguments: Namespace) -> None:
    known = reference(arguments, "no-idle.csv")
    others = [
        name
        for (name, goal), (_, kind) in known.items()
        if kind == "optimal" and goal != "makespan"
    ]
    groups = [
        ("Taillard", taillard(1, 120), "makespan"),
        ("small VRF", vrf(arguments, "[1-6]0_*"), "makespan"),
        ("large VRF, 20 machines", vrf(arguments, "?00_20_*"), "makespan"),
        ("ta001-ta030", taillard(1, 30), "total-completion"),
        ("study", noidle.read_all("study"), "total-completion"),
        (
            "other reference values",
            [named(arguments, name) for name in others if name[0] == "V"],
            "total-completion",
        ),
    ]
    found = {}
    for title, instances, goal in groups:
        results = study(arguments, "exact", instances, objectives=goal, **EXACT)
        print(f"{title}, {goal}: {proved(results)}", flush=True)
        found |= {(result.instance, goal): result for result in results}
    optima = {key: value for key, (value, kind) in known.items() if kind == "optimal"}
    wrong = [
        key
        for key, value in optima.items()
        if (found[key].value, found[key].bound) != (value, value)
    ]
    print(
        f"{len(optima) - len(wrong)} of {len(optima)} reference optima proved equal; "
        f"others: {wrong}"
    )


def unproved(arguments: Namespace) -> None:
    known = reference(arguments, "no-idle.csv")
    print("instance objective reference value bound gap")
    for goal in noidle.Objective:
        names = [
            name for (name, own), (_, kind) in known.items() if (own, kind) == (goal, "upper-bound")
        ]
        shops = [named(arguments, name) for name in names]
        for r in study(
            arguments, "exact-20s", shops, methods="exact", objectives=goal, time_limit=20
        ):
            print(
                r.instance,
                goal,
                known[r.instance, goal][0],
                r.value,
                r.bound,
                f"{r.gap:.2%}",
                flush=True,
            )


def frontier(arguments: Namespace) -> None:
    groups = [
        ("VFR30_5", vrf(arguments, "30_5_*")),
        ("VFR30_10", vrf(arguments, "30_10_*")),
        ("ta031-ta040", taillard(31, 40)),
    ]
    for title, shops in groups:
        results = study(arguments, "exact", shops, objectives="total-completion", **EXACT)
        print(f"{title}: {proved(results)}")
        for r in results:
            print(f"  {r.instance} {r.value} {r.bound} {r.gap:.2%} {r.seconds:.1f} s", flush=True)


def threads(arguments: Namespace, cases: list[tuple[str, ...]] = HARD_PROOFS) -> None:
    def solved(count: int, name: str, goal: str, *no_idle: str) -> noidle.Result:
        shop = named(arguments, name).with_no_idle(no_idle or "all")
        return noidle.solve(shop, objective=goal, threads=count, time_limit=600)

    # A process's first solve is slower, which would flatter the second thread.
    solved(1, *cases[0])
    ratios = []
    for name, goal, *no_idle in cases:
        one, two = (solved(count, name, goal, *no_idle) for count in (1, 2))
        assert one.value == one.bound == two.value == two.bound
        ratios.append(one.seconds / two.seconds)
        print(
            f"{name} {goal}: {one.seconds:.1f} s and {two.seconds:.1f} s, {ratios[-1]:.2f} times",
            flush=True,
        )
    print(f"geometric mean {geometric_mean(ratios):.2f}")


def mixed_threads(arguments: Namespace) -> None:
    threads(arguments, HARD_MIXED_PROOFS)


def limits(arguments: Namespace) -> None:
    """Each in a process of its own, for its peak memory (Linux)."""
    for jobs, machines, limit in ((60, 20, 20), (800, 60, 10), (5000, 20, 5), (10_000, 200, 2)):
        for goal, no_idle in itertools.product(noidle.Objective, ("all", machines // 2 + 1)):
            code = (
                "import noidle, json, re\n"
                f"r = noidle.solve(noidle.generate({jobs}, {machines}), objective='{goal}', "
                f"no_idle={no_idle!r}, time_limit={limit})\n"
                # Unlike ru_maxrss, this peak is not inherited from the parent process.
                "peak = re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())\n"
                "print(json.dumps([r.seconds, r.gap, int(peak[1])]))"
            )
            started = time.perf_counter()
            seconds, gap, kilobytes = json.loads(
                subprocess.check_output([sys.executable, "-c", code])
            )
            print(
                f"{jobs}x{machines} {goal}, no-idle {no_idle}, limit {limit} s: "
                f" {seconds:.2f} s, gap {gap:.2%}, "
                f"{kilobytes / 1024:.0f} MB, whole process {time.perf_counter() - started:.1f} s",
                flush=True,
            )


def start_up(arguments: Namespace) -> None:
    """The whole command: on an empty cache of kernels, and the best of five after that."""

    def seconds(*command: str, cache: str = "") -> float:
        started, environment = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, *command], env=environment, capture_output=True, check=True)
        return time.perf_counter() - started

    print(f"import cvxpy: {min(seconds('-c', 'import cvxpy') for _ in range(5)):.2f} s")
    for source, *options in (
        (str(Path(__file__).parent.parent / "examples/pottery.csv"), "--no-idle", "Kiln"),
        ("ta001",),
        ("ta041", "--no-idle", "6"),
        ("ta001", "--objective", "total-completion"),
    ):
        with tempfile.TemporaryDirectory() as cache:
            command = "-m", "noidle", "solve", source, *options
            cold, *warm = (seconds(*command, cache=cache) for _ in range(6))
        print(
            f"{Path(source).name} {options}: cold {cold:.1f} s, warm {min(warm):.2f} s", flush=True
        )


if __name__ == "__main__":
    main(__doc__, proofs, unproved, frontier, threads, mixed_threads, limits, start_up)
