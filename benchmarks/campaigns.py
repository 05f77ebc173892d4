"""Order books of several weeks whose furnaces can be relit, and small works."""

import itertools
import json
from argparse import Namespace

import noidle
from common import compare_books, data_folder, exact, main, proved
from order_books import WORKS, order_book

LIMIT = 10
SMALL_LIMIT = 2
KINDS_LIMIT = 3
# A book for a proof has as much work as so many usual orders, so that it spans nights and stops.
SMALL_BOOK = 24


def weeks(arguments: Namespace) -> None:
    """The books of the data folder, against the values of a plain annealer. Two minutes."""
    compare_books(arguments, "weeks", LIMIT, _figures)


def small(arguments: Namespace) -> None:
    """Works of 15 or 16 jobs, against the values of a plain iterated greedy. Twelve seconds."""
    lines = (data_folder(arguments) / "reference/small-works.jsonl").read_text().splitlines()
    folder = arguments.out / "small-shops"
    folder.mkdir(parents=True, exist_ok=True)
    for number, case in enumerate(map(json.loads, lines), start=1):
        file = folder / f"small_{number}.json"
        file.write_text(json.dumps(case["shop"]))
        objective, theirs = case["objective"], case["value"]
        (result,) = exact(arguments, file.stem, [noidle.read(file)], objective, SMALL_LIMIT)
        excess = result.value / theirs - 1
        print(f"{objective}, {_figures(result)}; {excess:+.1%} over {theirs}", flush=True)


def proofs(arguments: Namespace) -> None:
    """One small book of each kind of works. It needs no data folder. At most five minutes."""
    for jobs, objective in itertools.product((8, 10, 12), ("makespan", "total-tardiness")):
        shops = [order_book(kind, jobs, seed=1, size=SMALL_BOOK // jobs) for kind in WORKS]
        results = exact(arguments, f"proofs-{jobs}-{objective}", shops, objective, LIMIT)
        print(f"{jobs} orders, {objective}: {proved(results)}", flush=True)


def kinds(arguments: Namespace) -> None:
    """What relighting gains in each kind of works. It needs no data folder. One minute."""
    for kind in WORKS:
        shop = order_book(kind, 120, seed=2)
        variants = {
            "lit once": noidle.Instance(**dict(shop) | {"relight": ()}),
            "relit": shop,
            "may idle": shop.with_no_idle("none"),
        }
        for title, variant in variants.items():
            folder = f"kinds-{kind}-{title.replace(' ', '-')}"
            (result,) = exact(arguments, folder, [variant], "total-tardiness", KINDS_LIMIT)
            print(f"{title}, {_figures(result)}", flush=True)


def _figures(result: noidle.Result) -> str:
    return (
        f"{result.instance}: {result.value} with {len(result.stops)} stops, "
        f"bound {result.bound}, gap {result.gap:.1%}"
    )


if __name__ == "__main__":
    main(__doc__, weeks, small, proofs, kinds)
