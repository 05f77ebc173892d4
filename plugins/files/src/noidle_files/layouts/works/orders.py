"""The sheets Orders and Products, joined into one table of jobs."""

from collections.abc import Sequence
from dataclasses import replace

from noidle.errors import InputError, note, quote, unknown
from noidle.problem.instance import Instance
from noidle_files.cells.grid import Field, Row, Source
from noidle_files.cells.numbers import plain
from noidle_files.cells.units import (
    MILLISECONDS,
    NO_TIME,
    is_for_one_piece,
    several_pieces_in,
    unit_in,
)
from noidle_files.cells.words import is_summary, is_total, says_other_data
from noidle_files.layouts.building import build, with_unit
from noidle_files.layouts.roles import Role, Use
from noidle_files.layouts.works.carried import note_carried
from noidle_files.layouts.works.sheets import Table
from noidle_files.layouts.works.totals import without_totals

_ROLES = {
    "Quantity": Role.QUANTITY,
    "Due": Role.DUE,
    "Release": Role.RELEASE,
    "Weight": Role.WEIGHT,
}


class Orders:
    def __init__(self, orders: Table, products: Table | None) -> None:
        orders, products = _without_totals(orders, products)
        self._orders, self._products = orders, products
        if not orders.keys("Order"):
            raise InputError(f"{orders.source.label}: it has no order; list one a row")
        self._tables = [table for table in (orders, products) if table]
        self._named = orders.cells("Product")
        known = products.keys("Product") if products else {}
        self._rows = [known.get(plain(cell).casefold()) for cell, _ in self._named]

    def has(self, name: str) -> bool:
        return bool(self._orders.column(name) or (self._products and self._products.column(name)))

    def column(self, name: str, place: str) -> Field:
        if found := self._orders.column(name):
            return found
        if self._products and (found := self._products.column(name)):
            self._check_products([""] * len(self._rows))
            return self._joined(found)
        headings = dict.fromkeys(field.heading for table in self._tables for field in table.fields)
        raise InputError(f"{place}: {unknown('column', name, headings)}")

    def shop(self, machines: list[str], for_rules: Sequence[str], source: Source) -> Instance:
        """`for_rules` names the columns by which changeovers and waits go."""
        orders, hints = self._orders, source.hints
        uses = [Use(self._times(name, number)) for number, name in enumerate(machines, 1)]
        for name, role in _ROLES.items():
            if (field := orders.column(name)) and any(field.cells):
                if role is Role.WEIGHT:
                    usual = "1" if any(map(str.isdigit, "".join(field.cells))) else "Normal"
                    field = field._replace(
                        cells=[cell or usual for cell in field.cells], typed=False
                    )
                uses.append(Use(field, role))
        known = ["Order", *machines, *_ROLES]
        others = orders.others(known)
        headings = {field.heading for table in self._tables for field in table.fields}
        asked_for = [*for_rules, *hints.named(headings)]
        self._note_unused(machines, asked_for)
        self._note_foreign_rows()
        if self._products:
            joined = self._products.others(["Product", *machines, *(f.heading for f in others)])
            others += map(self._joined, joined)
        uses += (Use(field, Role.UNUSED) for field in others)
        self._note_whole_times(machines, uses)
        has_due = any(use.role is Role.DUE for use in uses)
        chosen = {
            "machines": hints.machines or tuple(machines),
            "due": hints.due if hints.due is not None else has_due or None,
        }
        own = replace(
            source,
            label=orders.source.label,
            hints=hints.model_copy(update=chosen),
            hides_errors=orders.source.hides_errors,
        )
        return build(own, uses, [plain(cell) for cell, _ in orders.cells("Order")])

    def _joined(self, field: Field) -> Field:
        cells = ["" if row is None else field.cells[row] for row in self._rows]
        return field._replace(cells=cells, place=lambda job: field.place(self._rows[job] or 0))

    def _times(self, machine: str, number: int) -> Field:
        """An order's own time wins over its product's."""
        own = self._orders.column(machine)
        each = self._products and self._products.column(machine)
        if not (fields := [field for field in (own, each and self._joined(each)) if field]):
            raise InputError(
                f"{self._orders.source.label}: no column has the times of the machine "
                f"{quote(machine)}; add one of that name here, or on a sheet Products"
            )
        typed = own.cells if own else [""] * len(self._rows)
        if each:
            self._check_products(list(typed))
        units = [unit_in(field.heading) for field in fields]
        for field, unit in zip(fields, units, strict=True):
            if unit == NO_TIME and field.heading.casefold() != machine.casefold():
                note(
                    f"{field.head}: {quote(field.heading)} names no unit of time, but is read as "
                    "times; if it holds rates or amounts, turn them into times"
                )
            if per := several_pieces_in(field.heading):
                is_whole = field is own and not is_for_one_piece(field.heading)
                note(
                    f"{field.head}: {quote(field.heading)} is read as the time of "
                    f"{'the whole order' if is_whole else 'one piece'}, and not per {per}; if that "
                    "is wrong, convert the times"
                )
        if len(set(units) - {None}) > 1:
            fields = [
                with_unit(f, u if u in MILLISECONDS else None)
                for f, u in zip(fields, units, strict=True)
            ]
        chosen = [fields[0] if cell else fields[-1] for cell in typed]
        is_whole = own is not None and not is_for_one_piece(own.heading)
        is_whole &= self._orders.source.hints.quantity is None or bool(each)
        return Field(
            machine,
            [field.cells[job] for job, field in enumerate(chosen)],
            lambda job: chosen[job].place(job),
            number,
            unit=next(filter(None, units), ""),
            head=fields[0].head,
            whole=frozenset(job for job, cell in enumerate(typed) if cell and is_whole),
        )

    def _check_products(self, own: list[str]) -> None:
        assert self._products is not None
        for row, cell, (name, place) in zip(self._rows, own, self._named, strict=True):
            if row is None and not cell:
                if not name:
                    raise InputError(
                        f"{place}: the product is missing; name it, or give the order its own times"
                    )
                products = (plain(one) for one, _ in self._products.cells("Product"))
                raise InputError(f"{place}: {unknown('product', plain(name), products)}")

    def _note_whole_times(self, machines: list[str], uses: list[Use]) -> None:
        whole = [use.field for use in uses[: len(machines)] if use.field.whole]
        if whole and any(use.role is Role.QUANTITY for use in uses):
            note(
                f"{whole[0].head}: times on this sheet are for the whole order; for one piece, "
                f"head the column '{whole[0].heading} ({whole[0].unit or 'min'}/piece)'"
            )

    def _note_unused(self, machines: list[str], asked_for: list[str]) -> None:
        known = ["Order", "Product", *machines, *_ROLES]
        missing = [name for name in known if not self.has(name)]
        note_carried(self._orders, [*known, *asked_for], missing)
        if (products := self._products) is None:
            return
        if all(row is None for row in self._rows):
            note(f"{products.source.label}: the sheet plays no part, as no order has its products")
            return
        hidden = [
            f for f in products.others(["Product", *machines]) if self._orders.column(f.heading)
        ]
        for field in hidden:
            note(f"{field.head}: {quote(field.heading)} plays no part, as Orders has it too")
        named = ["Product", *machines, *asked_for, *(field.heading for field in hidden)]
        note_carried(products, named, [])

    def _note_foreign_rows(self) -> None:
        """Such as a row of set-up times under the orders' own."""
        for cell, place in self._orders.cells("Order"):
            if _labels_other_data(cell):
                note(f"{place}: {quote(cell)} is read as an order; if it is none, delete the row")
        if self._products is None:
            return
        ordered = set(self._rows)
        for at, (cell, place) in enumerate(self._products.cells("Product")):
            is_bare = len(self._products.rows[at].filled) == 1
            if at not in ordered and (is_bare or _labels_other_data(cell)):
                note(f"{place}: {quote(plain(cell))} is read as a product, which no order has")


def _labels_other_data(cell: str) -> bool:
    return is_summary(plain(cell)) or says_other_data(plain(cell), "wait")


def _without_totals(orders: Table, products: Table | None) -> tuple[Table, Table | None]:
    """An order with a product is one, and so is a product that is ordered, whatever its name."""
    named = orders.column("Product")
    at = named.number - 1 if named else None

    def has_a_product(row: Row) -> bool:
        return at is not None and bool(row.cell(at)) and not is_total(plain(row.cell(at)))

    orders = without_totals(orders, "Order", has_a_product)
    if products is None:
        return orders, None
    ordered = {row.cell(at).casefold() for row in orders.rows if at is not None}
    return orders, without_totals(
        products, "Product", lambda row: row.filled[0].casefold() in ordered
    )
