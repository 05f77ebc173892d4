"""The default plugin: files as people keep them, and plans to hand out. Each loads on first use."""

import importlib
from collections.abc import Callable, Iterator
from typing import Any

from noidle import Reader, Writer, hookimpl
from noidle.plugins.formats import GeneralReader, Handout


def _lazy(module: str, name: str) -> Callable[..., Any]:
    return lambda *given: getattr(importlib.import_module(f"{__name__}.{module}"), name)(*given)


@hookimpl
def noidle_readers() -> Iterator[Reader]:
    yield GeneralReader(
        name="files",
        suffixes=(".csv", ".tsv", ".txt", ".json", ".xlsx", ".xls", ".xlsb", ".ods"),
        read=_lazy("reading", "read_plainly"),
        read_file=_lazy("reading", "read_file"),
        read_values=_lazy("reading", "read_values"),
        as_chosen=_lazy("reading", "as_chosen"),
        better_order=_lazy("second_opinion", "better_order"),
        audit=_lazy("schedules.audit", "audit_file"),
    )


@hookimpl
def noidle_writers() -> Iterator[Writer]:
    yield Handout(
        name="tables",
        suffixes=(".csv", ".xlsx"),
        write=_lazy("handouts.tables", "write_schedule"),
        write_instance=_lazy("handouts.tables", "write_instance"),
        write_template=_lazy("handouts.template", "write_template"),
        check=_lazy("handouts.tables", "check_rows"),
    )
    yield Handout(
        name="chart",
        suffixes=(".svg", ".png", ".pdf"),
        write=_lazy("handouts.gantt", "write_gantt"),
        is_chart=True,
        draw=_lazy("handouts.gantt", "draw_gantt"),
    )
    yield Handout(
        name="page", suffixes=(".html",), write=_lazy("handouts.page", "write_page"), is_chart=True
    )
