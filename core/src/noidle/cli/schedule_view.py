"""A shop and a schedule in the terminal."""

from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.table import Table as RichTable
from rich.text import Text

from noidle.cli.order_view import date_facts, print_orders
from noidle.cli.streams import out
from noidle.errors import counted, listing
from noidle.output.figures import JOB_COLOURS
from noidle.output.machines import machine_totals, no_idle_in_words, shown_names
from noidle.output.orders import brief_times, exactly, timed_orders
from noidle.output.summary import Times, news
from noidle.problem.instance import Instance, Ticks
from noidle.problem.lengths import in_words
from noidle.problem.result import Result, Status, spelled
from noidle.problem.timing import clock_of, setup_times
from noidle.reporting.document import Cell, Table
from noidle.reporting.terminal import print_table

_LONGEST_LABEL, _LONGEST_ORDER = 16, 130
_Fact = tuple[str, str | Text]


def print_plan(
    times: Times, facts: list[_Fact], result: Result | None = None, more: Sequence[_Fact] = ()
) -> None:
    instance, orders = times[0], timed_orders(*times)
    first = [
        (name, Text(text, "bold red" * (name == "Standstill")))
        for name, text in news(times, result)
    ]
    print_facts(
        [*first, *shop_facts(instance), *facts, *date_facts(instance, orders, result), *more]
    )
    print_orders(instance, orders)
    print_machines(*times)
    print_gantt(*times)


def print_facts(facts: Sequence[_Fact]) -> None:
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column(style="cyan", no_wrap=True)
    grid.add_column(overflow="fold")
    for name, value in facts:
        grid.add_row(name, Text(value) if isinstance(value, str) else value)
    out.print(grid)


def shop_facts(instance: Instance) -> list[_Fact]:
    size = f"{counted(instance.jobs, 'job')}, {counted(instance.machines, 'machine')}"
    opening = listing(instance.job_names[job] for job in instance.first)
    return [
        ("Instance", f"{instance.name}: {size}"),
        ("No-idle", no_idle_in_words(instance)),
        *[("First", opening)] * bool(opening and not instance.past),
    ]


def result_facts(instance: Instance, result: Result) -> list[_Fact]:
    solver = f" on {result.solver} {result.solver_version}" if result.solver_version else ""
    nodes = f", {counted(result.nodes, 'node')}" if result.nodes else ""
    colour = {Status.OPTIMAL: "green", Status.FEASIBLE: "yellow"}.get(result.status, "red")
    status = f"{result.status}{' (interrupted)' if result.interrupted else ''}"
    facts: list[_Fact] = [
        ("Method", f"{result.method}{solver}, {result.seconds:.2f} s{nodes}"),
        ("Objective", result.objective.value),
        ("Status", Text(status, style=f"bold {colour}")),
    ]
    if result.value is not None:
        value = exactly(instance, result.unit.ticks(result.value), result.unit)
        facts.append(("Value", Text(value, style="bold")))
    if result.value is not None or result.bound is not None:
        gap = result.gap
        percent = (
            "" if gap is None else " (gap under 0.01%)" if 0 < gap < 1e-4 else f" (gap {gap:.2%})"
        )
        facts.append(("Bound", spelled(result, result.bound) + percent))
    return facts + order_facts(result.sequence or ())


def order_facts(sequence: Sequence[str]) -> list[_Fact]:
    """In a line or two. The table of orders has the longer ones."""
    text = ", ".join(sequence)
    return [("Order", text)] if 0 < cell_len(text) <= _LONGEST_ORDER else []


def price_facts(result: Result, free: Result) -> list[_Fact]:
    """What the no-idle rule costs: exactly if both optima are proved, else as a range."""
    facts: list[_Fact] = [
        ("With idling", f"{spelled(free, free.value)} ({free.status}, by {free.method})")
    ]
    if result.value is None or free.value is None:
        return facts
    ticks, text = result.unit.ticks, result.unit.text
    least = max(ticks(result.bound or 0) - ticks(free.value), 0)
    most = ticks(result.value) - ticks(free.bound or 0)
    if least != most:
        return [
            *facts,
            ("Price", f"between {text(least)} and {text(most)}, as not both are proved"),
        ]
    share = f" ({least / ticks(free.value):.1%})" if free.value else ""
    return [*facts, ("Price", f"{text(least)}{share} for the no-idle rule")]


