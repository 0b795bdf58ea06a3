"""A least-squares line or parabola, with its confidence band."""

from dataclasses import dataclass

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
    weights = np.ones(len(x)) if weights is None else weights
    low, high = x.min(), x.max()
    # Powers of x scaled to [-1, 1] stay well conditioned for years and dates.
    x, grid = ((values - (low + high) / 2) / ((high - low) / 2 or 1) for values in (x, grid))
    degree = min(degree, int(low < high) + int(((x > x.min()) & (x < x.max())).any()))
    design, points = (np.vander(values, degree + 1) for values in (x, grid))
    root = np.sqrt(weights)
    basis, triangle = np.linalg.qr(design * root[:, None])
    points = np.linalg.solve(triangle.T, points.T).T
    coefficients = basis.T @ (root * y)
    residuals = root * y - basis @ coefficients
    count = weights.sum() if frequencies else len(x)
    df = count - degree - 1 or np.nan
    error_variance = residuals @ residuals / df
    if robust:
        covariance = sandwich(np.eye(degree + 1), basis.T * residuals) * count / df
        variances = np.sum(points @ covariance * points, axis=1)
    else:
        variances = error_variance * np.sum(points**2, axis=1)
    return Trend(points @ coefficients, np.maximum(variances, 0), error_variance, df)
