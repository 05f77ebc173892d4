"""This checkout beside another release of noidle, turn by turn on the same shops."""

import json
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterable

import noidle
from common import TEN_MACHINES, geometric_mean, main, taillard, vrf
from dates import with_due_dates
from parts import FAMILIES

# A first run under a small limit loads the kernels and warms the caches.
SOLVER = """
import json, sys, noidle
for line in sys.stdin:
    fields, goal, limit = json.loads(line)
    shop = noidle.Instance(**fields)
    noidle.solve(shop, objective=goal, method="exact", work_limit=10**6)
    result = noidle.solve(shop, objective=goal, method="exact", time_limit=limit)
    print(json.dumps([result.value, result.bound, result.seconds]), flush=True)
"""
Group = tuple[str, list[noidle.Instance], str, int]


def with_pattern(shops: Iterable[noidle.Instance], pattern: str) -> list[noidle.Instance]:
    return [s.with_no_idle(s.machines // 2 + 1 if pattern == "middle" else pattern) for s in shops]


def uniform(arguments: Namespace) -> None:
    """Every machine no-idle."""
    compare(
        arguments,
        ("Taillard", taillard(1, 120), "makespan", 60),
        ("VFR20 and VFR30", vrf(arguments, "[23]0_*"), "makespan", 60),
        ("ta001-ta030", taillard(1, 30), "total-completion", 60),
        ("VFR30_5", vrf(arguments, "30_5_*"), "total-completion", 60),
    )


def mixed(arguments: Namespace) -> None:
    for pattern in ("middle", "none"):
        compare(
            arguments,
            (
                f"Taillard to 10 machines, {pattern}",
                with_pattern(TEN_MACHINES, pattern),
                "makespan",
                60,
            ),
            (
                f"ta001-ta010, {pattern}",
                with_pattern(taillard(1, 10), pattern),
                "total-completion",
                60,
            ),
        )


def families(arguments: Namespace) -> None:
    """The suite `factory`, and sums on mixed shops from seeds that nothing was tuned on."""
    suite = noidle.read_all("factory")
    fresh = [
        noidle.generate(20, 4 + seed, seed=50_000_017 * seed, family=family).with_no_idle(no_idle)
        for family in FAMILIES
        for seed, no_idle in enumerate(("none", "alternate", "4"), 1)
    ]
    compare(
        arguments,
        ("factory", suite, "makespan", 10),
        ("factory", suite, "total-completion", 10),
        ("factory, middle", with_pattern(suite, "middle"), "makespan", 10),
        ("five families, mixed", fresh, "total-completion", 10),
    )


def dated(arguments: Namespace) -> None:
    compare(
        arguments,
        ("20x10", with_due_dates(20, 10, 2), "max-tardiness", 10),
        ("50x5", with_due_dates(50, 5, 1), "max-tardiness", 10),
        ("15x5", with_due_dates(15, 5, 2), "total-tardiness", 10),
    )


def compare(arguments: Namespace, *groups: Group) -> None:
    if arguments.baseline is None:
        raise SystemExit("this part needs --baseline; see benchmarks/README.md")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", SOLVER], **pipes) as ours,
        subprocess.Popen([arguments.baseline, "-c", SOLVER], **pipes) as theirs,
    ):
        for title, shops, goal, limit in groups:
            pairs = [[ask(side, shop, goal, limit) for side in (ours, theirs)] for shop in shops]
            if any(max(new[1], old[1]) > min(new[0], old[0]) for new, old in pairs):
                raise SystemExit(f"{title}, {goal}: one's bound is over the other's value")
            proofs = [sum(pair[side][0] == pair[side][1] for pair in pairs) for side in (0, 1)]
            new, old = ([pair[side][2] for pair in pairs] for side in (0, 1))
            print(
                f"{title}, {goal}: of {len(pairs)}, {proofs[0]} proved against {proofs[1]}; "
                f"{sum(new):.1f} s against {sum(old):.1f} s, "
                f"{geometric_mean(new) / geometric_mean(old):.2f} times as long in geometric mean",
                flush=True,
            )


def ask(process: subprocess.Popen, shop: noidle.Instance, goal: str, limit: int) -> list[float]:
    fields = shop.model_dump(mode="json", include={"times", "no_idle", "due"})
    print(json.dumps([fields, goal, limit]), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


if __name__ == "__main__":
    main(__doc__, uniform, mixed, families, dated)
