"""Algorithms that need no solver: `exact`, `greedy` and `neh`. numba loads when a run needs it."""

from collections.abc import Iterator
from functools import partial

from noidle import Algorithm, Answer, Instance, Objective, Options, hookimpl
from noidle_search.line import coarsened, describe
from noidle_search.proving.small import is_small, try_every_order


def _run(name: str, instance: Instance, objective: Objective, options: Options) -> Answer:
    line = coarsened(describe(instance, objective))
    if name == "exact" and is_small(line):
        return try_every_order(line)
    with options.untimed():
        from noidle_search.runs import run
    return run(name, line, options)


def _prepare(name: str, instance: Instance, objective: Objective) -> None:
    line = coarsened(describe(instance, objective))
    if not (name == "exact" and is_small(line)):
        from noidle_search.runs import prepare

        prepare(name, line)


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
            lazy=True,
            heuristic=name != "exact",
            mixed_shops=True,
            rank=rank,
        )
