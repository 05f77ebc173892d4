"""The gaps of the *kilns*, which here are the machines that can be relit, as the tree sees them.

A *gap* is the time before a position's set-up, and may be 0. In each, a kiln either stays lit or
goes out. While the tree has not decided which, the kiln may idle there for as long as it likes, and
that only makes ends earlier. An undecided gap is *short* if the kiln idles in it, but not long
enough to relight. Times without a short gap keep the rules.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array, as_variable
from noidle_search.common.kernels.compiling import step
from noidle_search.works.shop import HELD_BACK, LIT_ONCE, RUNNING, Works, no_stops
from noidle_search.works.timing import (
    Bench,
    Campaign,
    first_campaign,
    load_campaign,
    pass_campaign_on,
    reading_at,
    standstill_of,
)

STAYS_LIT, GOES_OUT, UNDECIDED = range(3)
# For a machine and a position, where there is no short gap.
NO_GAP = -1


class Gaps(NamedTuple):
    """The arrays are by machine and position, unless they say otherwise."""

    kilns: Array  # [kiln]: the machine
    firsts: Array  # [machine]: the position of its first job to come
    at_the_root: Array  # the decisions there: to stay lit wherever a stop is impossible
    decisions: Array
    is_futile: Array  # whether a stop there is known to lead to nothing within the limits
    # The others are from the last timing, and hold for the gaps that are undecided.
    last_ends: Array  # when the work before the gap ends
    idle: Array  # the open time in the gap
    lacking: Array  # how much longer it would have to be for a stop


def make_gaps(works: Works, sequence: Array) -> Gaps:
    """The sequence gives the opening. No gap is decided, except where a stop is impossible."""
    machines, jobs = works.times.shape
    is_to_come = works.begun_ends[:, sequence] == NEVER
    firsts = np.argmax(is_to_come, axis=1)
    may_go_out = is_to_come & (works.relight != LIT_ONCE)[:, None]
    may_go_out[np.arange(machines), firsts] &= works.relit_from != NEVER
    decisions = np.where(may_go_out, UNDECIDED, STAYS_LIT)
    return Gaps(
        kilns=works.kilns,
        firsts=firsts,
        at_the_root=decisions.copy(),
        decisions=decisions,
        is_futile=np.zeros_like(may_go_out),
        last_ends=np.zeros((machines, jobs + 1), np.int64),
        idle=np.zeros_like(works.times),
        lacking=np.zeros_like(works.times),
    )


def stops_of(works: Works, gaps: Gaps, sequence: Array) -> Array:
    """The stops of a whole sequence that was last timed without a short gap."""
    is_long = (gaps.decisions == UNDECIDED) & (gaps.idle > 0)
    stops = no_stops(works)
    stops[:, sequence] = is_long | (gaps.decisions == GOES_OUT)
    return stops


@step
def has_kilns(gaps: Gaps) -> bool:
    return len(gaps.kilns) > 0


@step
def time_all_but_the_last_campaign(
    works: Works, bench: Bench, gaps: Gaps, machine: int, sequence: Array, depth: int
) -> tuple[Campaign, int]:
    """Time the first `depth` jobs up to their last gap in which the machine does not stay lit.

    Returns the campaign after that gap, and the standstill before it.
    """
    campaign = first_campaign(works, machine, _next_break(gaps, machine, as_variable(0), depth))
    standstill = 0
    while campaign.high < depth:
        _, delay, row = load_campaign(works, bench, machine, sequence, campaign)
        free = pass_campaign_on(works, bench, machine, sequence, campaign, delay)
        measure_the_gap(works, bench, gaps, machine, sequence, campaign, delay)
        if campaign.mode == RUNNING:
            standstill = standstill_of(works, machine, delay)
        low = campaign.high
        gaps.last_ends[machine, low] = free
        if gaps.decisions[machine, low] == GOES_OUT:
            free = _relit_at(works, gaps, machine, low)
        high = _next_break(gaps, machine, low + 1, depth)
        campaign = Campaign(low, high, as_variable(HELD_BACK), free, row)
    return campaign, standstill


@step
def measure_the_gap(
    works: Works,
    bench: Bench,
    gaps: Gaps,
    machine: int,
    sequence: Array,
    campaign: Campaign,
    delay: int,
) -> None:
    """Fill `idle` and `lacking` for the gap before a campaign that has just been passed on."""
    position = campaign.low
    if position == campaign.high or gaps.decisions[machine, position] != UNDECIDED:
        return
    periods, period = works.periods, works.first_periods[machine]
    went_out, period = reading_at(periods, period, gaps.last_ends[machine, position])
    relit_at = _relit_at(works, gaps, machine, position)
    relit, _ = reading_at(periods, period, relit_at)
    # An operation of no time may lie in closed hours, where the machine's clock cannot tell.
    first_end = bench.ready[position] - works.waits[machine, sequence[position]]
    gaps.idle[machine, position] = delay - went_out
    gaps.lacking[machine, position] = max(relit - delay, relit_at - first_end)


@step
def has_gone_out(gaps: Gaps, machine: int, depth: int) -> bool:
    """Whether it is decided that the machine's first campaign ends before this depth."""
    position = _next_break(gaps, machine, as_variable(0), depth)
    return bool(position < depth and gaps.decisions[machine, position] == GOES_OUT)


@step
def count_stops(gaps: Gaps, depth: int) -> tuple[int, int]:
    """The stops that are decided, and the undecided gaps in which a machine idles."""
    decided = undecided = 0
    for machine in gaps.kilns:
        for position in range(depth):
            if gaps.decisions[machine, position] == GOES_OUT:
                decided += 1
            elif _idles_undecided(gaps, machine, position):
                undecided += 1
    return decided, undecided


@step
def gap_to_decide(works: Works, gaps: Gaps, depth: int, even_if_long: bool) -> tuple[int, int]:
    """The machine and the position of the first gap that is short, or long but futile."""
    for machine in gaps.kilns:
        for position in range(depth):
            if not _idles_undecided(gaps, machine, position):
                continue
            is_short = gaps.lacking[machine, position] > 0
            if is_short or even_if_long or gaps.is_futile[machine, position]:
                # A running machine stands up to its first stop, so that has to be found first.
                if works.modes[machine] == RUNNING and not has_gone_out(gaps, machine, depth):
                    return machine, _next_break(gaps, machine, as_variable(0), depth)
                return machine, position
    return NO_GAP, NO_GAP


@step
def _idles_undecided(gaps: Gaps, machine: int, position: int) -> bool:
    return bool(gaps.decisions[machine, position] == UNDECIDED and gaps.idle[machine, position] > 0)


@step
def _next_break(gaps: Gaps, machine: int, position: int, depth: int) -> int:
    """The first gap from this one on in which the machine does not stay lit, or else `depth`."""
    while position < depth and gaps.decisions[machine, position] == STAYS_LIT:
        position += 1
    return position


@step
def _relit_at(works: Works, gaps: Gaps, machine: int, position: int) -> int:
    """When the machine can work again, if it goes out in this gap."""
    if position == gaps.firsts[machine]:
        return int(works.relit_from[machine])
    return int(gaps.last_ends[machine, position] + works.relight[machine])
