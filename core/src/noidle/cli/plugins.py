"""noidle plugins"""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from noidle.cli import options
from noidle.cli.exit_codes import FAILED

if TYPE_CHECKING:
    from noidle.plugins.registry import Installed, Registry

_LEGEND = (
    "Both objectives are makespan and total-completion; all adds total-tardiness and "
    "max-tardiness. A method may take mixed shops, release dates, weights and --first."
)


def plugins(
    *,
    check: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Test a plugin or a method against enumeration."),
    ] = None,
    solver: options.SolverName = "scip",
    as_json: options.AsJson = False,
    verbose: bool,
) -> int:
    """List the installed methods, or check one."""
    from noidle.plugins.registry import registry

    if check is not None:
        return _check(check, solver)
    found = registry()
    if as_json:
        methods = [_describe(entry) for entry in found.installed.values()]
        faults = [str(fault) for fault in found.faults]
        print(json.dumps({"methods": methods, "formats": _formats(found), "faults": faults}))
    else:
        _list(found, verbose)
    return 0


def _describe(entry: "Installed") -> dict[str, Any]:
    from noidle.plugins.methods import takes
    from noidle.problem.rules import RULES

    method = entry.method
    return {
        "name": method.name,
        "kind": "heuristic"
        if getattr(method, "heuristic", False)
        else type(method).__name__.lower(),
        "distribution": entry.distribution,
        "version": entry.version,
        "objectives": list(method.objectives),
        "supports": [rule.name for rule in RULES if rule.name and takes(method, rule)],
        **{rule.alias: takes(method, rule) for rule in RULES if rule.alias},
        **{name: getattr(method, name) for name in ("rank", "family", "summary", "reference")},
    }


def _formats(found: "Registry") -> list[dict[str, Any]]:
    from noidle.plugins.formats import Reader, Writer

    return [
        {"name": one.name, "kind": kind.__name__.lower(), "suffixes": one.suffixes}
        for kind, every in ((Reader, found.formats(Reader)), (Writer, found.formats(Writer)))
        for one in every
    ]


def _objectives(objectives: list[str]) -> str:
    if len(objectives) == 4:
        return "all"
    return "both" if set(objectives) == {"makespan", "total-completion"} else ", ".join(objectives)


def _list(found: "Registry", verbose: bool) -> None:
    from noidle.cli.streams import out
    from noidle.plugins.registry import HOW_TO_INSTALL
    from noidle.problem.rules import RULES
    from noidle.reporting.document import Cell, Table, count_cell
    from noidle.reporting.terminal import print_table

    rows = []
    for entry in found.installed.values():
        about = _describe(entry)
        objectives = _objectives(about["objectives"])
        takes = about["supports"]
        texts = (
            about["name"],
            about["kind"],
            entry.origin,
            objectives,
            "all"
            if len(takes) == sum(bool(rule.name) for rule in RULES)
            else ", ".join(takes) or "-",
        )
        rows.append([*map(Cell, texts), count_cell(about["rank"])])
    if rows:
        print_table(
            out,
            Table(
                "methods",
                "",
                ["Method", "Kind", "Distribution", "Objectives", "Takes", "Rank"],
                rows,
            ),
        )
        out.print(_LEGEND, style="dim")
        out.print()
        about_rows = [
            [
                Cell(name),
                Cell(
                    e.method.summary
                    + (f". {e.method.reference}" if verbose and e.method.reference else "")
                ),
            ]
            for name, e in found.installed.items()
        ]
        print_table(out, Table("about", "", ["Method", "Idea"], about_rows))
    else:
        out.print(HOW_TO_INSTALL[0].upper() + HOW_TO_INSTALL[1:] + ".")
    if formats := _formats(found):
        out.print()
        rows = [[*map(Cell, (f["name"], f["kind"], " ".join(f["suffixes"])))] for f in formats]
        print_table(out, Table("formats", "", ["Format", "Kind", "Suffixes"], rows))
    for fault in found.faults:
        out.print(f"\nBroken {fault}", style="red", soft_wrap=True)
        if verbose:
            out.print(fault.traceback, soft_wrap=True)


def _check(name: str, solver: str) -> int:
    from noidle.cli.streams import out
    from noidle.plugins.foreign import stdout_to_stderr
    from noidle.testing import ConformanceError, check_method, methods_of

    code = 0
    try:
        methods = methods_of(name)
    except ConformanceError as error:
        out.print(f"FAILED {error}", style="red", soft_wrap=True)
        return FAILED
    for method in methods:
        try:
            with stdout_to_stderr():
                runs = check_method(method, solver=solver)
            out.print(f"ok {method.name}: {runs} runs agree with enumeration", style="green")
        except ConformanceError as error:
            out.print(f"FAILED {error}", style="red", soft_wrap=True)
            code = FAILED
    return code
