"""How many random shops with stages `exact` proves, by their number of jobs."""

import datetime as dt
import random
from argparse import Namespace

import noidle
from common import exact, main, proved

LIMIT = 10
# The ways to split six machines into stages, from a line to a single stage.
SPLITS = (
    (1, 1, 1, 1, 1, 1),
    (1, 2, 1, 1, 1),
    (2, 1, 2, 1),
    (2, 2, 2),
    (3, 1, 2),
    (3, 3),
    (1, 5),
    (6,),
)
OBJECTIVES = ("makespan", "total-completion", "max-tardiness", "total-tardiness")
HOURS = ("Mon-Fri 06:00-22:00", "Mon-Fri 06:00-22:00", "Mon-Fri 06:00-14:00", None)


def plain(rng: random.Random, jobs: int, split: tuple[int, ...]) -> noidle.Instance:
    """Only times and due dates. In half of them, machines differ and some jobs are barred."""
    unlike = {"spread": 50, "barred": 15} if rng.random() < 0.5 else {}
    seed = rng.randrange(1, 10**9)
    shop = noidle.generate(jobs, sum(split), seed=seed, low=10, high=240, stages=split, **unlike)
    span = 125 * (len(split) + jobs // min(split))
    due = [rng.randrange(span // 4, span) for _ in range(jobs)]
    weights = rng.choices([1, 1, 2, 3], k=jobs)
    return _changed(shop.with_no_idle("none"), due=due, weights=weights)


def held(rng: random.Random, jobs: int, split: tuple[int, ...]) -> noidle.Instance:
    """Such a shop in which every machine is no-idle."""
    return plain(rng, jobs, split).with_no_idle("all")


def works(rng: random.Random, jobs: int, split: tuple[int, ...]) -> noidle.Instance:
    """With shifts, set-ups by kind, waits and releases. A third of the machines are no-idle."""
    shop = plain(rng, jobs, split)
    machines = range(shop.machines)
    no_idle = [rng.random() < 1 / 3 for _ in machines]
    changes = [[rng.randrange(10, 60) * (one != other) for one in "abc"] for other in "abc"]
    setups = {"kinds": list("abc"), "jobs": rng.choices("abc", k=jobs), "times": changes}
    waits = [rng.choice([0, 0, 120]) for _ in machines]
    return _changed(
        shop,
        start=dt.datetime(2027, 3, 8, 6),
        unit={"name": "min"},
        no_idle=no_idle,
        relight=[rng.choice([None, 60, 480]) if flag else None for flag in no_idle],
        hours=[rng.choice(HOURS) for _ in machines],
        setups=[rng.choice([None, setups]) for _ in machines],
        waits=[waits] * jobs,
        release=[rng.choice([0, 0, 0, 300]) for _ in range(jobs)],
    )


def kilns(rng: random.Random, jobs: int, split: tuple[int, ...]) -> noidle.Instance:
    """Such a works in which every machine is no-idle and can be relit."""
    shop = works(rng, jobs, split)
    relight = rng.choices([30, 120, 480], k=shop.machines)
    return _changed(shop, no_idle=[True] * shop.machines, relight=relight)


def _changed(shop: noidle.Instance, **rules: object) -> noidle.Instance:
    return noidle.Instance(**dict(shop) | rules)


def _count(arguments: Namespace, jobs: int) -> None:
    """One shop of each kind for each split. The objectives take turns."""
    for kind in (plain, held, works, kilns):
        results = []
        for number, split in enumerate(SPLITS):
            name = f"{kind.__name__}-{jobs}-{''.join(map(str, split))}"
            shop = _changed(kind(random.Random(name), jobs, split), name=name)
            objective = OBJECTIVES[(number + jobs) % len(OBJECTIVES)]
            results += exact(arguments, f"stage-proofs/{name}", [shop], objective, LIMIT)
        print(f"{jobs} jobs, {kind.__name__}: {proved(results)}", flush=True)


def small(arguments: Namespace) -> None:
    """From 5 to 8 jobs on 6 machines. It needs no data folder. Under three minutes."""
    for jobs in (5, 6, 7, 8):
        _count(arguments, jobs)


def larger(arguments: Namespace) -> None:
    """The same with 10 and 12 jobs. At most eight minutes."""
    for jobs in (10, 12):
        _count(arguments, jobs)


if __name__ == "__main__":
    main(__doc__, small, larger)
