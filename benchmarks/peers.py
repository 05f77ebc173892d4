"""`exact` beside the fastest thesis model on SCIP and on Gurobi, PyJobShop and pbb."""

import json
import re
import subprocess
import tempfile
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import noidle
from common import TEN_MACHINES, geometric_mean, main, proved, study, taillard

LIMIT = 30
POSITIONAL = ["wst", "wilson", "ts2", "tba", "ts3"]


def fastest_model(arguments: Namespace, solver: str, goal: str, no_idle: str = "all") -> str:
    """Chosen on three 15-job shops. Manne's models prove none of those."""
    shops = noidle.read_all("study_15_[345]_1", no_idle=no_idle)
    results = study(
        arguments,
        "comparison" if (solver, no_idle) == ("scip", "all") else f"peers-trial-{no_idle}",
        shops,
        methods=POSITIONAL,
        solvers=solver,
        objectives=goal,
        time_limit=10,
    )
    return min(
        POSITIONAL, key=lambda name: geometric_mean(r.seconds for r in results if r.method == name)
    )


def pyjobshop(arguments: Namespace, shop: noidle.Instance, goal: str, limit: int = LIMIT) -> str:
    """In its own environment: OR-Tools and highspy cannot share a process."""
    script = Path(__file__).with_name("pyjobshop_peer.py")
    request = json.dumps(
        {
            "times": shop.times,
            "no_idle": shop.no_idle,
            "due": shop.due,
            "setups": [own and own.times for own in shop.setups],
            "objective": goal,
            "limit": limit,
        }
    )
    found = json.loads(
        subprocess.check_output([arguments.pyjobshop, script], input=request.encode())
    )
    if found["order"] is None:
        return "none"
    schedule = noidle.Schedule(instance=shop, order=found["order"])
    value = getattr(schedule, goal.replace("-", "_"))
    return f"{value}{'' if found['proved'] else '*'} in {found['seconds']:.1f} s"


def side_by_side(arguments: Namespace) -> None:
    shops = taillard(1, 10)
    for goal in ("makespan", "total-completion"):
        settings = {"objectives": goal, "time_limit": LIMIT}
        columns = {"exact": study(arguments, "peers", shops, methods="exact", **settings)}
        for solver in ("scip", "gurobi"):
            model = fastest_model(arguments, solver, goal)
            columns[f"{model}/{solver}"] = study(
                arguments, "peers", shops, methods=model, solvers=solver, **settings
            )
        with ThreadPoolExecutor(arguments.workers) as pool:
            peers = list(
                pool.map(
                    lambda shop, goal=goal: (
                        pyjobshop(arguments, shop, goal) if arguments.pyjobshop else "-"
                    ),
                    shops,
                )
            )
        print(f"{goal} (* not proved) | {' | '.join(columns)} | PyJobShop")
        for shop, peer, *results in zip(shops, peers, *columns.values(), strict=True):
            cells = (
                f"{r.value}{'' if r.status == 'optimal' else '*'} in {r.seconds:.3g} s"
                for r in results
            )
            print(f"{shop.name} | {' | '.join(cells)} | {peer}")
        ours = [result.seconds for result in columns.pop("exact")]
        for name, results in columns.items():
            theirs = [min(result.seconds, LIMIT) for result in results]
            ratio = geometric_mean(theirs) / geometric_mean(ours)
            print(
                f"{name}: {ratio:.0f} times exact's geometric mean, "
                f"{sum(theirs) / sum(ours):.0f} times its total",
                flush=True,
            )


def one_kiln(arguments: Namespace) -> None:
    """With the middle machine no-idle. A run without a proof counts as its limit."""
    shops = [shop.with_no_idle(3) for shop in taillard(1, 10)]
    for goal in ("makespan", "total-completion"):
        model, settings = (
            fastest_model(arguments, "gurobi", goal, "2"),
            {"objectives": goal, "time_limit": LIMIT},
        )
        ours = study(arguments, "one-kiln", shops, methods="exact", **settings)
        theirs = study(arguments, "one-kiln", shops, methods=model, solvers="gurobi", **settings)
        assert all(b.bound <= a.value <= b.value for a, b in zip(ours, theirs, strict=True))
        means = [geometric_mean(min(r.seconds, LIMIT) for r in side) for side in (ours, theirs)]
        print(f"{goal}: exact {proved(ours)}; {model} on Gurobi {proved(theirs)}")
        print(
            f"  means {means[0]:.4f} s and {means[1]:.3f} s: {means[1] / means[0]:.0f} times",
            flush=True,
        )


def pbb_run(arguments: Namespace, shop: noidle.Instance) -> tuple[int, float] | None:
    """Its value and its own clock, which leaves out its start and its NEH; None after 10 s."""
    problem = f"p=fsp,i=ta{int(shop.name[2:])},o=neh"
    command = [arguments.pbb.absolute(), "-z", problem, "-t", "1"]
    with tempfile.TemporaryDirectory() as for_its_log:
        try:
            out = subprocess.check_output(command, cwd=for_its_log, text=True, timeout=10)
        except subprocess.TimeoutExpired:
            return None
    value = re.search(r"(?:Min Cmax:|makespan is >=)\s*(\d+)", out)[1]
    return int(value), float(re.search(r"Walltime\s*:\s*([\d.]+)", out)[1])


def pbb(arguments: Namespace) -> None:
    """Makespan with no machine no-idle."""
    if arguments.pbb is None:
        raise SystemExit("this part needs --pbb; see benchmarks/README.md")
    ratios, totals = [], [0.0, 0.0]
    for shop in TEN_MACHINES:
        if theirs := pbb_run(arguments, shop):
            ours = noidle.solve(shop, no_idle="none", method="exact")
            assert ours.value == ours.bound == theirs[0]
            ratios.append(theirs[1] / ours.seconds)
            totals = [totals[0] + ours.seconds, totals[1] + theirs[1]]
            print(f"{shop.name} {ours.seconds:.4f} s, pbb {theirs[1]:.4f} s", flush=True)
    print(
        f"pbb proves {len(ratios)} of {len(TEN_MACHINES)}, in {totals[1]:.1f} s against "
        f"{totals[0]:.1f} s. "
        f"exact is {geometric_mean(ratios):.1f} times as fast in geometric mean, and slower on "
        f"{sum(ratio < 1 for ratio in ratios)}"
    )


if __name__ == "__main__":
    main(__doc__, side_by_side, one_kiln, pbb)
