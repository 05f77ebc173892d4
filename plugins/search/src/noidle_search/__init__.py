"""Algorithms that need no solver: `exact`, `greedy` and `neh`. numba loads when one runs."""

from collections.abc import Iterator
from functools import partial

from noidle import Algorithm, Answer, Instance, Objective, Options, hookimpl


def _run(name: str, instance: Instance, objective: Objective, options: Options) -> Answer:
    from noidle_search.runs import run

    return run(name, instance, objective, options)


def _prepare(name: str, instance: Instance, objective: Objective) -> None:
    from noidle_search.runs import prepare

    prepare(name, instance, objective)


@hookimpl
def noidle_algorithms() -> Iterator[Algorithm]:
    for name, rank, summary, reference in (
        ("exact", 100, "branch and bound from both ends, with a rising bound", ""),
        ("greedy", 80, "iterated greedy and beam search", "Ruiz and Stützle (2007)"),
        (
            "neh",
            5,
            "insert the jobs one by one, each at its best place",
            "Nawaz, Enscore and Ham (1983)",
        ),
    ):
        yield Algorithm(
            name=name,
            family="search",
            summary=summary,
            reference=reference,
            run=partial(_run, name),
            prepare=partial(_prepare, name),
            heuristic=name != "exact",
            mixed_shops=True,
            rank=rank,
        )
