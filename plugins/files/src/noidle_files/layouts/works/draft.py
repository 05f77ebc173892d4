"""A shop that has been read, but that the flags may still change."""

from dataclasses import dataclass, field

from noidle import Instance
from noidle.toolkit import changed
from noidle_files.layouts.works.pausing import Pausing
from noidle_files.layouts.works.relighting import Relighting
from noidle_files.layouts.works.rules import Period


@dataclass(frozen=True)
class Pending:
    """Statements that are right or wrong by a machine's hours, or by whether it may idle.

    A flag can change those, so these go into the shop last. Each keeps its place for messages.
    """

    relighting: list[Relighting] = field(default_factory=list)
    overtime: list[Period] = field(default_factory=list)
    pausing: list[Pausing] = field(default_factory=list)

    def __add__(self, later: "Pending") -> "Pending":
        return Pending(
            self.relighting + later.relighting,
            self.overtime + later.overtime,
            self.pausing + later.pausing,
        )


@dataclass(frozen=True)
class Draft:
    shop: Instance
    pending: Pending = field(default_factory=Pending)


def reopened(shop: Instance) -> Draft:
    """A finished shop as a draft, so that its hours can change under its overtime and pausing."""
    if not (shop.overtime or shop.may_pause):
        return Draft(shop)
    overtime = [
        Period(span, [machine], f"{shop.name}, overtime")
        for machine, own in enumerate(shop.overtime)
        for span in own
    ]
    pausing = [
        Pausing(machine, may_pause, f"{shop.name}, may_pause")
        for machine, may_pause in enumerate(shop.may_pause)
    ]
    bare = changed(shop, overtime=(), may_pause=())
    return Draft(bare, Pending(overtime=overtime, pausing=pausing))
