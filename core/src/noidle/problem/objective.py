"""What is minimised."""

from enum import StrEnum

from noidle.errors import unknown


class Objective(StrEnum):
    """The end of the last job, or the sum of the ends of all jobs."""

    MAKESPAN = "makespan"
    TOTAL_COMPLETION = "total-completion"


_SPELLINGS = {
    "makespan": Objective.MAKESPAN,
    "total-completion": Objective.TOTAL_COMPLETION,
    "cmax": Objective.MAKESPAN,
    "sumci": Objective.TOTAL_COMPLETION,
}


def parse_objective(name: str) -> Objective:
    try:
        return _SPELLINGS[str(name).strip().lower().replace("_", "-")]
    except KeyError:
        raise unknown("objective", name, _SPELLINGS) from None
