"""One-way analysis of variance, Bartlett's test and pairwise comparisons."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.group_moments import GroupSummary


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


def analyse_variance(groups: GroupSummary) -> Anova:
    between, within = groups.between_squares, float(groups.squares.sum())
    between_df, within_df = len(groups.counts) - 1, float(groups.counts.sum()) - len(groups.counts)
    f = between / between_df / (within / within_df) if between_df and within else math.nan
    return Anova(between, between_df, within, within_df, f, special.fdtrc(between_df, within_df, f))


def bartlett_test(groups: GroupSummary) -> Bartlett:
    varying = groups.squares > 0
    single = int(np.count_nonzero(groups.counts == 1))
    left_out = single, len(varying) - int(varying.sum()) - single
    squares, freedoms = groups.squares[varying], groups.counts[varying] - 1
    df = len(squares) - 1
    if df < 1:
        return Bartlett(0.0, 0, math.nan, *left_out)
    pooled = squares.sum() / freedoms.sum()
    correction = 1 + (np.sum(1 / freedoms) - 1 / freedoms.sum()) / (3 * df)
    chi2 = max(float(freedoms @ np.log(pooled * freedoms / squares) / correction), 0.0)
    return Bartlett(chi2, df, special.chdtrc(df, chi2), *left_out)


def compare_means(groups: GroupSummary, anova: Anova, method: str) -> tuple[Array, Array]:
    """Row mean minus column mean, and its adjusted p-value, for every pair of groups."""
    differences = groups.offsets[:, None] - groups.offsets
    pairs = math.comb(len(groups.counts), 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.divide(anova.within or np.nan, anova.within_df)
        squared_t = differences**2 / (error * (1 / groups.weights[:, None] + 1 / groups.weights))
        if method == "scheffe":
            df = anova.between_df
            return differences, special.fdtrc(df, anova.within_df, squared_t / df)
        p = special.fdtrc(1, anova.within_df, squared_t)
        adjusted = (
            np.minimum(p * pairs, 1) if method == "bonferroni" else -np.expm1(pairs * np.log1p(-p))
        )
    return differences, adjusted
