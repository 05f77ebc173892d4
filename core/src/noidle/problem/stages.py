"""Looking things up among a shop's stages. Without stages, each machine stands alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from noidle.errors import quote

if TYPE_CHECKING:
    from noidle.problem.instance import Instance


def stage_name(shop: "Instance", machine: int) -> str:
    return shop.stages[machine] if shop.stages else shop.machine_names[machine]


def stage_around(shop: "Instance", machine: int) -> range:
    """All machines of its stage."""
    return next(machines for machines in shop.machines_by_stage if machine in machines)


def machines_for(shop: "Instance", job: int, stage: range) -> list[int]:
    """Those of the stage's machines that can take the job. It skips the stage if none can."""
    return [machine for machine in stage if shop.times[job][machine] is not None]


class Fault(NamedTuple):
    """A reader can put the place of that machine or job before the message."""

    at: int
    message: str


def machine_apart(names: Sequence[str], stages: Sequence[str]) -> Fault | None:
    """The first machine that does not stand next to the earlier ones of its stage."""
    last_of: dict[str, int] = {}
    for machine, stage in enumerate(stages):
        last = last_of.get(stage, machine - 1)
        if last != machine - 1:
            return Fault(
                machine,
                f"the stage {quote(stage)} has {names[last]} and {names[machine]}, but "
                f"{names[last + 1]} stands between them; put the machines of a stage next to each "
                "other",
            )
        last_of[stage] = machine
    return None


def job_without_work(names: Sequence[str], times: Sequence[Sequence[int | None]]) -> Fault | None:
    """The first job that no machine can take. Without `names`, the jobs have their numbers."""
    for job, own in enumerate(times):
        if all(time is None for time in own):
            name = names[job] if names else job + 1
            return Fault(
                job,
                f"job {name} is barred from every machine, and so has no operation; give it a "
                "time, or delete it",
            )
    return None
