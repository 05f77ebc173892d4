"""Which differences are real: Friedman's test, then Wilcoxon's with Holm's correction."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

ALPHA = 0.05
# With fewer, Friedman's chi-squared approximation is poor, and Wilcoxon's test has little power.
FEWEST_SAMPLES = 10
# Ties spoil the approximations, unless there are more instances with a difference than these.
_MOST_FOR_EXACT_FRIEDMAN, _MOST_FOR_EXACT_WILCOXON = 50, 300
_RESAMPLES = 9999
# Beyond so many decimals, two averages differ only by the rounding of their sums.
_DECIMALS = 9

_Figures = NDArray[np.float64]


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
    if len(figures) < 2 or table.shape[1] < FEWEST_SAMPLES:
        return None
    from scipy import stats

    ranks = stats.rankdata(table.round(_DECIMALS), axis=0)
    friedman = _friedman(ranks) if len(figures) > 2 else None
    tested = []
    for (one, first), (other, second) in itertools.combinations(
        zip(figures, table, strict=True), 2
    ):
        differences = (first - second).round(_DECIMALS)
        differences = differences[differences != 0]
        p = _wilcoxon(differences)
        is_worse = np.sign(differences) @ stats.rankdata(np.abs(differences)) > 0
        tested.append((other, one, p) if is_worse else (one, other, p))
    adjusted = holm([p for *_, p in tested])
    pairs = [Pair(*test, corrected) for test, corrected in zip(tested, adjusted, strict=True)]
    mean_ranks = dict(zip(figures, ranks.mean(axis=1).tolist(), strict=True))
    return Comparison(table.shape[1], mean_ranks, friedman, pairs)


def _friedman(ranks: _Figures) -> float:
    """The p-value, from ranks by method and instance."""
    from scipy import stats

    # An instance on which all methods tie is no evidence.
    telling = ranks[:, (ranks != ranks[0]).any(axis=0)]
    if telling.shape[1] < 2:
        return 1.0
    approximate = float(stats.friedmanchisquare(*ranks).pvalue)
    has_ties = any(len(set(column)) < len(column) for column in ranks.T)
    if not has_ties or telling.shape[1] > _MOST_FOR_EXACT_FRIEDMAN:
        return approximate
    permuted = stats.permutation_test(
        telling,
        lambda *methods, axis: sum(one.sum(axis=axis) ** 2 for one in methods),
        permutation_type="samples",
        vectorized=True,
        n_resamples=_RESAMPLES,
        alternative="greater",
        rng=0,  # so that a report repeats
    )
    return float(permuted.pvalue)


def _wilcoxon(differences: _Figures) -> float:
    """The two-sided p-value, from differences of which none is 0."""
    from scipy import stats

    if len(differences) == 0:
        return 1.0
    has_ties = len(set(np.abs(differences))) < len(differences)
    if not has_ties or len(differences) > _MOST_FOR_EXACT_WILCOXON:
        return float(stats.wilcoxon(differences).pvalue)
    # The exact permutation test. scipy's lists all 2^n signs, and so stops at 13 differences; here
    # they are counted by their sum of ranks. Tied ranks are halves, so all are doubled.
    ranks = (2 * stats.rankdata(np.abs(differences))).astype(int)
    chances = np.ones(1)
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    smaller = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return min(2 * float(chances[: smaller + 1].sum()), 1.0)


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [0.0] * len(p_values), 0.0
    for smaller, at in enumerate(np.argsort(p_values)):
        highest = max(highest, (len(p_values) - smaller) * p_values[at])
        adjusted[at] = min(highest, 1.0)
    return adjusted
