"""One-way analysis of variance, Bartlett's and Welch's tests, and pairwise comparisons.

Analytic weights must have been scaled to sum to the number of observations.
"""

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.group_moments import GroupSummary
from stcmd.engines.descriptive.tails import chi2_tail, f_tail


@dataclass(frozen=True)
class Anova:
    between: float
    between_df: int
    within: float
    within_df: float
    f: float  # NaN where it is undefined
    p: float


@dataclass(frozen=True)
class Bartlett:
    chi2: float
    df: int  # 0 when fewer than two groups vary
    p: float
    single_rows: int  # groups left out
    constant: int


@dataclass(frozen=True)
class Welch:
    """NaN unless there are two or more groups and all of them vary."""

    f: float = math.nan
    within_df: float = math.nan
    p: float = math.nan


def analyse_variance(groups: GroupSummary) -> Anova:
    between, within = groups.between_squares, float(groups.squares.sum())
    between_df, within_df = len(groups.counts) - 1, float(groups.counts.sum()) - len(groups.counts)
    defined = between_df > 0 and 0 < within < math.inf and within_df > 0
    f = between / between_df / (within / within_df) if defined else math.nan
    return Anova(between, between_df, within, within_df, f, f_tail(between_df, within_df, f))


@np.errstate(all="ignore")  # what overflows is reported as missing
def bartlett_test(groups: GroupSummary) -> Bartlett:
    varying = _varying(groups)
    single = int(np.count_nonzero(groups.counts <= 1))
    left_out = single, len(varying) - int(varying.sum()) - single
    squares, freedoms = groups.squares[varying], groups.counts[varying] - 1
    df = len(squares) - 1
    if df < 1:
        return Bartlett(0.0, 0, math.nan, *left_out)
    pooled = squares.sum() / freedoms.sum()
    correction = 1 + (np.sum(1 / freedoms) - 1 / freedoms.sum()) / (3 * df)
    # The weighted mean of `excess` is 0. Adding it makes each term positive, so none cancel.
    ratios = squares / freedoms / pooled
    excess = ratios - 1
    chi2 = max(float(freedoms @ (excess - np.log(ratios)) / correction), 0.0)
    return Bartlett(chi2, df, chi2_tail(df, chi2), *left_out)


@np.errstate(all="ignore")
def welch_test(groups: GroupSummary) -> Welch:
    k = len(groups.counts)
    if k < 2 or not _varying(groups).all():
        return Welch()
    precisions = groups.counts / groups.deviations**2
    shares = precisions / precisions.sum()
    between = precisions @ (groups.offsets - shares @ groups.offsets) ** 2 / (k - 1)
    unevenness = np.sum((1 - shares) ** 2 / (groups.counts - 1)) / (k**2 - 1)
    f, df = between / (1 + 2 * (k - 2) * unevenness), 1 / (3 * unevenness)
    return Welch(f, df, f_tail(k - 1, df, f))


def mean_differences(groups: GroupSummary) -> Array:
    """Row mean minus column mean."""
    return groups.offsets[:, None] - groups.offsets


@np.errstate(all="ignore")
def adjusted_p_values(groups: GroupSummary, anova: Anova, method: str) -> Array:
    """A symmetric matrix for the pairs of groups; NaN on the diagonal, and if no group varies."""
    k = len(groups.counts)
    table = np.full((k, k), np.nan)
    rows, columns = np.tril_indices(k, -1)
    differences = mean_differences(groups)[rows, columns]
    if method == "gameshowell":
        p = _games_howell(groups, differences, rows, columns)
    elif math.isnan(anova.f):
        return table
    else:
        from stcmd.engines.regression.multiple_comparisons import Family, comparison_p

        sizes = 1 / groups.weights[rows] + 1 / groups.weights[columns]
        t = differences / np.sqrt(sizes * anova.within / anova.within_df)
        p = comparison_p(t, method, Family(len(t), k - 1, k), anova.within_df)
    table[rows, columns] = table[columns, rows] = p
    return table


def _games_howell(groups: GroupSummary, differences: Array, rows: Array, columns: Array) -> Array:
    """Tukey's range, with each pair's own variances and Satterthwaite's degrees of freedom."""
    from stcmd.engines.descriptive.studentized_range import studentized_range_tail

    counts, pairs = groups.counts, np.array([rows, columns])
    parts = np.where(counts > 1, groups.deviations**2 / counts, np.nan)[pairs]
    variances = parts.sum(axis=0)
    freedoms = 1 / np.sum((parts / variances) ** 2 / (counts[pairs] - 1), axis=0)
    q, p = np.abs(differences) * np.sqrt(2 / variances), np.full(len(rows), np.nan)
    for i in np.flatnonzero(np.isfinite(freedoms)):
        p[i] = studentized_range_tail(q[i : i + 1], len(counts), freedoms[i])[0]
    return p


def _varying(groups: GroupSummary) -> Array:
    return (groups.squares > 0) & np.isfinite(groups.squares) & (groups.counts > 1)
