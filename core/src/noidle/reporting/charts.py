"""The report's figures."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from noidle.output.figures import figure_style, new_figure
from noidle.problem.enumeration import Distribution
from noidle.problem.objective import Goal
from noidle.problem.result import Status
from noidle.reporting.aggregate import (
    Average,
    Field,
    counts,
    deviation_name,
    grouped,
    proof_time,
)
from noidle.reporting.document import number_cell
from noidle.reporting.quality import SHARES, convergence, interval, mean_deviations
from noidle.reporting.runs import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#000000")
_OUTCOMES = {
    Status.OPTIMAL: "#0072b2",
    Status.FEASIBLE: "#e69f00",
    Status.NO_SOLUTION: "#d55e00",
    Status.ERROR: "#000000",
}
# Shorter times are mostly noise, and would stretch the ratios.
_SHORTEST_SECONDS = 0.001
_MOST_PANELS = 12
_WIDEST_LINEAR = 200  # per cent


def _bar_axes(labels: Sequence[str], inches_a_row: float) -> tuple["Figure", "Axes"]:
    figure = new_figure(7, 1.1 + inches_a_row * len(labels))
    axes = figure.add_subplot()
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="x", color="#e4e4e4")
    return figure, axes


def outcomes(groups: Mapping[str, Sequence[Run]]) -> "Figure":
    with figure_style():
        figure, axes = _bar_axes(list(groups), 0.27)
        left = np.zeros(len(groups))
        for status, colour in _OUTCOMES.items():
            found = [counts(runs)[status] for runs in groups.values()]
            if any(found):
                bars = axes.barh(
                    range(len(groups)), found, left=left, color=colour, label=status.value
                )
                ink = "black" if status is Status.FEASIBLE else "white"
                axes.bar_label(
                    bars, [str(count or "") for count in found], label_type="center", color=ink
                )
                left += found
        axes.set_xlabel("runs")
        axes.locator_params(axis="x", integer=True)
        if left.any():
            figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def averages(series: Mapping[str, Mapping[str, Average]], unit: str) -> "Figure":
    """One group of bars a method, one bar a series."""
    methods = list(next(iter(series.values())))
    thickness = 0.8 / len(series)
    with figure_style():
        figure, axes = _bar_axes(methods, 0.12 + 0.15 * len(series))
        for number, (name, found) in enumerate(series.items()):
            rows = np.arange(len(methods)) - 0.4 + thickness * (number + 0.5)
            values = [one.value or 0 for one in found.values()]
            bars = axes.barh(rows, values, thickness, color=_COLOURS[number], label=name)
            labels = [f"{number_cell(one.value).text} ({one.runs})" for one in found.values()]
            axes.bar_label(bars, labels, padding=3, size=8)
        longest = max(one.value or 0 for found in series.values() for one in found.values())
        axes.set_xlim(0, 1.18 * longest or 1)
        axes.set_xlabel(f"{unit}; runs covered in brackets")
        if len(series) > 1:
            figure.legend(loc="outside upper center", ncols=len(series), frameon=False)
    return figure


def proof_ratios(field: Field, objective: Goal) -> dict[str, list[float]]:
    """Each run's time to a proof over the fastest on its instance and seed; infinite with none."""
    ratios: dict[str, list[float]] = {}
    attempts = field.of_provers(field.of(objective))
    for runs in grouped(attempts, lambda run: (run.fingerprint, run.seed)).values():
        times = [
            max(run.seconds, _SHORTEST_SECONDS) if run.status is Status.OPTIMAL else math.inf
            for run in runs
        ]
        for run, time in zip(runs, times, strict=True):
            ratios.setdefault(field.labels[run.variant], []).append(
                time / min(times) if time < math.inf else time
            )
    return {method: sorted(ratios[method]) for method in field.methods if method in ratios}


