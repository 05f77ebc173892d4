"""The orders in the terminal, one a line."""

from collections.abc import Sequence

from rich.text import Text

from noidle.cli.streams import out
from noidle.output.machines import hours_in_words
from noidle.output.orders import (
    Order,
    brief_times,
    lateness_in_words,
    overdue_in_words,
    verdict_in_words,
)
from noidle.problem.calendar import in_full, moment
from noidle.problem.instance import Instance
from noidle.problem.lengths import in_words
from noidle.problem.result import Result

# Of a longer list: the first, the latest and the last.
_MOST, _FIRST, _LATEST, _LAST = 60, 15, 20, 5
_GAP, _NARROWEST_NAME = "  ", 8


def date_facts(
    instance: Instance, orders: Sequence[Order], result: Result | None = None
) -> list[tuple[str, str | Text]]:
    facts: list[tuple[str, str | Text]] = []
    if instance.start is not None:
        end = moment(instance, max(order.end for order in orders))
        facts.append(("Runs", f"{in_full(instance.start)} to {in_full(end)}"))
        facts.append(("Hours", hours_in_words(instance)))
    if instance.due:
        style = "red" if any(order.late for order in orders) else ""
        facts.append(("Due dates", Text(lateness_in_words(instance, orders), style)))
    if verdict := result and verdict_in_words(instance, result):
        facts.append(("", verdict))
    if overdue := overdue_in_words(instance, orders, result):
        facts.append(("", overdue))
    return facts


def print_orders(instance: Instance, orders: Sequence[Order]) -> None:
    when = brief_times(instance, max(order.end for order in orders))
    shown, columns = _chosen(orders), 6 if instance.due else 4
    rows = [["#", "Job", "Start", "End", "Due", "Late"][:columns]]
    for order in shown:
        due = "" if order.due is None else when(order.due, is_an_end=True)
        times = (
            when(order.start),
            when(order.end, is_an_end=True),
            due,
            in_words(instance, order.late) if order.late else "",
        )
        rows.append([str(order.position), order.name, *times][:columns])
    widths = [max(Text(cell).cell_len for cell in column) for column in zip(*rows, strict=True)]
    excess = sum(widths) + len(_GAP) * (columns - 1) - out.width
    widths[1] = max(widths[1] - max(excess, 0), min(widths[1], _NARROWEST_NAME))
    out.print()
    out.print(_line(rows[0], widths, "cyan"), soft_wrap=True)
    before = 0
    for order, row in zip(shown, rows[1:], strict=True):
        if skipped := orders[before : order.position - 1]:
            late = sum(bool(one.late) for one in skipped)
            more = f"... {len(skipped):,} more" + f", {late:,} of them late" * bool(late)
            out.print(" " * widths[0] + _GAP + more, style="dim")
        out.print(_line(row, widths, "red" if order.late else ""), soft_wrap=True)
        before = order.position
    if len(shown) < len(orders):
        out.print("--output FILE lists them all.", style="dim")


def _chosen(orders: Sequence[Order]) -> Sequence[Order]:
    if len(orders) <= _MOST:
        return orders
    latest = sorted((order for order in orders if order.late), key=lambda order: -order.late)
    return sorted({*orders[:_FIRST], *latest[:_LATEST], *orders[-_LAST:]})


def _line(cells: list[str], widths: list[int], style: str) -> Text:
    name = Text(cells[1])
    name.truncate(widths[1], overflow="crop" if out.options.ascii_only else "ellipsis", pad=True)
    texts = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
    return Text(_GAP.join([texts[0], name.plain, *texts[2:]]).rstrip(), style)
