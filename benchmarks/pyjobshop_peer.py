"""One flow shop in PyJobShop, on one thread: JSON in, JSON out."""

import itertools
import json
import sys

from pyjobshop import Model, SolveStatus

request = json.load(sys.stdin)
times = request["times"]
model = Model()
machines = [model.add_machine(no_idle=flag) for flag in request["no_idle"]]
tasks = []
for row, due in zip(times, request["due"] or [None] * len(times), strict=True):
    job = model.add_job(due_date=due)
    tasks.append([model.add_task(job=job) for _ in row])
    for task, machine, time in zip(tasks[-1], machines, row, strict=True):
        model.add_mode(task, machine, time)
    for before, after in itertools.pairwise(tasks[-1]):
        model.add_end_before_start(before, after)
for first, second in itertools.pairwise(machines):
    model.add_same_sequence(first, second)
for at, matrix in enumerate(request["setups"]):
    for one, other in itertools.permutations(range(len(matrix or ())), 2):
        model.add_setup_time(machines[at], tasks[one][at], tasks[other][at], matrix[one][other])
goal = request["objective"].replace("completion", "flow-time").replace("-", "_")
model.set_objective(**{f"weight_{goal}": 1})
result = model.solve(time_limit=request["limit"], num_workers=1, display=False)
starts = [task.start for task in result.best.tasks[:: len(machines)]]
order = sorted(range(len(starts)), key=starts.__getitem__) or None
proved = result.status == SolveStatus.OPTIMAL
json.dump({"order": order, "proved": proved, "seconds": result.runtime}, sys.stdout)
