"""Notes on a shop whose rules, taken together, may do what its planner does not expect."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from noidle import Instance
from noidle.toolkit import WEEK, DatedSpan, listing, note, quote, shifts, since_monday

# A shift goes on through midnight even if it has a break of up to this many seconds on each side.
_BREAK = 3600


def note_caveats(shop: Instance, label: str) -> None:
    is_free = _free_choices(shop)
    for message in (*_free_work(shop, is_free), *_zero_times(shop, is_free), *_cut_nights(shop)):
        note(f"{label}: {message}")


def _free_choices(shop: Instance) -> NDArray[np.bool_]:
    """By machine and job: whether it takes no time there, but does on another of the stage."""
    is_free = np.zeros((shop.machines, shop.jobs), bool)
    if shop.stages:
        matrix, allowed = shop.matrix, shop.allowed
        for machines in shop.machines_by_stage:
            times = matrix[machines]
            is_free[machines] = (times == 0) & allowed[machines] & (times > 0).any(axis=0)
    return is_free


def _free_work(shop: Instance, is_free: NDArray[np.bool_]) -> Iterator[str]:
    """A planner may type 0 for a machine that cannot make an order, and so make it the best."""
    if pairs := [(job, machine) for job, machine in np.argwhere(is_free.T).tolist()]:
        yield (
            "a time of 0 does not bar a machine: the order can take it, and is then never worked "
            f"on at that stage. That is so for {_operations(shop, pairs)}; to bar it, type -"
        )


def _zero_times(shop: Instance, is_free: NDArray[np.bool_]) -> Iterator[str]:
    """A planner may type 0 for a machine that an order skips, but the order still passes it."""
    if not (shop.setups or shop.waits):
        return
    changeovers = []
    waits = []
    allowed = shop.allowed
    for machine, times in enumerate(shop.matrix):
        jobs = np.flatnonzero((times == 0) & allowed[machine] & ~is_free[machine]).tolist()
        setups = shop.setups[machine] if shop.setups else None
        if jobs and setups:
            longest_into = setups.table.max(axis=0)
            longest_out_of = setups.table[:-1].max(axis=1)
            longest = np.maximum(longest_into, longest_out_of)  # for each kind
            changeovers += [(job, machine) for job in jobs if longest[setups.rows[job]]]
        if shop.waits:
            waits += [(job, machine) for job in jobs if shop.waits[job][machine]]
    if changeovers:
        yield (
            "a time of 0 does not skip a machine: the order still queues there, and causes "
            f"changeovers. That is so for {_operations(shop, changeovers)}; to skip it, type -"
        )
    if waits:
        yield (
            "a time of 0 does not skip the wait after a machine. That is so for "
            f"{_operations(shop, waits)}; to skip both, type -"
        )


def _operations(shop: Instance, pairs: list[tuple[int, int]]) -> str:
    return listing((f"{shop.job_names[job]} on {shop.machine_names[at]}" for job, at in pairs), 5)


def _cut_nights(shop: Instance) -> Iterator[str]:
    """A shift belongs to the day on which it begins, but a closed day is one of the calendar."""
    cut: dict[DatedSpan, list[str]] = {}
    for name, hours, closures in zip(shop.machine_names, shop.hours, shop.closed, strict=False):
        if hours is None or all(shift.endswith("00:00-24:00") for shift in hours.split(",")):
            continue
        for span in closures:
            is_whole_days = all(edge.time() == dt.time() for edge in span)
            is_ahead = shop.start is not None and span[1] > shop.start
            if is_whole_days and is_ahead and any(_is_open_through(hours, edge) for edge in span):
                cut.setdefault(span, []).append(name)
    for (begins, ends), names in cut.items():
        first = begins.date()
        last = ends.date() - dt.timedelta(days=1)
        days = quote(first if first == last else f"{first}..{last}")
        yield (
            f"{days} is closed from midnight to midnight, which cuts night shifts of "
            f"{listing(names, 5)} in two; to close whole shifts, give the closure their times "
            "of day"
        )


def _is_open_through(hours: str, midnight: dt.datetime) -> bool:
    """Whether the machine is open both shortly before this midnight and shortly after it."""

    def is_open_soon_after(second: int) -> bool:
        return any(opens < second + _BREAK and second < closes for opens, closes in shifts(hours))

    second = int(since_monday(midnight))
    return is_open_soon_after((second - _BREAK) % WEEK) and is_open_soon_after(second)
