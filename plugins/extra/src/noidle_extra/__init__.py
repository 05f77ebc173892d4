"""Two later members of Wagner's family, which substitute most time variables away."""

from collections.abc import Iterator

from noidle import Formulation, hookimpl, lazy_builders

_SOURCE = "Tseng and Stafford (2008); no-idle form by Valencia Medina (2019), section "


@hookimpl
def noidle_formulations() -> Iterator[Formulation]:
    yield Formulation(
        name="tba",
        family="Wagner",
        summary="blocks of work on neighbouring machines",
        reference=_SOURCE + "5.3.1",
        builders=lazy_builders(f"{__name__}.tba"),
        nonzeros=lambda jobs, machines: machines * jobs**2 * (jobs // 2 + 4),
        mixed_shops=True,
        supports=["waits"],
        rank=31,
    )
    yield Formulation(
        name="ts3",
        family="Wagner",
        summary="waiting times summed along each job",
        reference=_SOURCE + "5.3.2",
        builders=lazy_builders(f"{__name__}.ts3"),
        nonzeros=lambda jobs, machines: machines * jobs * (3 * jobs + machines),
        mixed_shops=True,
        supports=["waits"],
        rank=32,
    )
