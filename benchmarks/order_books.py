"""Made-up order books of several weeks, for five kinds of works whose furnaces can be relit.

Times count minutes from Monday 06:00. An order is some pieces of one product, and is due at a
midnight. The due dates are a little tighter than the slowest machine can keep.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass

import noidle

HOUR, DAY, WEEK = 60, 24 * 60, 7 * 24 * 60
FIRST_MIDNIGHT = 18 * HOUR
# Weekly hours, and how many minutes they come to.
ALWAYS = None, WEEK
ONE_SHIFT = "Mon-Fri 06:00-15:00", 45 * HOUR
TWO_SHIFTS = "Mon-Fri 06:00-22:00", 80 * HOUR
THREE_SHIFTS = "Mon-Fri 06:00-06:00", 120 * HOUR
WITH_LUNCH = "Mon-Fri 07:00-12:00, Mon-Fri 12:30-20:00, Sat 08:00-13:00", 4050
LONGEST_UNPAUSED = 7 * HOUR
PRODUCTS = list("ABCDEFGH")
COLOURS = ["white", "sand", "green", "blue", "black"]


@dataclass(frozen=True)
class Machine:
    time: int  # the mean of an order
    hours: tuple[str | None, int] = ALWAYS
    relight: int | None = None  # A machine that has one is no-idle.
    changeover: int = 0  # the mean between two kinds
    by_colour: bool = False  # whether its kinds are the colours, and not the products
    wait: int = 0
    may_pause: bool = True


WORKS = {
    "pottery": [
        Machine(65, TWO_SHIFTS, changeover=35),
        Machine(60, TWO_SHIFTS),
        Machine(80),
        Machine(60, TWO_SHIFTS, changeover=30, by_colour=True),
        Machine(90, relight=DAY, wait=3 * HOUR),
        Machine(45, WITH_LUNCH),
    ],
    # Its furnace comes first, and waits for the orders' release.
    "foundry": [
        Machine(100, relight=8 * HOUR, changeover=25, by_colour=True),
        Machine(70, TWO_SHIFTS, changeover=30, wait=4 * HOUR, may_pause=False),
        Machine(55, TWO_SHIFTS),
        Machine(40, WITH_LUNCH, may_pause=False),
    ],
    # Two furnaces, for hardening and for tempering.
    "forge": [
        Machine(60, TWO_SHIFTS, changeover=40),
        Machine(75, relight=12 * HOUR, wait=HOUR),
        Machine(50, TWO_SHIFTS, may_pause=False),
        Machine(85, relight=6 * HOUR, changeover=20, by_colour=True),
        Machine(55, TWO_SHIFTS),
    ],
    # Relighting takes longer than a weekend.
    "glassworks": [
        Machine(90, THREE_SHIFTS, changeover=45, by_colour=True),
        Machine(95, THREE_SHIFTS, changeover=30),
        Machine(110, relight=3 * DAY, wait=2 * HOUR),
        Machine(55, TWO_SHIFTS),
    ],
    # Relighting is so quick that the oven may go out several times a day.
    "paintshop": [
        Machine(35, ONE_SHIFT),
        Machine(35, ONE_SHIFT, changeover=20, by_colour=True, may_pause=False),
        Machine(30, relight=90, wait=HOUR),
        Machine(30, ONE_SHIFT, changeover=10),
    ],
}


def order_book(kind: str, jobs: int, seed: int, size: int = 1) -> noidle.Instance:
    """The same arguments give the same book. Its orders are `size` times as large as usual."""
    rng = random.Random(f"{kind} {jobs} {seed}")
    machines = WORKS[kind]
    products, colours = rng.choices(PRODUCTS, k=jobs), rng.choices(COLOURS, k=jobs)
    piece_times = {
        product: [machine.time / 8 * rng.uniform(0.6, 1.4) for machine in machines]
        for product in PRODUCTS
    }
    times = []
    for product in products:
        pieces = size * rng.randint(2, 14)
        own = [round(pieces * time) for time in piece_times[product]]
        times.append(list(map(_within_a_shift, machines, own)))
    weeks = max(jobs * (size * one.time + one.changeover / 3) / one.hours[1] for one in machines)
    days = max(round(7 * weeks * rng.uniform(0.75, 0.95)), 2)
    due_days = [rng.randint(1, days) for _ in range(jobs)]
    release = []
    if kind == "foundry":
        release = [DAY * max(day - rng.randint(2, 5), 0) for day in due_days]
    return noidle.Instance(
        name=f"{kind}_{jobs}_{seed}",
        start="2027-03-08 06:00",
        unit={"name": "min"},
        times=times,
        due=[FIRST_MIDNIGHT + DAY * day for day in due_days],
        release=release,
        weights=rng.choices([1, 1, 1, 2, 3], k=jobs),
        no_idle=[machine.relight is not None for machine in machines],
        relight=[machine.relight for machine in machines],
        hours=[machine.hours[0] for machine in machines],
        may_pause=[machine.may_pause for machine in machines],
        waits=[[machine.wait for machine in machines]] * jobs,
        setups=[_changeovers(machine, products, colours, rng) for machine in machines],
    )


def _within_a_shift(machine: Machine, time: int) -> int:
    return time if machine.may_pause else min(time, LONGEST_UNPAUSED)


def _changeovers(
    machine: Machine, products: list[str], colours: list[str], rng: random.Random
) -> noidle.Setups | None:
    if not machine.changeover:
        return None
    kinds, of_jobs = (COLOURS, colours) if machine.by_colour else (PRODUCTS, products)
    times = [[round(machine.changeover * rng.uniform(0.4, 1.6)) for _ in kinds] for _ in kinds]
    for kind in range(len(kinds)):
        times[kind][kind] = 0
    return noidle.Setups(kinds=kinds, jobs=of_jobs, times=times)


def book_with_stages(kind: str, jobs: int, seed: int, sizes: Sequence[int] = ()) -> noidle.Instance:
    """The same book, in a works that has several machines for a step, by default up to three.

    They differ in speed, and only the first takes every product. Some products skip one step.
    """
    rng = random.Random(f"stages {kind} {jobs} {seed}")
    book, steps = order_book(kind, jobs, seed), WORKS[kind]
    products = next(
        setups.jobs
        for setups, step in zip(book.setups, steps, strict=True)
        if setups and not step.by_colour
    )
    skipped = rng.choice([number for number, step in enumerate(steps) if step.relight is None])
    copied, columns = [], []
    for number, step in enumerate(steps):
        size = sizes[number] if sizes else rng.choice([1, 2, 2, 3])
        speeds = [1, *(rng.choice([1, 0.8, 0.7]) for _ in range(size - 1))]
        skipping = rng.sample(PRODUCTS, 3) if number == skipped else []
        for place, speed in enumerate(speeds):
            barred = skipping + (rng.sample(PRODUCTS, 2) if place else [])
            # Together they are as fast as the one machine.
            times = [round(row[number] * sum(speeds) / speed) for row in book.times]
            columns.append(
                [
                    None if product in barred else _within_a_shift(step, time)
                    for time, product in zip(times, products, strict=True)
                ]
            )
            copied.append(number)
    by_machine = {
        rule: [getattr(book, rule)[number] for number in copied]
        for rule in ("no_idle", "relight", "hours", "may_pause", "setups")
        if getattr(book, rule)
    }
    own = {
        "times": list(zip(*columns, strict=True)),
        "stages": [f"Step {number + 1}" for number in copied],
        "waits": [[steps[number].wait for number in copied]] * jobs,
        "machine_names": (),
    }
    return noidle.Instance(**dict(book) | by_machine | own)
