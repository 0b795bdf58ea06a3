"""A cross-validation fold of a linear lasso with far more columns than rows.

Whole Gram columns for every fold would not fit in memory. So the descent runs on a working set,
and one pass over the design then shows whether another column must join it.
"""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso.linear import LinearDescent, Response
from stcmd.engines.lasso.model import Lasso, split
from stcmd.engines.lasso.sample import Moments, Sample
from stcmd.engines.lasso.screen import violators
from stcmd.engines.scheduling.lockstep import Work

_LEAST_COLUMNS = 2000


def is_wide(columns: int, rows: int) -> bool:
    """No more columns than rows can be active, so a working set is then a small share of them."""
    return columns > max(_LEAST_COLUMNS, 2 * rows)


class WideFold:
    def __init__(self, lasso: Lasso, training: Sample, response: Response, held: Array) -> None:
        self._lasso, self._training, self._response = lasso, training, response
        self._held_weights = lasso.sample.weights * held
        self.share = float(self._held_weights.sum())
        self.unusable = np.flatnonzero(training.constant)
        self.restart()

    def restart(self, alpha: float = 1.0) -> None:
        self._alpha = alpha
        self._coefficients = np.zeros(self._training.design.width)
        self._gradient, self._mse = self._response.covariances, self._response.variance

    def deviances(self, lambdas: Array, penalties: Array) -> Work[Array]:
        found = []
        for strength in lambdas:
            working = (self._coefficients != 0) | (penalties == 0)
            entering = self._violators(strength, penalties, working)
            while True:
                working[entering] = True
                residuals = yield from self._optimise(np.flatnonzero(working), strength, penalties)
                self._gradient = yield from self._training.covariances(residuals)
                if not len(entering := self._violators(strength, penalties, working)):
                    break
            found.append(self._held_weights @ residuals**2 / self.share)
        return np.array(found)

    def _violators(self, strength: float, penalties: Array, working: Array) -> Array:
        if self._lasso.settings.square_root:
            strength *= math.sqrt(max(self._mse, 1e-300)) / self._response.units
        return violators(self._gradient, strength * split(penalties, self._alpha)[0], working)

    def _optimise(self, columns: Array, strength: float, penalties: Array) -> Work[Array]:
        """Solve on these columns, and return the residuals of all rows."""
        training, whole, own = self._training, self._response, np.arange(len(columns))
        block, means = training.design.take(columns), training.means[columns]
        variances = training.scales[columns] ** 2 * ~training.constant[columns]
        moments = Moments(means, variances, variances + means**2)
        moments.store(own, block.gram(training.weights))
        response = Response(
            moments, whole.mean, whole.variance, whole.covariances[columns], whole.units
        )
        descent = LinearDescent(response, self._lasso.settings, self._alpha)
        yield from descent.restart(own, self._coefficients[columns])
        (solution,) = yield from descent.solve(np.array([strength]), penalties[columns])
        self._coefficients[columns], self._mse = solution[:-1], solution[-1]
        return self._lasso.y - response.predictor(own, solution[:-1])(block)
