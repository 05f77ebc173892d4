"""A bound on all sequences that begin with the same jobs, the *prefix*. The others are *left*.

Machine by machine, it finds how early the jobs left can begin and finish there. That holds a
no-idle machine back, and so delays the prefix on the machines after it. A time *in work* is on the
machine's own clock, which stands still while it is closed.

A kiln (see `gaps`) may go out after the prefix, so for the jobs left it is taken to idle freely.
"""

from typing import NamedTuple

import numpy as np

from noidle_search.common.kernels.arrays import NEVER, Array
from noidle_search.common.kernels.compiling import step
from noidle_search.works.backlog import Backlog, backlog_cost, make_backlog
from noidle_search.works.gaps import (
    Gaps,
    has_gone_out,
    make_gaps,
    measure_the_gap,
    time_all_but_the_last_campaign,
)
from noidle_search.works.limits import (
    Changes,
    Deadlines,
    Nights,
    make_changes,
    make_deadlines,
    make_nights,
    make_twins,
)
from noidle_search.works.pricing import Prices, no_prices
from noidle_search.works.shop import HELD_BACK, LIT_ONCE, MAY_IDLE, MOST, RUNNING, Clock, Works
from noidle_search.works.timing import (
    Bench,
    cost_of,
    first_campaign,
    load_campaign,
    make_bench,
    pass_campaign_on,
    reading_at,
    standstill_of,
    time_at,
    unpaused,
)

# The parts of a label, in turn:
# - for each machine, when it can begin its next set-up;
# - for each kiln, whether its campaign is held back, and so cannot stand;
# - for each other no-idle machine with set-ups, minus its load;
# - only if there are kilns, their standstill and their stops;
# - the prefix's cost, in a sum.
_STANDSTILL_PART, STOPS_PART, _COST_PART = -3, -2, -1


class Node(NamedTuple):
    """`sequence[:depth]` is the prefix. For a job left, `bench.ready` is as if it came next."""

    bench: Bench
    sequence: Array
    gaps: Gaps
    is_left: Array  # [job]
    ready_if_last: Array  # [position]: as `bench.ready`, if that job came last
    arrivals: Array  # [position]: `bench.ready` in work, on the machine in hand
    begins: Array  # [machine]: the earliest start of any job left, in work
    finishes: Array  # [machine]: the earliest end of all of them, in work
    delays: Array  # [machine]
    is_counted: Array  # [kind]: whether the change to it is counted, on the machine in hand
    label: Array  # what the prefix leaves to the other jobs; less is better in every part


class Tables(NamedTuple):
    """What the bound looks up."""

    twins: Array
    changes: Changes
    nights: Nights
    deadlines: Deadlines
    prices: Prices
    backlog: Backlog


def make_node(works: Works, sequence: Array) -> Node:
    """The node works in this very array, which must begin with the opening."""
    machines, jobs = works.times.shape
    can_be_relit = works.relight != LIT_ONCE
    with_setups = (works.modes != MAY_IDLE) & ~can_be_relit & (works.first_rows > 0)
    last_parts = 3 if can_be_relit.any() else 1
    parts = machines + can_be_relit.sum() + with_setups.sum() + last_parts
    return Node(
        bench=make_bench(works),
        sequence=sequence,
        gaps=make_gaps(works, sequence),
        is_left=np.zeros(jobs, np.int64),
        ready_if_last=np.zeros(jobs, np.int64),
        arrivals=np.zeros(jobs, np.int64),
        begins=np.zeros(machines, np.int64),
        finishes=np.zeros(machines, np.int64),
        delays=np.zeros(machines, np.int64),
        is_counted=np.zeros(int(works.kinds.max()) + 1, np.int64),
        label=np.zeros(parts, np.int64),
    )


def make_tables(
    works: Works, clocks: list[Clock], after_the_opening: Array, target: int, horizon: int
) -> Tables:
    """The prices and the backlog are empty, as they are made from the root's bound."""
    no_jobs = after_the_opening[:0]
    return Tables(
        twins=make_twins(works, after_the_opening),
        changes=make_changes(works),
        nights=make_nights(works, clocks, horizon),
        deadlines=make_deadlines(works, clocks, target, horizon),
        prices=no_prices(works),
        backlog=make_backlog(works, no_jobs, works.due, works.times),
    )


