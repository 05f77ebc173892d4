"""Tardiness: proofs on random shops, published best values, and PyJobShop."""

import csv
import itertools
import random
from argparse import Namespace
from statistics import fmean

import noidle
import peers
from common import data_folder, main, proved, study

TIGHTNESS, RANGES = (0.2, 0.4, 0.6), (0.2, 0.6, 1.0)


def with_due_dates(jobs: int, machines: int, count: int) -> list[noidle.Instance]:
    """Both patterns. Due dates are uniform on P(1 - T - R/2) to P(1 - T + R/2).

    P is the shop's own makespan by NEH. Dates before the start are moved to it.
    """
    shops = []
    cases = itertools.product(TIGHTNESS, RANGES, range(count), ("all", machines // 2 + 1))
    for number, (tightness, spread, _, no_idle) in enumerate(cases):
        shop = noidle.generate(jobs, machines, seed=30_000_001 * (1 + number // 2))
        shop, rng = shop.with_no_idle(no_idle), random.Random(number // 2)
        span = noidle.solve(shop, method="neh").value
        due = [
            max(round(span * (1 - tightness + spread * (rng.random() - 0.5))), 0)
            for _ in range(jobs)
        ]
        name = f"{jobs}x{machines}_T{tightness}_R{spread}_{number // 2}_{no_idle}"
        shops.append(noidle.Instance(name=name, times=shop.times, no_idle=shop.no_idle, due=due))
    return shops


def order_books(jobs: int, count: int) -> list[noidle.Instance]:
    """Six machines with one kiln or two. Orders are due at the ends of a week's five days.

    That week is 80 to 105% of the makespan by NEH. Every third book has weights.
    """
    shops = []
    for number in range(count):
        rng, family = (
            random.Random(jobs + number),
            ("sized", "job", "uniform", "skewed")[number % 4],
        )
        shop = noidle.generate(jobs, 6, seed=104_729 * (jobs + number), family=family)
        shop = shop.with_no_idle(rng.sample(range(2, 7), 1 + number % 2))
        day = noidle.solve(shop, method="neh").value * rng.uniform(0.8, 1.05) / 5
        dates = {
            "due": [round(day * rng.choice([2, 2, 3, 3, 4, 5])) for _ in range(jobs)],
            "weights": rng.choices([1, 2, 3], k=jobs) if number % 3 == 2 else (),
        }
        name = f"book_{jobs}_{family}_{number}"
        shops.append(noidle.Instance(name=name, times=shop.times, no_idle=shop.no_idle, **dates))
    return shops


def _prove(arguments: Namespace, goal: str, size: tuple[int, int], count: int, limit: int) -> None:
    shops = with_due_dates(*size, count)
    results = study(
        arguments, f"{goal}-{limit}", shops, methods="exact", objectives=goal, time_limit=limit
    )
    for pattern, own in (("all", results[::2]), ("middle", results[1::2])):
        gaps = ", ".join(f"{r.instance} {r.gap:.1%}" for r in own if r.gap)
        zeros = sum(result.value == 0 for result in own)
        print(f"{goal}, {size}, {pattern}: {proved(own)}; {zeros} with 0\n  {gaps}", flush=True)


def proofs(arguments: Namespace) -> None:
    _prove(arguments, "max-tardiness", (20, 10), 2, 10)
    _prove(arguments, "max-tardiness", (50, 5), 2, 10)
    _prove(arguments, "total-tardiness", (15, 5), 2, 10)


def frontier(arguments: Namespace) -> None:
    _prove(arguments, "total-tardiness", (20, 5), 1, 60)


def books(arguments: Namespace) -> None:
    settings = {"methods": "exact", "objectives": "total-tardiness", "time_limit": 10}
    for jobs in (30, 50):
        results = study(arguments, "books", order_books(jobs, 8), **settings)
        print(f"{jobs}: {proved(results)}; mean gap {fmean(one.gap for one in results):.1%}")
        print(f"  {[(one.value, one.bound) for one in results]}", flush=True)


def published(arguments: Namespace) -> None:
    """Vallada, Ruiz and Minella's instances, with idling allowed."""
    folder = data_folder(arguments)
    with (folder / "reference/tardiness.csv").open() as file:
        rows = {row["instance"]: row for row in csv.DictReader(file)}
    shops = noidle.read_all(folder / "instances/tardiness", no_idle="none")
    settings = {"methods": "exact", "objectives": "total-tardiness", "time_limit": 20}
    groups: dict[tuple[str, ...], list[tuple[int, int]]] = {}
    for result in study(arguments, "tardiness", shops, **settings):
        row = rows[result.instance]
        group = row["jobs"], row["machines"], "T 0.2" if row["T"] == "0.2" else "T 0.4 and 0.6"
        groups.setdefault(group, []).append((result.value, int(row["best_known"])))
    for group, pairs in groups.items():
        excess = [value / best - 1 for value, best in pairs if best]
        zeros = [value == 0 for value, best in pairs if not best]
        print(
            f"{group}: {fmean(excess):+.2%} on {len(excess)}, worst {max(excess):+.2%}; 0 on "
            f"{sum(zeros)} of {len(zeros)}"
        )


def pyjobshop(arguments: Namespace) -> None:
    """The shops with T = 0.4 and R = 0.6, 10 s each."""
    if arguments.pyjobshop is None:
        raise SystemExit("this part needs --pyjobshop; see benchmarks/README.md")
    for goal, size in (
        ("max-tardiness", (20, 10)),
        ("max-tardiness", (50, 5)),
        ("total-tardiness", (15, 5)),
    ):
        for shop in (shop for shop in with_due_dates(*size, 2) if "T0.4_R0.6" in shop.name):
            ours = noidle.solve(shop, objective=goal, time_limit=10)
            theirs = peers.pyjobshop(arguments, shop, goal, 10)
            print(
                f"{shop.name}, {goal}: {ours.value} {ours.status} {ours.seconds:.2f} s; {theirs}",
                flush=True,
            )


if __name__ == "__main__":
    main(__doc__, proofs, frontier, books, published, pyjobshop)
