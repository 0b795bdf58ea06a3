"""The linear lasso's solver, and least-squares refits from the same Gram columns."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso import descent_kernel as kernel
from stcmd.engines.lasso.model import Predictor, Settings, Step, split
from stcmd.engines.lasso.quadratic_kernel import solve_active
from stcmd.engines.lasso.sample import Moments, Sample
from stcmd.engines.lasso.screen import NEARLY
from stcmd.engines.lasso.sparse_gram import LEAST_LEVELS, NOT_SPARSE
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.scheduling.lockstep import Work
from stcmd.errors import StataError

_MOST_SWEEPS = 1_000_000
_FETCHED_AHEAD = 24
_SMALLEST_ORDINARY_DEVIATION = 0.01
_OPERATIONS_BETWEEN_PAUSES = 2e8


@dataclass(frozen=True)
class Response:
    """All that a linear fit needs to know about its outcome on one sample."""

    moments: Moments
    mean: float
    variance: float
    covariances: Array  # with the standardised columns
    units: float

    @staticmethod
    def of(sample: Sample, y: Array) -> Work[Response]:
        if id(y) not in sample.outcomes:
            yield from sample.meet(y)
        own = sample.outcomes[id(y)]
        return Response(sample, own.mean, own.variance, own.covariances, sample.units)

    def least_squares(self, columns: Array) -> Work[Array]:
        """Standardised coefficients; 0 for a column that earlier ones span."""
        if len(columns) >= LEAST_LEVELS and (sparse := self.moments.sparse):
            solution = sparse.solve(columns, self.covariances[columns])
            if solution is not None:
                return solution
        correlations = yield from self.moments.correlations(columns)
        return OrderedCholesky(correlations).solve(self.covariances[columns])

    def predictor(self, columns: Array, coefficients: Array) -> Predictor:
        slopes = coefficients / self.moments.scales[columns]
        return Predictor(columns, slopes, self.mean - float(self.moments.means[columns] @ slopes))


class LinearDescent:
    """One chain of solutions: each starts from the one before."""

    def __init__(self, response: Response, settings: Settings, alpha: float = 1.0) -> None:
        self.response, self.settings, self._alpha = response, settings, alpha
        self.coefficients = np.zeros(len(response.covariances))
        self.gradient = response.covariances.copy()
        self.mse = response.variance

    def restart(self, columns: Array, coefficients: Array) -> Work[None]:
        moments, covariances = self.response.moments, self.response.covariances
        self.coefficients = np.zeros(len(covariances))
        self.coefficients[columns] = coefficients
        if moments.sparse:
            self.gradient = covariances - moments.sparse.times(self.coefficients)
        else:
            yield from moments.fetch(columns)
            self.gradient = covariances - coefficients @ moments.gram[moments.slot[columns]]
        self.mse = self.response.variance - self.coefficients @ (covariances + self.gradient)

    def solve(self, lambdas: Array, penalties: Array) -> Work[Array]:
        """One row for each lambda: the standardised coefficients, then the mean squared error."""
        moments, settings = self.response.moments, self.settings
        deviation = math.sqrt(self.response.variance)
        # Stata's unit is always 1, which would end the descent at once for a tiny outcome.
        unit = deviation if 0 < deviation < _SMALLEST_ORDINARY_DEVIATION else 1.0
        if settings.square_root:
            lambdas = lambdas / self.response.units
        state = np.zeros(kernel.STATE_SIZE)
        solutions = np.empty((len(lambdas), len(penalties) + 1))
        state[kernel.MSE] = self.mse
        sparse = moments.sparse.compiled_form if moments.sparse else NOT_SPARSE
        penalties, ridges = split(penalties, self._alpha)
        while True:
            outcome = kernel.descend(
                moments.gram, moments.slot, sparse, penalties, ridges, lambdas, self.coefficients,
                self.gradient, state, solutions, settings.tolerance, settings.by_deviance,
                settings.square_root, 1e-14 * deviation, unit, _OPERATIONS_BETWEEN_PAUSES,
            )  # fmt: skip
            if outcome == kernel.DONE:
                break
            if state[kernel.SWEEPS] > _MOST_SWEEPS:
                raise StataError(430, "convergence not achieved", "try a larger tolerance()")
            scale = math.sqrt(max(state[kernel.MSE], 0)) if settings.square_root else 1
            if outcome != kernel.PAUSED:
                entering = self._about_to_enter(outcome, lambdas[-1] * scale, penalties)
                yield from moments.fetch(entering)
            elif state[kernel.SWEEPS] >= kernel.CRAWLING - 1:
                strength = lambdas[int(state[kernel.LAMBDA])] * scale
                yield from self._jump(strength * penalties, strength * ridges)
                state[kernel.MSE] = self.mse
            yield None
        self.mse = state[kernel.MSE]
        # Mirror columns keep rounding noise, which must not count as selected.
        solutions[:, :-1][np.abs(solutions[:, :-1]) < 1e-12 * deviation * (self._alpha > 0)] = 0
        return solutions

    def step(self, strength: float, solution: Array, penalties: Array) -> Step:
        columns = np.flatnonzero((solution[:-1] != 0) | (penalties == 0))
        return Step(strength, columns, solution[columns], self.response.mean, solution[-1])

    def _jump(self, thresholds: Array, ridges: Array) -> Work[None]:
        """Solve directly for the nonzero coefficients, as powers of a year would take for ever."""
        active = np.flatnonzero(self.coefficients)
        correlations = yield from self.response.moments.correlations(active)
        coefficients = self.coefficients[active]
        correlations[np.diag_indices(len(active))] += ridges[active]
        gradient = self.gradient[active] - ridges[active] * coefficients
        solve_active(correlations, thresholds[active], coefficients, gradient)
        yield from self.restart(active, coefficients)

    def _about_to_enter(self, needed: int, strength: float, penalties: Array) -> Array:
        """A pass over the data is dear, so fetch the likeliest next columns along with this one."""
        slot = self.response.moments.slot
        pressure = np.abs(self.gradient) - NEARLY * strength * np.minimum(penalties, 1e150)
        likely = np.flatnonzero((pressure > 0) & (slot < 0) & np.isfinite(penalties))
        most = max(_FETCHED_AHEAD, np.count_nonzero(self.coefficients) // 4)
        return np.union1d(likely[np.argsort(-pressure[likely])[:most]], [needed])