@step
def bound(works: Works, tables: Tables, node: Node, depth: int, target: int) -> tuple[int, int]:
    """The least standstill, and the least cost. `target` is that of the deadlines."""
    bench, sequence = node.bench, node.sequence
    for position in range(len(sequence)):
        job = sequence[position]
        bench.ready[position] = node.ready_if_last[position] = works.release[job]
        node.is_left[job] = position >= depth
    if depth > 0 and node.is_left[tables.twins[sequence[depth - 1]]]:
        return NEVER, NEVER
    standstill = standstill_of_kilns = 0
    part = _part_of(works, len(node.gaps.kilns))
    for machine in range(len(works.times)):
        can_be_relit = works.relight[machine] != LIT_ONCE
        campaign, stood = first_campaign(works, machine, depth), 0
        if can_be_relit:
            campaign, stood = time_all_but_the_last_campaign(
                works, bench, node.gaps, machine, sequence, depth
            )
        load, delay, row = load_campaign(works, bench, machine, sequence, campaign)
        front = load + delay
        if depth < len(sequence):
            if not works.may_pause[machine]:
                _wait_for_a_period(works, node, machine, depth, front, front)
            mode = MAY_IDLE if can_be_relit else works.modes[machine]
            front, delay = _span_the_rest(
                works, tables, node, machine, mode, depth, load, delay, row
            )
            if works.worst and _misses_a_deadline(works, tables.deadlines, node, machine):
                return standstill, target + 1
            if not works.may_pause[machine]:
                begin, finish = node.begins[machine], node.finishes[machine]
                _wait_for_a_period(works, node, machine, depth, begin, finish)
            _pass_the_rest_on(works, node, machine, depth)
        if delay > works.delays[MOST, machine]:
            return NEVER, NEVER
        last_end = pass_campaign_on(works, bench, machine, sequence, campaign, delay)
        node.delays[machine] = delay
        if campaign.mode == RUNNING:
            stood = standstill_of(works, machine, delay)
        standstill += stood
        next_setup, _ = time_at(works.periods, works.first_periods[machine], front)
        node.label[machine] = max(last_end, next_setup)
        if can_be_relit:
            measure_the_gap(works, bench, node.gaps, machine, sequence, campaign, delay)
            node.gaps.last_ends[machine, depth] = last_end
            standstill_of_kilns += stood
            node.label[_STANDSTILL_PART] = standstill_of_kilns
        elif works.modes[machine] != MAY_IDLE and works.first_rows[machine]:
            # Set-ups fill time that would count as delay, so here more load is better.
            node.label[part] = -load
            part += 1
    for kiln, machine in enumerate(node.gaps.kilns):
        is_held_back = works.modes[machine] == HELD_BACK or has_gone_out(node.gaps, machine, depth)
        node.label[_part_of(works, kiln)] = is_held_back
    if works.worst:
        return standstill, _largest_cost(works, node, depth)
    return standstill, _sum_of_costs(works, tables, node, depth)


@step
def add_a_stop(works: Works, node: Node, kiln: int, depth: int, label: Array) -> None:
    """Change a copy of the node's label to what it is if that kiln goes out after the prefix."""
    machine = node.gaps.kilns[kiln]
    relit_at = node.gaps.last_ends[machine, depth] + works.relight[machine]
    label[machine] = max(label[machine], relit_at)
    label[_part_of(works, kiln)] = True


@step
def _part_of(works: Works, kiln: int) -> int:
    return len(works.times) + kiln


