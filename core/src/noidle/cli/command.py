"""What all commands share: the reading options, `--verbose`, notes, errors and exit codes."""

import functools
import inspect
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

_REPEATED = "noidle.repeated"

Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show solver logs and tracebacks.")]
# The keyword arguments of `noidle.read`. A command with a parameter `reading` gets their flags.
Reading = dict[str, Any]


def _flag(kind: Any, *names: str, metavar: str | None = None, help: str) -> Any:
    return Annotated[
        kind | None, typer.Option(*names, metavar=metavar, help=help, show_default=False)
    ]


_READING_FLAGS = {
    "no_idle": _flag(
        list[str],
        "--no-idle",
        metavar="MACHINES",
        help="As in 2,4 or Oven; or all, none, first-half, second-half, alternate.",
    ),
    "machines": _flag(
        list[str],
        "--machines",
        metavar="A,B,C",
        help="The columns of the machines, first to last.",
    ),
    "stage": _flag(
        list[str],
        "--stage",
        metavar="NAME=MACHINES",
        help='A job takes one of these: "Press=Press A,Press B".',
    ),
    "overtaking": _flag(bool, "--overtaking", help="Each machine has its own sequence."),
    "due": _flag(str, "--due", metavar="COLUMN", help="Due dates. Default: a column called so."),
    "release": _flag(str, "--release", metavar="COLUMN", help="No job starts before this."),
    "weight": _flag(
        str,
        "--weight",
        metavar="COLUMN",
        help="Multiplies a job's tardiness; the highest counts most.",
    ),
    "quantity": _flag(str, "--quantity", metavar="COLUMN", help="Multiplies a job's times."),
    "first": _flag(list[str], "--first", metavar="A,B", help="The sequence opens with these jobs."),
    "start": _flag(
        str, "--start", metavar="DATE", help='When the line starts: "2027-03-22 06:00".'
    ),
    "hours": _flag(
        list[str], "--hours", metavar="[MACHINE=]TEXT", help='Working hours: "Mon-Fri 06:00-22:00".'
    ),
    "closed": _flag(
        list[str], "--closed", metavar="[MACHINE=]DAYS", help="A day without work, or FROM..TO."
    ),
    "changeover": _flag(
        list[str], "--changeover", metavar="MACHINE=RULE", help='As in "Glazing=40 min by Colour".'
    ),
    "wait": _flag(
        list[str], "--wait", metavar="MACHINE=TIME", help='After it: "Kiln=3 h", or a column.'
    ),
    "relight": _flag(
        list[str],
        "--relight",
        metavar="[MACHINE=]TIME",
        help='It may go out, if it stays out so long: "Kiln=24 h".',
    ),
    "overtime": _flag(
        list[str],
        "--overtime",
        metavar="[MACHINE=]FROM..TO",
        help='Hours besides the weekly ones: "2027-03-27 06:00..14:00".',
    ),
    "no_pause": _flag(
        list[str],
        "--no-pause",
        metavar="MACHINES",
        help="Each operation lies within one open period.",
    ),
    "no_setups": _flag(bool, "--no-setups", help="Leave the file's set-ups out."),
    "previous": _flag(str, "--previous", metavar="PLAN", help="Plan again from this schedule."),
    "now": _flag(str, "--now", metavar="DATE", help="What began before this stays as it is."),
    "may_stand": _flag(
        str, "--may-stand", metavar="TIME", help='So much standstill is free: "2 h". Default: 0.'
    ),
    "day_first": _flag(bool, "--day-first/--month-first", help="Whether 03/04 is in April."),
    "unit": _flag(str, "--unit", metavar="s|min|h|d", help="What plain numbers count, for dates."),
    "rows": _flag(str, "--rows", metavar="jobs|machines", help="What the file's rows are."),
    "sheet": _flag(str, "--sheet", metavar="NAME", help="The worksheet, by name or number."),
    "header": _flag(bool, "--header/--no-header", help="Whether the first row is not times."),
    "ids": _flag(bool, "--ids/--no-ids", help="Whether the first column is names."),
    "keep_all": _flag(bool, "--keep-all", help="Read what looks like totals as times."),
    "decimal": _flag(str, "--decimal", metavar="MARK", help="The decimal mark: '.' or ','."),
    "separator": _flag(str, "--separator", metavar="SIGN", help="One character, tab or space."),
    "encoding": _flag(str, "--encoding", metavar="NAME", help="Such as utf-8 or cp1250."),
}


class CoreCommand(TyperCommand):
    """Notices a flag that takes one value and is given several, of which typer keeps the last.

    It also knows the flags of rules that are not modelled.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            _, _, given_options = self.make_parser(ctx).parse_args(args=list(args))
        except typer.TyperException as error:
            from noidle.problem.unmodelled import why_unmodelled

            # The flag of the nearest spelling would mean something else.
            flag = getattr(error, "option_name", "")
            if reason := why_unmodelled(flag):
                ctx.fail(f"there is no option {flag}, as {reason}")
            raise
        ctx.meta[_REPEATED] = [
            option.opts[0]
            for option, count in Counter(given_options).items()
            if count > 1 and not option.multiple and not getattr(option, "is_flag", True)
        ]
        return super().parse_args(ctx, args)


def as_command(function: Callable[..., int]) -> Callable[..., None]:
    """A typer command from a function that returns its exit code.

    Every command gets `--verbose`. One with a parameter `reading` gets the reading flags, and
    receives those that were given as one dictionary.
    """
    own = inspect.signature(function).parameters

    @functools.wraps(function)
    def command(context: typer.Context, verbose: bool, **arguments: Any) -> None:
        from noidle.cli.guard import guarded
        from noidle.output.terminal import say_note

        for flag in context.meta[_REPEATED]:
            say_note(f"{flag} takes one value, so only the last one counts")
        verbose = verbose or bool(context.obj)
        if "verbose" in own:
            arguments["verbose"] = verbose
        if "reading" in own:
            given = {name: arguments.pop(name) for name in _READING_FLAGS}
            arguments["reading"] = {
                name: value for name, value in given.items() if value is not None
            }
        raise typer.Exit(guarded(functools.partial(function, **arguments), verbose))

    # typer learns a command's flags from its signature.
    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    parameters = [keyword("context", annotation=typer.Context)]
    for name, parameter in own.items():
        if name not in ("reading", "verbose"):
            parameters.append(
                keyword(name, annotation=parameter.annotation, default=parameter.default)
            )
    if "reading" in own:
        for name, flag in _READING_FLAGS.items():
            parameters.append(keyword(name, annotation=flag, default=None))
    parameters.append(keyword("verbose", annotation=Verbose, default=False))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command
