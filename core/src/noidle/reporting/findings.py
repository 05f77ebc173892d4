"""What a study shows, in a few sentences."""

from collections import Counter
from collections.abc import Sequence

from noidle.errors import counted, listing
from noidle.problem.result import Status, is_an_overrun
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


def findings(field: Field, with_tests: bool) -> str:
    ranked = {method: runs for method, own in field.ranking() if (runs := attempted(own))}
    if not ranked:
        return ""
    (first, best), *others = ranked.items()
    sentences = [f"{first} {'ranks first, and ' * bool(others)}{_record(field, best)}."]
    if others:
        sentences.append(f"Next, {others[0][0]} {_record(field, others[0][1])}.")
        sentences += _certainty(field, first, others[0][0]) if with_tests else []
    if len({len(runs) for runs in ranked.values()}) > 1:
        sentences.append("The methods did not all make the same runs, so compare with care.")
    empty = {method: sum(run.value is None for run in runs) for method, runs in ranked.items()}
    if lacking := [f"{method} in {counted(n, 'run')}" for method, n in empty.items() if n]:
        sentences.append(f"No schedule came from {listing(lacking, 6)}.")
    return " ".join([*sentences, *_overruns(field), *_hardest(field), *_lone_claims(field)])


def _record(field: Field, runs: Sequence[Run]) -> str:
    proved, deviation = counts(runs)[Status.OPTIMAL], field.arpd(runs).value
    words = f"proved {proved:,} of {counted(len(runs), 'run')}"
    if proved:
        words += f", with a time to a proof of {number_cell(proof_time(runs).value).text} s"
    if proved < len(runs) and deviation is not None:
        words += f"; its {deviation_name(field.objectives)} is {number_cell(deviation).text}%"
    return words


def _certainty(field: Field, first: str, second: str) -> list[str]:
    """Whether the first one's lead could be chance."""
    found: dict[str, list[str]] = {}
    for objective in field.objectives:
        for what, figures in field.tested(objective).items():
            if {first, second} <= figures.keys() and (comparison := compare(figures)):
                leads = any(
                    (pair.better, pair.worse) == (first, second) for pair in comparison.real
                )
                how = "faster to a proof" if what == TIME else "better in value"
                words = f"{'' if leads else 'not '}significantly {how}"
                found.setdefault(words, []).append(objective.replace("-", " "))
    return [
        f"For {' and '.join(goals)}, {first} is {how} than {second}."
        for how, goals in found.items()
    ]


def _overruns(field: Field) -> list[str]:
    late = field.by_method(run for run in field.runs if is_an_overrun(run.seconds, run.limit))
    named = [
        f"{method} in {counted(len(runs), 'run')}, at worst {worst.seconds:.3g} s for "
        f"{worst.limit:.3g} s on {worst.instance}"
        for method, runs in late.items()
        if (worst := max(runs, key=lambda run: run.seconds / run.limit, default=None))
    ]
    return [f"Some runs overran their time limit: {'; '.join(named)}."] * bool(named)


def _lone_claims(field: Field) -> list[str]:
    proved = (run for run in field.runs if run.status is Status.OPTIMAL)
    cases = grouped(proved, lambda run: (run.fingerprint, run.objective)).values()
    claimants = [{run.variant.method for run in runs} for runs in cases]
    alone = Counter(min(methods) for methods in claimants if len(methods) == 1)
    names = listing(f"{method} {count:,}" for method, count in alone.most_common())
    trust = f" ({names}), whose bound is taken on trust" * bool(alone)
    optima = f"{alone.total():,} of {len(cases):,} optima"
    return [f"{optima} were claimed by one method alone{trust}."] * bool(cases)


def _hardest(field: Field) -> list[str]:
    cases = grouped(attempted(field.runs), lambda run: (run.fingerprint, run.objective)).values()
    if not (left := [runs[0] for runs in cases if not counts(runs)[Status.OPTIMAL]]):
        return []
    smallest = next(iter(field.by_size(left)))
    return [f"In {len(left):,} of {len(cases):,} cases none has a proof, the smallest {smallest}."]
