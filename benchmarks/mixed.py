"""The heuristics on shops where machines may idle."""

import random
import timeit
from argparse import Namespace

import numpy as np

import noidle
from common import main, named, reference, study
from noidle_search.heuristics.insertion import lay_out, make_scratch, price
from noidle_search.kernels.arrays import JOB
from noidle_search.line import describe


def insertion(arguments: Namespace) -> None:
    shop, order = noidle.read("ta111"), np.arange(500, dtype=JOB)

    def seconds(no_idle: list[bool]) -> float:
        line = lay_out(describe(shop.with_no_idle(no_idle), noidle.Objective.MAKESPAN))
        scratch = make_scratch(line)
        return (
            min(
                timeit.repeat(
                    lambda: price(line, scratch, order, 499, JOB(499), 0, 500), number=500, repeat=7
                )
            )
            / 500
        )

    pure = seconds([True] * 20)
    print(f"all no-idle: {pure * 1e6:.1f} microseconds for all 500 positions")
    halves = {"every other": range(0, 20, 2), "first ten": range(10), "last ten": range(10, 20)}
    halves |= {f"random {seed}": random.Random(seed).sample(range(20), 10) for seed in range(5)}
    for name, chosen in halves.items():
        print(
            f"{name}: {seconds([machine in chosen for machine in range(20)]) / pure:.2f} times that"
        )


def greedy(arguments: Namespace) -> None:
    known, excess = reference(arguments, "ordinary-flow-shop.csv"), {}
    for goal in noidle.Objective:
        shops = [named(arguments, name) for name, objective in known if objective == goal]
        for result in study(
            arguments,
            "greedy",
            shops,
            methods="greedy",
            objectives=goal,
            no_idle="none",
            time_limit=5,
        ):
            excess[result.instance, goal.value] = result.value / known[result.instance, goal][0] - 1
    worst = max(excess, key=excess.__getitem__)
    print(
        f"{sum(e == 0 for e in excess.values())} of {len(excess)} optima met; worst {worst} "
        f"by {excess[worst]:.2%}"
    )


if __name__ == "__main__":
    main(__doc__, insertion, greedy)
