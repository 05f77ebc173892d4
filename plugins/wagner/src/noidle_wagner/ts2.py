"""TS2, from section 5.1.3 of Valencia Medina (2019).

N, M     the numbers of jobs and of machines
T[r,i]   time of job i on machine r
Z[i,j]   1 if job i takes position j
TZ[r,j]  time of position j on machine r: the sum over i of T[r,i] Z[i,j]
E[r,j]   end of position j on machine r

Rows are machines and columns are positions. Where `[:-1]` stands for r or j, `[1:]` stands for
r+1 or j+1.
"""

import dataclasses

import numpy as np

from noidle import Formulation, Instance, Model, Objective, Tardiness, lazy_builders
from noidle.modelling import Assignment, equal_where, variable
from noidle_wagner.goals import minimise
from noidle_wagner.setups import setups_by_position
from noidle_wagner.stops import Stops
from noidle_wagner.waits import wait_matrix


def thesis_model(instance: Instance, objective: Objective) -> Model:
    T, N, M = instance.matrix, instance.jobs, instance.machines
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    E = variable("E", M, N)

    constraints = [
        # (1), (2) one position a job, and one job a position: `jobs.model` adds these
        # (3) a job starts as the one before it ends
        E[:, :-1] + TZ[:, 1:] == E[:, 1:],
        # (4) a job leaves a machine before it starts on the next
        E[:-1] + TZ[1:] <= E[1:],
        # (5) the first job starts at zero
        TZ[0, 0] == E[0, 0],
    ]
    if objective is Objective.MAKESPAN:
        return jobs.model(E[-1, -1], constraints)
    return jobs.model(E[-1].sum(), constraints)


FORMULATION = Formulation(
    name="ts2",
    family="Wagner",
    summary="end times by position",
    reference=(
        "Stafford, Tseng and Gupta (2005); no-idle form by Valencia Medina (2019), section 5.1.3"
    ),
    builders=lazy_builders(__name__, [*Objective, *Tardiness]),  # from `build` below
    mixed_shops=True,
    release_dates=True,
    supports=["waits", "setups", "relight"],
    rank=35,
)


def build(instance: Instance, objective: Objective | Tardiness) -> Model:
    if instance.rules or isinstance(objective, Tardiness):
        return extended_model(instance, objective)
    return thesis_model(instance, objective)


def extended_model(instance: Instance, objective: Objective | Tardiness) -> Model:
    """TS2 with the later rules: mixed shops, release dates, waits, set-ups, stops and tardiness.

    With no no-idle machine it is section 4.1.3.

    R[i]     release date of job i
    GZ[r,j]  how long the job in position j must wait after machine r
    s[r,j]   set-up before position j on machine r
    """
    T, N, M = instance.matrix, instance.jobs, instance.machines
    R = np.array(instance.release)
    jobs = Assignment(N)
    TZ = T @ jobs.Z
    GZ = wait_matrix(instance) @ jobs.Z
    E = variable("E", M, N)
    s, successor_constraints = setups_by_position(instance, jobs)
    stops = Stops(instance, jobs)
    is_lit_once = np.array(instance.no_idle)
    is_lit_once[stops.machines] = False
    ends_without_a_gap = E[:, :-1] + s[:, 1:] + TZ[:, 1:]

    constraints = [
        # (3) a job follows the one before it and its set-up: at once on a machine that is lit once
        *equal_where(is_lit_once, ends_without_a_gap, E[:, 1:]),
        # (O1), (O2) on a machine that can be relit, it does so at once or after a stop
        *stops.constraints(E[:, 1:] - ends_without_a_gap),
        # (4) a job leaves a machine, and waits, before it starts on the next
        E[:-1] + GZ[:-1] + TZ[1:] <= E[1:],
    ]
    # (5) the first machine may start later if it may idle, or if there are release dates
    if instance.no_idle[0] and not R.any():
        constraints.append(s[0, 0] + TZ[0, 0] == E[0, 0])
    else:
        constraints.append(s[0, 0] + TZ[0, 0] <= E[0, 0])
    if R.any():
        # (R) no job starts before its release date
        constraints.append(E[0] - TZ[0] >= R @ jobs.Z)
    if instance.setups:
        # (S0) every machine has time for its first set-up
        constraints.append(s[:, 0] + TZ[:, 0] <= E[:, 0])
        # (S1), (S2) tie the set-ups to the assignment
        constraints += successor_constraints
    model = minimise(objective, instance, jobs, E[-1] + GZ[-1], constraints)
    return dataclasses.replace(model, read_stops=stops.read)
