"""What the terminal says of a shop, a result and a plan."""

from collections.abc import Sequence

from rich.cells import cell_len

from noidle.errors import counted, listing
from noidle.output.machine_names import no_idle_in_words, shown_names
from noidle.output.terminal import print_summary
from noidle.plugins.registry import default_hooks
from noidle.plugins.summary import SummaryLine
from noidle.problem.display import marked_if_weighted
from noidle.problem.instance import Instance
from noidle.problem.result import Result, Status, spelled
from noidle.problem.timetable import Timetable
from noidle.problem.unit import Unit

_LONGEST_SEQUENCE = 130  # characters
_STATUS_COLOURS = {Status.OPTIMAL: "green", Status.FEASIBLE: "yellow"}


def print_plan(
    timetable: Timetable,
    result: Result | None,
    lines: Sequence[SummaryLine],
    closing_lines: Sequence[SummaryLine] = (),
) -> None:
    """The sequence follows the `lines`. Tables and a chart come from a default plugin."""
    lines = [*shop_lines(timetable.instance), *lines]
    sequence = SummaryLine("Sequence", _sequence_in_words(timetable))
    # The planner's table of jobs shows a longer sequence better.
    is_short = cell_len(sequence.text) <= _LONGEST_SEQUENCE
    is_printed = default_hooks().noidle_print_plan(
        timetable=timetable,
        result=result,
        lines=[*lines, sequence] if is_short else lines,
        closing_lines=closing_lines,
    )
    if not is_printed:
        print_summary([*lines, sequence, *_queue_lines(timetable), *closing_lines])


def _sequence_in_words(timetable: Timetable) -> str:
    if timetable.instance.stages:
        return "each machine has its own; the queues are below"
    return ", ".join(timetable.job_names)


def _queue_lines(timetable: Timetable) -> list[SummaryLine]:
    instance = timetable.instance
    if not instance.stages:
        return []
    texts = []
    for name, queue in zip(shown_names(instance), timetable.queues, strict=True):
        jobs = ", ".join(instance.job_names[job] for job in queue)
        texts.append(f"{name}: {jobs or 'no jobs'}")
    return [SummaryLine("Queues", "\n".join(texts))]


def spelled_length(instance: Instance, ticks: int, unit: Unit) -> str:
    for_a_person = default_hooks().noidle_spell_length(instance=instance, ticks=ticks, unit=unit)
    return for_a_person or unit.text(ticks)


def shop_lines(instance: Instance) -> list[SummaryLine]:
    size = f"{counted(instance.jobs, 'job')}, {counted(instance.machines, 'machine')}"
    if instance.stages:
        size += f" in {counted(len(instance.machines_by_stage), 'stage')}"
    lines = [
        SummaryLine("Instance", f"{instance.name}: {size}"),
        SummaryLine("No-idle", no_idle_in_words(instance)),
    ]
    # Where all machines share one sequence, `first` also holds the jobs that have begun.
    if instance.first and (instance.stages or not instance.past):
        lines.append(
            SummaryLine("First", listing(instance.job_names[job] for job in instance.first))
        )
    return lines


def result_lines(instance: Instance, result: Result) -> list[SummaryLine]:
    solver = f" on {result.solver} {result.solver_version}" if result.solver_version else ""
    nodes = f", {counted(result.nodes, 'node')}" if result.nodes else ""
    status = f"{result.status} (interrupted)" if result.interrupted else result.status.value
    colour = _STATUS_COLOURS.get(result.status, "red")
    lines = [
        SummaryLine("Method", f"{result.method}{solver}, {result.seconds:.2f} s{nodes}"),
        SummaryLine("Objective", result.objective.value),
        SummaryLine("Status", status, f"bold {colour}"),
    ]
    if result.value is not None:
        value = spelled_length(instance, result.unit.ticks(result.value), result.unit)
        value = marked_if_weighted(value, instance, result.objective)
        lines.append(SummaryLine("Value", value, "bold"))
    if result.value is not None or result.bound is not None:
        lines.append(SummaryLine("Bound", spelled(result, result.bound) + _gap_remark(result.gap)))
    return lines


def _gap_remark(gap: float | None) -> str:
    if gap is None:
        return ""
    if 0 < gap < 1e-4:
        return " (gap under 0.01%)"
    return f" (gap {gap:.2%})"


def price_lines(result: Result, idling: Result) -> list[SummaryLine]:
    """What the no-idle rule costs: exactly if both optima are proved, else as a range."""
    value = spelled(idling, idling.value)
    if idling.schedule is not None:
        value = marked_if_weighted(value, idling.schedule.instance, idling.objective)
    with_idling = SummaryLine("With idling", f"{value} ({idling.status}, by {idling.method})")
    if result.value is None or idling.value is None:
        return [with_idling]
    unit = result.unit
    least = max(unit.ticks(result.bound or 0) - unit.ticks(idling.value), 0)
    most = unit.ticks(result.value) - unit.ticks(idling.bound or 0)
    if least == most:
        share = f" ({least / unit.ticks(idling.value):.1%})" if idling.value else ""
        price = f"{unit.text(least)}{share} for the no-idle rule"
    else:
        price = f"between {unit.text(least)} and {unit.text(most)}, as not both are proved"
    return [with_idling, SummaryLine("Price", price)]
