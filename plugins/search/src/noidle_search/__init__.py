"""Algorithms that need no solver: `exact`, `greedy` and `neh`. numba loads when a run needs it."""

import importlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from noidle import Algorithm, Answer, Instance, Objective, Options, Tardiness, hookimpl
from noidle_search.line import Line, coarsened, describe
from noidle_search.line.dated import Book
from noidle_search.proving.small import is_small, try_every_order


def _run(
    name: str, instance: Instance, objective: Objective | Tardiness, options: Options
) -> Answer:
    line, book = _line_of(instance, objective)
    if name == "exact" and is_small(line):
        answer = try_every_order(line)
    else:
        with options.untimed():
            runs = _runs()
        answer = runs.run(name, line, options, book)
    return answer if book is None else replace(answer, order=book.whole_order(answer.order or ()))


def _prepare(name: str, instance: Instance, objective: Objective | Tardiness) -> None:
    line, book = _line_of(instance, objective)
    if not (name == "exact" and is_small(line)):
        _runs().prepare(name, line, book)


def _runs() -> Any:
    """On an ImportError, `auto` takes another method."""
    try:
        return importlib.import_module("noidle_search.runs")
    except Exception as error:
        raise ImportError(f"the search's kernels cannot load: {error}") from error


def _line_of(instance: Instance, objective: Objective | Tardiness) -> tuple[Line, Book | None]:
    if isinstance(objective, Objective) and not (instance.release or instance.first):
        return coarsened(describe(instance, objective)), None
    book = Book.of(instance, objective)
    return book.with_a_tail(), book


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
            objectives=(*Objective, *Tardiness),
            mixed_shops=True,
            release_dates=True,
            weights=True,
            fixed_opening=True,
            rank=rank,
        )