@step
def _span_the_rest(
    works: Works,
    tables: Tables,
    node: Node,
    machine: int,
    mode: int,
    depth: int,
    load: int,
    delay: int,
    row: int,
) -> tuple[int, int]:
    """Fill `begins` and `finishes`. Returns when the next set-up can begin, and the least delay.

    Each kind that is left needs a change to it, unless it comes first. Over the jobs left,

        finish >= min(start if next - change into its kind) + all changes + all times
    """
    periods, sequence, kinds = works.periods, node.sequence, works.kinds[machine]
    least_changes, most_changes = tables.changes.least[machine], tables.changes.most[machine]
    # These are the least over the jobs left.
    begin = begin_less_change = last_end = next_delay = next_setup = next_setup_less_change = NEVER
    # These are sums over the jobs left.
    load_left = changes = most_setups = 0
    period = period_if_last = works.first_periods[machine]
    for position in range(depth, len(sequence)):
        node.is_counted[kinds[sequence[position]]] = False
    for position in range(depth, len(sequence)):
        job = sequence[position]
        kind, change, time = kinds[job], least_changes[job], works.times[machine, job]
        setup = works.setups[row + kind]
        arrives, period = reading_at(periods, period, node.bench.ready[position])
        if_last, period_if_last = reading_at(periods, period_if_last, node.ready_if_last[position])
        node.arrivals[position] = arrives
        start = max(load + delay + setup, arrives)
        begin = min(begin, start)
        begin_less_change = min(begin_less_change, start - change)
        last_end = min(last_end, if_last + time)
        next_delay = min(next_delay, start - setup - load)
        next_setup = min(next_setup, setup)
        next_setup_less_change = min(next_setup_less_change, setup - change)
        load_left += time
        most_setups += most_changes[job]
        if not node.is_counted[kind]:
            changes += change
        node.is_counted[kind] = True
    fed_until = _fed_until(works, tables.nights, node, machine, load_left)
    finish = max(begin_less_change + changes + load_left, last_end, fed_until)
    if mode != MAY_IDLE:
        delay = max(next_delay, finish - load - load_left - most_setups)
    if mode == HELD_BACK:
        begin = max(begin, load + delay + next_setup)
        finish = max(finish, load + delay + next_setup_less_change + changes + load_left)
    node.begins[machine] = begin
    node.finishes[machine] = finish
    return load + next_delay, delay


@step
def _wait_for_a_period(
    works: Works, node: Node, machine: int, depth: int, begin: int, finish: int
) -> None:
    """Let each job left arrive only when its operation fits into an open period.

    In work, none starts before `begin`, and the last does not end before `finish`.
    """
    periods, ready, ready_if_last = works.periods, node.bench.ready, node.ready_if_last
    period = period_if_last = works.first_periods[machine]
    for position in range(depth, len(node.sequence)):
        time = works.times[machine, node.sequence[position]]
        arrives, period = reading_at(periods, period, ready[position])
        node.arrivals[position], period = unpaused(periods, period, max(begin, arrives), time)
        fits, period = time_at(periods, period, node.arrivals[position])
        ready[position] = max(ready[position], fits)
        arrives, period_if_last = reading_at(periods, period_if_last, ready_if_last[position])
        start, period_if_last = unpaused(periods, period_if_last, max(finish - time, arrives), time)
        fits, period_if_last = time_at(periods, period_if_last, start)
        ready_if_last[position] = max(ready_if_last[position], fits)


@step
def _fed_until(works: Works, nights: Nights, node: Node, machine: int, load_left: int) -> int:
    """The least finish on this machine, by how fast each of some earlier machines can feed it."""
    finish = 0
    for pair in range(nights.first_pairs[machine], nights.first_pairs[machine + 1]):
        has_no_closings = nights.lags[pair, 0] >= 0
        if has_no_closings:
            unfed = _by_johnson(works, nights, node, machine, pair)
        else:
            unfed = _by_closings(works, nights, node, machine, pair)
        finish = max(finish, unfed + load_left)
    return finish


@step
def _by_johnson(works: Works, nights: Nights, node: Node, machine: int, pair: int) -> int:
    """Of the jobs left, in Johnson's sequence: the largest arrival less the load ahead of it."""
    feeder = nights.feeders[pair]
    most, taken, fed = -NEVER, 0, 0
    for job in nights.by_yield[pair]:
        if node.is_left[job]:
            taken += works.times[feeder, job]
            most = max(most, node.begins[feeder] + taken + nights.lags[pair, job] - fed)
            fed += works.times[machine, job]
    return most


