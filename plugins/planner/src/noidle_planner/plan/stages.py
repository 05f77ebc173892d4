"""A shop stage by stage. Without stages, each machine stands alone."""

from typing import NamedTuple

from noidle import Instance
from noidle.toolkit import shown_names, stage_name


class Stage(NamedTuple):
    name: str
    machines: range
    is_a_group: bool  # False for a single machine of the same name, which needs no heading


def stages_of(instance: Instance) -> list[Stage]:
    machine_names = shown_names(instance)
    stages = []
    for machines in instance.machines_by_stage:
        first = machines[0]
        name = stage_name(instance, first)
        if len(machines) == 1 and name in (instance.machine_names[first], machine_names[first]):
            stages.append(Stage(machine_names[first], machines, is_a_group=False))
        else:
            stages.append(Stage(name, machines, is_a_group=True))
    return stages


def operation_count(instance: Instance) -> int:
    """In any plan: a job has one operation at each stage that it does not skip."""
    allowed = instance.allowed
    return sum(int(allowed[machines].any(axis=0).sum()) for machines in instance.machines_by_stage)
