"""Checking that queues give each job the operations that its shop asks for."""

from collections.abc import Sequence

from noidle.errors import InputError, listing, quote
from noidle.problem.instance import Instance
from noidle.problem.machine_timing import past_of
from noidle.problem.sequences import Queues
from noidle.problem.stages import machines_for


def offers_a_choice(instance: Instance) -> bool:
    """Whether any job can choose between two machines."""
    allowed = instance.allowed
    return any(allowed[machines].sum(axis=0).max() > 1 for machines in instance.machines_by_stage)


def in_one_sequence(instance: Instance, sequence: Sequence[int]) -> Queues:
    """Each machine takes, in this sequence, all the jobs that it can."""
    if not instance.stages:
        return (tuple(sequence),) * instance.machines
    return [[job for job in sequence if can[job]] for can in instance.allowed.tolist()]


def checked_queues(
    instance: Instance, sequence: Sequence[int], queues: Queues
) -> tuple[tuple[int, ...], ...]:
    """The queues as a schedule holds them. With stages, what has begun comes first in each."""
    if not instance.stages:
        one_sequence = (tuple(sequence),) * instance.machines
        if queues != one_sequence:
            raise InputError(
                "all machines of this shop take the jobs in one sequence, so queues must hold "
                f"{quote(list(sequence))} for each of its {instance.machines} machines"
            )
        return one_sequence
    if len(queues) != instance.machines:
        raise InputError(
            f"queues has {len(queues)} entries, but needs one for each of the {instance.machines} "
            "machines; a machine without jobs has an empty one"
        )
    whole = []
    for machine, queue in enumerate(queues):
        begun = past_of(instance, machine).begun
        to_come = [job for job in queue if job not in begun] if begun else queue
        whole.append((*begun, *to_come))
    for machines in instance.machines_by_stage:
        _check_stage(instance, machines, whole)
    return tuple(whole)


def _check_stage(instance: Instance, machines: range, queues: Queues) -> None:
    jobs, names = instance.job_names, instance.machine_names
    taken_by: dict[int, int] = {}
    for machine in machines:
        for job in queues[machine]:
            if job not in range(instance.jobs):
                raise InputError(
                    f"the queue of {names[machine]} has {job}, which is none of the job indices "
                    f"0 to {instance.jobs - 1}"
                )
            if instance.times[job][machine] is None:
                raise InputError(
                    f"the queue of {names[machine]} has job {jobs[job]}, which is barred from it"
                )
            if taken_by.get(job) == machine:
                raise InputError(f"the queue of {names[machine]} has job {jobs[job]} twice")
            if job in taken_by:
                raise InputError(
                    f"job {jobs[job]} is in the queues of both {names[taken_by[job]]} and "
                    f"{names[machine]}, but takes one machine of a stage"
                )
            taken_by[job] = machine
    for job in range(instance.jobs):
        if job in taken_by:
            continue
        if able := [names[machine] for machine in machines_for(instance, job, machines)]:
            raise InputError(
                f"job {jobs[job]} is in no queue of the stage {instance.stages[machines.start]}; "
                f"it needs one of: {listing(able)}"
            )
