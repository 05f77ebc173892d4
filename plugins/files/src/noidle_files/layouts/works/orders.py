"""The sheets Orders and Products, joined into one table of jobs."""

from dataclasses import replace

from noidle.errors import InputError, note, quote, unknown
from noidle.problem.instance import Instance
from noidle.problem.naming import names_like
from noidle_files.cells.grid import Field, Source
from noidle_files.cells.numbers import plain
from noidle_files.cells.units import MILLISECONDS, is_for_one_piece, unit_in
from noidle_files.cells.words import is_due, mentions
from noidle_files.layouts.building import build, with_unit
from noidle_files.layouts.roles import Role, Use
from noidle_files.layouts.works.sheets import Table, nearest

_ROLES = {
    "Quantity": Role.QUANTITY,
    "Due": Role.DUE,
    "Release": Role.RELEASE,
    "Weight": Role.WEIGHT,
}


class Orders:
    def __init__(self, orders: Table, products: Table | None) -> None:
        self._orders, self._products = orders, products
        if not orders.keys("Order"):
            raise InputError(f"{orders.source.label}: it has no order; list one a row")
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
        tables = filter(None, (self._orders, self._products))
        headings = dict.fromkeys(field.heading for table in tables for field in table.fields)
        raise InputError(f"{place}: {unknown('column', name, headings)}")

    def shop(self, machines: list[str], source: Source) -> Instance:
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
        self._note_misspelt(others, [name for name in (*known, "Product") if not self.has(name)])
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

    def _note_misspelt(self, others: list[Field], missing: list[str]) -> None:
        hints = self._orders.source.hints
        for field in others:
            heading = field.heading
            meant = (
                "Due" if is_due(heading) else "Quantity" if mentions(heading, "quantity") else None
            )
            near = meant or nearest(heading, missing) or nearest(heading.split()[0], missing)
            if near in missing and not any(names_like([heading], one) for one in hints.named(())):
                note(
                    f"{field.head}: {quote(heading)} only goes on to the plan; if it should "
                    f"count, call it {near}"
                )
