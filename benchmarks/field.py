"""The design of Pan and Ruiz (2014), by machines and pattern."""

from argparse import Namespace

import noidle
from common import main, study

GROUPS = ("first-half", "second-half", "alternate", "random25", "random50", "random75", "all")


def table(arguments: Namespace) -> None:
    """The first shop with 50, 200 and 500 jobs: how many are proved, and the largest gap."""
    print(f"| Machines | {' | '.join(GROUPS)} |")
    for machines in range(10, 51, 10):
        cells = []
        for group in GROUPS:
            names = (f"pan-ruiz_{jobs}_{machines}_1_{group}" for jobs in (50, 200, 500))
            settings = {"methods": "exact", "objectives": "makespan", "time_limit": 60}
            results = study(arguments, "field", map(noidle.read, names), **settings)
            gaps = [result.gap for result in results if result.gap]
            cells.append(f"{3 - len(gaps)}" + (f" ({max(gaps):.1%})" if gaps else ""))
        print(f"| {machines} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(__doc__, table)