def print_machines(instance: Instance, order: Sequence[int], starts: Ticks, ends: Ticks) -> None:
    when, rows = brief_times(instance, int(ends.max())), []
    for one, flag in zip(
        machine_totals(instance, order, starts, ends), instance.no_idle, strict=True
    ):
        texts = (
            when(one.start),
            when(one.end),
            *(in_words(instance, t) for t in (one.work, one.idle)),
        )
        changes = f"{one.changeovers}: {in_words(instance, one.setup)}" * bool(one.changeovers)
        # A table of a works has no room for the column that the facts above repeat.
        first, last = ([], [changes]) if instance.setups else ([Cell("yes" if flag else "no")], [])
        rows.append([Cell(one.name), *first, *(Cell(text, {"": 0}) for text in (*texts, *last))])
    header = ["Machine", "No-idle", "Starts", "Stops", "Works", "Idle", "Changeovers"]
    del header[1 if instance.setups else -1]
    out.print()
    print_table(out, Table("machines", "", header, rows))


def print_gantt(instance: Instance, order: Sequence[int], starts: Ticks, ends: Ticks) -> None:
    fills, signs = ("#=", " ./_") if out.options.ascii_only else ("█▒", " ·/_")
    names, (setups, _), seen = shown_names(instance), setup_times(instance, order, starts), set()
    marked = instance.mixed and any(instance.no_idle)
    label_width = min(max(map(cell_len, names)), _LONGEST_LABEL)
    width, horizon = max(out.width - label_width - 2 - marked, 10), int(ends.max())
    instants = ((np.arange(width) + 0.5) * horizon / width).astype(np.int64)
    out.print()
    for machine, name in enumerate(names):
        queue = np.array(order)[np.argsort(starts[machine, list(order)], kind="stable")]
        begin, start, end = (one[machine, queue] for one in (setups, starts, ends))
        at, clock = np.searchsorted(begin, instants, side="right") - 1, clock_of(instance, machine)
        is_closed = clock.worked(instants + 1) == clock.worked(instants)
        # Negative numbers pick the signs: outside its span, idle, set-up, closed.
        shown = np.select(
            [(at < 0) | (instants >= end[-1]), is_closed, instants < start[at], instants < end[at]],
            [-1, -4, -3, np.argsort(order)[queue[at]]],
            -2,
        )
        seen |= set(shown.tolist())
        line = Text(
            set_cell_size(name, label_width)
            + ("*" if instance.no_idle[machine] else " ") * marked
            + " "
        )
        bars = 0
        shown = shown[: 1 + np.flatnonzero(shown != -1).max(initial=0)]
        for span in np.split(shown, np.flatnonzero(np.diff(shown)) + 1):
            kind, length = int(span[0]), len(span)
            if kind < 0:
                line.append(signs[-1 - kind] * length)
            else:
                line.append(_bar(instance.job_names[order[kind]], kind, length, fills[bars % 2]))
                bars += 1
        out.print(line, no_wrap=True, crop=False)
    when = brief_times(instance, horizon)
    origin = when(0) if instance.start else "0"
    out.print(
        " " * (label_width + 1 + marked) + origin + when(horizon).rjust(width - len(origin)),
        style="dim",
        soft_wrap=True,
    )
    key = ["* no-idle"] * marked + [f"{signs[1]} idle"] * (instance.mixed or -2 in seen)
    if key := key + ["/ changeover"] * (-3 in seen) + ["_ closed"] * (-4 in seen):
        out.print("   ".join(key), style="dim")


def _bar(name: str, position: int, length: int, fill: str) -> Text:
    """In colour a bar is a background; without, neighbours differ by their fill."""
    coloured = out.color_system is not None and not out.no_color
    label = name if cell_len(name) < length else ""
    spare, fill = length - cell_len(label), " " if coloured else fill
    style = f"black on {JOB_COLOURS[position % len(JOB_COLOURS)]}" if coloured else ""
    return Text(fill * (spare - spare // 2) + label + fill * (spare // 2), style=style)
