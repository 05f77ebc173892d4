"""The formulations: build time, SCIP's settings, published optima and the tight models."""

import subprocess
import sys
import time
from argparse import Namespace

import noidle
from common import geometric_mean, main, proved, reference, study, taillard, vrf

POSITIONAL = ["wst", "wilson", "ts2", "tba", "ts3"]


def least_seconds(*command: str) -> float:
    times = []
    for _ in range(5):
        started = time.perf_counter()
        subprocess.run([sys.executable, *command], check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return min(times)


def start_up(arguments: Namespace) -> None:
    cvxpy = least_seconds("-c", "import cvxpy") - least_seconds("-c", "pass")
    helped = least_seconds("-m", "noidle", "--help")
    print(f"import cvxpy {cvxpy:.2f} s; --help {helped:.2f} s, {helped / cvxpy:.2f} of it")
    shop = noidle.read("ta001")
    for name, method in noidle.methods().items():
        if isinstance(method, noidle.Formulation):
            build = max(
                min(
                    noidle.solve(
                        shop, method=name, objective=goal, solver_options={"limits/time": 0}
                    ).build_seconds
                    for _ in range(3)
                )
                for goal in noidle.Objective
            )
            print(f"{name}: built and handed to SCIP in {build:.3f} s, {build / cvxpy:.2f} of it")


def tuning(arguments: Namespace) -> None:
    shops = noidle.read_all("study_10_5_4") + noidle.read_all("study_15_3_4")
    variants = {
        "ours": {},
        "cuts-off-only": {"heuristics/emphasis": "default"},
        "scips-own": {"tuning": "off"},
    }
    for name, options in variants.items():
        results = study(
            arguments,
            f"tuning-{name}",
            shops,
            methods=POSITIONAL,
            solver_options=options,
            time_limit=10,
        )
        print(
            f"{name}: {proved(results)}; geometric mean "
            f"{geometric_mean(r.seconds for r in results):.2f} s",
            flush=True,
        )


def against(arguments: Namespace, file: str, results: list[noidle.Result]) -> str:
    known = reference(arguments, file)
    compared = [r for r in results if r.status == "optimal" and (r.instance, r.objective) in known]
    equal = sum(r.value == known[r.instance, r.objective][0] for r in compared)
    return f"{proved(results)}; {equal} of {len(compared)} proofs equal the reference"


def published(arguments: Namespace) -> None:
    settings = {"objectives": "makespan", "no_idle": "none", "time_limit": 120}
    for title, shops, methods, solver in (
        ("VFR10_5", vrf(arguments, "10_5_*"), POSITIONAL, "scip"),
        ("ta001-ta010", taillard(1, 10), ["wst"], "gurobi"),
    ):
        results = study(arguments, "ordinary", shops, methods=methods, solvers=solver, **settings)
        verdict = against(arguments, "ordinary-flow-shop.csv", results)
        print(f"{title}, {methods}, {solver}: {verdict}", flush=True)


def tight(arguments: Namespace) -> None:
    """Reads the runs of docs/comparison.md from OUT/comparison, and makes any that are missing."""
    shops = noidle.read_all("study_15_*_[1-3]") + noidle.read_all("study_20_*_[1-3]")
    for goal in noidle.Objective:
        results = study(
            arguments,
            "comparison",
            shops,
            methods=[*POSITIONAL, "offset"],
            objectives=goal,
            time_limit=10,
        )
        for shift in (1, 0.1):
            means = {
                name: geometric_mean(
                    (min(r.seconds, 10) for r in results if r.method == name), shift
                )
                for name in (*POSITIONAL, "offset")
            }
            best = min(POSITIONAL, key=means.__getitem__)
            print(
                f"{goal}, shift {shift} s: offset {means['offset']:.2f} s, {best} "
                f"{means[best]:.2f} s, {means[best] / means['offset']:.1f} times"
            )
    results = study(
        arguments, "ordering", noidle.read_all("study_10_*"), methods="ordering", time_limit=10
    )
    print(f"ordering, 10 jobs: {proved(results)}")


if __name__ == "__main__":
    main(__doc__, start_up, tuning, published, tight)
