"""What `noidle plugins` lists: methods, formats, commands and broken plugins."""

from typing import Any

from noidle.output.terminal import out
from noidle.plugins.formats import Format, Handout, Readable, Reader, Writer
from noidle.plugins.methods import Formulation, Method, takes
from noidle.plugins.registry import HOW_TO_INSTALL, Installed, Registry
from noidle.problem.objective import GOALS, Objective
from noidle.problem.rules import RULES
from noidle.reporting.document import Cell, Table, count_cell
from noidle.reporting.terminal import print_table

_DECLARABLE = [rule.name for rule in RULES if rule.name]
_LEGEND = (
    "Objectives: both means makespan and total-completion; all adds total-tardiness and "
    "max-tardiness.\n"
    "Takes: the rules that a shop may have. They are mixed (some machines may idle), release "
    "(release dates), weights, first (--first), setups (set-ups), waits, hours, closed (closures), "
    "past (--previous), may_stand, relight, overtime and may_pause (--no-pause)."
)


def as_object(found: Registry) -> dict[str, Any]:
    return {
        "methods": [_method_object(entry) for entry in found.installed.values()],
        "formats": [
            {"name": one.name, "kind": kind, "suffixes": one.suffixes}
            for kind, one in _formats(found)
        ],
        "commands": [
            {"name": name, "summary": entry.command.summary}
            for name, entry in found.commands.items()
        ],
        "faults": [str(fault) for fault in found.faults],
    }


def _method_object(entry: Installed) -> dict[str, Any]:
    method = entry.method
    return {
        "name": method.name,
        "kind": _kind(method),
        "distribution": entry.distribution,
        "version": entry.version,
        "objectives": list(method.objectives),
        "supports": _rules_taken(method),
        **{rule.alias: takes(method, rule) for rule in RULES if rule.alias},
        "rank": method.rank,
        "family": method.family,
        "summary": method.summary,
        "reference": method.reference,
    }


def _kind(method: Method) -> str:
    if isinstance(method, Formulation):
        return "formulation"
    return "heuristic" if method.heuristic else "algorithm"


def _rules_taken(method: Method) -> list[str]:
    return [rule.name for rule in RULES if rule.name and takes(method, rule)]


def _formats(found: Registry) -> list[tuple[str, Format]]:
    readers = [*found.formats(Readable), *found.formats(Reader)]
    writers = [*found.formats(Handout), *found.formats(Writer)]
    return [("reader", one) for one in readers] + [("writer", one) for one in writers]


def print_tables(found: Registry, verbose: bool) -> None:
    if found.installed:
        _print_methods(found)
        out.print()
        _print_ideas(found, with_references=verbose)
    else:
        out.print(HOW_TO_INSTALL[0].upper() + HOW_TO_INSTALL[1:] + ".")
    formats = [[one.name, kind, " ".join(one.suffixes)] for kind, one in _formats(found)]
    if formats:
        out.print()
        _print_texts(["Format", "Kind", "Suffixes"], formats)
    commands = [[name, entry.origin] for name, entry in found.commands.items()]
    if commands:
        out.print()
        _print_texts(["Command", "Distribution"], commands)
    for fault in found.faults:
        out.print(f"\nBroken {fault}", style="red", soft_wrap=True)
        if verbose:
            out.print(fault.traceback, soft_wrap=True)


def _print_methods(found: Registry) -> None:
    rows = []
    for entry in found.installed.values():
        method = entry.method
        texts = [method.name, _kind(method), entry.origin, _objectives(method), _rules(method)]
        rows.append([*map(Cell, texts), count_cell(method.rank)])
    headers = ["Method", "Kind", "Distribution", "Objectives", "Takes", "Rank"]
    print_table(out, Table("methods", "", headers, rows))
    out.print(_LEGEND, style="dim")


def _objectives(method: Method) -> str:
    if set(method.objectives) == set(GOALS):
        return "all"
    if set(method.objectives) == set(Objective):
        return "both"
    return ", ".join(method.objectives)


def _rules(method: Method) -> str:
    taken = _rules_taken(method)
    if taken == _DECLARABLE:
        return "all"
    return ", ".join(taken) or "-"


def _print_ideas(found: Registry, with_references: bool) -> None:
    rows = []
    for name, entry in found.installed.items():
        idea = entry.method.summary
        if with_references and entry.method.reference:
            idea += f". {entry.method.reference}"
        rows.append([name, idea])
    _print_texts(["Method", "Idea"], rows)


def _print_texts(headers: list[str], rows: list[list[str]]) -> None:
    print_table(out, Table("", "", headers, [list(map(Cell, row)) for row in rows]))
