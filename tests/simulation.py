"""Ground truth for a works: a simulation that steps through the ticks, and shares no code."""

import datetime as dt
import functools
import itertools
import random

from noidle import Instance

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
HOURS = (
    "Mon-Fri 06:00-22:00",
    "Mon-Fri 22:00-06:00",
    "Sun-Thu 20:00-04:00, Sat 08:00-13:00",
    "Mon-Sun 07:00-12:00, Mon-Sun 13:00-16:00",
    "Sat-Mon 06:00-06:00, Wed 00:00-24:00",
    None,
)


def in_hours(text, when):
    for part in text.split(", "):
        days, times = part.split()
        first, last = DAYS.index(days[:3]), DAYS.index(days[-3:])
        opens, closes = (
            dt.timedelta(hours=int(t[:2]), minutes=int(t[3:])) for t in times.split("-")
        )
        if closes <= opens:
            closes += dt.timedelta(days=1)
        for back in (0, 1):
            day = dt.datetime.combine(when.date() - dt.timedelta(days=back), dt.time())
            if (day.weekday() - first) % 7 <= (last - first) % 7 and opens <= when - day < closes:
                return True
    return False


@functools.cache
def calendar(hours, closed, start, seconds, overtime=()):
    @functools.cache
    def is_open(tick):
        when = start + dt.timedelta(seconds=float(tick * seconds))
        if any(a <= when < b for a, b in closed):
            return False
        return not hours or in_hours(hours, when) or any(a <= when < b for a, b in overtime)

    return is_open if hours or closed else lambda tick: True


def calendar_of(shop, machine):
    hours, closed = shop.hours and shop.hours[machine], shop.closed and shop.closed[machine]
    overtime = shop.overtime and shop.overtime[machine]
    return calendar(hours, closed, shop.start, shop.unit.seconds, overtime)


def setup(shop, machine, earlier, job):
    if not (own := shop.setups and shop.setups[machine]):
        return 0
    if not own.kinds:
        return 0 if earlier is None else own.times[earlier][job]
    old = own.before if earlier is None else own.jobs[earlier]
    return 0 if old is None else own.times[own.kinds.index(old)][own.kinds.index(own.jobs[job])]


def work(is_open, time, amount):
    """The start and the end of so many ticks of work that can begin at `time`."""
    if amount == 0:
        return time, time
    while not is_open(time):
        time += 1
    start = time
    while amount:
        if is_open(time):
            amount -= 1
        time += 1
    return start, time


def run_machine(shop, machine, jobs, ready, time, last, held):
    """After `held` ticks of open time: each job's start and end, and how long the machine stood."""
    is_open = calendar_of(shop, machine)
    may_pause = not shop.may_pause or shop.may_pause[machine]
    found, stood = {}, 0
    _, time = work(is_open, time, held)
    for job in jobs:
        needed = shop.times[job][machine]
        if last != job:
            _, time = work(is_open, time, setup(shop, machine, last, job))
        while time < ready[job] or not (may_pause or all(map(is_open, range(time, time + needed)))):
            if is_open(time):
                stood += 1
            time += 1
        start, time = work(is_open, time, needed)
        found[job] = start, time
        last = job
    return found, stood


def run_campaign(shop, machine, jobs, ready, time, last, may_stand):
    """As `run_machine`. Unless it may stand, it is lit later and later until it does not."""
    held = 0
    while True:
        found, stood = run_machine(shop, machine, jobs, ready, time, last, held)
        if may_stand or not stood:
            return found, stood
        held += stood


def run_campaigns(shop, machine, jobs, ready, state, relit):
    """The machine goes out before each of the jobs `relit`."""
    _, time, last, running, *last_end = state
    campaigns = [[]]
    for job in jobs:
        if job in relit:
            campaigns.append([])
        campaigns[-1].append(job)
    may_stand = running or not shop.no_idle[machine]
    found, stood = run_campaign(shop, machine, campaigns[0], ready, time, last, may_stand)
    out_since = last_end[0] if last_end else time
    for before, campaign in itertools.pairwise(campaigns):
        if before:
            last, out_since = before[-1], found[before[-1]][1]
        relit_at = max(time, out_since + shop.relight[machine])
        found |= run_campaign(shop, machine, campaign, ready, relit_at, last, False)[0]
    return found, stood


def simulate(shop, sequence, state=None, stops=()):
    """By machine, each job's start and end; then the jobs' ends, and the standstill.

    `state` has, for each machine: the operations that have begun, when it is free, the job that it
    last worked on or is set up for, whether it is running, and perhaps the end of its last
    operation. `stops` has pairs of a machine and the job before which it is relit.
    """
    ready = list(shop.release or [0] * shop.jobs)
    rows, standstill = [], 0
    for machine, no_idle in enumerate(shop.no_idle):
        own_state = state[machine] if state else ({}, 0, None, False)
        facts, running = own_state[0], own_state[3]
        jobs = [job for job in sequence if job not in facts]
        relit = {job for own, job in stops if own == machine}
        found, stood = run_campaigns(shop, machine, jobs, ready, own_state, relit)
        if no_idle and running:
            standstill += stood
        rows.append(facts | found)
        ready = [
            rows[-1][j][1] + (shop.waits[j][machine] if shop.waits else 0) for j in range(shop.jobs)
        ]
    return rows, ready, standstill


