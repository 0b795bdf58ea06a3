"""Least squares, with the variances of `regress`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.equations import JointCoordinates, WorkingVariance
from stcmd.engines.regression.regressors import Coordinates, Regressors, inverse
from stcmd.engines.regression.wald import model_test
from stcmd.engines.sandwich import Sampling, residual_sandwich, without_negative_part
from stcmd.errors import StataError

_ROUNDING = 1e-30  # a sum of squares below this share of y'y is rounding error
_FULL_LEVERAGE = 1e-10


@dataclass(frozen=True)
class LinearIndex:
    """Estimates for the columns that were kept, then for the constant if there is one."""

    kept: Array
    coordinates: Coordinates
    working_coefficients: Array
    working_variance: Array

    @property
    def coefficients(self) -> Array:
        return self.coordinates.original(self.working_coefficients)

    @property
    def variance(self) -> Array:
        return self.coordinates.original_variance(self.working_variance)

    @cached_property
    def rank(self) -> int:
        """Of the variance: too few clusters, or an indicator of one row, make it singular."""
        return OrderedCholesky(self.working_variance).rank

    @property
    def precise_variance(self) -> WorkingVariance:
        return WorkingVariance(JointCoordinates((self.coordinates,)), self.working_variance)

    def test_of_slopes(self) -> tuple[float, int]:
        """The Wald statistic for all slopes and its degrees of freedom; NaN if it is unsound."""
        slopes = np.arange(len(self.kept))
        return model_test(self.working_coefficients, self.working_variance, slopes, self.rank)

    def test_of_slopes_alone(self) -> tuple[float, int]:
        """The same where the constant may have no variance of its own, as with absorbed effects."""
        slopes = np.arange(len(self.kept))
        variance = self.working_variance[np.ix_(slopes, slopes)]
        rank = OrderedCholesky(variance).rank
        return model_test(self.working_coefficients[slopes], variance, slopes, rank)


@dataclass(frozen=True)
class LeastSquares(LinearIndex):
    residuals: Array
    model_squares: float
    residual_squares: float
    working_bread: Array  # (X'WX)^-1


def least_squares(
    design: Design, y: Array, sampling: Sampling, vce: str = "ols", constant: bool = True
) -> LeastSquares:
    """Regress y on the design, dropping each column that earlier ones span.

    `vce` is "ols", "robust", "hc2" or "hc3"; "robust" is clustered if `sampling` has clusters.
    Weights that are not `replicated` must sum to the number of rows.
    """
    return fit_regressors(Regressors.of(design, sampling.weights, constant), y, sampling, vce)


def fit_regressors(
    regressors: Regressors, y: Array, sampling: Sampling, vce: str, absorbed: int = 0
) -> LeastSquares:
    """`absorbed` counts parameters that were partialled out, and cost degrees of freedom."""
    weights, bread = sampling.weights, inverse(regressors.cross_products)
    centre = weighted_mean(y, weights) if regressors.constant else 0.0
    centred = residuals = y - centre
    b = np.zeros(regressors.width)
    for _ in range(2):  # the second round takes out the rounding error of the first
        b += bread @ regressors.cross((weights * residuals)[None])[0]
        fitted = regressors.times(b)
        residuals = centred - fitted
    if regressors.constant:
        b[-1] += centre
    noise = _ROUNDING * float(weights @ y**2)
    explained, unexplained = float(weights @ fitted**2), float(weights @ residuals**2)
    if unexplained <= noise or sampling.nobs <= regressors.width + absorbed:
        unexplained, residuals = 0.0, np.zeros(len(y))
    if explained <= noise or not len(regressors.kept):
        explained = 0.0
    variance = _variance(regressors, bread, residuals, sampling, vce, absorbed)
    return LeastSquares(
        regressors.kept,
        regressors.coordinates,
        b,
        variance,
        residuals,
        explained,
        unexplained,
        bread,
    )


def residuals_of(columns: Array, regressors: Regressors, sampling: Sampling) -> Array:
    """Each of the columns (m, n) less its fit."""
    if not regressors.width or not len(columns):
        return columns
    return np.array([fit_regressors(regressors, x, sampling, "ols").residuals for x in columns])


def weighted_mean(values: Array, weights: Array) -> float:
    """Exact for a constant, however large."""
    return float(values[0] + weights @ (values - values[0]) / weights.sum())


def small_sample_factor(sampling: Sampling, parameters: int) -> float:
    """N / (N - k), or with G clusters (N - 1) / (N - k) * G / (G - 1)."""
    freedom = sampling.nobs - parameters
    return sampling.correction * (sampling.nobs - 1) / freedom if freedom > 0 else 0.0


def _variance(
    regressors: Regressors,
    bread: Array,
    residuals: Array,
    sampling: Sampling,
    vce: str,
    absorbed: int,
) -> Array:
    if vce == "ols":
        freedom = sampling.whole_nobs - regressors.width - absorbed
        return bread * (sampling.weights @ residuals**2 / freedom if freedom > 0 else 0.0)
    if vce == "robust":
        factor = small_sample_factor(sampling, regressors.width + absorbed)
        variance = factor * residual_sandwich(bread, regressors, residuals, sampling)
        if sampling.multiway:
            return without_negative_part(variance, bread, regressors.constant)
        return variance
    # As in Stata, this leverage leaves out the row's own weight.
    room = 1 - regressors.quadratic_forms(bread)
    if (room < -_FULL_LEVERAGE).any():
        hint = "a row with a small weight has a leverage above 1; use vce(robust)"
        raise StataError(459, f"vce({vce}) cannot be computed with these weights", hint)
    room = np.where(room > _FULL_LEVERAGE, room, np.inf)  # such a row has no residual
    inflated = residuals / (np.sqrt(room) if vce == "hc2" else room)
    return residual_sandwich(bread, regressors, inflated, sampling)
