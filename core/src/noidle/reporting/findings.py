"""What a study shows, in a few sentences."""

import itertools
from collections import Counter
from collections.abc import Sequence

from noidle.errors import counted, listing
from noidle.problem.result import Status, is_an_overrun
from noidle.reporting import ranking
from noidle.reporting.aggregate import (
    TIME,
    Field,
    attempted,
    counts,
    deviation_name,
    grouped,
    proof_time,
)
from noidle.reporting.document import number_cell
from noidle.reporting.runs import Run
from noidle.reporting.significance import compare
from noidle.study.edits import is_edited


def findings(field: Field, with_tests: bool) -> str:
    ranked = ranking.ranked(field)
    sentences = _leaders(field, ranked, with_tests)
    cases = {
        frozenset((run.fingerprint, run.objective, run.seed) for run in runs)
        for runs in ranked.values()
    }
    if len(cases) > 1:
        sentences.append(
            "The methods did not all make the same runs, so compare with care. Any two are ranked "
            "by the cases that both have."
        )
    empty = {method: sum(run.value is None for run in runs) for method, runs in ranked.items()}
    if lacking := [f"{method} in {counted(n, 'run')}" for method, n in empty.items() if n]:
        sentences.append(f"No schedule came from {listing(lacking, 6)}.")
    sentences += [*_versions(ranked), *_overruns(field)]
    if field.of_provers(field.runs):
        sentences += [*_hardest(field), *_lone_claims(field)]
    return " ".join(sentences)


def _leaders(field: Field, ranked: dict[str, list[Run]], with_tests: bool) -> list[str]:
    """Of the first two. A method without any schedule has won nothing."""
    scoring = [m for m, runs in ranked.items() if any(run.value is not None for run in runs)]
    if not scoring:
        return []
    first, *others = scoring
    record = _record(field, first, ranked[first])
    if len(ranked) == 1:
        return [f"{first} {record}."]
    sentences = [f"{first} ranks first, and {record}."]
    if others:
        second = others[0]
        sentences.append(f"Next, {second} {_record(field, second, ranked[second])}.")
        are_level = ranking.compared(field, ranking.by_values, ranked[first], ranked[second]) == 0
        if are_level and {first, second} <= field.heuristics:
            sentences.append("Their values are equally good, so only their times set them apart.")
        if with_tests:
            sentences += _certainty(field, first, second)
    return sentences


def _record(field: Field, method: str, runs: Sequence[Run]) -> str:
    proved, deviation = counts(runs)[Status.OPTIMAL], field.arpd(runs)
    name, percent = deviation_name(field.objectives), number_cell(deviation.value).text
    if method in field.heuristics:
        return f"has an {name} of {percent}% over {counted(deviation.runs, 'run')}"
    words = f"proved {proved:,} of {counted(len(runs), 'run')}"
    if proved:
        words += f", with a time to a proof of {number_cell(proof_time(runs).value).text} s"
    if proved < len(runs) and deviation.value is not None:
        words += f"; its {name} is {percent}%"
    return words


def _certainty(field: Field, first: str, second: str) -> list[str]:
    """Whether the first one's lead could be chance, or is even the other's."""
    found: dict[str, list[str]] = {}
    for objective in field.objectives:
        for what, (_, figures) in field.tested(objective).items():
            if {first, second} <= figures.keys() and (comparison := compare(figures)):
                real = {(pair.better, pair.worse) for pair in comparison.real}
                how = "faster to a proof" if what == TIME else "better in value"
                if (first, second) in real:
                    words = f"{first} is significantly {how} than {second}"
                elif (second, first) in real:
                    words = f"{second} is significantly {how} than {first}"
                else:
                    words = f"{first} is not significantly {how} than {second}"
                found.setdefault(words, []).append(objective.replace("-", " "))
    return [f"For {' and '.join(goals)}, {words}." for words, goals in found.items()]


def _versions(ranked: dict[str, list[Run]]) -> list[str]:
    sentences = []
    for method, runs in ranked.items():
        codes = {run.code for run in runs}
        if any(is_edited(one, other) for one, other in itertools.combinations(codes, 2)):
            sentences.append(f"The runs of {method} come from different versions of its code.")
    return sentences


def _overruns(field: Field) -> list[str]:
    late = field.by_method(run for run in field.runs if is_an_overrun(run.seconds, run.limit))
    named = [
        f"{method} in {counted(len(runs), 'run')}, at worst {worst.seconds:.3g} s for "
        f"{worst.limit:.3g} s on {worst.instance}"
        for method, runs in late.items()
        if (worst := max(runs, key=lambda run: run.seconds / run.limit, default=None))
    ]
    return [f"Some runs overran their time limit: {'; '.join(named)}."] if named else []


def _lone_claims(field: Field) -> list[str]:
    proved = (run for run in field.runs if run.status is Status.OPTIMAL)
    cases = grouped(proved, lambda run: (run.fingerprint, run.objective)).values()
    if not cases:
        return []
    claimants = [{run.variant.method for run in runs} for runs in cases]
    alone = Counter(min(methods) for methods in claimants if len(methods) == 1)
    names = listing(f"{method} {count:,}" for method, count in alone.most_common())
    trust = f" ({names}), whose bound is taken on trust" if alone else ""
    optima = f"{alone.total():,} of {len(cases):,} optima"
    return [f"{optima} were claimed by one method alone{trust}."]


def _hardest(field: Field) -> list[str]:
    cases = grouped(attempted(field.runs), lambda run: (run.fingerprint, run.objective)).values()
    if not (left := [runs[0] for runs in cases if not counts(runs)[Status.OPTIMAL]]):
        return []
    smallest = next(iter(field.by_size(left)))
    return [f"In {len(left):,} of {len(cases):,} cases none has a proof, the smallest {smallest}."]
