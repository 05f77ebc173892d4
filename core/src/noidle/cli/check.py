"""noidle check"""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from noidle.cli import options
from noidle.cli.command import Reading
from noidle.cli.exit_codes import FAILED

if TYPE_CHECKING:
    from noidle.problem.audit import Audit
    from noidle.problem.instance import Instance

_ON_STOPS = "--sequence lets a machine go out only where it would wait long enough anyway"
_ON_STAGES = (
    "--sequence gives each job the machine that ends it first, and so may differ from a plan with "
    "the same sequence; to check a plan, give its file to --schedule"
)


def check(
    source: options.Source,
    *,
    sequence: Annotated[
        list[str] | None, typer.Option(metavar="JOBS", help="Job names or numbers, as in 3,1,2.")
    ] = None,
    schedule: Annotated[
        str | None, typer.Option(metavar="FILE", help="Start and end times, made by any tool.")
    ] = None,
    optimal: Annotated[
        bool, typer.Option("--optimal", help="Ask a second, plain prover if the makespan is least.")
    ] = False,
    time_limit: Annotated[str, typer.Option(metavar="SECONDS", help="For --optimal.")] = "60",
    as_json: options.AsJson = False,
    output: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Write the schedule of --sequence.")
    ] = None,
    gantt: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Draw the schedule of --sequence.")
    ] = None,
    reading: Reading,
) -> int:
    """Time your own sequence, or verify a schedule file."""
    from noidle import InputError, Schedule, read
    from noidle.cli.opinion import second_opinion
    from noidle.cli.targets import check_schedule_targets, write_schedule_targets
    from noidle.errors import note
    from noidle.problem.audit import audit_schedule

    if (sequence is None) == (schedule is None):
        raise InputError("give either --sequence 3,1,2 or --schedule FILE")
    if schedule is not None and (output or gantt):
        raise InputError("--output and --gantt go with --sequence, not with --schedule")
    check_schedule_targets(output, gantt, [source, reading.get("previous", "")])
    if schedule is not None and "now" in reading:
        reading.setdefault("previous", schedule)
    instance = read(source, **reading)
    if sequence is None:
        audit = _audit_file(instance, str(schedule), reading)
    else:
        jobs = [job for part in sequence for job in _jobs(part, instance.job_names)]
        own = Schedule.from_sequence(instance, jobs)
        if instance.stages:
            note(_ON_STAGES)
        if any(time is not None for time in instance.relight):
            # With stages, --first would leave the machines open, and forbid overtaking.
            advice = "for the best stops, give the whole sequence to solve --first"
            note(_ON_STOPS if instance.stages else f"{_ON_STOPS}; {advice}")
        audit = audit_schedule(own)
        write_schedule_targets(output, gantt, own)
    opinion = second_opinion(audit, time_limit) if optimal else {}
    if as_json:
        _print_json(audit, opinion)
    else:
        _print_tables(audit, opinion)
    return FAILED if audit.violations or opinion.get("optimal") is False else 0


def _audit_file(instance: "Instance", path: str, reading: Reading) -> "Audit":
    from noidle.plugins.hints import Hints
    from noidle.plugins.registry import default_hooks, missing_default_plugin

    audit = default_hooks().noidle_audit_file(
        instance=instance,
        path=path,
        hints=Hints(decimal=reading.get("decimal"), day_first=reading.get("day_first")),
        no_idle_from_file="no_idle" not in reading,
    )
    if audit is None:
        raise missing_default_plugin("--schedule")
    return audit


def _jobs(sequence: str, names: tuple[str, ...]) -> list[str]:
    """Commas separate jobs, or else spaces; a name with a comma goes in double quotes."""
    if sequence in names:
        return [sequence]
    if "," not in sequence:
        return sequence.split()
    line = " ".join(sequence.split()).rstrip(",")
    return next(csv.reader([line], skipinitialspace=True), [])


def _print_json(audit: "Audit", opinion: dict[str, Any]) -> None:
    from noidle.output.schedule_file import plan_keys
    from noidle.problem.timetable import named_queues

    instance = audit.timetable.instance
    is_valid = not audit.violations
    fields: dict[str, Any] = {
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "valid": is_valid,
    }
    for goal, (unit, ticks) in audit.values.items():
        fields[goal.replace("-", "_")] = unit.number(ticks) if is_valid else None
    fields |= opinion
    fields["sequence"] = audit.timetable.job_names if is_valid else None
    if instance.stages:
        fields["queues"] = named_queues(instance, audit.timetable.queues) if is_valid else None
    fields["violations"] = [vars(violation) for violation in audit.violations]
    if is_valid:
        fields |= plan_keys(audit.timetable)
    print(json.dumps(fields))


def _print_tables(audit: "Audit", opinion: dict[str, Any]) -> None:
    from noidle.cli.summary import print_plan, shop_lines, spelled_length
    from noidle.errors import counted
    from noidle.output.terminal import out, print_summary
    from noidle.plugins.summary import SummaryLine
    from noidle.problem.display import marked_if_weighted

    instance = audit.timetable.instance
    if audit.violations:
        verdict = f"invalid, {counted(len(audit.violations), 'violation')}"
        print_summary([*shop_lines(instance), SummaryLine("Schedule", verdict)])
        out.print()
        for violation in audit.violations:
            out.print(f"{violation.kind}: {violation.message}", soft_wrap=True)
        return
    lines = [SummaryLine("Schedule", "valid")]
    for goal, (unit, ticks) in audit.values.items():
        name = goal.replace("-", " ").capitalize()
        value = marked_if_weighted(spelled_length(instance, ticks, unit), instance, goal)
        lines.append(SummaryLine(name, value))
    if opinion:
        lines.append(SummaryLine("Second opinion", opinion["opinion"]))
    print_plan(audit.timetable, None, lines)
