"""A least-squares line, parabola or fractional polynomial, with its confidence band."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.sandwich import sandwich


@dataclass(frozen=True)
class Trend:
    values: Array  # at each point of the grid
    variances: Array  # of those values
    error_variance: float
    residual_df: float

    @np.errstate(over="ignore", invalid="ignore")
    def band(self, level: float, forecast: bool = False) -> tuple[Array, Array]:
        """Confidence limits for the mean, or with `forecast` for a new observation."""
        from scipy.special import stdtrit

        errors = np.sqrt(self.variances + forecast * self.error_variance)
        margin = stdtrit(self.residual_df, 0.5 + level / 200) * errors
        margin = np.where(np.isfinite(margin), margin, np.nan)
        return self.values - margin, self.values + margin


# Values near the largest double overflow when squared, and what is not finite is not drawn.
@np.errstate(over="ignore", invalid="ignore")
def fit_trend(
    y: Array,
    x: Array,
    weights: Array | None,
    degree: int,
    grid: Array,
    frequencies: bool = False,
    robust: bool = False,
) -> Trend:
    """Weights other than `frequencies` sum to the row count. Too few x values lower the degree."""
    low, high = x.min(), x.max()
    # Powers of x scaled to [-1, 1] stay well conditioned for years and dates.
    x, grid = ((values - (low + high) / 2) / ((high - low) / 2 or 1) for values in (x, grid))
    degree = min(degree, int(low < high) + int(((x > x.min()) & (x < x.max())).any()))
    design, points = (np.vander(values, degree + 1) for values in (x, grid))
    return _fit(y, design, weights, points, frequencies, robust)


@np.errstate(all="ignore")
def fit_fractional_polynomial(
    y: Array, x: Array, weights: Array | None, grid: Array, frequencies: bool, robust: bool
) -> Trend:
    """The best of Royston and Altman's curves with two powers. x is first made positive."""
    levels = np.unique(x)
    if len(levels) < 4:
        return fit_trend(y, x, weights, 2, grid, frequencies, robust)
    shift = 0 if levels[0] > 0 else np.diff(levels).min() - levels[0]
    x, grid = ((values + shift) / (levels[-1] + shift) for values in (x, grid))

    def columns(values: Array, p: float, q: float) -> Array:
        first, second = (values**power if power else np.log(values) for power in (p, q))
        return np.column_stack([values**0, first, second * np.log(values) if p == q else second])

    fits = (
        _fit(y, columns(x, p, q), weights, columns(grid, p, q), frequencies, robust)
        for p, q in combinations_with_replacement((-2, -1, -0.5, 0, 0.5, 1, 2, 3), 2)
    )
    return min(fits, key=lambda fit: fit.error_variance)


def _fit(
    y: Array, design: Array, weights: Array | None, points: Array, frequencies: bool, robust: bool
) -> Trend:
    weights = np.ones(len(y)) if weights is None else weights
    root, width = np.sqrt(weights), design.shape[1]
    basis, triangle = np.linalg.qr(design * root[:, None])
    points = np.linalg.solve(triangle.T, points.T).T
    coefficients = basis.T @ (root * y)
    residuals = root * y - basis @ coefficients
    count = weights.sum() if frequencies else len(y)
    df = count - width or np.nan
    error_variance = residuals @ residuals / df
    if robust:
        covariance = sandwich(np.eye(width), basis.T * residuals) * count / df
        variances = np.sum(points @ covariance * points, axis=1)
    else:
        variances = error_variance * np.sum(points**2, axis=1)
    return Trend(points @ coefficients, np.maximum(variances, 0), error_variance, df)
