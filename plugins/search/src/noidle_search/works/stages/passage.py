"""What a timing keeps for a shop with stages, besides the cells of `works.trials`."""

from typing import Any, NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import JOB, Array
from noidle_search.common.kernels.compiling import step
from noidle_search.works import trials
from noidle_search.works.shop import MAY_IDLE, Works, ready_after_the_past, stages_of, to_come
from noidle_search.works.stages.layout import NO_MACHINE, fixed_jobs
from noidle_search.works.trials import Timing

# The weight of each of the last stage's fronts, where only those count.
_LAST_FRONTS = 2

# Where a trial differs from the plan in hand, and how its timing is to settle what is open.
_CHANGE = np.dtype(
    [
        ("stage", np.int64),  # the first that differs
        ("low", np.int64),  # no list differs before this position
        ("overtaking_from", np.int64),  # the positions at which a job may be overtaken
        ("overtaking_to", np.int64),
        ("avoided", np.int64),  # a machine that is chosen only if no other can take the job
        ("is_bare", np.bool_),  # whether the first list is a bare sequence, and decides all else
    ],
    align=True,
)
Change = Any


class Passage(NamedTuple):
    """The jobs' way through the stages, in the plan in hand and in a trial."""

    fixed: Array  # [stage]: how many jobs at the front of its list never move
    is_uniform: Array  # [stage]: whether its machines are equal, and have no rule but waits
    has_a_previous_plan: bool
    front_weights: Array  # [machine]: how much its last end counts in the figure FRONTS
    changes: Array  # one `Change`
    ready: Array  # [stage, job]: when it arrives. A last row has when it is done.
    fronts: Array  # [machine]: its last end, on its own clock
    trial_ready: Array
    trial_fronts: Array
    trial_lows: Array  # [stage]: the first position that the trial has timed
    trial_decided_at: Array  # [stage, job]: when the job has arrived and its machine is free
    trial_queues: Array  # [machine, position in its queue]
    new_rank_at_old_place: Array  # room for `figures._switched_and_moved`


def make_timing(works: Works, plan: Array, takes_free_stops: bool) -> Timing:
    """The first trial must time everything."""
    (machines, jobs), stages = works.times.shape, stages_of(works)
    ready = np.tile(ready_after_the_past(works), (len(stages) + 1, 1))
    has_a_previous_plan = bool((works.old_places >= 0).any())
    passage = Passage(
        fixed=np.array([len(fixed_jobs(works, stage)) for stage in stages], np.int64),
        is_uniform=np.array([_is_uniform(works, stage) for stage in stages]),
        has_a_previous_plan=has_a_previous_plan,
        front_weights=_front_weights(works),
        changes=np.zeros(1, _CHANGE),
        ready=ready,
        fronts=np.zeros(machines, np.int64),
        trial_ready=ready.copy(),
        trial_fronts=np.zeros(machines, np.int64),
        trial_lows=np.zeros(len(stages), np.int64),
        trial_decided_at=np.zeros((len(stages), jobs), np.int64),
        trial_queues=np.zeros((machines, jobs), JOB),
        new_rank_at_old_place=np.full(jobs, -1, np.int64),
    )
    timing = trials.make_timing(works, np.arange(jobs), takes_free_stops)
    # The cells have only the operations to come, and there are none yet.
    timing.rules.first_positions[:] = 0
    timing.lengths[:] = 0
    return timing._replace(passage=passage)


def _front_weights(works: Works) -> Array:
    """They give the mean, except under a makespan without set-ups and calendars.

    There, most moves leave the latest end as it is. But the time that one of the last stage's
    machines saves can later be shared with the others.
    """
    machines = len(works.times)
    is_makespan = works.worst and not works.due.any()
    if not is_makespan or works.first_rows.any() or works.first_periods.any():
        return np.full(machines, 1 / machines)
    weights = np.zeros(machines)
    weights[works.edges[-2] :] = _LAST_FRONTS
    return weights


def _is_uniform(works: Works, stage: slice) -> bool:
    rules = works.first_rows[stage], works.first_periods[stage], works.modes[stage] != MAY_IDLE
    if np.any(rules):
        return False
    # Which of them a job took before would matter.
    if stage.stop - stage.start > 1 and (works.old_places[stage] >= 0).any():
        return False
    is_to_come = to_come(works)[stage]
    times = np.where(is_to_come, works.times[stage], 0)
    waits = np.where(is_to_come, works.waits[stage], 0)
    return all((table == table[0]).all() for table in (is_to_come, times, waits))


@step
def begin_a_change(passage: Passage, stage: int, low: int) -> Change:
    """One under which nobody overtakes, and a job takes the machine that ends it first."""
    change = passage.changes[0]
    change["stage"], change["low"] = stage, low
    change["overtaking_from"] = change["overtaking_to"] = 0
    change["avoided"] = NO_MACHINE
    change["is_bare"] = False
    return change
