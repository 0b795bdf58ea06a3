"""The one maximum-likelihood driver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import summed
from stcmd.engines.likelihoods.likelihood import Likelihood
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.newton import MOST_ITERATIONS, Ascent, climb
from stcmd.engines.regression.equations import (
    Equations,
    JointCoordinates,
    WorkingVariance,
)
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.regression.wald import model_test
from stcmd.engines.sandwich import Sampling, index_sandwich


@dataclass(frozen=True)
class LikelihoodFit:
    """The estimates stand one equation after another, each with its constant last."""

    coordinates: JointCoordinates
    working_coefficients: Array
    working_variance: Array
    working_bread: Array  # the inverse of the information
    indexes: Array  # (m, n), with the offsets
    log_likelihoods: tuple[float, ...]  # one for each iteration
    null_log_likelihood: float  # without slopes; NaN after a start that was given
    converged: bool
    next_step: Array  # where the iterations would have gone on
    next_gain: float  # twice what that step promises to add to the log likelihood
    coefficients_before: Array  # the working ones, at the last iteration but one

    @property
    def coefficients(self) -> Array:
        return self.coordinates.original(self.working_coefficients)

    @property
    def variance(self) -> Array:
        return self.coordinates.original_variance(self.working_variance)

    @property
    def precise_variance(self) -> WorkingVariance:
        return WorkingVariance(self.coordinates, self.working_variance)

    @cached_property
    def rank(self) -> int:
        return OrderedCholesky(self.working_variance).rank

    def slope_places(self, equations: int | None = None) -> Array:
        """Those of the first so many equations, or of all."""
        parts = list(zip(self.coordinates.each, self.coordinates.spans, strict=True))[:equations]
        return np.concatenate([span.start + np.arange(len(own.shift)) for own, span in parts])

    def test_of_slopes(self, equations: int | None = None) -> tuple[float, int]:
        slopes = self.slope_places(equations)
        return model_test(self.working_coefficients, self.working_variance, slopes, self.rank)


def maximum_likelihood(
    likelihood: Likelihood,
    regressors: Sequence[Regressors],
    y: Array,
    offsets: Array,
    sampling: Sampling,
    robust: bool = False,
    most_iterations: int = MOST_ITERATIONS,
    start: Array | None = None,
) -> LikelihoodFit:
    """Fit a model with these regressors and (m, n) offsets for its m indexes.

    `start` holds working coefficients; by default the slopes start at 0.
    """
    equations, weights = Equations(tuple(regressors)), sampling.weights
    # Convergence is judged partly in absolute terms, which tiny weights would meet at once.
    scale = min(float(weights.sum()), 1.0)
    surface = _Surface(likelihood, equations, y, weights / scale, offsets)
    coefficients = _without_slopes(surface) if start is None else start
    top = climb(surface, coefficients, coefficients, most_iterations)
    gain = float(top.next_step @ surface.gradient)
    coefficients = _polished(surface, top, gain)
    indexes = equations.times(coefficients)
    indexes += offsets
    variance = bread = inverse(scale * surface.information)
    if robust:
        scores = likelihood.derivatives(y, indexes)[0]
        variance = sampling.correction * index_sandwich(bread, equations, scores, sampling)
    history = tuple(
        likelihood.as_reported(scale * np.array(top.log_likelihoods), y, weights).tolist()
    )
    null = history[0] if start is None else np.nan
    return LikelihoodFit(
        equations.coordinates,
        coefficients,
        variance,
        bread,
        indexes,
        history,
        null,
        top.converged,
        top.next_step,
        gain,
        top.index_before,
    )


class _Surface:
    """Its points are coefficients. The indexes are worked out a block at a time, in the cache."""

    def __init__(
        self, likelihood: Likelihood, equations: Equations, y: Array, weights: Array, offsets: Array
    ) -> None:
        self.likelihood, self.equations, self.y, self.weights = likelihood, equations, y, weights
        self.offsets, self._has_offsets = offsets, offsets.any()
        self.gradient = np.zeros(equations.width)  # both where the last step was worked out
        self.information = np.zeros((equations.width,) * 2)
        self._blocks = list(equations.blocks())
        self._constant_term = float(
            self._total(
                lambda rows, _: np.array(likelihood.constant_term(y[..., rows], weights[rows]))
            )
        )

    def index_change(self, step: Array) -> Array:
        return step

    def original(self, coefficients: Array) -> Array:
        return self.equations.coordinates.original(coefficients)

    def _total(self, work: Callable[[slice, Equations], Array]) -> Array:
        def part(piece: tuple[slice, Equations]) -> Array:
            with np.errstate(all="ignore"):  # a trial step may leave the parameter space
                return work(*piece)

        return summed(part, self._blocks, len(self.weights))

    def _indexes(self, coefficients: Array, rows: slice, block: Equations) -> Array:
        indexes = block.times(coefficients)
        return indexes + self.offsets[:, rows] if self._has_offsets else indexes

    def height(self, coefficients: Array) -> float:
        def part(rows: slice, block: Equations) -> Array:
            indexes = self._indexes(coefficients, rows, block)
            return self.weights[rows] @ self.likelihood.log_likelihood(self.y[..., rows], indexes)

        return float(self._total(part)) + self._constant_term

    def newton_step(self, coefficients: Array) -> tuple[Array, float]:
        def part(rows: slice, block: Equations) -> Array:
            indexes, weights = self._indexes(coefficients, rows, block), self.weights[rows]
            scores, curvatures = self.likelihood.derivatives(self.y[..., rows], indexes)
            curvature = block.gram((pair, weights * own) for pair, own in curvatures.items())
            return np.vstack([block.cross([weights * score for score in scores]), curvature])

        both = self._total(part)
        self.gradient, self.information = gradient, information = both[0], both[1:]
        factor = OrderedCholesky(information)
        if factor.rank < len(gradient) and (uphill := _uphill(information, gradient)) is not None:
            return uphill, np.inf
        step = factor.solve(gradient)
        return step, float(step @ gradient)


def _uphill(information: Array, gradient: Array) -> Array | None:
    """Where the surface curves upwards, a step that treats it as curving down; otherwise None."""
    if not np.isfinite(information).all():
        return np.zeros(len(gradient))
    units = np.sqrt(np.abs(information.diagonal()))
    units[units == 0] = 1
    values, vectors = np.linalg.eigh(information / np.outer(units, units))
    if values[0] > -1e-8:
        return None
    return vectors @ (vectors.T @ (gradient / units) / np.maximum(np.abs(values), 1e-4)) / units


def _without_slopes(surface: _Surface) -> Array:
    """The coefficients of the best fit that has only the constants."""
    likelihood, equations = surface.likelihood, surface.equations
    y, weights, offsets = surface.y, surface.weights, surface.offsets
    constants = np.array(likelihood.start(y, weights, offsets[0]), dtype=np.float64)
    has_constant = np.array([x.constant for x in equations.regressors])
    if not likelihood.starts_at_null and has_constant.all():
        if not offsets.any() and (tally := _tally(y, weights)):
            y, weights = tally
            offsets = offsets[:, : len(y)]
        alone = Equations((Regressors.constant_alone(weights),) * len(constants))
        null = _Surface(likelihood, alone, y, weights, offsets)
        constants = climb(null, constants, constants).coefficients
    coefficients = np.zeros(equations.width)
    last_places = np.array([span.stop - 1 for span in equations.coordinates.spans])
    coefficients[last_places[has_constant]] = constants[has_constant]
    return coefficients


def _tally(y: Array, weights: Array) -> tuple[Array, Array] | None:
    """The counts that occur, and the weight of each; None if y holds anything but small counts."""
    if y.ndim > 1 or y.min() < 0 or y.max() >= len(y) or ((counts := y.astype(np.intp)) != y).any():
        return None
    totals = np.bincount(counts, weights)
    return np.flatnonzero(totals).astype(y.dtype), totals[totals != 0]


def _polished(surface: _Surface, top: Ascent, gain: float) -> Array:
    """The coefficients after one more step, where that comes nearer to Stata."""
    if surface.likelihood.follows_stata or not top.converged or gain <= 1e-16:
        return top.coefficients
    coefficients = top.coefficients + top.next_step
    if gain > 1e-18 * surface.weights.sum():  # a smaller step leaves the information as it is
        surface.newton_step(coefficients)
    return coefficients
