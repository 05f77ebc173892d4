"""A stage's list and its machines, as the kernels see them. `layout` says what they are."""

from noidle_search.common.kernels.arrays import Array, unsigned
from noidle_search.common.kernels.compiling import inlined, step
from noidle_search.common.sequences import move_job
from noidle_search.works.shop import Works
from noidle_search.works.stages.layout import NO_MACHINE
from noidle_search.works.timing import stage_count

# A job is overtaken only by one of so many after it.
_LOOK_AHEAD = 7


# A step cannot return a view.
@inlined
def list_at(works: Works, plan: Array, stage: int) -> Array:
    jobs = len(works.due)
    return plan[stage * jobs : (stage + 1) * jobs]


@inlined
def machines_at(works: Works, plan: Array, stage: int) -> Array:
    jobs, part = len(works.due), stage_count(works) + stage
    return plan[part * jobs : (part + 1) * jobs]


@step
def sort_by(jobs: Array, keys: Array, fixed: int, low: int, high: int) -> int:
    """Insert each of `jobs[low:high]` by its key, but not before the position `fixed`.

    Returns the first position that has changed, or `high`.
    """
    first_changed = high
    for position in range(low, high):
        job, to = jobs[position], position
        while to > fixed and keys[jobs[unsigned(to - 1)]] > keys[job]:
            to -= 1
        if to < position:
            move_job(jobs, position, to)
            first_changed = min(first_changed, to)
    return first_changed


@step
def let_one_overtake(
    jobs: Array, machines: Array, arrivals: Array, position: int, length: int, free: int
) -> None:
    """Bring forward the first job that has arrived by the time `free`, or else the earliest."""
    if machines[jobs[position]] == NO_MACHINE:
        return
    chosen, earliest = position, arrivals[jobs[position]]
    for later in range(position + 1, min(position + 1 + _LOOK_AHEAD, length)):
        if earliest <= free:
            break
        job = jobs[unsigned(later)]
        if arrivals[job] < earliest and machines[job] != NO_MACHINE:
            chosen, earliest = later, arrivals[job]
    move_job(jobs, chosen, position)
