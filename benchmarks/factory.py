"""`exact` and the formulations on shops that are not uniform."""

import csv
from argparse import Namespace

import noidle
from common import data_folder, geometric_mean, main, proved, study

FAMILIES = ("job", "sized", "skewed", "machine")
RIVALS = ("ordering", "offset", "ts2")


def three_ways(arguments: Namespace, title: str, shops: list[noidle.Instance]) -> None:
    one_kiln = [shop.with_no_idle(shop.machines // 2 + 1) for shop in shops]
    for pattern, patterned, goal in (
        ("all", shops, "makespan"),
        ("all", shops, "total-completion"),
        ("middle", one_kiln, "makespan"),
    ):
        settings = {"methods": "exact", "objectives": goal, "time_limit": 10}
        results = study(arguments, f"{title}-{pattern}", patterned, **settings)
        print(f"{pattern}, {goal}: {proved(results)}\n  {gaps(results)}", flush=True)


def gaps(results: list[noidle.Result]) -> str:
    return ", ".join(f"{r.instance} {r.objective} {r.gap:.2%}" for r in results if r.gap)


def suite(arguments: Namespace) -> None:
    """The suite `factory`, as it is and with only the middle machine no-idle."""
    three_ways(arguments, "factory", noidle.read_all("factory"))


def wide(arguments: Namespace) -> None:
    """20 jobs on 11 and 12 machines, from seeds that nothing was tuned on."""
    shops = [
        noidle.generate(20, 11 + seed % 2, seed=20_000_003 * seed, family=family)
        for family in FAMILIES
        for seed in range(1, 7)
    ]
    three_ways(arguments, "wide", shops)


def given(arguments: Namespace) -> list[noidle.Result]:
    """The files of instances/factory, against the best values known for them."""
    shops = noidle.read_all(data_folder(arguments) / "instances/factory")
    results = study(arguments, "given", shops, methods="exact", time_limit=10)
    with (data_folder(arguments) / "reference/factory.csv").open() as rows:
        known = {(r["instance"], r["objective"]): int(r["value"]) for r in csv.DictReader(rows)}
    print(f"{proved(results)}\n  {gaps(results)}")
    for result in results:
        if result.value != (best := known[result.instance, result.objective]):
            print(f"  {result.instance} {result.objective}: {result.value} against {best}")
    return results


def side_by_side(arguments: Namespace) -> None:
    """What MILP solvers prove of the given runs that `exact` leaves open."""
    shops = {
        shop.name: shop for shop in noidle.read_all(data_folder(arguments) / "instances/factory")
    }
    left = [result for result in given(arguments) if result.gap]
    for goal in noidle.Objective:
        results = noidle.bench(
            [shops[result.instance] for result in left if result.objective == goal],
            methods=RIVALS,
            solvers=["scip", "gurobi"],
            objectives=goal,
            time_limit=10,
            workers=arguments.workers,
            out=arguments.out / "side-by-side",
        )
        ran = [result for result in results if result.status not in ("unsupported", "error")]
        least = min(result.gap for result in ran if result.gap is not None)
        print(f"{goal}: {len(ran)} of {len(results)} ran, {proved(ran)}; least gap {least:.2%}")


def week(arguments: Namespace) -> None:
    """A week of 32 orders on a line with two kilns."""
    for start, goal, limit in (
        ("06:00", "max-tardiness", 5),
        ("14:00", "max-tardiness", 5),
        ("14:00", "total-tardiness", 30),
        ("06:00", "makespan", 60),
    ):
        path, kilns = data_folder(arguments) / "inputs/week.xlsx", "Bisque kiln,Glost kiln"
        result = noidle.solve(
            path, no_idle=kilns, start=f"2027-03-22 {start}", objective=goal, time_limit=limit
        )
        print(f"from {start}: {result}, {result.seconds:.2f} s", flush=True)


def models(arguments: Namespace) -> None:
    """Precedences against positions on SCIP, family by family."""
    for family in FAMILIES:
        shops = noidle.read_all(f"factory_{family}_15_8_*")
        results = study(arguments, "models", shops, methods=RIVALS, time_limit=10)
        for name in RIVALS:
            own = [result for result in results if result.method == name]
            best = {
                (r.instance, r.objective): r.value for r in sorted(results, key=lambda r: -r.value)
            }
            weakness = [1 - r.lp_bound / best[r.instance, r.objective] for r in own]
            print(
                f"{family}, {name}: {proved(own)}; shifted mean "
                f"{geometric_mean((min(r.seconds, 10) for r in own), 1):.1f} s, "
                f"LP {sum(weakness) / len(own):.1%} under the best value"
            )


if __name__ == "__main__":
    main(__doc__, suite, wide, given, side_by_side, week, models)
