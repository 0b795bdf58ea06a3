"""Tests and measures of association for a two-way table of counts."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from stcmd.arrays import Array

_MOST_STEPS = 3_000_000
_TIE = 1e-7  # tables whose log probabilities are this near count as equally likely


class TooManyTables(Exception):
    """The exact test would take too long."""


def expected_counts(counts: Array) -> Array:
    return np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()


def pearson_terms(counts: Array) -> Array:
    expected = expected_counts(counts)
    return (counts - expected) ** 2 / expected


def likelihood_ratio_terms(counts: Array) -> Array:
    return 2 * counts * np.log(np.where(counts > 0, counts / expected_counts(counts), 1))


def cramers_v(counts: Array) -> float:
    """Signed for a 2 by 2 table."""
    v = math.sqrt(pearson_terms(counts).sum() / counts.sum() / (min(counts.shape) - 1))
    if counts.shape == (2, 2):
        return math.copysign(v, counts[0, 0] * counts[1, 1] - counts[0, 1] * counts[1, 0])
    return v


def gamma(counts: Array) -> tuple[float, float]:
    """Goodman and Kruskal's gamma and its asymptotic standard error."""
    agree, disagree = _ordered_neighbours(counts)
    p, q = np.sum(counts * agree), np.sum(counts * disagree)
    error = 4 * math.sqrt(np.sum(counts * (q * agree - p * disagree) ** 2)) / (p + q) ** 2
    return (p - q) / (p + q), error


def tau_b(counts: Array) -> tuple[float, float]:
    """Kendall's tau-b and its asymptotic standard error."""
    agree, disagree = _ordered_neighbours(counts)
    n, rows, columns = counts.sum(), counts.sum(axis=1), counts.sum(axis=0)
    across_rows, across_columns = n**2 - rows @ rows, n**2 - columns @ columns
    root = math.sqrt(across_rows * across_columns)
    tau = np.sum(counts * (agree - disagree)) / root
    margins = rows[:, None] * across_columns + columns * across_rows
    influence = 2 * root * (agree - disagree) + tau * margins
    spread = np.sum(counts * (influence - np.sum(counts * influence) / n) ** 2)
    return tau, math.sqrt(spread) / root**2


def _ordered_neighbours(counts: Array) -> tuple[Array, Array]:
    """For each cell, the observations that are concordant with it, and those discordant."""

    def corner(down: int, right: int) -> Array:
        totals = np.pad(counts[::down, ::right], ((1, 0), (1, 0))).cumsum(0).cumsum(1)
        return totals[:-1, :-1][::down, ::right]

    return corner(1, 1) + corner(-1, -1), corner(1, -1) + corner(-1, 1)


def fisher_two_by_two(counts: Array) -> tuple[float, float]:
    """Fisher's exact two-sided p-value, and the smaller of the one-sided ones."""
    from scipy.special import gammaln

    top, left, n = counts[0].sum(), counts[:, 0].sum(), counts.sum()
    seen = counts[0, 0]
    # Further out than this from the mean, probabilities are 0 in double precision.
    mean, reach = top * left / n, 20 * math.sqrt(min(top, left)) + 1
    low, high = max(0, top + left - n, mean - reach), min(top, left, mean + reach)
    if not low <= seen <= high:
        return 0.0, 0.0
    corner = np.arange(math.ceil(low), math.floor(high) + 1)
    cells = np.array([corner, top - corner, left - corner, n - top - left + corner])
    logs = -gammaln(cells + 1).sum(axis=0)
    chances = np.exp(logs - logs.max())
    chances /= chances.sum()
    tails = chances[corner <= seen].sum(), chances[corner >= seen].sum()
    return min(chances[logs <= logs[corner == seen] + _TIE].sum(), 1.0), min(*tails, 1.0)


def fisher_exact(counts: Array, effort: int = 1) -> float:
    """The chance, given the margins, of a table no more likely than this one.

    Columns are filled in turn. Partial tables that leave the same row totals are merged, and the
    last two columns of all of them are looked up in one sorted list.
    """
    table = counts.astype(np.int64)
    table = table.T if table.shape[0] > table.shape[1] else table
    columns, rows = sorted(table.sum(axis=0).tolist()), sorted(table.sum(axis=1).tolist())
    steps = _MOST_STEPS * effort

    def log_factorials(numbers: list[int] | tuple[int, ...]) -> float:
        return sum(math.lgamma(number + 1) for number in numbers)

    def fillings(room: tuple[int, ...], total: int) -> Iterator[tuple[tuple[int, ...], float]]:
        nonlocal steps
        for cells in _splits(total, room):
            steps -= 1
            if steps < 0:
                raise TooManyTables
            left = tuple(sorted(size - cell for size, cell in zip(room, cells, strict=True)))
            yield left, -log_factorials(cells)

    # By the row totals left: the log weights of the partial tables, and how many have each.
    nodes = {tuple(rows): (np.zeros(1), np.ones(1))}
    for total in columns[:-2]:
        reached = defaultdict(list)
        for room, (logs, copies) in nodes.items():
            for left, log in fillings(room, total):
                steps -= len(logs) // 100
                reached[left].append((logs + log, copies))
        nodes = {room: _merged(parts) for room, parts in reached.items()}
    threshold = _TIE - log_factorials(table.ravel().tolist())
    scale = log_factorials(rows) + log_factorials(columns) - log_factorials([sum(rows)])
    chance = 0.0
    for room, (logs, copies) in nodes.items():
        ends = np.sort([log - log_factorials(left) for left, log in fillings(room, columns[-2])])
        running = np.append(-np.inf, np.logaddexp.accumulate(ends))
        tails = running[np.searchsorted(ends, threshold - logs, "right")]
        chance += copies @ np.exp(logs + tails + scale)
    return min(float(chance), 1.0)


def _splits(total: int, room: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    if len(room) == 1:
        yield (total,)
        return
    for first in range(max(0, total - sum(room[1:])), min(total, room[0]) + 1):
        for rest in _splits(total - first, room[1:]):
            yield (first, *rest)


def _merged(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    logs, copies = (np.concatenate(column) for column in zip(*parts, strict=True))
    _, first, places = np.unique(logs.round(9), return_index=True, return_inverse=True)
    return logs[first], np.bincount(places, copies)