def profile(field: Field, objective: Goal) -> "Figure":
    """Dolan and Moré's performance profile."""
    from matplotlib.ticker import FuncFormatter, NullFormatter

    ratios = proof_ratios(field, objective)
    widest = 1.5 * max([2.0, *(r for found in ratios.values() for r in found if r < math.inf)])
    with figure_style():
        figure = new_figure(7, 4)
        axes = figure.add_subplot()
        for method, found in ratios.items():
            finite = [r for r in found if r < math.inf]
            shares = 100 * np.arange(len(finite) + 1) / len(found)
            axes.step(
                [1, *finite, widest],
                [*shares, shares[-1]],
                where="post",
                label=f"{method} ({len(found)})",
                **_line_of(field, method),
            )
        axes.set(xscale="log", xlim=(1, widest), ylim=(-2, 102))
        axes.set(xlabel="time to a proof, as a multiple of the fastest", ylabel="runs proved (%)")
        axes.xaxis.set_major_formatter(FuncFormatter(lambda ratio, _: f"{ratio:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(color="#e4e4e4")
        if ratios:
            figure.legend(loc="outside right center", frameon=False, title="method (runs)")
    return figure


def _line_of(field: Field, method: str) -> dict[str, Any]:
    lap, colour = divmod(field.methods.index(method), len(_COLOURS))
    return {"color": _COLOURS[colour], "linestyle": ("-", "--", ":", "-.")[lap % 4]}


def growth(field: Field, objective: Goal) -> "Figure":
    """The time to a proof, size by size. Lines join the sizes that have as many jobs."""
    from matplotlib.ticker import FuncFormatter

    attempts = field.of_provers(field.of(objective))
    sizes = dict(sorted(grouped(attempts, lambda run: (run.jobs, run.machines)).items()))
    jobs = np.array([size[0] for size in sizes])
    # With one size for each number of jobs, one line joins them all.
    groups = jobs if len(set(jobs)) < len(jobs) else np.zeros_like(jobs)
    with figure_style():
        figure = new_figure(min(max(7, 2 + 0.3 * len(sizes)), 14), 4)
        axes = figure.add_subplot()
        for method in field.methods:
            times = [proof_time(field.by_method(runs)[method]).value for runs in sizes.values()]
            shown = np.maximum(np.array(times, float), _SHORTEST_SECONDS)
            for group in np.unique(groups) if np.isfinite(shown).any() else ():
                places = np.flatnonzero(groups == group)
                label = method if group == groups[0] else None
                axes.plot(places, shown[places], marker=".", label=label, **_line_of(field, method))
        labels = [f"{size[0]}x{size[1]}" for size in sizes]
        axes.set_xticks(range(len(sizes)), labels, rotation=90 if len(sizes) > 8 else 0)
        axes.set(yscale="log", xlabel="jobs x machines", ylabel="time to a proof (s)")
        axes.yaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        axes.grid(axis="y", color="#e4e4e4")
        if axes.lines:
            figure.legend(loc="outside right center", frameon=False)
    return figure


def intervals(field: Field, objective: Goal) -> "Figure":
    found = {m: interval(own) for m, own in mean_deviations(field, objective).items()}
    methods = sorted(found, key=lambda method: found[method][0])
    with figure_style():
        figure, axes = _bar_axes(methods, 0.35)
        for row, method in enumerate(methods):
            (mean, half), colour = found[method], _line_of(field, method)["color"]
            axes.errorbar(mean, row, xerr=half, fmt="o", capsize=4, color=colour)
        axes.set_xlabel(f"{deviation_name([objective])} (%), with its 95% interval")
    return figure


def converging(field: Field, objective: Goal) -> "Figure":
    with figure_style():
        figure = new_figure(7, 4)
        axes, shares = figure.add_subplot(), 100 * np.array(SHARES)
        curves = convergence(field, objective)
        for method, curve in curves.items():
            style = {"marker": "o", "markevery": [-1], "clip_on": False, **_line_of(field, method)}
            axes.step(shares, curve, where="post", label=method, **style)
        axes.set(xlim=(0, 100), xlabel="share of the time limit (%)")
        axes.set_ylabel(f"{deviation_name([objective])} (%)")
        if np.nanmax(list(curves.values())) > _WIDEST_LINEAR:
            # An early value can lie many times further off than the worst final one.
            axes.set_yscale("symlog", linthresh=100, linscale=2)
            axes.set_ylabel(f"{axes.get_ylabel()}, logarithmic above 100")
            axes.set_yticks([0, 25, 50, 75, *(tick for tick in axes.get_yticks() if tick >= 100)])
            axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set_ylim(bottom=0)
        axes.grid(color="#e4e4e4")
        figure.legend(loc="outside right center", frameon=False)
    return figure


def deviations(found: Sequence[tuple[str, Mapping[Goal, Distribution]]]) -> "Figure":
    """Histograms of all orders: one for each instance, or one for all if they are many."""
    panels = [(name, [one]) for name, one in found]
    if len(found) > _MOST_PANELS:
        panels = [(f"{len(found)} instances, each with the same weight", [one for _, one in found])]
    columns = min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    with figure_style():
        figure = new_figure(max(7, 3.4 * columns), 1.2 + 2.2 * rows)
        for number, (name, shops) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number)
            widest = max(one.deviations[-1] for shop in shops for one in shop.values()) or 1
            for objective, colour in zip(shops[0], _COLOURS, strict=False):
                spread = np.concatenate([shop[objective].deviations for shop in shops])
                shares = np.concatenate(
                    [shop[objective].counts / shop[objective].orders for shop in shops]
                )
                label = objective.value if number == 1 else None
                axes.hist(
                    spread,
                    bins=30,
                    range=(0, widest),
                    weights=100 * shares / len(shops),
                    color=colour,
                    alpha=0.6,
                    label=label,
                )
            by_range = "; tardiness: of the range" * any(o.by_range for o in shops[0].values())
            axes.set(title=name, xlabel=f"above the optimum (%{by_range})", ylabel="orders (%)")
        figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
