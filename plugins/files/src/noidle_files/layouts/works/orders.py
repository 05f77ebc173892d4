"""The sheets Orders and Products, joined into one table of jobs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from noidle import InputError, Instance
from noidle.toolkit import note, quote, unknown
from noidle_files.cells.grid import Field, Row, Source
from noidle_files.cells.numbers import is_dash, plain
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
from noidle_files.layouts.stages.columns import both_columns_error
from noidle_files.layouts.stages.stated import machines_in
from noidle_files.layouts.works.carried import note_carried
from noidle_files.layouts.works.sheets import Table, nearest
from noidle_files.layouts.works.totals import without_totals

_ROLES = {
    "Quantity": Role.QUANTITY,
    "Due": Role.DUE,
    "Release": Role.RELEASE,
    "Weight": Role.WEIGHT,
}


class Orders:
    """An order has its own cells, and those of its product."""

    def __init__(self, orders: Table, products: Table | None) -> None:
        orders, products = _without_totals(orders, products)
        if not orders.rows_by_name("Order"):
            raise InputError(f"{orders.source.label}: it has no order; list one a row")
        self._orders = orders
        self._products = products
        self._tables = [orders, products] if products else [orders]
        # For each order: the cell that names its product, and that product's row, if it has one.
        self._product_cells = orders.cells("Product")
        rows = products.rows_by_name("Product") if products else {}
        self._product_rows = [rows.get(plain(cell.text).casefold()) for cell in self._product_cells]

    def has(self, name: str) -> bool:
        """Whether either sheet has such a column."""
        return any(table.column(name) for table in self._tables)

    def column(self, name: str, place: str) -> Field:
        """One cell an order, from Orders or else from Products. `place` is where it is named."""
        if field := self._orders.column(name):
            return field
        if self._products and (field := self._products.column(name)):
            self._check_products(range(len(self._product_rows)))
            return self._by_order(field)
        raise InputError(f"{place}: {unknown('column', name, self._headings())}")

    def shop(self, machines: list[str], for_rules: Sequence[str], source: Source) -> Instance:
        """The shop without its machines' rules. `for_rules` names the columns that those go by."""
        hints = source.hints
        with_times = [*machines, *source.stage_of.values()]
        times = [
            self._times(name, number, source.stage_of, with_times)
            for number, name in enumerate(machines, 1)
        ]
        roles = self._columns_with_a_role()
        has_due = any(use.role is Role.DUE for use in roles)
        has_quantity = any(use.role is Role.QUANTITY for use in roles)
        self._note_unused(with_times, asked_for=[*for_rules, *hints.named(self._headings())])
        self._note_foreign_rows()
        unused = [Use(field, Role.UNUSED) for field in self._other_columns(with_times)]
        if has_quantity:
            _note_whole_times(times, self._orders, source.stage_of)
        # The workbook declares its machines and due dates, so that neither is guessed.
        declared: dict[str, object] = {"machines": hints.machines or tuple(machines)}
        if has_due and hints.due is None:
            declared["due"] = True
        on_the_sheet = replace(
            source,
            label=self._orders.source.label,
            hints=hints.model_copy(update=declared),
            hides_errors=self._orders.source.hides_errors,
        )
        job_names = list(map(plain, self._orders.texts("Order")))
        return build(on_the_sheet, [*map(Use, times), *roles, *unused], job_names)

    def _headings(self) -> Collection[str]:
        return dict.fromkeys(field.heading for table in self._tables for field in table.fields)

    def _columns_with_a_role(self) -> list[Use]:
        uses = []
        for name, role in _ROLES.items():
            field = self._orders.column(name)
            if field and any(field.cells):
                uses.append(Use(_with_usual_weights(field) if role is Role.WEIGHT else field, role))
        return uses

    def _other_columns(self, machines: list[str]) -> list[Field]:
        """Those of both sheets that have neither times nor a role, with one cell an order."""
        others = self._orders.others(["Order", *machines, *_ROLES])
        if self._products:
            taken = ["Product", *machines, *(field.heading for field in others)]
            others += map(self._by_order, self._products.others(taken))
        return others

    def _by_order(self, of_products: Field) -> Field:
        """A column of Products, with the cell of each order's product."""
        rows = self._product_rows
        return of_products._replace(
            cells=["" if row is None else of_products.cells[row] for row in rows],
            place=lambda job: of_products.place(rows[job] or 0),
        )

    def _times(
        self, machine: str, number: int, stages: Mapping[str, str], with_times: list[str]
    ) -> Field:
        """Each order's time on this machine. An order's own time wins over its product's."""
        own = _column_of_times(self._orders, machine, stages)
        of_products = _column_of_times(self._products, machine, stages) if self._products else None
        own_cells = own.cells if own else [""] * len(self._product_rows)
        if own and of_products and not self._orders.column(machine):
            # A time under the stage's name says how long an order takes, and not where it can go.
            is_barred = self._barred_by_products(machine, stages)
            own_cells = ["" if is_barred[job] else cell for job, cell in enumerate(own_cells)]
        fields = [own] if own else []
        if of_products:
            self._check_products(job for job, cell in enumerate(own_cells) if not cell)
            fields.append(self._by_order(of_products))
        if not fields:
            raise self._no_times_error(machine, stages, with_times)
        is_for_the_order = own is not None and not is_for_one_piece(own.heading)
        for field in fields:
            _note_odd_heading(
                field, (machine, stages.get(machine, machine)), is_for_the_order and field is own
            )
        units = [unit for field in fields if (unit := unit_in(field.heading))]
        if len(set(units)) > 1:
            fields = list(map(_with_its_unit_in_each_cell, fields))
        preferred, fallback = fields[0], fields[-1]
        chosen = [preferred if cell else fallback for cell in own_cells]
        # --quantity multiplies an order's own times too, unless Products has times for one piece.
        is_multiplied = self._orders.source.hints.quantity is not None and of_products is None
        whole: frozenset[int] = frozenset()
        if is_for_the_order and not is_multiplied:
            whole = frozenset(job for job, cell in enumerate(own_cells) if cell)
        return Field(
            machine,
            [field.cells[job] for job, field in enumerate(chosen)],
            lambda job: chosen[job].place(job),
            number,
            unit=units[0] if units else "",
            head=preferred.head,
            unmultiplied=whole,
        )

    def _barred_by_products(self, machine: str, stages: Mapping[str, str]) -> list[bool]:
        """For each order, whether its product has a dash here, but does not skip the stage."""
        products = self._products
        assert products is not None
        dashes = {}
        for name in machines_in(stages[machine], stages):
            column = _column_of_times(products, name, stages)
            cells = column.cells if column else []
            dashes[name] = {row for row, cell in enumerate(cells) if is_dash(cell)}
        skipping = dashes[machine].intersection(*dashes.values())
        barred = dashes[machine] - skipping
        return [row in barred for row in self._product_rows]

    def _no_times_error(
        self, machine: str, stages: Mapping[str, str], with_times: list[str]
    ) -> InputError:
        """`with_times` are the names of all machines and stages."""
        cause = f"no column has the times of the machine {quote(machine)}"
        for table in self._tables:
            for field in table.others(["Order", "Product", *_ROLES, *with_times]):
                if meant := nearest(field.heading, [machine, stages.get(machine, machine)]):
                    return InputError(
                        f"{field.head}: {cause}; if {quote(field.heading)} has them, spell it "
                        f"{meant}, as on the sheet Line"
                    )
        names = "its own or its stage's name" if machine in stages else "that name"
        return InputError(
            f"{self._orders.source.label}: {cause}; add one under {names} here, or on a sheet "
            "Products"
        )

    def _check_products(self, jobs: Iterable[int]) -> None:
        """These jobs need a cell of their product, so it must be on the sheet Products."""
        assert self._products is not None
        for job in jobs:
            if self._product_rows[job] is not None:
                continue
            name, place = self._product_cells[job]
            if not name:
                raise InputError(
                    f"{place}: the product is missing; name it, or give the order its own times"
                )
            products = map(plain, self._products.texts("Product"))
            raise InputError(f"{place}: {unknown('product', plain(name), products)}")

    def _note_unused(self, machines: list[str], asked_for: list[str]) -> None:
        known = ["Order", "Product", *machines, *_ROLES]
        missing = [name for name in ("Order", "Product", *_ROLES) if not self.has(name)]
        note_carried(self._orders, [*known, *asked_for], missing)
        products = self._products
        if products is None:
            return
        if all(row is None for row in self._product_rows):
            note(f"{products.source.label}: the sheet plays no part, as no order has its products")
            return
        accounted_for = ["Product", *machines, *asked_for]
        for field in products.others(["Product", *machines]):
            if self._orders.column(field.heading):
                note(f"{field.head}: {quote(field.heading)} plays no part, as Orders has it too")
                accounted_for.append(field.heading)
        note_carried(products, accounted_for, missing=[])

    def _note_foreign_rows(self) -> None:
        """Name the rows that may be no order or product, such as one of set-up times."""
        for name, place in self._orders.cells("Order"):
            if _labels_other_data(name):
                note(f"{place}: {quote(name)} is read as an order; if it is none, delete the row")
        if self._products is None:
            return
        ordered = set(self._product_rows)
        for row, (name, place) in enumerate(self._products.cells("Product")):
            is_bare = len(self._products.rows[row].filled) == 1
            if row not in ordered and (is_bare or _labels_other_data(name)):
                note(f"{place}: {quote(plain(name))} is read as a product, which no order has")


