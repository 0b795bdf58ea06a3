"""The one maximum-likelihood driver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import blas_threads, side_by_side
from stcmd.engines.likelihoods.likelihood import Likelihood
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.newton import MOST_ITERATIONS, Ascent, climb
from stcmd.engines.regression.equations import (
    Equations,
    JointCoordinates,
    WorkingVariance,
    row_blocks,
)
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.regression.wald import model_test
from stcmd.engines.sandwich import Sampling, index_sandwich

_Part = TypeVar("_Part")
_BLOCKS_AT_ONCE = 32  # each holds a matrix of information until it is added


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
    indexes_before: Array  # at the last iteration but one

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
    surface = _Surface(likelihood, equations, y, weights / scale)
    coefficients = _without_slopes(surface, offsets) if start is None else start
    top = climb(surface, coefficients, offsets + equations.times(coefficients), most_iterations)
    coefficients, indexes = _polished(surface, top)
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
        top.index_before,
    )


class _Surface:
    def __init__(
        self, likelihood: Likelihood, equations: Equations, y: Array, weights: Array
    ) -> None:
        self.likelihood, self.equations, self.y, self.weights = likelihood, equations, y, weights
        self.constant_term = likelihood.constant_term(y, weights)
        self.gradient = np.zeros(equations.width)  # both where the last step was worked out
        self.information = np.zeros((equations.width,) * 2)

    def index_change(self, step: Array) -> Array:
        return self.equations.times(step)

    def original(self, coefficients: Array) -> Array:
        return self.equations.coordinates.original(coefficients)

    def height(self, index: Array) -> float:
        def part(rows: slice) -> float:
            with np.errstate(all="ignore"):  # a trial step may leave the parameter space
                terms = self.likelihood.log_likelihood(self.y[..., rows], index[:, rows])
                return float(self.weights[rows] @ terms)

        return sum(self._each(part, list(row_blocks(len(self.weights)))), self.constant_term)

    def _each(self, work: Callable[[Any], _Part], blocks: Sequence[Any]) -> list[_Part]:
        """The results come in order, so their sum does not depend on the cores."""
        if len(blocks) == 1:
            return [work(blocks[0])]
        with blas_threads(1):
            return side_by_side(work, blocks, len(self.weights))

    def newton_step(self, index: Array) -> tuple[Array, float]:
        def part(piece: tuple[slice, Equations]) -> tuple[Array, Array]:
            (rows, block), weights = piece, self.weights[piece[0]]
            with np.errstate(all="ignore"):  # what is not finite ends as no convergence
                scores, curvatures = self.likelihood.derivatives(self.y[..., rows], index[:, rows])
            curvature = block.gram((pair, weights * own) for pair, own in curvatures.items())
            return block.cross([weights * score for score in scores]), curvature

        gradient, information = np.zeros_like(self.gradient), np.zeros_like(self.information)
        blocks = list(self.equations.blocks())
        for start in range(0, len(blocks), _BLOCKS_AT_ONCE):
            for slopes, curvature in self._each(part, blocks[start : start + _BLOCKS_AT_ONCE]):
                gradient += slopes
                information += curvature
        self.gradient, self.information = gradient, information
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


def _without_slopes(surface: _Surface, offsets: Array) -> Array:
    """The coefficients of the best fit that has only the constants."""
    likelihood, equations, weights = surface.likelihood, surface.equations, surface.weights
    constants = np.array(likelihood.start(surface.y, weights, offsets[0]), dtype=np.float64)
    has_constant = np.array([x.constant for x in equations.regressors])
    if not likelihood.starts_at_null and has_constant.all():
        alone = Equations((Regressors.constant_alone(weights),) * len(constants))
        null = _Surface(likelihood, alone, surface.y, weights)
        constants = climb(null, constants, offsets + constants[:, None]).coefficients
    coefficients = np.zeros(equations.width)
    last_places = np.array([span.stop - 1 for span in equations.coordinates.spans])
    coefficients[last_places[has_constant]] = constants[has_constant]
    return coefficients


def _polished(surface: _Surface, top: Ascent) -> tuple[Array, Array]:
    """The coefficients and indexes after one more step, where that comes nearer to Stata."""
    step = top.next_step
    if surface.likelihood.follows_stata or not top.converged or step @ surface.gradient <= 1e-16:
        return top.coefficients, top.index
    indexes = top.index + surface.index_change(step)
    surface.newton_step(indexes)
    return top.coefficients + step, indexes
