"""Ground truth for stages: the simulation with a queue for each machine, and plain enumeration."""

import itertools
import random

import simulation
from noidle import Instance
from pasts import at_a_random_time

NOTHING_BEGUN = ({}, 0, None, False)


def stages_of(shop):
    names = shop.stages or shop.machine_names
    return [[m for m, own in enumerate(names) if own == name] for name in dict.fromkeys(names)]


def through(shop, machine, queue, relit, ready, state):
    """Its jobs' starts and ends, when all jobs are ready after it, and its standstill."""
    own = state[machine] if state else NOTHING_BEGUN
    jobs = [job for job in queue if job not in own[0]]
    found, stood = simulation.run_campaigns(shop, machine, jobs, ready, own, relit)
    row, ready = own[0] | found, list(ready)
    for job, (_, end) in row.items():
        ready[job] = end + (shop.waits[job][machine] if shop.waits else 0)
    return row, tuple(ready), stood if shop.no_idle[machine] and own[3] else 0


def simulate(shop, queues, stops=(), state=None):
    """As `simulation.simulate`. A row has only the jobs of that machine."""
    ready, rows, standstill = tuple(shop.release or [0] * shop.jobs), [], 0
    for machine, queue in enumerate(queues):
        relit = {job for own, job in stops if own == machine}
        row, ready, stood = through(shop, machine, queue, relit, ready, state)
        rows.append(row)
        standstill += stood
    return rows, list(ready), standstill


def cost(shop, objective, ends):
    if "tardiness" in objective:
        terms = zip(ends, shop.due, shop.weights or [1] * shop.jobs, strict=True)
        ends = [0 if due is None else weight * max(end - due, 0) for end, due, weight in terms]
    return max(ends) if objective in ("makespan", "max-tardiness") else sum(ends)


def value(shop, objective, queues, stops=(), state=None):
    """The standstill, and the objective's value."""
    _, ends, standstill = simulate(shop, queues, stops, state)
    return standstill, cost(shop, objective, ends)


def able_machines(shop, machines, job, state):
    begun_on = [m for m in machines if state and job in state[m][0]]
    return begun_on or [m for m in machines if shop.times[job][m] is not None]


def possible_stops(shop, machine, queue, state):
    """The jobs before which the machine can be relit."""
    if not shop.relight or shop.relight[machine] is None:
        return []
    facts, _, _, running, *last_end = state[machine] if state else NOTHING_BEGUN
    jobs = [job for job in queue if job not in facts]
    return jobs if running or last_end else jobs[1:]


def queues_of_a_stage(shop, machines, state):
    """Every choice of machines and sequences. What has begun comes first, and then `first`."""
    able = {job: able_machines(shop, machines, job, state) for job in range(shop.jobs)}
    jobs = [job for job in able if able[job]]
    for chosen in itertools.product(*(able[job] for job in jobs)):
        each = []
        for machine in machines:
            own = [job for job, one in zip(jobs, chosen, strict=True) if one == machine]
            begun = list(state[machine][0]) if state else []
            front = begun + [job for job in shop.first if job in own and job not in begun]
            rest = [job for job in own if job not in front]
            each.append([[*front, *others] for others in itertools.permutations(rest)])
        yield from itertools.product(*each)


def outcomes(shop, state=None):
    """The jobs' ends and the standstill of every plan. Only equal outcomes are merged."""
    found = {(tuple(shop.release or [0] * shop.jobs), 0)}
    for machines in stages_of(shop):
        after_the_stage = set()
        for queues in queues_of_a_stage(shop, machines, state):
            own = found
            for machine, queue in zip(machines, queues, strict=True):
                own = set(outcomes_of_a_queue(shop, machine, queue, own, state))
            after_the_stage |= own
        found = after_the_stage
    return found


def outcomes_of_a_queue(shop, machine, queue, before, state):
    possible = possible_stops(shop, machine, queue, state)
    for count in range(len(possible) + 1):
        for relit in itertools.combinations(possible, count):
            for ready, standstill in before:
                _, after, stood = through(shop, machine, queue, relit, ready, state)
                yield after, standstill + stood


def optimum(shop, objective, state=None):
    """The least standstill beyond `may_stand`, and the least value with that."""
    return min(
        (max(standstill - shop.may_stand, 0), cost(shop, objective, ends))
        for ends, standstill in outcomes(shop, state)
    )


def random_plan(rng, shop, state=None):
    """Queues and stops."""
    queues, stops = [[] for _ in shop.no_idle], []
    for machines in stages_of(shop):
        begun = [job for m in machines for job in (state[m][0] if state else ())]
        for job in dict.fromkeys([*begun, *shop.first, *rng.sample(range(shop.jobs), shop.jobs)]):
            if able := able_machines(shop, machines, job, state):
                queues[rng.choice(able)].append(job)
    for machine, queue in enumerate(queues):
        possible = possible_stops(shop, machine, queue, state)
        stops += [(machine, job) for job in possible if rng.random() < 0.3]
    return queues, stops


def with_stages(rng, shop, barred=0.25):
    """Its machines in random stages, with some jobs barred from some."""
    stage, stages = 1, []
    for _ in shop.no_idle:
        stages.append(f"S{stage}")
        stage += rng.choice([0, 1])
    times = []
    for row in shop.times:
        kept = rng.randrange(shop.machines)
        times.append(
            [None if m != kept and rng.random() < barred else t for m, t in enumerate(row)]
        )
    return Instance(**dict(shop) | {"stages": stages, "times": times})


def random_stages(seed, count, jobs=(1, 4), machines=(1, 4), campaigns=True):
    """As `simulation.random_works`, with stages."""
    rng = random.Random(seed)
    for shop in simulation.random_works(seed, count, jobs, machines, campaigns):
        yield with_stages(rng, shop, rng.choice([0, 0.25, 0.5]))


def with_a_past(rng, shop):
    """The shop at some time of a random plan, and the simulation's state for that."""
    queues, _ = random_plan(rng, shop)
    rows, ends, _ = simulate(shop, queues)
    pasts, state = at_a_random_time(rng, rows, ends, queues)
    rules = {"past": pasts, "may_stand": rng.choice([0, 2, 9]), "previous_queues": queues}
    return Instance(**dict(shop) | rules), state
