"""Which differences are real: Friedman's test, then Wilcoxon's with Holm's correction."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

ALPHA = 0.05
# With fewer, Friedman's chi-squared approximation is poor, and Wilcoxon's test has little power.
FEWEST_INSTANCES = 10


@dataclass(frozen=True)
class Pair:
    better: str
    worse: str
    p: float
    adjusted: float


@dataclass(frozen=True)
class Comparison:
    """`friedman` is the p-value, or None for two methods, where Wilcoxon's test stands alone."""

    instances: int
    mean_ranks: dict[str, float]
    friedman: float | None
    pairs: list[Pair]

    @property
    def real(self) -> list[Pair]:
        if self.friedman is not None and self.friedman >= ALPHA:
            return []
        return [pair for pair in self.pairs if pair.adjusted < ALPHA]


def compare(figures: Mapping[str, Sequence[float]]) -> Comparison | None:
    """Lower figures are better. None if there are too few methods or instances to say anything."""
    table = np.array(list(figures.values()), dtype=float)
    if len(figures) < 2 or table.shape[1] < FEWEST_INSTANCES:
        return None
    from scipy import stats

    ranks = stats.rankdata(table, axis=0).mean(axis=1)
    friedman = None
    if len(figures) > 2:
        friedman = (
            1.0 if (table == table[0]).all() else float(stats.friedmanchisquare(*table).pvalue)
        )
    tested = []
    for (one, first), (other, second) in itertools.combinations(
        zip(figures, table, strict=True), 2
    ):
        differences = (first - second)[first != second]
        # With ties, scipy's own choice is a permutation test that takes seconds for each pair.
        untied = len(set(np.abs(differences))) == len(differences)
        method = "exact" if untied and len(differences) <= 50 else "asymptotic"
        p = float(stats.wilcoxon(differences, method=method).pvalue) if len(differences) else 1.0
        is_worse = np.sign(differences) @ stats.rankdata(np.abs(differences)) > 0
        tested.append((other, one, p) if is_worse else (one, other, p))
    adjusted = holm([p for *_, p in tested])
    pairs = [Pair(*test, corrected) for test, corrected in zip(tested, adjusted, strict=True)]
    return Comparison(
        table.shape[1], dict(zip(figures, ranks.tolist(), strict=True)), friedman, pairs
    )


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [0.0] * len(p_values), 0.0
    for smaller, at in enumerate(np.argsort(p_values)):
        highest = max(highest, (len(p_values) - smaller) * p_values[at])
        adjusted[at] = min(highest, 1.0)
    return adjusted
