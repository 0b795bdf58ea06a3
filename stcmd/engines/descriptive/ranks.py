"""Midranks, rank correlations, and the exact distributions of rank sums."""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import LONG_COLUMN, gathered
from stcmd.ordering import Digits, order_by

_MOST_STEPS = 2e10


@dataclass(frozen=True)
class Ranking:
    order: Array  # the rows, from the smallest value up
    ranks: Array  # in that order
    ties: Array  # the size of each set of two or more equal values

    @staticmethod
    def of(values: Array) -> "Ranking":
        count = len(values)
        order = np.argsort(values) if count < LONG_COLUMN else order_by([Digits.of_floats(values)])
        ascending = gathered(values, order)
        changes = ascending[1:] != ascending[:-1]
        if changes.all():
            return Ranking(order, np.arange(1.0, count + 1), np.empty(0))
        edges = np.r_[0, np.flatnonzero(changes) + 1, count]
        sizes = np.diff(edges)
        ranks = np.repeat(edges[1:] - (sizes - 1) / 2, sizes)
        return Ranking(order, ranks, sizes[sizes > 1].astype(np.float64))

    def by_row(self) -> Array:
        ranks = np.empty(len(self.order))
        ranks[self.order] = self.ranks
        return ranks

    def sums(self, codes: Array, groups: int) -> Array:
        narrow = codes.astype(np.min_scalar_type(groups))  # which stays in the cache
        return np.bincount(narrow[self.order], self.ranks, groups)

    @property
    def tied_share(self) -> float:
        """The share of the ranks' variance that ties take away; exactly 1 if all are equal."""
        count = float(len(self.order))
        whole = (count - 1) * count * (count + 1)
        return float(np.sum((self.ties - 1) * self.ties * (self.ties + 1)) / whole) if whole else 1


def rank_sum_tails(ranks: Array, count: int, observed: float) -> tuple[float, float]:
    """The chances that `count` of the midranks sum to at most, and to at least, `observed`.

    NaN if counting the ways would take minutes.
    """
    size = len(ranks)
    if 2 * count > size:
        return rank_sum_tails(ranks, size - count, ranks.sum() - observed)[::-1]
    if 2 * observed > count * (size + 1):
        return rank_sum_tails(size + 1 - ranks, count, count * (size + 1) - observed)[::-1]
    scores = np.sort(np.rint(2 * ranks).astype(np.int64))
    step = max(int(np.gcd.reduce(scores - scores[0])), 1)
    top = (round(2 * observed) - int(scores[:count].sum())) // step
    if size * count * top > _MOST_STEPS:
        return math.nan, math.nan
    # ways[k, s]: k of the scores so far, whose sum is s steps above the least possible.
    ways = np.zeros((count + 1, top + 1))
    ways[0, 0] = 1
    for i, score in enumerate(scores.tolist()):
        for k in range(min(i + 1, count), max(count - size + i, 0), -1):
            if (shift := (score - scores[k - 1]) // step) <= top:
                ways[k, shift:] += ways[k - 1, : top + 1 - shift]
    return _tails(ways[count] / float(math.comb(size, count)))


def signed_rank_tails(ranks: Array, observed: float) -> tuple[float, float]:
    """The same chances for the sum of a random subset of these midranks."""
    if 2 * observed > ranks.sum():
        return signed_rank_tails(ranks, ranks.sum() - observed)[::-1]
    chances = np.zeros(round(2 * observed) + 1)
    chances[0] = 1
    for score in np.rint(2 * ranks).astype(np.int64).tolist():
        chances[score:] += chances[: max(len(chances) - score, 0)].copy()
        chances /= 2
    return _tails(chances)


def _tails(chances: Array) -> tuple[float, float]:
    """From the distribution up to the observed value."""
    return min(float(chances.sum()), 1.0), 1 - float(chances[:-1].sum())


def spearman_rho(x: Array, y: Array) -> float:
    if len(x) < 2:
        return math.nan
    first, second = (Ranking.of(values).by_row() - (len(x) + 1) / 2 for values in (x, y))
    scale = math.sqrt((first @ first) * (second @ second))
    return float(np.clip(first @ second / scale, -1, 1)) if scale else math.nan


@dataclass(frozen=True)
class Kendall:
    tau_a: float = math.nan
    tau_b: float = math.nan
    score: float = math.nan  # concordant pairs less discordant ones
    error: float = math.nan
    p: float = math.nan  # with a continuity correction


def kendall_tau(x: Array, y: Array) -> Kendall:
    from scipy import stats

    n = float(len(x))
    if n < 2:
        return Kendall()
    ties = [Ranking.of(values).ties for values in (x, y)]
    pairs, tied = n * (n - 1) / 2, [np.sum(t * (t - 1)) / 2 for t in ties]
    if max(tied) == pairs:
        return Kendall(0, math.nan, 0, 0)
    tau_b = (
        stats.kendalltau(x, y, method="asymptotic").statistic
        if n > 2
        else np.sign(np.diff(x) * np.diff(y))[0]
    )
    score = round(tau_b * math.sqrt((pairs - tied[0]) * (pairs - tied[1])))
    variance = (2 * pairs * (2 * n + 5) - sum(np.sum(t * (t - 1) * (2 * t + 5)) for t in ties)) / 18
    variance += tied[0] * tied[1] / pairs
    if n > 2:
        variance += math.prod(np.sum(t * (t - 1) * (t - 2)) for t in ties) / (18 * pairs * (n - 2))
    p = math.erfc(max(abs(score) - 1, 0) / math.sqrt(2 * variance))
    return Kendall(score / pairs, tau_b, score, math.sqrt(variance), p)
