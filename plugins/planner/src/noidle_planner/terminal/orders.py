"""The orders in the terminal, one a line."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text

from noidle import Instance
from noidle.toolkit import out
from noidle_planner.plan.orders import Order
from noidle_planner.plan.span import Span
from noidle_planner.words.dates import BriefTimes
from noidle_planner.words.lengths import in_words

# Of a list that is longer than the most, so many first, most late and last orders are shown.
_MOST = 60
_FIRST = 15
_MOST_LATE = 20
_LAST = 5
_GAP = "  "
_NAME_COLUMN = 1
_NARROWEST_NAME = 8


def print_orders(instance: Instance, orders: Sequence[Order], span: Span) -> None:
    # Unlike the chart, the list has the orders that were done long ago.
    begin = min(span.begin, *(order.start for order in orders))
    brief = BriefTimes(instance, Span(begin, span.end))
    shown = _chosen(orders)
    header = ["#", "Job", "Start", "End"]
    if instance.due:
        header += ["Due", "Late"]
    rows = [_cells(instance, order, brief) for order in shown]
    widths = _widths([header, *rows])

    out.print(_line(header, widths, "cyan"), soft_wrap=True)
    printed_up_to = 0
    for order, row in zip(shown, rows, strict=True):
        if skipped := orders[printed_up_to : order.position - 1]:
            out.print(" " * widths[0] + _GAP + _in_place_of(skipped), style="dim")
        out.print(_line(row, widths, "red" if order.late else ""), soft_wrap=True)
        printed_up_to = order.position
    if len(shown) < len(orders):
        out.print("--output FILE lists them all.", style="dim")


def _chosen(orders: Sequence[Order]) -> Sequence[Order]:
    if len(orders) <= _MOST:
        return orders
    late = sorted((order for order in orders if order.late), key=lambda order: -order.late)
    chosen = {*orders[:_FIRST], *late[:_MOST_LATE], *orders[-_LAST:]}
    return sorted(chosen, key=lambda order: order.position)


def _cells(instance: Instance, order: Order, brief: BriefTimes) -> list[str]:
    cells = [str(order.position), order.name, brief.time(order.start), brief.end(order.end)]
    if instance.due:
        cells.append("" if order.due is None else brief.end(order.due))
        cells.append(in_words(instance, order.late) if order.late else "")
    return cells


def _widths(rows: list[list[str]]) -> list[int]:
    """Where the terminal is too narrow, the names give way."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    excess = sum(widths) + len(_GAP) * (len(widths) - 1) - out.width
    if excess > 0 and widths[_NAME_COLUMN] > _NARROWEST_NAME:
        widths[_NAME_COLUMN] = max(widths[_NAME_COLUMN] - excess, _NARROWEST_NAME)
    return widths


def _in_place_of(skipped: Sequence[Order]) -> str:
    text = f"... {len(skipped):,} more"
    if late := [order for order in skipped if order.late]:
        text += f", {len(late):,} of them late"
    return text


def _line(cells: list[str], widths: list[int], style: str) -> Text:
    name = Text(cells[_NAME_COLUMN])
    name.truncate(
        widths[_NAME_COLUMN], overflow="crop" if out.options.ascii_only else "ellipsis", pad=True
    )
    texts = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
    texts[_NAME_COLUMN] = name.plain
    return Text(_GAP.join(texts).rstrip(), style)
