"""Maximum likelihood for a linear model with a normal effect for each panel.

Given the ratio of the two variances the fit is least squares, so only that ratio is searched for.
"""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.panels import Panels
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.sandwich import Sampling, sandwich

_RATIOS = np.append(0, np.logspace(-4, 14, 73))  # the likelihood may have several peaks


@dataclass(frozen=True)
class RandomIntercepts:
    estimates: Array  # the working coefficients, sigma_u and sigma_e
    variance: Array
    log_likelihood: float
    pooled_log_likelihood: float  # without the effects


def fit_random_intercepts(
    x: Regressors, y: Array, panels: Panels, clustered: Sampling | None = None
) -> RandomIntercepts | None:
    """`x` has a constant. None if no error is left within panels."""
    from scipy.optimize import brentq

    centre, sizes = y.mean(), panels.sizes
    deviations = np.vstack([x.design.to_array(), np.ones(len(y)), y - centre])
    means = np.array([panels.means(column) for column in deviations])
    deviations -= means[:, panels.codes]
    within = deviations @ deviations.T

    def profile(ratio: float) -> tuple[float, float, Array, float]:
        """The log likelihood, its slope, the columns' weights in the residual, and its variance."""
        precisions = sizes / (1 + sizes * ratio)
        products = within + (means * precisions) @ means.T
        combination = np.append(-inverse(products[:-1, :-1]) @ products[:-1, -1], 1)
        between = (combination @ means) ** 2
        errors = max(combination @ within @ combination + precisions @ between, 1e-300) / len(y)
        height = len(y) * (np.log(2 * np.pi * errors) + 1) + np.log1p(sizes * ratio).sum()
        slope = precisions**2 @ between / errors - precisions.sum()
        return -height / 2, slope / 2, combination, errors

    slopes = np.array([profile(ratio)[1] for ratio in _RATIOS])
    if slopes[-1] > 0 or not within[-1, -1]:
        return None
    peaks = [
        brentq(lambda ratio: profile(ratio)[1], *_RATIOS[j : j + 2], xtol=1e-16)
        for j in np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    ]
    ratio = max([0.0, *peaks], key=lambda ratio: profile(ratio)[0])
    height, _, combination, errors = profile(ratio)
    spreads = np.sqrt([ratio * errors, errors])
    scores, information = _derivatives(deviations, means, panels, combination, *spreads)
    if not ratio:  # at the edge of its range, sigma_u has no standard error
        information[-2] = information[:, -2] = 0
    variance = inverse(information)
    if clustered and clustered.clusters is not None:
        clusters = np.empty(len(sizes), dtype=np.intp)
        clusters[panels.codes] = clustered.clusters
        variance = clustered.correction * sandwich(variance, scores, clusters)
    estimates = np.append(-combination[:-1], spreads)
    estimates[-3] += centre
    return RandomIntercepts(estimates, variance, height, profile(0.0)[0])


def _derivatives(
    deviations: Array, means: Array, panels: Panels, combination: Array, u: float, e: float
) -> tuple[Array, Array]:
    """Each panel's scores, and the observed information, for the coefficients, u and e.

    A panel of T rows adds -(S / e^2 + (T - 1) ln e^2 + T m^2 / v + ln v) / 2, where its residuals
    have the mean m and the squares S around it, and v = e^2 + T u^2.
    """
    sizes, residuals, m = panels.sizes, combination @ deviations, combination @ means
    x, x_means, v = deviations[:-1], means[:-1], e**2 + sizes * u**2
    squares = np.bincount(panels.codes, residuals**2)
    crossed = np.array([np.bincount(panels.codes, column * residuals) for column in x])
    by_v, bend = (sizes * m**2 / v - 1) / (2 * v), (sizes * m**2 / v - 0.5) / v**2
    v_slopes = np.array([2 * sizes * u, np.full(len(sizes), 2 * e)])
    scores = np.vstack([crossed / e**2 + x_means * (sizes * m / v), by_v * v_slopes])
    scores[-1] += squares / e**3 - (sizes - 1) / e
    mixed = (x_means * (sizes * m / v**2)) @ v_slopes.T
    mixed[:, 1] += 2 * crossed.sum(axis=1) / e**3
    of_e = (3 * squares / e**4 - (sizes - 1) / e**2 - 2 * by_v).sum()
    of_spreads = (v_slopes * bend) @ v_slopes.T + np.diag([-2 * sizes @ by_v, of_e])
    of_slopes = x @ x.T / e**2 + (x_means * (sizes / v)) @ x_means.T
    return scores, np.block([[of_slopes, mixed], [mixed.T, of_spreads]])
