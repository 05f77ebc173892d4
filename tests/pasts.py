"""Works in the middle of a plan, and how their plans rank in the simulation."""

import simulation
from noidle import Past
from noidle.problem.instance import changed


def with_a_past(rng, shop):
    """The shop at some time of a random plan, and the simulation's state for that."""
    others = [job for job in range(shop.jobs) if job not in shop.first]
    sequence = (*shop.first, *rng.sample(others, len(others)))
    rows, ends, _ = simulation.simulate(shop, sequence)
    pasts, state = at_a_random_time(rng, rows, ends, [sequence] * shop.machines)
    first = dict.fromkeys([*pasts[0].jobs, *shop.first])
    return changed(shop, past=pasts, first=list(first), may_stand=rng.choice([0, 2, 9])), state


def at_a_random_time(rng, rows, ends, queues):
    """Each machine's `Past` in a simulated plan, and the simulation's state."""
    now = rng.randrange(max(ends) // 3 + 1)
    pasts, state = [], []
    for row, queue in zip(rows, queues, strict=True):
        begun = {job: row[job] for job in queue if row[job][0] < now}
        last = next(reversed(begun), None)
        # A machine may also be running on an order that has since been deleted.
        last_end = begun[last][1] if begun else now - rng.randrange(3)
        free, running = max(now, last_end), rng.random() < 0.7
        past = Past(
            now=now,
            free=free,
            running=running,
            last_end=last_end,
            jobs=list(begun),
            starts=[start for start, _ in begun.values()],
            ends=[end for _, end in begun.values()],
            setup_starts=[0] * len(begun),
            setups=[0] * len(begun),
        )
        pasts.append(past)
        state.append((begun, free, last, running, last_end))
    return pasts, state


def rank(shop, state, objective, sequence, stops):
    standstill, value = simulation.value(shop, objective, sequence, state, stops)
    return max(standstill - shop.may_stand, 0), value, standstill, len(stops)
