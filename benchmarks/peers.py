"""`exact` beside the fastest thesis model on SCIP and on Gurobi, and beside PyJobShop."""

import json
import subprocess
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import noidle
from common import geometric_mean, main, study, taillard

LIMIT = 30
POSITIONAL = ["wst", "wilson", "ts2", "tba", "ts3"]


def fastest_model(arguments: Namespace, solver: str, goal: str) -> str:
    """Chosen on three 15-job shops. Manne's models prove none of those."""
    shops = noidle.read_all("study_15_[345]_1")
    results = study(
        arguments,
        "comparison" if solver == "scip" else "peers-trial",
        shops,
        methods=POSITIONAL,
        solvers=solver,
        objectives=goal,
        time_limit=10,
    )
    return min(
        POSITIONAL, key=lambda name: geometric_mean(r.seconds for r in results if r.method == name)
    )


def pyjobshop(arguments: Namespace, shop: noidle.Instance, goal: str) -> str:
    """In its own environment: OR-Tools and highspy cannot share a process."""
    script = Path(__file__).with_name("pyjobshop_peer.py")
    request = json.dumps({"times": shop.times, "objective": goal, "limit": LIMIT})
    found = json.loads(
        subprocess.check_output([arguments.pyjobshop, script], input=request.encode())
    )
    if found["order"] is None:
        return "none"
    schedule = noidle.Schedule(instance=shop, order=found["order"])
    value = schedule.makespan if goal == "makespan" else schedule.total_completion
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


if __name__ == "__main__":
    main(__doc__, side_by_side)
