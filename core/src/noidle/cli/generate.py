"""noidle generate"""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from noidle.errors import InputError, note, quote

_MACHINES = 5


def generate(
    *,
    jobs: Annotated[int, typer.Option("--jobs", "-n", metavar="N", help="How many jobs.")] = 10,
    machines: Annotated[
        int | None,
        typer.Option("--machines", "-m", metavar="N", help="How many machines. Default: 5."),
    ] = None,
    stages: Annotated[
        str | None, typer.Option(metavar="N,N,...", help="How many machines each stage has.")
    ] = None,
    spread: Annotated[
        int, typer.Option(metavar="PERCENT", help="How much slower a stage's machines may be.")
    ] = 0,
    barred: Annotated[
        int, typer.Option(metavar="PERCENT", help="The chance that a machine cannot take a job.")
    ] = 0,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Taillard's seeds give his instances.")
    ] = 1,
    family: Annotated[
        str, typer.Option(metavar="NAME", help="uniform, job, sized, skewed or machine.")
    ] = "uniform",
    low: Annotated[int, typer.Option(metavar="N", help="The shortest time.")] = 1,
    high: Annotated[int, typer.Option(metavar="N", help="The longest time.")] = 99,
    setups: Annotated[int, typer.Option(metavar="LONGEST", help="Add set-ups, from 1.")] = 0,
    no_idle: Annotated[
        list[str] | None,
        typer.Option(
            "--no-idle",
            metavar="MACHINES",
            help="Numbers, as in 2,4; or all (the default), none, first-half, second-half, "
            "alternate.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=".json, .csv or .xlsx. Default: JSON on stdout."),
    ] = None,
) -> int:
    """Make a random shop with Taillard's generator."""
    from noidle.instances.built_in import generator
    from noidle.instances.own_json import to_json
    from noidle.output.files import check_target
    from noidle.output.terminal import say
    from noidle.output.writing import shop_writers, write_instance

    name = output.stem if output else None
    sizes = _sizes(stages) if stages is not None else []
    if machines is None:
        machines = sum(sizes) or _MACHINES
    instance = generator.generate(
        jobs,
        machines,
        seed=seed,
        low=low,
        high=high,
        name=name,
        family=family,
        setups=setups,
        stages=sizes,
        spread=spread,
        barred=barred,
    ).with_no_idle(no_idle or "all")
    if output is None:
        sys.stdout.write(to_json(instance))
    else:
        check_target(output, shop_writers())
        write_instance(instance, output)
        say(f"wrote {output}")
    return 0


def _sizes(stages: str) -> list[int]:
    if not re.fullmatch(r"[0-9]{1,9}([, ]+[0-9]{1,9})*", stages.strip()):
        raise InputError(
            f"--stages is the number of machines at each stage, as in 3,1,2, not {quote(stages)}"
        )
    sizes = [int(size) for size in stages.replace(",", " ").split()]
    if len(sizes) == 1:
        note(f"--stages {sizes[0]} is one stage with so many machines; 3,1,2 would be three stages")
    return sizes
