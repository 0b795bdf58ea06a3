"""Quantile regression: an interior-point method (Portnoy and Koenker's), ended at a vertex."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.linalg import null_space

from stcmd.arrays import Array
from stcmd.cores import blas_threads
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.regressors import Regressors, inverse

_MOST_STEPS = 1000  # far quantiles of heavy tails can take over 100
_MOST_ROUNDS = 4
_MANY_ROWS = 20_000
_TOWARDS_THE_EDGE = 0.99995


@dataclass(frozen=True)
class QuantileFit:
    coefficients: Array  # in working coordinates
    residuals: Array
    is_unique: bool


def check_loss(residuals: Array, weights: Array, quantile: float) -> float:
    return float(weights @ (residuals * (quantile - (residuals < 0))))


def quantile_fit(x: Regressors, y: Array, weights: Array, quantile: float) -> QuantileFit:
    if len(y) >= _MANY_ROWS:
        with blas_threads(1):  # its many small products are not worth waking a thread for
            if pooled := _fit_to_near_rows(x, y, weights, quantile):
                return pooled
    return _fit_to_all_rows(x, y, weights, quantile)


def _fit_to_near_rows(
    x: Regressors, y: Array, weights: Array, quantile: float
) -> QuantileFit | None:
    """The same fit, from the rows near a subsample's fit; None where that saves nothing.

    Of the other rows only the side matters, so each side enters as its mean. The fit is kept once
    every row lies on the side that it was counted on.
    """
    count = int((x.width * len(y)) ** (2 / 3))
    if not x.constant or 4 * count > len(y):
        return None
    drawn = np.sort(np.random.default_rng(0).choice(len(y), count, replace=False))
    sample = _of_columns(x, x.design.take_rows(drawn).to_array(), weights[drawn])
    if sample is None:
        return None
    first = _interior_point(sample, y[drawn], weights[drawn] / weights[drawn].mean(), quantile)
    distances = (y - x.times(first)) / np.sqrt(x.quadratic_forms(inverse(x.cross_products)))
    shares = np.clip(quantile + np.array([-0.5, 0.5]) * count / len(y), 0, 1)
    low, high = percentiles(distances[drawn], (100 * shares).tolist(), weights[drawn])
    sides = (distances > high).astype(np.int8) - (distances < low)
    for _ in range(_MOST_ROUNDS):
        near = np.flatnonzero(sides == 0)
        pools = np.array([weights * (sides == side) for side in (-1, 1) if side in sides])
        if not len(pools):
            break
        totals = pools.sum(axis=1)
        pooled = np.append(weights[near], totals)
        columns = x.design.take_rows(near).to_array(), x.design.cross(pools).T / totals
        if (reduced := _of_columns(x, np.hstack(columns), pooled)) is None:
            break
        fit = _fit_to_all_rows(reduced, np.append(y[near], pools @ y / totals), pooled, quantile)
        residuals = _residuals(x, y, fit.coefficients)
        if not (misplaced := sides * residuals < 0).any():
            return replace(fit, residuals=residuals)
        sides[misplaced] = 0
    return None


def _of_columns(x: Regressors, columns: Array, weights: Array) -> Regressors | None:
    """Other rows in the coordinates of x; None if some column says nothing in them."""
    other = replace(x, design=Design.unshifted(columns))
    gram = other.gram(weights)
    return replace(other, cross_products=gram) if OrderedCholesky(gram).rank == x.width else None


def _residuals(x: Regressors, y: Array, coefficients: Array) -> Array:
    residuals = y - x.times(coefficients)
    residuals[np.abs(residuals) < 1e-12 * np.abs(y).max()] = 0
    return residuals


def _fit_to_all_rows(x: Regressors, y: Array, weights: Array, quantile: float) -> QuantileFit:
    b = _interior_point(x, y, weights / weights.mean(), quantile)
    vertex = _nearest_vertex(x, y, b)
    losses = [check_loss(y - x.times(each), weights, quantile) for each in (vertex, b)]
    best = vertex if losses[0] <= losses[1] * (1 + 1e-9) else b
    residuals = _residuals(x, y, best)
    moved = np.abs(x.times(vertex - b)).max()
    return QuantileFit(
        best, residuals, bool(moved <= 1e-5 * np.abs(residuals).mean() or not residuals.any())
    )


def bandwidth(method: str, nobs: float, quantile: float, level: float) -> float:
    """How far either side of the quantile its density is judged."""
    z, critical = special.ndtri(quantile), special.ndtri(0.5 + level / 200)
    density = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    if method == "hsheather":
        return (critical**2 * 1.5 * density**2 / (2 * z**2 + 1) / nobs) ** (1 / 3)
    if method == "bofinger":
        return (4.5 * density**4 / (2 * z**2 + 1) ** 2 / nobs) ** (1 / 5)
    return critical * np.sqrt(quantile * (1 - quantile) / nobs)


def _interior_point(x: Regressors, y: Array, weights: Array, quantile: float) -> Array:
    """Mehrotra's steps on the dual, whose `above` lie between 0 and the weights."""
    b = OrderedCholesky(x.gram(weights)).solve(x.cross((weights * y)[None])[0])
    residuals = y - x.times(b)
    size = np.abs(residuals).mean()
    above, below = (1 - quantile) * weights, quantile * weights
    positive, negative = np.maximum(residuals, 0) + size / 10, np.maximum(-residuals, 0) + size / 10
    for _ in range(_MOST_STEPS):
        gap = above @ negative + below @ positive
        if gap <= 1e-13 * size * len(y):
            break
        ease = 1 / (negative / above + positive / below)
        factor = OrderedCholesky(x.gram(ease), 1e-15)
        low_target = high_target = np.zeros(len(y))
        for corrects in (False, True):
            wish = positive - negative + low_target / above - high_target / below
            step = factor.solve(x.cross((ease * wish)[None])[0])
            shift = ease * (wish - x.times(step))
            to_negative = (low_target - negative * shift) / above - negative
            to_positive = (high_target + positive * shift) / below - positive
            primal = min(_room(above, shift), _room(below, -shift))
            dual = min(_room(negative, to_negative), _room(positive, to_positive))
            if not corrects:
                reached = (above + primal * shift) @ (negative + dual * to_negative)
                reached += (below - primal * shift) @ (positive + dual * to_positive)
                centre = (reached / gap) ** 3 * gap / (2 * len(y))
                low_target, high_target = centre - shift * to_negative, centre + shift * to_positive
        above, below, b = above + primal * shift, below - primal * shift, b + dual * step
        negative, positive = negative + dual * to_negative, positive + dual * to_positive
    return b


def _room(values: Array, step: Array) -> float:
    return min(1.0, _TOWARDS_THE_EDGE / max(float((-step / values).max()), 1e-300))


def _nearest_vertex(x: Regressors, y: Array, b: Array) -> Array:
    """Move, keeping the residuals that are 0, until as many are 0 as there are coefficients."""
    units, exact = np.sqrt(x.cross_products.diagonal()), np.empty((0, len(b)))
    residuals = y - x.times(b)
    for _ in b:
        direction = (null_space(exact / units)[:, 0] if len(exact) else np.eye(len(b))[-1]) / units
        change = x.times(direction)
        usable = np.abs(change) > 1e-9 * np.abs(change).max()
        lengths = np.divide(residuals, change, out=np.full(len(y), np.inf), where=usable)
        row = int(np.abs(lengths).argmin())
        b, residuals = b + lengths[row] * direction, residuals - lengths[row] * change
        exact = np.vstack([exact, x.cross((np.arange(len(y)) == row)[None] * 1.0)])
    return b
