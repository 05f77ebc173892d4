"""The report's tables."""

from collections.abc import Callable, Sequence

from noidle.errors import counted
from noidle.problem.objective import GOALS, Goal, Objective, Tardiness
from noidle.problem.result import Status
from noidle.reporting.aggregate import (
    TIME,
    VALUE,
    Average,
    Field,
    Samples,
    attempted,
    average,
    counts,
    deviation_name,
    grouped,
    mean_time,
    proof_time,
)
from noidle.reporting.document import Cell, Table, count_cell, number_cell
from noidle.reporting.ranking import ranked
from noidle.reporting.runs import Run, Study
from noidle.reporting.significance import Comparison

Measure = Callable[[Sequence[Run]], Average]
TITLES: dict[Goal, str] = {
    Objective.MAKESPAN: "Makespan",
    Objective.TOTAL_COMPLETION: "Total completion time",
    Tardiness.TOTAL: "Total tardiness",
    Tardiness.MAX: "Maximum tardiness",
}
_SIDES = {TIME: ("Faster", "Slower", ""), VALUE: ("Better", "Worse", "value ")}
_OUTCOMES = (Status.OPTIMAL, Status.FEASIBLE, Status.NO_SOLUTION)


def average_cell(found: Average, expected: int | None, digits: int = 2) -> Cell:
    """The number of runs follows in brackets wherever it is not the expected one."""
    text = number_cell(found.value, digits).text
    if found.runs not in (0, expected):
        text += f" ({found.runs})"
    return Cell(text, {"": found.value, "runs": found.runs})


def counts_cell(runs: Sequence[Run]) -> Cell:
    found = counts(runs)
    text = "/".join(str(found[status]) for status in _OUTCOMES) if attempted(runs) else "-"
    if found[Status.ERROR]:
        text += f" +{found[Status.ERROR]}e"
    return Cell(text, {status.value: found[status] for status in Status})


def outcomes_tell(field: Field, runs: Sequence[Run]) -> bool:
    """Whether counts say anything. That a heuristic met its bound does not."""
    return bool(field.of_provers(runs)) or any(run.value is None for run in attempted(runs))


def by_size(
    field: Field, runs: list[Run], key: str, title: str, measure: Measure | None = None
) -> Table:
    """Of one objective's runs: sizes down, methods across; without a measure, the outcomes."""
    # A measure such as the LP gap does not apply to every method.
    methods = [
        m for m, own in field.taking_part(runs).items() if measure is None or measure(own).runs
    ]
    rows = []
    for size, group in {**field.by_size(runs), "All": runs}.items():
        own = field.by_method(group)
        most = max(map(len, own.values()))
        cells = [
            average_cell(measure(own[m]), most) if measure else counts_cell(own[m]) for m in methods
        ]
        rows.append([Cell(size), count_cell(most), *cells])
    return Table(
        f"{runs[0].objective} {key}", title, ["Size", "Runs", *methods], rows, fixed=2, totals=True
    )


def by_seed(field: Field, objective: Goal) -> Table:
    rows, attempts = [], field.of_provers(field.of(objective))
    methods = list(field.taking_part(attempts))
    for seed, group in sorted(grouped(attempts, lambda run: run.seed).items()):
        own = [field.by_method(group)[method] for method in methods]
        most = max(map(len, own))
        rows.append(
            [
                Cell(str(seed)),
                count_cell(most),
                *(average_cell(proof_time(runs), most) for runs in own),
            ]
        )
    title = "Time to a proof by seed, shifted geometric mean (s)"
    return Table(f"{objective} seeds", title, ["Seed", "Runs", *methods], rows, fixed=2)


def model_sizes(field: Field, objective: Goal) -> Table | None:
    sized = [run for run in field.of(objective) if run.size]
    if not sized:
        return None
    rows = []
    for size, group in field.by_size(sized).items():
        for method, runs in field.by_method(group).items():
            columns = zip(*(run.size or () for run in runs), strict=True)
            if cells := [number_cell(average(column).value, 0) for column in columns]:
                rows.append([Cell(size), Cell(method), count_cell(len(runs)), *cells])
    headers = ["Size", "Method", "Runs", "Binaries", "Other variables", "Constraints", "Nonzeros"]
    return Table(f"{objective} sizes", "Mean model size, before presolve", headers, rows, fixed=2)


def side_by_side(field: Field) -> Table:
    short = dict(zip(GOALS, ("Cmax", "sumC", "sumT", "Tmax"), strict=True))
    own = {objective: field.by_method(field.of(objective)) for objective in field.objectives}
    most = max(len(runs) for methods in own.values() for runs in methods.values())
    with_counts = list(own) if outcomes_tell(field, field.runs) else []
    rows = [
        [
            Cell(method),
            *(counts_cell(own[objective][method]) for objective in with_counts),
            *(
                average_cell(measure(own[objective][method]), most)
                for measure in (mean_time, field.arpd)
                for objective in own
            ),
        ]
        for method in field.taking_part(field.runs)
    ]
    headers = [
        *(f"Counts {short[objective]}" for objective in with_counts),
        *(f"Time {short[objective]}" for objective in own),
        *(f"{deviation_name([objective])} {short[objective]}" for objective in own),
    ]
    *names, last = (f"{objective.replace('-', ' ')} ({short[objective]})" for objective in own)
    title = f"{', '.join(names)} and {last}, {counted(most, 'run')} each"
    title = title[0].upper() + title[1:]
    return Table("objectives", title, ["Method", *headers], rows)


