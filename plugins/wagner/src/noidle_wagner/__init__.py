"""Wagner's family: jobs are assigned to positions."""

from collections.abc import Iterator

from noidle import Formulation, Objective, Tardiness, hookimpl, lazy_builders

_SOURCE = "Stafford, Tseng and Gupta (2005); no-idle form by Valencia Medina (2019), section "


@hookimpl
def noidle_formulations() -> Iterator[Formulation]:
    for name, section, rank, summary in (
        ("wst", "5.1.1", 34, "waiting times link neighbouring jobs and machines"),
        ("wilson", "5.1.2", 33, "start times by position"),
        ("ts2", "5.1.3", 35, "end times by position"),
    ):
        dated = name != "wst"
        yield Formulation(
            name=name,
            family="Wagner",
            summary=summary,
            reference=_SOURCE + section,
            builders=lazy_builders(
                f"{__name__}.{name}", [*Objective, *(Tardiness if dated else ())]
            ),
            mixed_shops=True,
            supports=["waits", *["setups"] * (name == "ts2")],
            release_dates=dated,
            rank=rank,
        )