def _column_of_times(table: Table, machine: str, stages: Mapping[str, str]) -> Field | None:
    """The machine's own column, or else its stage's, which serves all of that stage's machines."""
    own = table.column(machine)
    shared = _column_of_its_stage(table, machine, stages)
    if own is None or shared is None:
        return own or shared
    # A name that is also a machine's heads that machine's own times.
    if not any(table.column(name) is shared for name in stages):
        raise both_columns_error(own.head, stages[machine], machine)
    return own


def _column_of_its_stage(table: Table, machine: str, stages: Mapping[str, str]) -> Field | None:
    """None if there is no such heading, or if it is that of another stage's machine."""
    stage = stages.get(machine)
    column = table.column(stage) if stage else None
    of_other_stages = (name for name in stages if stages[name] != stage)
    if column is None or any(table.column(name) is column for name in of_other_stages):
        return None
    return column


def _with_usual_weights(field: Field) -> Field:
    """An empty cell among weights means 1, and among words for priorities it means Normal."""
    has_numbers = any(map(str.isdigit, "".join(field.cells)))
    usual = "1" if has_numbers else "Normal"
    return field._replace(cells=[cell or usual for cell in field.cells], typed=False)


def _with_its_unit_in_each_cell(field: Field) -> Field:
    unit = unit_in(field.heading)
    return with_unit(field, unit if unit in MILLISECONDS else None)


