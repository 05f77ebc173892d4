"""Putting tables, figures and sentences in order."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

from noidle.errors import counted
from noidle.problem.objective import Goal, Tardiness
from noidle.problem.result import Status
from noidle.reporting import charts, tables
from noidle.reporting.aggregate import (
    SHIFT_SECONDS,
    TIME,
    VALUE,
    Average,
    Field,
    deviation_name,
    final_gap,
    grouped,
    mean_time,
    proof_time,
)
from noidle.reporting.document import (
    Alert,
    Chart,
    Document,
    Section,
    Table,
)
from noidle.reporting.findings import findings
from noidle.reporting.quality import quality_table
from noidle.reporting.runs import Study, conflicts
from noidle.reporting.significance import ALPHA, FEWEST_INSTANCES, Comparison, compare

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Parts = list[str | Alert | Table | Chart]


def study_report(study: Study, full: bool = True, only: Sequence[str] = ()) -> Document:
    """Findings and the thesis's tables; if `full`, also gaps, sizes, tests and the set-up."""
    field = Field(study.runs, only)
    sections = [Section("Summary", _summary(field, study, full), closes_in_the_terminal=True)]
    if study.runs:
        sections.append(Section("Definitions", _definitions(field)))
        for objective in field.objectives:
            parts = _thesis_parts(field, objective) + (
                _further_parts(field, objective) if full else []
            )
            sections.append(Section(tables.TITLES[objective], parts, names_its_tables=True))
        if len(field.objectives) > 1:
            title = "The two objectives" if len(field.objectives) == 2 else "The objectives"
            sections.append(Section(title, _both_objectives(field)))
    if any(run.status is Status.ERROR for run in field.runs):
        sections.append(Section("Errors", [tables.errors(field)]))
    if full and study.runs:
        sections.append(Section("Set-up", [tables.setup(study, field)]))
    return Document("No-idle flow shop study", sections)


def _summary(field: Field, study: Study, with_tests: bool) -> _Parts:
    runs = field.runs
    if not runs:
        return ["No run has ended yet."]
    # Due dates give one instance a second fingerprint.
    kinds = grouped(runs, lambda run: type(run.objective)).values()
    versions = (
        Counter(name for name, _ in {(r.instance, r.fingerprint) for r in own}) for own in kinds
    )
    instances = reduce(operator.or_, versions).total()
    scope = (
        f"{counted(len(runs), 'run')} of {counted(len(field.methods), 'method')} on "
        f"{counted(instances, 'instance')}."
    )
    alerts = [Alert(f"CONFLICT: {conflict}") for conflict in conflicts(study.runs)]
    return [*alerts, f"{scope} {findings(field, with_tests)}".strip(), tables.ranking(field)]


def _definitions(field: Field) -> _Parts:
    runs = field.runs
    parts: _Parts = [
        "Counts are optimal/feasible/no-solution. Time-outs "
        "count at the limit, and overruns in full. ARPD is the mean deviation from the best "
        "value known. An average "
        "covers the stated number of runs, unless another follows it in brackets. Time to a proof "
        f"is a geometric mean shifted by {SHIFT_SECONDS:g} s, with unproved runs at the limit."
    ]
    if any(isinstance(objective, Tardiness) for objective in field.objectives):
        parts.append(
            "For tardiness, RDI is the mean relative deviation index: 0 for the best value of any "
            "run in the study, and 100 for the worst."
        )
    if unsupported := [run for run in runs if run.status is Status.UNSUPPORTED]:
        names = ", ".join(method for method, own in field.by_method(unsupported).items() if own)
        parts.append(
            "Unsupported, and in no count or average: "
            f"{counted(len(unsupported), 'run')} of {names}."
        )
    if any(run.no_idle != "all" for run in runs):
        parts.append("Square brackets after a size name the no-idle machines.")
    if any(run.instance.startswith("pan-ruiz_") for run in runs):
        parts.append(
            "The suite pan-ruiz has the design of Pan and Ruiz (2014), from noidle's own seeds. "
            "These are not their instances."
        )
    return parts


def _averages(
    field: Field, objectives: list[Goal], measure: tables.Measure
) -> dict[str, dict[str, Average]]:
    return {
        objective.value: {
            method: measure(runs) for method, runs in field.by_method(field.of(objective)).items()
        }
        for objective in objectives
    }