@step
def _by_closings(works: Works, nights: Nights, node: Node, machine: int, pair: int) -> int:
    """The same for the first job that misses each closing.

    The jobs ahead of it fit into a knapsack on the feeder, which is filled by their yield.
    """
    feeder, jobs = nights.feeders[pair], len(node.sequence)
    most, rank, taken, fed = -NEVER, 0, 0, 0
    for point in range(nights.first_points[pair], nights.first_points[pair + 1]):
        leaves, arrives = nights.points[point, 0], nights.points[point, 1]
        if leaves > node.finishes[feeder]:
            break
        room = leaves - 1 - node.begins[feeder]
        fed_in_part = 0
        while room >= 0 and rank < jobs:
            job = nights.by_yield[pair, rank]
            if node.is_left[job]:
                needs, gives = works.times[feeder, job], works.times[machine, job]
                if taken + needs > room:
                    fed_in_part = int((room - taken) / needs * gives * (1 + 1e-12))
                    break
                taken += needs
                fed += gives
            rank += 1
        most = max(most, arrives - fed - fed_in_part)
    return most


@step
def _misses_a_deadline(works: Works, deadlines: Deadlines, node: Node, machine: int) -> bool:
    """On one machine, taking the jobs by their deadlines meets them all if any sequence does."""
    end = node.begins[machine]
    for job in deadlines.by_latest[machine]:
        if node.is_left[job]:
            end += works.times[machine, job]
            if end > deadlines.latest[machine, job]:
                return True
    return False


@step
def _pass_the_rest_on(works: Works, node: Node, machine: int, depth: int) -> None:
    """Find when each job left is ready for the next machine, if it comes next and if last."""
    periods, ready, ready_if_last = works.periods, node.bench.ready, node.ready_if_last
    period = period_if_last = works.first_periods[machine]
    for position in range(depth, len(node.sequence)):
        job = node.sequence[position]
        time, wait = works.times[machine, job], works.waits[machine, job]
        end_in_work = max(node.begins[machine], node.arrivals[position]) + time
        end, period = time_at(periods, period, end_in_work)
        ready[position] = max(end, ready[position]) + wait
        arrives, period_if_last = reading_at(periods, period_if_last, ready_if_last[position])
        end_in_work = max(node.finishes[machine], arrives + time)
        end, period_if_last = time_at(periods, period_if_last, end_in_work)
        ready_if_last[position] = max(max(end, ready_if_last[position]) + wait, ready[position])


@step
def _largest_cost(works: Works, node: Node, depth: int) -> int:
    """Each job ends no earlier than if it came next, and one of those left comes last."""
    largest, least_if_last = 0, NEVER
    for position in range(len(node.sequence)):
        job = node.sequence[position]
        largest = max(largest, cost_of(works, job, node.bench.ready[position]))
        if position >= depth:
            least_if_last = min(least_if_last, cost_of(works, job, node.ready_if_last[position]))
    if depth == len(node.sequence):
        return largest
    return max(largest, least_if_last)


@step
def _sum_of_costs(works: Works, tables: Tables, node: Node, depth: int) -> int:
    """The prefix's costs, plus the best of three bounds on those of the jobs left.

    The first is as in `_largest_cost`. The others are the backlog and the prices.
    """
    sequence, prices = node.sequence, tables.prices
    of_the_prefix = steps_done = 0
    for position in range(depth):
        of_the_prefix += cost_of(works, sequence[position], node.bench.ready[position])
        steps_done += prices.sizes[sequence[position]]
    node.label[_COST_PART] = of_the_prefix
    if depth == len(sequence):
        return of_the_prefix
    of_the_rest, extra_if_last = 0, NEVER
    for position in range(depth, len(sequence)):
        cost = cost_of(works, sequence[position], node.bench.ready[position])
        cost_if_last = cost_of(works, sequence[position], node.ready_if_last[position])
        of_the_rest += cost
        extra_if_last = min(extra_if_last, cost_if_last - cost)
    of_the_rest += extra_if_last
    begin = node.begins[prices.machine] - prices.origin
    if begin < 0:
        return of_the_prefix + of_the_rest
    backlog = backlog_cost(works, tables.backlog, node.is_left, prices.machine, begin, prices.step)
    of_the_rest = max(of_the_rest, backlog)
    steps_behind = begin // prices.step - steps_done
    if len(prices.rests) > 0 and steps_behind >= 0:
        level = min(steps_behind // prices.gap, len(prices.rests) - 1)
        priced = prices.rests[level, steps_done]
        for position in range(depth, len(sequence)):
            priced += prices.prices[sequence[position]]
        of_the_rest = max(of_the_rest, int(np.ceil(priced)))
    return of_the_prefix + of_the_rest
