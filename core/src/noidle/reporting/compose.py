"""Putting tables, figures and sentences in order."""

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

from noidle.errors import counted
from noidle.problem.objective import Goal, Objective, Tardiness
from noidle.problem.result import Status
from noidle.reporting import charts, tables
from noidle.reporting.aggregate import (
    SHIFT_SECONDS,
    TIME,
    VALUE,
    Field,
    Samples,
    attempted,
    counts,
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
from noidle.reporting.quality import mean_deviations, quality_table
from noidle.reporting.runs import Study, conflicts
from noidle.reporting.significance import ALPHA, FEWEST_SAMPLES, Comparison, compare

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Parts = list[str | Alert | Table | Chart]


def study_report(study: Study, full: bool = True, only: Sequence[str] = ()) -> Document:
    """Findings and the thesis's tables; if `full`, also gaps, sizes, tests and the set-up."""
    field = Field(study.runs, only, study.matrices)
    sections = [Section("Summary", _summary(field, study, full), closes_in_the_terminal=True)]
    if study.runs:
        sections.append(Section("Definitions", _definitions(field)))
        objectives = [one for one in field.objectives if attempted(field.of(one))]
        for objective in objectives:
            parts = _thesis_parts(field, objective) + (
                _further_parts(field, objective) if full else []
            )
            sections.append(Section(tables.TITLES[objective], parts, names_its_tables=True))
        if len(objectives) > 1:
            title = "The two objectives" if len(objectives) == 2 else "The objectives"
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
    if not attempted(runs):
        return [*alerts, f"{scope} No method supports them."]
    return [*alerts, f"{scope} {findings(field, with_tests)}", tables.ranking(field)]


def _definitions(field: Field) -> _Parts:
    runs = field.runs
    sentences = []
    if tables.outcomes_tell(field, runs):
        sentences.append("Counts are optimal/feasible/no-solution.")
    sentences.append("Time-outs count at the limit, and overruns in full.")
    if any(isinstance(objective, Objective) for objective in field.objectives):
        sentences.append("ARPD is the mean deviation from the best value known.")
    sentences.append(
        "An average covers the stated number of runs, unless another follows it in brackets."
    )
    if counts(field.of_provers(runs))[Status.OPTIMAL]:
        sentences.append(
            f"Time to a proof is a geometric mean shifted by {SHIFT_SECONDS:g} s, with unproved "
            "runs at the limit."
        )
    parts: _Parts = [" ".join(sentences)]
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


def _bars(
    field: Field, objectives: list[Goal], key: str, title: str, unit: str, measure: tables.Measure
) -> _Parts:
    """A chart of averages, unless no bar would have any length."""
    methods = field.taking_part(run for run in field.runs if run.objective in objectives)
    averages = {
        objective.value: {
            method: measure([run for run in runs if run.objective is objective])
            for method, runs in methods.items()
        }
        for objective in objectives
    }
    if not any(one.value for own in averages.values() for one in own.values()):
        return []
    return [Chart(key, title, partial(charts.averages, averages, unit))]


def _thesis_parts(field: Field, objective: Goal) -> _Parts:
    name, runs = tables.TITLES[objective], field.of(objective)
    parts: _Parts = []
    if tables.outcomes_tell(field, runs):
        parts.append(tables.by_size(field, runs, "counts", "Optimal / feasible / no solution"))
        draw = partial(charts.outcomes, field.taking_part(runs))
        parts.append(Chart(f"{objective}-counts", f"{name}: outcomes", draw))
    for key, title, measure in (
        ("time", "Mean time (s)", mean_time),
        ("arpd", f"{deviation_name([objective])} (%)", field.arpd),
    ):
        if measure(runs).runs:
            parts.append(tables.by_size(field, runs, key, title, measure))
        parts += _bars(field, [objective], f"{objective}-{key}", f"{name}: {title}", title, measure)
    return parts


def _further_parts(field: Field, objective: Goal) -> _Parts:
    tested = field.tested(objective)
    parts = _of_proofs(field, objective)
    if VALUE in tested:
        parts += _of_values(field, objective)
    for what, (samples, figures) in tested.items():
        parts += [one for one in _test(objective, what, samples, figures) if one not in parts]
    return parts


def _chart(
    field: Field, objective: Goal, key: str, title: str, draw: Callable[[Field, Goal], "Figure"]
) -> Chart:
    name = tables.TITLES[objective]
    return Chart(f"{objective}-{key}", f"{name}: {title}", partial(draw, field, objective))


def _of_proofs(field: Field, objective: Goal) -> _Parts:
    runs, chart = field.of_provers(field.of(objective)), partial(_chart, field, objective)
    has_proofs = counts(runs)[Status.OPTIMAL] > 0
    parts: _Parts = []
    if has_proofs:
        title = "Time to a proof, shifted geometric mean (s)"
        parts.append(tables.by_size(field, runs, "proof time", title, proof_time))
    if final_gap(runs).value:
        title = "Mean final gap between value and bound (%)"
        parts.append(tables.by_size(field, runs, "gap", title, final_gap))
    if field.lp_gap(runs).runs:
        title = "Root LP bound, mean distance below the best value (%)"
        parts.append(tables.by_size(field, runs, "LP gap", title, field.lp_gap))
    if sizes := tables.model_sizes(field, objective):
        parts.append(sizes)
    if has_proofs and len({run.seed for run in runs}) > 1:
        parts.append(tables.by_seed(field, objective))
    if has_proofs and len({(run.jobs, run.machines) for run in runs}) > 1:
        parts.append(chart("growth", "time against size", charts.growth))
    if has_proofs and len(field.taking_part(runs)) > 1:
        parts.append(chart("profile", "performance profile", charts.profile))
    return parts


def _of_values(field: Field, objective: Goal) -> _Parts:
    if (table := quality_table(field, objective)) is None:
        return []
    parts: _Parts = [table]
    chart = partial(_chart, field, objective)
    means = mean_deviations(field, objective).values()
    if any(len(own) > 1 and any(own) for own in means):
        parts.append(chart("intervals", "mean deviations with 95% intervals", charts.intervals))
    # Where every run went straight to the best value, each curve lies on the axis.
    runs = field.of(objective)
    if any(field.deviation(run, value) for run in runs for _, value in run.steps[:1]):
        parts.append(chart("convergence", "convergence", charts.converging))
    return parts


def _test(objective: Goal, what: str, samples: Samples, figures: dict[str, list[float]]) -> _Parts:
    if len(figures) < 2:
        return [f"No test of the {what}: there is no second method to compare."]
    if (comparison := compare(figures)) is None:
        lacking = "independent instances" if samples.share_times else "instances"
        return [
            f"No test of significance: too few {lacking}. The methods have {samples} in common; "
            f"{FEWEST_SAMPLES} are needed."
        ]
    if len(set(map(tuple, figures.values()))) == 1:
        return [f"Over {samples}, the methods do not differ at all in {what}."]
    return [
        _verdict(what, comparison, samples),
        tables.mean_ranks(objective, what, comparison, samples),
        tables.pairs(objective, what, comparison),
    ]


def _verdict(what: str, comparison: Comparison, samples: Samples) -> str:
    over, real = f"Over {samples}", comparison.real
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
    parts: _Parts = [tables.side_by_side(field)]
    if tables.outcomes_tell(field, field.runs):
        totals = {objective.value: field.of(objective) for objective in field.objectives}
        title = "Outcomes by objective, over all methods"
        parts.append(Chart("objectives-counts", title, partial(charts.outcomes, totals)))
    for key, unit, measure in (
        ("time", "Mean time (s)", mean_time),
        ("arpd", f"{deviation_name(field.objectives)} (%)", field.arpd),
    ):
        title = f"{unit} by objective"
        parts += _bars(field, field.objectives, f"objectives-{key}", title, unit, measure)
    return parts
