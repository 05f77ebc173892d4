"""`exact` on shops that are not uniform."""

from argparse import Namespace

import noidle
from common import main, proved, study


def suite(arguments: Namespace) -> None:
    """The suite `factory`, as it is and with only the middle machine no-idle."""
    shops = noidle.read_all("factory")
    one_kiln = [shop.with_no_idle(shop.machines // 2 + 1) for shop in shops]
    for pattern, patterned, goal in (
        ("all", shops, "makespan"),
        ("all", shops, "total-completion"),
        ("middle", one_kiln, "makespan"),
    ):
        settings = {"methods": "exact", "objectives": goal, "time_limit": 10}
        results = study(arguments, f"factory-{pattern}", patterned, **settings)
        gaps = ", ".join(f"{r.instance} {r.gap:.2%}" for r in results if r.gap)
        print(f"{pattern}, {goal}: {proved(results)}\n  {gaps}", flush=True)


if __name__ == "__main__":
    main(__doc__, suite)
