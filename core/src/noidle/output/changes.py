"""How a plan differs from the previous one."""

import bisect
from collections.abc import Sequence

from noidle.errors import listing
from noidle.output.orders import Order
from noidle.problem.calendar import ticks_at
from noidle.problem.instance import Instance, origin_of


def changes(instance: Instance, orders: Sequence[Order]) -> dict[str, list[str]]:
    """The moved orders are the fewest without which the others stand in the previous order."""
    ranks = {job: rank for rank, job in enumerate(instance.previous)}
    # For each length: the rising chain of ranks with the lowest end, as a linked list.
    chains: list[tuple[int, object]] = []
    for rank in (ranks[order.job] for order in orders if order.job in ranks):
        at = bisect.bisect(chains, rank, key=lambda chain: chain[0])
        chains[at : at + 1] = [(rank, chains[at - 1] if at else None)]
    kept, link = set(), chains[-1] if chains else None
    while isinstance(link, tuple):
        kept.add(link[0])
        link = link[1]  # type: ignore[assignment]
    ends = origin_of(instance).previous_ends or [None] * instance.jobs

    def was_late(order: Order) -> bool:
        end, wait = ends[order.job], instance.waits[order.job][-1] if instance.waits else 0
        return end is not None and ticks_at(instance, end) + wait > (order.due or 0)

    return {
        "new": [order.name for order in orders if order.job not in ranks],
        "moved": [o.name for o in orders if o.job in ranks and ranks[o.job] not in kept],
        "newly_late": [order.name for order in orders if order.late and not was_late(order)],
    }


def changes_in_words(instance: Instance, orders: Sequence[Order]) -> str:
    found = changes(instance, orders).items()
    parts = [f"{kind.replace('_', ' ')}: {listing(names)}" for kind, names in found if names]
    return "; ".join(parts) or "no order is new, moved or newly late"
