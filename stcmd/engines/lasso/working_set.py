"""A linear lasso solved among a few columns, where whole Gram columns would cost too much.

One pass over the design then shows whether another column must join them.
"""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso.linear import LinearDescent, Response
from stcmd.engines.lasso.model import Settings, end_of_candidates, split
from stcmd.engines.lasso.sample import Moments, Sample
from stcmd.engines.lasso.screen import NEARLY, TWIN_CORRELATION, violators
from stcmd.engines.scheduling.lockstep import Work


class WorkingSet:
    """One chain of solutions: each starts from the one before."""

    def __init__(
        self, sample: Sample, y: Array, response: Response, settings: Settings, alpha: float = 1.0
    ) -> None:
        self._sample, self._y, self._response = sample, y, response
        self._settings, self._alpha = settings, alpha
        self.coefficients, self.mse = np.zeros(sample.design.width), response.variance
        self.working = np.zeros(sample.design.width, dtype=bool)
        self._working_gradient = np.zeros(0)
        # The gradient at the last pass, its residuals, and the most that it has changed since.
        self._gradient, self._residuals, self._drift = response.covariances, y - response.mean, 0.0

    def look_from(self, residuals: Array, penalties: Array) -> Work[None]:
        """Let these residuals decide which columns are tried first."""
        self._gradient = yield from self._sample.covariances(
            residuals, end_of_candidates(penalties)
        )
        self._residuals, self._drift = residuals, 0.0

    def solve(self, strength: float, penalties: Array, nearly: float = 1.0) -> Work[Array]:
        """Move the coefficients to the minimum, and return the residuals of all rows."""
        self.working |= (self.coefficients != 0) | (penalties == 0)
        while True:
            self.working[self._violators(nearly * strength, penalties)] = True
            yield from self._optimise(np.flatnonzero(self.working), strength, penalties)
            active = np.flatnonzero(self.coefficients)
            fitted = self._response.predictor(active, self.coefficients[active])
            residuals = self._y - fitted(self._sample.design)
            # No correlation exceeds 1, which often shows without a pass that no column can enter.
            self._drift = math.sqrt(self._sample.mean((residuals - self._residuals) ** 2))
            if len(self._violators(strength, penalties)):
                yield from self.look_from(residuals, penalties)
            if not len(self._violators(strength, penalties)):
                return residuals

    def solve_as_sweeps(
        self, strength: float, penalties: Array, columns: Array, start: Array
    ) -> Work[Array | None]:
        """As `LinearDescent.solve` from this start; None if that might select other columns.

        Sweeps over all columns take another way, and end within their tolerance of the minimum.
        """
        self.coefficients = np.zeros(len(penalties))
        self.coefficients[columns] = start
        started = self.coefficients != 0
        yield from self.solve(strength, penalties, NEARLY)
        active = self.coefficients != 0
        margin = self._uncertainty(np.flatnonzero(active))
        pulls = np.abs(self._gradient) + self._drift
        pulls[self.working] = np.abs(self._working_gradient)
        close = pulls > strength * penalties - margin
        if (np.abs(self.coefficients[active & (penalties > 0)]) < margin).any():
            return None
        for j in np.flatnonzero(close & ~active).tolist():
            # Of an indicator and its complement, every sweep gives all to the first.
            if started[j] or not (j and active[j - 1] and self._mirrors_previous(j)):
                return None
        return np.append(self.coefficients, self.mse)

    def _uncertainty(self, active: Array) -> float:
        """How far from the minimum, in a coefficient or a gradient, a descent may stop."""
        spectrum = np.linalg.eigvalsh(self._sample.among(active)) if len(active) else np.ones(1)
        step = self._settings.tolerance * (np.abs(self.coefficients).max() + 1)
        return 4 * math.sqrt(len(spectrum)) * step * spectrum[-1] / max(spectrum[0], 1e-30)

    def _mirrors_previous(self, j: int) -> bool:
        return self._sample.among(np.array([j - 1, j]))[0, 1] < -TWIN_CORRELATION

    def _violators(self, strength: float, penalties: Array) -> Array:
        if self._settings.square_root:
            strength *= math.sqrt(max(self.mse, 1e-300)) / self._response.units
        pulls = np.abs(self._gradient) + self._drift
        return violators(pulls, strength * split(penalties, self._alpha)[0], self.working)

    def _optimise(self, columns: Array, strength: float, penalties: Array) -> Work[None]:
        whole, moments = self._response, Moments.standard(self._sample.among(columns))
        response = Response(
            moments, whole.mean, whole.variance, whole.covariances[columns], whole.units
        )
        descent = LinearDescent(response, self._settings, self._alpha)
        yield from descent.restart(np.arange(len(columns)), self.coefficients[columns])
        (solution,) = yield from descent.solve(np.array([strength]), penalties[columns])
        self.coefficients[columns], self.mse = solution[:-1], solution[-1]
        self._working_gradient = descent.gradient