def ranking(field: Field) -> Table:
    deviation = deviation_name(field.objectives)
    columns: dict[str, Callable[[list[Run]], Cell]] = {"Runs": lambda runs: count_cell(len(runs))}
    if outcomes_tell(field, field.runs):
        columns["Counts"] = counts_cell
    columns[f"{deviation} (%)"] = lambda runs: average_cell(field.arpd(runs), len(runs))
    columns["Time (s)"] = lambda runs: average_cell(mean_time(runs), len(runs))
    provers = field.of_provers(field.runs)
    if counts(provers)[Status.OPTIMAL]:
        columns["To proof (s)"] = lambda runs: average_cell(
            proof_time(field.of_provers(runs)), len(runs)
        )
    rows = [
        [count_cell(place), Cell(method), *(cell(runs) for cell in columns.values())]
        for place, (method, runs) in enumerate(ranked(field).items(), 1)
    ]
    if not provers:
        title = f"Ranking by share with a schedule, {deviation}, then time"
    elif len(provers) < len(attempted(field.runs)):
        title = f"Ranking of provers by share proved, and of heuristics by {deviation}"
    else:
        title = f"Ranking by share proved, share with a schedule, {deviation}, then time"
    return Table("ranking", title, ["#", "Method", *columns], rows, fixed=2)


def mean_ranks(objective: Goal, what: str, comparison: Comparison, samples: Samples) -> Table:
    order = sorted(comparison.mean_ranks, key=comparison.mean_ranks.__getitem__)
    beats = {(pair.better, pair.worse) for pair in comparison.real}
    rows = [
        [
            Cell(method),
            number_cell(comparison.mean_ranks[method]),
            Cell(", ".join(other for other in order if (method, other) in beats) or "-"),
        ]
        for method in order
    ]
    headers = ["Method", "Mean rank", f"Significantly {_SIDES[what][0].lower()} than"]
    title = f"{what.capitalize()} on {samples}"
    return Table(f"{objective} {_SIDES[what][2]}ranks", title, headers, rows)


def pairs(objective: Goal, what: str, comparison: Comparison) -> Table:
    rows = [
        [
            Cell(pair.better),
            Cell(pair.worse),
            *(Cell(f"{p:.2g}", {"": p}) for p in (pair.p, pair.adjusted)),
        ]
        for pair in sorted(comparison.pairs, key=lambda pair: pair.p)
    ]
    better, worse, key = _SIDES[what]
    title, headers = (
        f"Wilcoxon's signed-rank tests of the {what}",
        [better, worse, "p", "p after Holm"],
    )
    return Table(f"{objective} {key}pairs", title, headers, rows, fixed=2, detail=True)


def errors(field: Field) -> Table:
    failed = (run for run in field.runs if run.status is Status.ERROR)
    rows = [
        [
            Cell(method),
            count_cell(len(runs)),
            Cell(f"{runs[0].instance}, {runs[0].objective}: {runs[0].message}"),
        ]
        for method, runs in field.by_method(failed).items()
        if runs
    ]
    return Table(
        "errors", "Runs that ended in an error", ["Method", "Runs", "The first of them"], rows
    )


def setup(study: Study, field: Field) -> Table:
    def listed(values: set[str]) -> str:
        return ", ".join(sorted(values))

    variants = field.labels
    rows = [
        ("Time limit", listed({variant.spelled_limit for variant in variants})),
        (
            "Work limit",
            listed({str(variant.work_limit) for variant in variants if variant.work_limit}),
        ),
        ("Seeds", ", ".join(map(str, sorted({run.seed for run in study.runs})))),
        (
            "Warm start",
            listed({label for variant, label in variants.items() if variant.warm_start}) or "off",
        ),
        ("Workers", ", ".join(f"{count}, one thread each" for count in study.workers)),
        *(("Solver", text) for text in sorted({run.solver_setup for run in study.runs})),
        *(
            (f"Options of {label}", variant.options)
            for variant, label in variants.items()
            if "/options" in label
        ),
    ]
    for one in study.environments:
        rows.append(
            ("Hardware", f"{one.cpu}, {one.cores} cores, {one.memory_gb:g} GB, {one.system}")
        )
        rows.append(
            ("Versions", ", ".join(f"{name} {version}" for name, version in one.versions.items()))
        )
    cells = [[Cell(name), Cell(text)] for name, text in dict.fromkeys(rows) if text]
    return Table("setup", "Hardware, versions and settings", ["What", "Value"], cells)
