"""Two models whose only time variables are the offsets between the machines' starts."""

from collections.abc import Iterator

from noidle import Formulation, hookimpl, lazy_builders


@hookimpl
def noidle_formulations() -> Iterator[Formulation]:
    yield Formulation(
        name="offset",
        family="tight",
        summary="positions, and one start offset for each machine pair",
        builders=lazy_builders(f"{__name__}.offset"),
        nonzeros=lambda jobs, machines: machines * jobs * (jobs**2 // 2 + 4 * machines + 2 * jobs),
        rank=50,
    )
    yield Formulation(
        name="ordering",
        family="tight",
        summary="precedences with triangle inequalities, and no big-M",
        builders=lazy_builders(f"{__name__}.ordering"),
        nonzeros=lambda jobs, machines: jobs**3 + machines * jobs**2 + 4 * machines**2,
        rank=20,
    )
