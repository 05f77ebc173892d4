"""The makespan with set-ups, on the benchmark of Ruiz and others and on order books."""

import csv
import random
import re
from argparse import Namespace
from statistics import fmean

import noidle
import peers
from common import data_folder, main, proved, study

EXACT = {"methods": "exact", "objectives": "makespan"}
# The instances of each part that has idling allowed, and its limit.
PARTS = {
    "five": (r".*_ta0(0\d|10)", 30),
    "ten": ("SDST10_ta0(1[1-9]|20)", 60),
    "twenty": (".*_ta0(1[1-9]|2.|30)", 10),
    "large": (r".*_ta0(3[1-9]|[4-9]\d)", 20),
}


def published(arguments: Namespace) -> dict[str, dict[str, str]]:
    with (data_folder(arguments) / "reference/setups.csv").open() as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def solved(arguments: Namespace, part: str, no_idle: str = "none") -> list[noidle.Result]:
    names, limit = PARTS[part]
    paths = sorted((data_folder(arguments) / "instances/setups").iterdir())
    shops = [noidle.read(path, no_idle=no_idle) for path in paths if re.fullmatch(names, path.stem)]
    return study(arguments, f"setups-{part}-{no_idle}", shops, time_limit=limit, **EXACT)


def _report(label: str, results: list[noidle.Result]) -> None:
    left = ", ".join(f"{one.instance} {one.gap:.1%}" for one in results if one.gap)
    print(f"{label}: {proved(results)}\n  {left}", flush=True)


def _against_the_best_known(arguments: Namespace, part: str) -> None:
    known, results = published(arguments), solved(arguments, part)
    above = [one.value / int(known[one.instance]["best_known"]) - 1 for one in results]
    for one, excess in zip(results, above, strict=True):
        assert one.bound <= int(known[one.instance]["best_known"]), one
        assert excess >= 0 or known[one.instance]["proved"] != "yes", one
    _report(part, results)
    print(
        f"  {fmean(above):+.2%} over the best known, from {min(above):+.2%} to {max(above):+.2%}; "
        f"{above.count(0)} equal it, and {sum(excess < 0 for excess in above)} are under it",
        flush=True,
    )


def five(arguments: Namespace) -> None:
    _against_the_best_known(arguments, "five")


def ten(arguments: Namespace) -> None:
    _against_the_best_known(arguments, "ten")


def twenty(arguments: Namespace) -> None:
    _against_the_best_known(arguments, "twenty")


def large(arguments: Namespace) -> None:
    _against_the_best_known(arguments, "large")


def patterns(arguments: Namespace) -> None:
    for no_idle in ("3", "alternate", "all"):
        _report(no_idle, solved(arguments, "five", no_idle))


def order_book(jobs: int, number: int) -> noidle.Instance:
    """With up to two kilns. One machine, two or all change over, for 15 to 80% of a mean time."""
    rng, family = random.Random(number), ("sized", "job", "uniform", "skewed")[number % 4]
    machines, kinds = rng.randint(5, 6), list("abcdefgh"[: rng.choice([4, 6, 8])])
    shop = noidle.generate(jobs, machines, seed=104_729 * (jobs + number), family=family)
    mean, own = shop.matrix.mean(), rng.choices(kinds, k=jobs)
    changing = rng.sample(range(machines), (1, 2, machines)[number % 3])
    kilns = rng.sample(range(1, machines), rng.choice([0, 1, 1, 2]))

    def changeovers() -> dict[str, object]:
        times = [[round(mean * rng.uniform(0.15, 0.8)) * (a != b) for b in kinds] for a in kinds]
        return {"kinds": kinds, "jobs": own, "times": times}

    return noidle.Instance(
        name=f"{family}_{jobs}_{number}_on_{len(changing)}",
        times=shop.times,
        no_idle=[machine in kilns for machine in range(machines)],
        setups=[changeovers() if machine in changing else None for machine in range(machines)],
    )


def kinds(arguments: Namespace) -> None:
    for jobs in (25, 45):
        shops = [order_book(jobs, number) for number in range(100, 112)]
        _report(str(jobs), study(arguments, "kinds", shops, time_limit=10, **EXACT))


def models(arguments: Namespace) -> None:
    for no_idle in ("none", "all"):
        shops, names = noidle.read_all("setups_*_1_*", no_idle=no_idle), ["ts2", "sgst"]
        results = study(arguments, f"models-{no_idle}", shops, methods=names, time_limit=10)
        for name in names:
            own = [one for one in results if one.method == name]
            gap = fmean(1 if one.gap is None else one.gap for one in own)
            print(f"{name}, {no_idle}: {proved(own)}; mean gap {gap:.1%}", flush=True)


def pyjobshop(arguments: Namespace) -> None:
    if arguments.pyjobshop is None:
        raise SystemExit("this part needs --pyjobshop; see benchmarks/README.md")
    for longest in (10, 50, 100, 125):
        path = data_folder(arguments) / f"instances/setups/SDST{longest}_ta001.txt"
        shop = noidle.read(path, no_idle="none")
        print(f"{shop.name}: {peers.pyjobshop(arguments, shop, 'makespan')}", flush=True)


if __name__ == "__main__":
    main(__doc__, five, patterns, ten, twenty, large, kinds, models, pyjobshop)
