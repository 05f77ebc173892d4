"""Solves one shop with stages in PyJobShop, on one thread. `stages.py` talks to it in JSON."""

import itertools
import json
import sys
from typing import Any

from pyjobshop import Model


def build(request: dict[str, Any]) -> tuple[Model, list[int]]:
    """The model for the makespan, and the job of each of its tasks."""
    model = Model()
    machines = [model.add_machine(no_idle=flag) for flag in request["no_idle"]]
    jobs_of_tasks = []
    for number, times in enumerate(request["times"]):
        job, route = model.add_job(), []
        for stage in request["stages"]:
            able = [machine for machine in stage if times[machine] is not None]
            if not able:
                continue
            route.append(model.add_task(job=job))
            jobs_of_tasks.append(number)
            for machine in able:
                model.add_mode(route[-1], machines[machine], times[machine])
        for before, after in itertools.pairwise(route):
            model.add_end_before_start(before, after)
    model.set_objective(weight_makespan=1)
    return model, jobs_of_tasks


def main() -> None:
    request = json.load(sys.stdin)
    model, jobs_of_tasks = build(request)
    result = model.solve(time_limit=request["limit"], num_workers=1, display=False)
    # Without a solution, there are no tasks.
    tasks = zip(jobs_of_tasks, result.best.tasks, strict=False)
    answer = {
        "operations": [[job, task.resources[0], task.start, task.end] for job, task in tasks],
        "bound": result.lower_bound,
    }
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
