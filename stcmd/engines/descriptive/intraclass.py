"""The intraclass correlation of a one-way layout."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.descriptive.anova import Anova


@dataclass(frozen=True)
class Intraclass:
    rho: float
    error: float
    low: float
    high: float
    between: float  # the standard deviation of the groups' effects
    within: float
    reliability: float  # of the mean of a group of this `size`
    size: float


def intraclass_correlation(
    anova: Anova, sizes: Array, centre: str | None, exact: bool, level: float
) -> Intraclass:
    """F is measured against 1, or against its `centre` under no correlation: mean or median."""
    df1, df2, total, squares = anova.between_df, anova.within_df, sizes.sum(), sizes @ sizes
    size, between, within = (total - squares / total) / df1, anova.between / df1, anova.within / df2

    def rho_at(f: float) -> float:
        spread = between + (size - 1) * f * within
        return max((between - f * within) / spread, 0.0) if spread > 0 else math.nan

    mean = df2 / (df2 - 2) if df2 > 2 else math.nan
    rho = rho_at({"mean": mean, "median": special.fdtri(df1, df2, 0.5)}.get(centre or "", 1))
    unevenness = squares - 2 * np.sum(sizes**3) / total + (squares / total) ** 2
    terms = (1 + rho * (size - 1)) ** 2 / df2 + (1 - rho) * (1 + rho * (2 * size - 1)) / df1
    error = (1 - rho) / size * math.sqrt(2 * (terms + rho**2 * unevenness / df1**2))
    upper = 0.5 + level / 200
    if exact:
        low, high = (rho_at(special.fdtri(df1, df2, p)) for p in (upper, 1 - upper))
    else:
        margin = special.ndtri(upper) * error
        low, high = max(rho - margin, 0.0), rho + margin
    effects = math.sqrt((between - within) / size) if between >= within else math.nan
    reliability = size * rho / (1 + (size - 1) * rho)
    return Intraclass(rho, error, low, high, effects, math.sqrt(within), reliability, size)
