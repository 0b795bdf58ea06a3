"""The between and random-effects estimators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import COLLINEAR
from stcmd.engines.regression.least_squares import LeastSquares, LinearIndex, fit_regressors
from stcmd.engines.regression.regressors import Coordinates, Regressors
from stcmd.engines.sandwich import Sampling


@dataclass(frozen=True)
class Panels:
    codes: Array  # each row's panel, numbered from 0 without gaps

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes)

    @property
    def harmonic_size(self) -> float:
        return float(1 / np.mean(1 / self.sizes))

    def means(self, values: Array) -> Array:
        return np.bincount(self.codes, values) / self.sizes

    def mean_design(self, design: Design) -> Design:
        """A row for each panel. Means that differ by rounding alone count as equal."""
        columns = design.to_array()
        means = np.array([self.means(x) for x in columns]).reshape(len(columns), len(self.sizes))
        centres = means.mean(axis=1)
        means -= centres[:, None]
        means[means.var(axis=1) <= COLLINEAR**2 * columns.var(axis=1)] = 0
        return Design.unshifted(means, design.shift + centres)


def between(panels: Panels, design: Design, y: Array, by_size: bool) -> tuple[LeastSquares, Array]:
    """The regression of panel means, perhaps weighted by the panels' sizes, and its leverages."""
    weights = panels.sizes / panels.sizes.mean() if by_size else np.ones(len(panels.sizes))
    regressors = Regressors.of(panels.mean_design(design), weights)
    fit = fit_regressors(regressors, panels.means(y), Sampling(weights), "ols")
    return fit, weights * regressors.quadratic_forms(fit.working_bread)


def effect_variance(
    panels: Panels, design: Design, y: Array, error_variance: float, small_sample: bool
) -> float:
    """Swamy and Arora's estimate; with `small_sample`, in the form of Baltagi and Chang (1994)."""
    fit, leverages = between(panels, design, y, small_sample)
    sizes = panels.sizes
    freedom = len(sizes) - len(fit.working_coefficients)
    if freedom <= 0:
        return np.nan
    if not small_sample:
        return max(fit.residual_squares / freedom - error_variance / panels.harmonic_size, 0.0)
    excess = fit.residual_squares * sizes.mean() - freedom * error_variance
    return max(float(excess / (sizes @ (1 - leverages))), 0.0)


def quasi_demeaned_fit(
    design: Design, y: Array, sampling: Sampling, vce: str, panels: Panels, theta: Array
) -> tuple[LinearIndex, float]:
    """Least squares on x - theta * (its panel's mean), and the residual sum of squares."""
    centre = float(y.mean())
    columns = np.vstack([np.ones(len(y)), design.to_array(), y - centre])
    for column in columns:
        column -= (theta * panels.means(column))[panels.codes]
    fit = transformed_fit(columns[:-1], columns[-1], sampling, vce)
    return with_constant(fit, design.shift, centre), fit.residual_squares


def transformed_fit(columns: Array, y: Array, sampling: Sampling, vce: str) -> LeastSquares:
    """For columns that hold what became of the constant, if there was one."""
    design = Design.unshifted(columns)
    return fit_regressors(Regressors.of(design, sampling.weights, False), y, sampling, vce)


def with_constant(fit: LeastSquares, shift: Array, centre: float) -> LinearIndex:
    """A `transformed_fit` of the constant and then shifted columns, as an ordinary fit."""
    order, kept = np.roll(np.arange(len(fit.kept)), -1), fit.kept[1:] - 1
    b = fit.coefficients[order]
    b[-1] += centre
    coordinates = Coordinates(shift[kept], None, True)
    return LinearIndex(kept, coordinates, b, fit.variance[np.ix_(order, order)])
