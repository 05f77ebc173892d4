"""Options that several commands have."""

from typing import Annotated

import typer

Source = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        help="A file, FILE:NAME or FILE:3, - for standard input, or ta001 to ta120.",
        show_default=False,
    ),
]
ObjectiveName = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="NAME",
        help="makespan (the default), total-completion, total-tardiness or max-tardiness.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
SolverName = Annotated[str, typer.Option("--solver", metavar="NAME", help="scip, highs or gurobi.")]
SolverOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--solver-option",
        metavar="K=V",
        help="A solver's own parameter, or tuning=off. May be repeated.",
    ),
]
WorkLimit = Annotated[
    int | None,
    typer.Option(
        "--work-limit",
        metavar="UNITS",
        help="Stop an algorithm after this much work, reproducibly.",
    ),
]
WarmStart = Annotated[
    bool, typer.Option("--warm-start", help="Start a formulation from the best heuristic.")
]


def split_commas(values: list[str] | None) -> list[str]:
    return [part.strip() for value in values or () for part in value.split(",") if part.strip()]


def parse_solver_options(pairs: list[str] | None) -> dict[str, str]:
    from noidle.errors import InputError, quote

    options = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not key or not value:
            raise InputError(f"--solver-option takes KEY=VALUE, not {quote(pair)}")
        options[key] = value
    return options
