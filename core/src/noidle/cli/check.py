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


def check(
    source: options.Source,
    *,
    sequence: Annotated[
        list[str] | None, typer.Option(metavar="JOBS", help="Job names or numbers in order: 3,1,2.")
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
    """Price your own job order, or verify a schedule file."""
    from noidle import InputError, Schedule, read
    from noidle.cli.opinion import second_opinion
    from noidle.cli.targets import check_schedule_targets, write_schedule_targets
    from noidle.plugins.hints import Hints
    from noidle.plugins.registry import general_reader, without_the_default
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
        hints = Hints(decimal=reading.get("decimal"), day_first=reading.get("day_first"))
        if (general := general_reader()) is None:
            raise without_the_default("--schedule")
        audit = general.audit(instance, str(schedule), hints, "no_idle" not in reading)
    else:
        own = Schedule.from_sequence(
            instance, (job for part in sequence for job in _jobs(part, instance.job_names))
        )
        audit = audit_schedule(own)
        write_schedule_targets(output, gantt, own)
    opinion = second_opinion(audit, time_limit) if optimal else {}
    (_print_json if as_json else _print_tables)(audit, opinion)
    return FAILED if audit.violations or opinion.get("optimal") is False else 0


def _jobs(sequence: str, names: tuple[str, ...]) -> list[str]:
    """Commas separate jobs, or else spaces; a name with a comma goes in double quotes."""
    if sequence in names:
        return [sequence]
    if "," not in sequence:
        return sequence.split()
    return next(csv.reader([" ".join(sequence.split()).rstrip(",")], skipinitialspace=True), [])


def _print_json(audit: "Audit", opinion: dict[str, Any]) -> None:
    from noidle.output.summary import plan_keys

    instance, valid = audit.instance, not audit.violations
    values = {
        goal.replace("-", "_"): unit.number(ticks) if valid else None
        for goal, (unit, ticks) in audit.values.items()
    }
    shop = {"instance": instance.name, "jobs": instance.jobs, "machines": instance.machines}
    found = {
        "sequence": audit.sequence if valid else None,
        "violations": [vars(violation) for violation in audit.violations],
        **(plan_keys(audit.times) if valid else {}),
    }
    print(json.dumps({**shop, "valid": valid, **values, **opinion, **found}))


def _print_tables(audit: "Audit", opinion: dict[str, Any]) -> None:
    from noidle.cli import schedule_view as view
    from noidle.cli.streams import out
    from noidle.errors import counted
    from noidle.output.orders import exactly

    instance = audit.instance
    if audit.violations:
        verdict = f"invalid, {counted(len(audit.violations), 'violation')}"
        view.print_facts([*view.shop_facts(instance), ("Schedule", verdict)])
        out.print()
        for violation in audit.violations:
            out.print(f"{violation.kind}: {violation.message}", soft_wrap=True)
        return
    values = [
        (goal.replace("-", " ").capitalize(), exactly(instance, ticks, unit))
        for goal, (unit, ticks) in audit.values.items()
    ]
    values += [("Second opinion", opinion["opinion"])] if opinion else []
    view.print_plan(
        audit.times, [("Schedule", "valid"), *values, *view.order_facts(audit.sequence)]
    )
