"""Which rules a part of the search takes.

Each engine, enumeration and relaxation spells out its own set `TAKEN`, with names as in
`Instance.rules`. None is derived from another. So a new rule reaches a part only once someone has
added it there, and cannot be ignored in silence.
"""

from noidle import InputError, Instance

# A method takes due dates by taking tardiness, and any method may pass over a previous sequence.
_NEED_NO_DECLARING = frozenset({"due", "previous", "previous_queues"})


def require(shop: Instance, taken: frozenset[str]) -> None:
    """Refuse a shop that has any other rule, as an answer that ignored it could be false."""
    if others := shop.rules - taken:
        names = " or ".join(repr(name) for name in sorted(others))
        raise InputError(f"{shop.name}: this search does not take {names}; choose another method")


def as_supports(taken: frozenset[str]) -> frozenset[str]:
    """What an algorithm that takes these rules declares."""
    return taken - _NEED_NO_DECLARING
