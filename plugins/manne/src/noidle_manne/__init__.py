"""Manne's family: a binary for each pair of jobs says which comes first."""

from collections.abc import Iterator

from noidle import Formulation, hookimpl, lazy_builders

_SOURCE = "Stafford, Tseng and Gupta (2005); no-idle form by Valencia Medina (2019), section "


@hookimpl
def noidle_formulations() -> Iterator[Formulation]:
    for name, section, rank, summary in (
        ("sgst", "5.2.1", 11, "a big-M disjunction for each pair of jobs"),
        ("lyeq", "5.2.2", 10, "each disjunction as one equation with a surplus"),
    ):
        yield Formulation(
            name=name,
            family="Manne",
            summary=summary,
            reference=f"{_SOURCE}{section}, corrected",
            builders=lazy_builders(f"{__name__}.{name}"),
            nonzeros=lambda jobs, machines: (7 * machines + 3) * jobs**2,
            mixed_shops=True,
            supports=["setups"] * (name == "sgst"),
            rank=rank,
        )
