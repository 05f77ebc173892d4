"""A study's runs as results, each with its schedule again."""

import contextlib
from pathlib import Path

from noidle.errors import InputError
from noidle.instances.own_json import read_own
from noidle.problem.instance import Instance
from noidle.problem.posing import fingerprint_of
from noidle.problem.result import Result
from noidle.problem.schedule import Schedule
from noidle.problem.stops import possible_stops
from noidle.study.store import instance_path, read_runs, study_folder


def load_results(path: Path) -> list[Result]:
    folder = study_folder(path)
    results = list(read_runs(folder))
    shops = {
        name: stored_instance(folder, name) for name in {result.instance for result in results}
    }
    return [with_schedule(result, shops[result.instance]) for result in results]


def stored_instance(folder: Path, name: str) -> Instance | None:
    """The study's copy of an instance, or None if that is missing or damaged."""
    with contextlib.suppress(InputError):
        return read_own(str(instance_path(folder, name)))
    return None


def with_schedule(result: Result, shop: Instance | None) -> Result:
    """The result with its schedule on this shop, or as it is if the run had another shop."""
    if shop is None or result.sequence is None:
        return result
    jobs = {name: job for job, name in enumerate(shop.job_names)}
    is_same = fingerprint_of(shop, result.objective) == result.fingerprint
    knows_the_machines = all(machine in shop.machine_names for machine, _ in result.stops)
    if not (is_same and knows_the_machines and sorted(result.sequence) == sorted(jobs)):
        return result
    sequence = [jobs[name] for name in result.sequence]
    try:
        queues = []
        if stored := result.stage_queues:
            queues = [[jobs[name] for name in stored[machine]] for machine in shop.machine_names]
        lit_once = Schedule(instance=shop, order=sequence, queues=queues)
    except (KeyError, InputError):  # The queues are not those of this shop.
        return result
    relit = set(result.stops)
    # A result also lists the stops of its past, which are no decisions any more.
    stops = [
        (machine, job)
        for machine, job in possible_stops(shop, lit_once.queues)
        if (shop.machine_names[machine], shop.job_names[job]) in relit
    ]
    schedule = Schedule(instance=shop, order=sequence, queues=lit_once.queues, stops=stops)
    return result.model_copy(update={"schedule": schedule})