def value(shop, objective, sequence, state=None, stops=()):
    """The standstill, which ranks first, and the objective's value."""
    _, costs, standstill = simulate(shop, sequence, state, stops)
    if "tardiness" in objective:
        terms = zip(costs, shop.due, shop.weights or [1] * shop.jobs, strict=True)
        costs = [0 if due is None else weight * max(end - due, 0) for end, due, weight in terms]
    return standstill, max(costs) if objective in ("makespan", "max-tardiness") else sum(costs)


def possible_stops(shop, sequence, state=None):
    """Between two jobs, and before the next job of a running machine."""
    stops = []
    for machine, relight in enumerate(shop.relight):
        facts, _, _, running, *_ = state[machine] if state else ({}, 0, None, False)
        jobs = [job for job in sequence if job not in facts]
        if not running:
            jobs = jobs[1:]
        if relight is not None:
            stops += [(machine, job) for job in jobs]
    return stops


def plans(shop, state=None, first=None):
    """Every sequence, with every choice of stops."""
    first = shop.first if first is None else first
    others = [job for job in range(shop.jobs) if job not in first]
    for rest in itertools.permutations(others):
        sequence = (*first, *rest)
        possible = possible_stops(shop, sequence, state)
        for count in range(len(possible) + 1):
            for stops in itertools.combinations(possible, count):
                yield sequence, stops


def optimum(shop, objective, state=None, first=None):
    return min(
        value(shop, objective, sequence, state, stops)
        for sequence, stops in plans(shop, state, first)
    )


def with_campaigns(rng, shop):
    """The shop with relighting, overtime and no pause, each wherever chance and the rules allow."""
    relight, overtime, may_pause = [], [], []
    for machine, no_idle in enumerate(shop.no_idle):
        hours, closed = shop.hours and shop.hours[machine], shop.closed and shop.closed[machine]
        relight.append(rng.choice([None, 0, 1, 2, 3, 8, 24]) if no_idle else None)
        begins = [shop.start + dt.timedelta(hours=rng.randint(-1, 60)) for _ in range(2)]
        periods = [(one, one + dt.timedelta(hours=rng.randint(2, 12))) for one in begins]
        overtime.append(periods[: rng.randrange(3)] if hours else [])
        # Each of `HOURS` has a shift of 5 hours or more.
        fits = not hours or max(times[machine] for times in shop.times) <= 5
        must_pause = not fits or (no_idle and bool(hours or closed))
        may_pause.append(must_pause or rng.random() < 0.3)
    rules = {"relight": relight, "overtime": overtime, "may_pause": may_pause}
    return Instance(**dict(shop) | rules)


def random_works(seed, count, jobs=(1, 5), machines=(1, 4), campaigns=False):
    """In hours, so that a week has few ticks. Each rule is there or not by chance."""
    rng = random.Random(seed)

    def sometimes(value, chance=0.5):
        return value if rng.random() < chance else ()

    def setups(n):
        size = rng.choice([n, 2, 3])
        times = [rng.choices([0, 0, 1, 2, 7], k=size) for _ in range(size)]
        kinds = list("abc"[:size])
        by_kind = {"kinds": kinds, "jobs": rng.choices(kinds, k=n), "times": times}
        return rng.choice(
            [None, times if size == n else by_kind | {"before": rng.choice([None, "a"])}]
        )

    for _ in range(count):
        n, m = rng.randint(*jobs), rng.randint(*machines)
        values = rng.choice([range(1, 7), (0, 0, 1, 3), (1, 2, 4, 20)])
        start = dt.datetime(2027, 3, 8) + dt.timedelta(hours=rng.randrange(168))
        begins = [start + dt.timedelta(hours=rng.randint(-5, 40)) for _ in range(2)]
        closures = [(one, one + dt.timedelta(hours=rng.randint(1, 30))) for one in begins]
        hours = rng.choice([rng.choices(HOURS, k=m), [rng.choice(HOURS)] * m])
        shop = Instance(
            times=[rng.choices(values, k=m) for _ in range(n)],
            no_idle=[rng.random() < 0.4 for _ in range(m)],
            start=start,
            unit={"name": "h"},
            due=[rng.randrange(60), *(rng.choice([None, *range(-5, 90, 9)]) for _ in range(n - 1))],
            release=sometimes([rng.choice([0, rng.randrange(30)]) for _ in range(n)], 0.3),
            weights=sometimes(rng.choices([0, 1, 2, 5], k=n)),
            first=sometimes(rng.sample(range(n), rng.randint(1, min(n, 2))), 0.25),
            setups=sometimes([setups(n) for _ in range(m)], 0.7),
            waits=sometimes([rng.choices([0, 0, 1, 9], k=m) for _ in range(n)]),
            hours=sometimes(hours, 0.8),
            closed=sometimes([closures[: rng.randrange(3)] for _ in range(m)]),
        )
        yield with_campaigns(rng, shop) if campaigns else shop
