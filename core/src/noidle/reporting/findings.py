"""What a study shows, in a few sentences."""

from collections.abc import Sequence

from noidle.errors import counted, listing
from noidle.problem.result import Status
from noidle.reporting.aggregate import Field, attempted, counts, deviation_name, grouped, proof_time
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
    return " ".join([*sentences, *_hardest(field)])


def _record(field: Field, runs: Sequence[Run]) -> str:
    proved, deviation = counts(runs)[Status.OPTIMAL], field.arpd(runs).value
    words = f"proved {proved:,} of {counted(len(runs), 'run')}"
    if proved:
        words += f", with a time to a proof of {number_cell(proof_time(runs).value).text} s"
    if proved < len(runs) and deviation is not None:
        words += f"; its {deviation_name(field.objectives)} is {number_cell(deviation).text}%"
    return words


def _certainty(field: Field, first: str, second: str) -> list[str]:
    """Whether the first one's lead in time to a proof could be chance."""
    real, unclear = list[str](), list[str]()
    for objective in field.objectives:
        times = field.proof_times(objective)
        if {first, second} <= times.keys() and (comparison := compare(times)):
            leads = any((pair.faster, pair.slower) == (first, second) for pair in comparison.real)
            (real if leads else unclear).append(objective.replace("-", " "))
    return [
        f"For {' and '.join(objectives)}, {first} is {how} faster to a proof than {second}."
        for objectives, how in ((real, "significantly"), (unclear, "not significantly"))
        if objectives
    ]


def _hardest(field: Field) -> list[str]:
    cases = grouped(attempted(field.runs), lambda run: (run.fingerprint, run.objective)).values()
    if not (left := [runs[0] for runs in cases if not counts(runs)[Status.OPTIMAL]]):
        return []
    smallest = next(iter(field.by_size(left)))
    return [f"In {len(left):,} of {len(cases):,} cases none has a proof, the smallest {smallest}."]
