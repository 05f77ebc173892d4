"""Updates the package's table of best values. No entry gets worse."""

import csv
from argparse import Namespace
from pathlib import Path

import noidle
import setups
from common import main, study, taillard

TABLE = Path(__file__).parent.parent / "core/src/noidle/reporting/best_known.csv"
COLUMNS = ["instance", "fingerprint", "objective", "value", "bound", "proved", "source", "sequence"]
TABULATED = "Naderi, Ruiz and Roshanaei (2023)"


def update(arguments: Namespace) -> None:
    results = []
    for folder, shops, goal, limit in (
        ("exact", taillard(1, 120), "makespan", 60),
        ("exact", taillard(1, 40), "total-completion", 60),
        ("exact-20s", taillard(41, 60), "total-completion", 20),
        ("exact-2s", taillard(61, 120), "total-completion", 2),
    ):
        results += study(
            arguments, folder, shops, methods="exact", objectives=goal, time_limit=limit
        )
    _keep(results, dict.fromkeys((one.instance for one in results), "noidle"))


def with_setups(arguments: Namespace) -> None:
    """The optima and records among the runs of `setups.py`."""
    known, kept, sources = setups.published(arguments), [], {}
    for one in (one for part in setups.PARTS for one in setups.solved(arguments, part)):
        best = int(known[one.instance]["best_known"])
        if one.value < best or one.status == "optimal":
            kept.append(one)
            sources[one.instance] = f"noidle; {TABULATED} have {best}"
    _keep(kept, sources)


def _keep(results: list[noidle.Result], sources: dict[str, str]) -> None:
    with TABLE.open() as file:
        rows = {(row["objective"], row["instance"]): row for row in csv.DictReader(file)}
    for result in results:
        key = result.objective.value, result.instance
        rows[key] = merged(rows.get(key), result, sources[result.instance])
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows[key] for key in sorted(rows))
    print(f"{len(rows)} entries, {sum(row['proved'] == 'yes' for row in rows.values())} proved")


def merged(old: dict[str, str] | None, result: noidle.Result, source: str) -> dict[str, str]:
    value, bound, sequence = result.value, result.bound, " ".join(result.sequence)
    if old is not None:
        bound = max(bound, int(old["bound"]))
        if int(old["value"]) <= value:
            value, sequence = int(old["value"]), old["sequence"]
    cells = (
        result.instance,
        result.fingerprint,
        result.objective,
        value,
        bound,
        "yes" if value == bound else "no",
        source,
        sequence,
    )
    return dict(zip(COLUMNS, map(str, cells), strict=True))


if __name__ == "__main__":
    main(__doc__, update, with_setups)
