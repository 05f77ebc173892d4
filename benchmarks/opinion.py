"""How many optima of `exact` the plain prover confirms."""

import time
from argparse import Namespace
from statistics import median

import noidle
from common import TEN_MACHINES, main, taillard
from noidle_files.second_opinion import better_order


def _confirm(name: str, shops: list[noidle.Instance], limit: int) -> None:
    seconds, left = [], []
    for shop in shops:
        result = noidle.solve(shop, method="exact")
        assert result.status == "optimal", result
        started = time.perf_counter()
        try:
            order = better_order(shop.times, shop.no_idle, result.value, limit)
        except TimeoutError:
            left.append(shop.name)
            continue
        assert order is None, f"{shop.name}, {name}: {order} beats the optimum of exact"
        seconds.append(time.perf_counter() - started)
    print(
        f"{name}: {len(seconds)} of {len(shops)} within {limit} s, median {median(seconds):.3f} s, "
        f"slowest {max(seconds):.1f} s; left: {', '.join(left)}",
        flush=True,
    )


def uniform(arguments: Namespace) -> None:
    _confirm("all", taillard(1, 120), 60)


def patterns(arguments: Namespace) -> None:
    for name in ("middle", "first-half", "second-half", "alternate"):
        flags = (shop.machines // 2 + 1 if name == "middle" else name for shop in TEN_MACHINES)
        _confirm(name, list(map(noidle.Instance.with_no_idle, TEN_MACHINES, flags)), 10)


if __name__ == "__main__":
    main(__doc__, uniform, patterns)
