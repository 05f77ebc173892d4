"""The makespan with set-ups, on the benchmark of Ruiz and others."""

import csv
import re
from argparse import Namespace
from statistics import fmean

import noidle
from common import data_folder, main, proved, study


def _solve(arguments: Namespace, names: str, no_idle: str, limit: int) -> None:
    folder = data_folder(arguments)
    with (folder / "reference/setups.csv").open() as file:
        known = {row["instance"]: row for row in csv.DictReader(file)}
    paths = (
        path for path in (folder / "instances/setups").iterdir() if re.fullmatch(names, path.stem)
    )
    shops = [noidle.read(path, no_idle=no_idle) for path in sorted(paths)]
    settings = {"methods": "exact", "objectives": "makespan", "time_limit": limit}
    results = study(arguments, f"setups-{no_idle}-{limit}", shops, **settings)
    gaps = [one.gap for one in results if one.gap]
    print(
        f"{names}, {no_idle}: {proved(results)}; gaps up to {max(gaps, default=0):.1%}", flush=True
    )
    if no_idle == "none":
        above = [one.value / int(known[one.instance]["best_known"]) - 1 for one in results]
        for one, excess in zip(results, above, strict=True):
            assert one.bound <= int(known[one.instance]["best_known"]), one
            assert excess >= 0 or known[one.instance]["proved"] != "yes", one
        print(
            f"  {fmean(above):+.2%} over the best known, from {min(above):+.2%} to "
            f"{max(above):+.2%}; {sum(excess <= 0 for excess in above)} reach it",
            flush=True,
        )


def five(arguments: Namespace) -> None:
    _solve(arguments, r".*_ta0(0\d|10)", "none", 30)


def patterns(arguments: Namespace) -> None:
    """The first two of each range of set-ups."""
    for no_idle in ("3", "alternate", "all"):
        _solve(arguments, ".*_ta00[12]", no_idle, 30)


def ten(arguments: Namespace) -> None:
    _solve(arguments, "SDST10_ta0(1[1-9]|20)", "none", 60)


def twenty(arguments: Namespace) -> None:
    """The first two of 20x10 and of 20x20 in each range."""
    _solve(arguments, ".*_ta0[12][12]", "none", 10)


def large(arguments: Namespace) -> None:
    _solve(arguments, r".*_ta0(3[1-9]|[4-9]\d)", "none", 20)


def models(arguments: Namespace) -> None:
    for no_idle in ("none", "all"):
        shops = noidle.read_all("setups_*_1_*", no_idle=no_idle)
        results = study(
            arguments,
            f"models-{no_idle}",
            shops,
            methods=["ts2", "sgst"],
            objectives="makespan",
            time_limit=10,
        )
        for method in ("ts2", "sgst"):
            print(
                f"{method}, {no_idle}: {proved([r for r in results if r.method == method])}",
                flush=True,
            )


if __name__ == "__main__":
    main(__doc__, five, patterns, ten, twenty, large, models)