def _thesis_parts(field: Field, objective: Goal) -> _Parts:
    name = tables.TITLES[objective]
    parts: _Parts = [
        tables.by_size(field, objective, "counts", "Optimal / feasible / no solution", None),
        Chart(
            f"{objective}-counts",
            f"{name}: outcomes",
            partial(charts.outcomes, field.by_method(field.of(objective))),
        ),
    ]
    for key, title, measure in (
        ("time", "Mean time (s)", mean_time),
        ("arpd", f"{deviation_name([objective])} (%)", field.arpd),
    ):
        draw = partial(charts.averages, _averages(field, [objective], measure), title)
        parts.append(tables.by_size(field, objective, key, title, measure))
        parts.append(Chart(f"{objective}-{key}", f"{name}: {title}", draw))
    return parts


def _further_parts(field: Field, objective: Goal) -> _Parts:
    runs, tested, name = field.of(objective), field.tested(objective), tables.TITLES[objective]
    measures: list[tuple[str, str, tables.Measure]] = [
        *[("proof time", "Time to a proof, shifted geometric mean (s)", proof_time)]
        * (TIME in tested),
        ("gap", "Mean final gap between value and bound (%)", final_gap),
        ("LP gap", "Root LP bound, mean distance below the best value (%)", field.lp_gap),
    ]
    parts: _Parts = [
        tables.by_size(field, objective, key, title, measure)
        for key, title, measure in measures
        if measure(runs).runs
    ]

    def chart(key: str, title: str, draw: Callable[[Field, Goal], "Figure"]) -> None:
        parts.append(
            Chart(f"{objective}-{key}", f"{name}: {title}", partial(draw, field, objective))
        )

    if sizes := tables.model_sizes(field, objective):
        parts.append(sizes)
    if TIME in tested:
        if len({run.seed for run in runs}) > 1:
            parts.append(tables.by_seed(field, objective))
        if len({(run.jobs, run.machines) for run in runs}) > 1:
            chart("growth", "time against size", charts.growth)
        chart("profile", "performance profile", charts.profile)
    if VALUE in tested and (table := quality_table(field, objective)):
        parts.append(table)
        chart("intervals", "mean deviations with 95% intervals", charts.intervals)
        chart("convergence", "convergence", charts.converging)
    for what, figures in tested.items():
        if comparison := compare(figures):
            parts.append(_verdict(what, comparison))
            parts += (
                table(objective, what, comparison) for table in (tables.mean_ranks, tables.pairs)
            )
        elif (excuse := _no_test(figures)) not in parts:
            parts.append(excuse)
    return parts


def _no_test(figures: dict[str, list[float]]) -> str:
    if len(figures) < 2:
        return "No test of significance: there is no second method to compare."
    common = counted(len(next(iter(figures.values()))), "instance")
    return (
        f"No test of significance: too few instances. All methods ran on {common}; "
        f"{FEWEST_INSTANCES} are needed."
    )


def _verdict(what: str, comparison: Comparison) -> str:
    over, real = f"Over {comparison.instances} instances", comparison.real
    if comparison.friedman is None:
        (pair,) = comparison.pairs
        does, it_is = (
            ("proves faster", "faster") if what == TIME else ("has better values", "better")
        )
        finding = (
            f"{pair.better} {does} than {pair.worse}"
            if real
            else f"neither method is clearly {it_is}"
        )
        return f"{over}, {finding} (Wilcoxon's test, p = {pair.p:.2g})."
    friedman = f"(Friedman's test, p = {comparison.friedman:.2g})"
    if comparison.friedman >= ALPHA:
        return f"{over}, the differences in {what} could be chance {friedman}."
    return (
        f"{over}, the methods really differ in {what} {friedman}. Of the "
        f"{len(comparison.pairs)} pairs, {len(real)} differ at the {ALPHA:.0%} level by Wilcoxon's "
        "test with Holm's correction."
    )


def _both_objectives(field: Field) -> _Parts:
    totals = {objective.value: field.of(objective) for objective in field.objectives}
    parts: _Parts = [
        tables.side_by_side(field),
        Chart(
            "objectives-counts",
            "Outcomes by objective, over all methods",
            partial(charts.outcomes, totals),
        ),
    ]
    for key, title, measure in (
        ("time", "Mean time (s)", mean_time),
        ("arpd", f"{deviation_name(field.objectives)} (%)", field.arpd),
    ):
        draw = partial(charts.averages, _averages(field, field.objectives, measure), title)
        parts.append(Chart(f"objectives-{key}", f"{title} by objective", draw))
    return parts