def _note_odd_heading(field: Field, names: Sequence[str], is_for_the_order: bool) -> None:
    """Say how a column of times is read, if its heading suggests something else."""
    is_just_a_name = field.heading.casefold() in map(str.casefold, names)
    if unit_in(field.heading) == NO_TIME and not is_just_a_name:
        note(
            f"{field.head}: {quote(field.heading)} names no unit of time, but is read as "
            "times; if it holds rates or amounts, turn them into times"
        )
    if per := several_pieces_in(field.heading):
        amount = "the whole order" if is_for_the_order else "one piece"
        note(
            f"{field.head}: {quote(field.heading)} is read as the time of {amount}, and not per "
            f"{per}; if that is wrong, convert the times"
        )


def _note_whole_times(times: list[Field], orders: Table, stages: Mapping[str, str]) -> None:
    """Beside a quantity, a planner may expect it to multiply the times on the sheet Orders."""
    for field in times:
        if field.unmultiplied:
            name = field.heading if orders.column(field.heading) else stages[field.heading]
            note(
                f"{field.head}: times on this sheet are for the whole order; for one piece, "
                f"head the column '{name} ({field.unit or 'min'}/piece)'"
            )
            return


def _labels_other_data(cell: str) -> bool:
    return is_summary(plain(cell)) or says_other_data(plain(cell), "wait")


def _without_totals(orders: Table, products: Table | None) -> tuple[Table, Table | None]:
    """An order that has a product is no total, and nor is an ordered product, whatever its name."""
    column = orders.column("Product")

    def product_of(row: Row) -> str:
        return row.cell(column.number - 1) if column else ""

    def has_a_product(row: Row) -> bool:
        return bool(product_of(row)) and not is_total(plain(product_of(row)))

    orders = without_totals(orders, "Order", is_entry=has_a_product)
    if products is None:
        return orders, None
    ordered = {product_of(row).casefold() for row in orders.rows}

    def is_ordered(row: Row) -> bool:
        return row.filled[0].casefold() in ordered

    return orders, without_totals(products, "Product", is_entry=is_ordered)
