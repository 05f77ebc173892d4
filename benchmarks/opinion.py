"""How many optima the plain prover confirms: `python benchmarks/opinion.py all alternate`."""

import argparse
import statistics
import time

import noidle
from noidle_files.second_opinion import better_order


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="+")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--source", default="taillard")
    asked = parser.parse_args()
    for pattern in asked.patterns:
        proved, seconds, left = 0, [], []
        for shop in noidle.read_all(asked.source, no_idle=pattern):
            result = noidle.solve(shop, method="exact", time_limit=asked.seconds)
            if result.status != "optimal":
                continue
            proved, started = proved + 1, time.perf_counter()
            try:
                order = better_order(
                    shop.times, shop.no_idle, int(result.value or 0), asked.seconds
                )
            except TimeoutError:
                left.append(shop.name)
                continue
            assert order is None, f"{shop.name}, {pattern}: {order} beats the optimum of exact"
            seconds.append(time.perf_counter() - started)
        print(
            f"{pattern}: exact proves {proved}, of which {len(seconds)} are confirmed; median "
            f"{statistics.median(seconds):.3f} s, slowest {max(seconds):.1f} s; left: {left}",
            flush=True,
        )


if __name__ == "__main__":
    main()
