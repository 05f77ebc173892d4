"""The best of all plans of a small shop with stages: any machines, queues and stops.

It goes stage by stage. An *outcome* is what a plan of the stages so far leaves to the later ones:
when each job is ready, and the standstill. An array of them has one outcome a column, with a row
for each job and a last row for the standstill.

A job that arrives earlier makes nothing later, so only the outcomes that no other one beats go on.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from noidle.problem.enumeration import subsets, values_of
from noidle.problem.instance import Instance, Ticks
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.posing import posed
from noidle.problem.stages import machines_for
from noidle.problem.timing import Passage


def best_of_all_plans(instance: Instance, objective: Goal) -> tuple[int, int]:
    """The least standstill beyond `may_stand`, and the least value with that, in ticks.

    The value's ticks are those of `value_unit`.
    """
    passage = Passage(instance)
    outcomes = np.append(passage.ready, 0)[:, None]
    for machines in instance.machines_by_stage:
        outcomes = _through_a_stage(instance, passage, machines, outcomes)
    ends, standstill = outcomes[:-1], outcomes[-1]
    excess = np.maximum(standstill - instance.may_stand, 0)
    jobs = np.arange(instance.jobs)[:, None]
    dated = posed(instance, objective) if isinstance(objective, Tardiness) else instance
    values = values_of(dated, objective, jobs, ends)
    return min(zip(excess.tolist(), values.tolist(), strict=True))


def _through_a_stage(
    instance: Instance, passage: Passage, machines: range, outcomes: Ticks
) -> Ticks:
    found = []
    for shares in _shares(instance, passage, machines):
        own = outcomes
        for machine, jobs in zip(machines, shares, strict=True):
            own = _unbeaten(list(_through_a_machine(instance, passage, machine, jobs, own)))
        found.append(own)
    return _unbeaten(found)


def _shares(instance: Instance, passage: Passage, machines: range) -> Iterator[list[list[int]]]:
    """Each way to share the jobs among a stage's machines."""
    choices = {}
    for job in range(instance.jobs):
        bound_to = [machine for machine in machines if job in passage.timings[machine].past.jobs]
        if able := bound_to or machines_for(instance, job, machines):
            choices[job] = able
    for chosen in itertools.product(*choices.values()):
        pairs = list(zip(choices, chosen, strict=True))
        yield [[job for job, own in pairs if own == machine] for machine in machines]


def _through_a_machine(
    instance: Instance, passage: Passage, machine: int, share: list[int], outcomes: Ticks
) -> Iterator[Ticks]:
    """The outcomes after each queue of these jobs, with each choice of stops."""
    timing, waits = passage.timings[machine], passage.waits[machine][:, None]
    past = timing.past
    in_front = [job for job in dict.fromkeys([*past.jobs, *instance.first]) if job in share]
    others = [job for job in share if job not in in_front]
    for rest in itertools.permutations(others):
        queue = timing.jobs_to_come([*in_front, *rest])
        jobs = np.repeat(queue[:, None], outcomes.shape[1], axis=1)
        for places in subsets(timing.places_for_stops(len(queue))):
            ends = timing.ends(jobs, outcomes[queue], places)
            after = outcomes.copy()
            after[past.begun] = np.array(past.begun_ends, np.int64)[:, None] + waits[past.begun]
            after[queue] = ends + waits[queue]
            after[-1] += timing.standstill(jobs, ends)
            yield after


def _unbeaten(parts: list[Ticks]) -> Ticks:
    """Drop each outcome that another equals or beats in every row."""
    outcomes = np.hstack(parts)
    outcomes = outcomes[:, np.argsort(outcomes.sum(axis=0))]
    kept = []
    while outcomes.size > 0:
        least = outcomes[:, :1]  # No other beats it, as it has the least sum.
        kept.append(least.copy())
        outcomes = outcomes[:, (outcomes < least).any(axis=0)]
    return np.hstack(kept)
