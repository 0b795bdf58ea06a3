"""The solver of logit, probit and Poisson lassos: proximal Newton on a working set of columns."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Product
from stcmd.engines.glm import null_intercept
from stcmd.engines.lasso.model import Lasso, Step, split
from stcmd.engines.lasso.newton_kernel import MODELS, newton_steps
from stcmd.engines.lasso.screen import violators
from stcmd.engines.scheduling.lockstep import Work
from stcmd.errors import StataError

_MOST_CALLS = 100


class NewtonDescent:
    """One chain of solutions: each starts from the one before."""

    def __init__(self, lasso: Lasso) -> None:
        self.lasso, sample = lasso, lasso.sample
        self.coefficients = np.zeros(sample.design.width)  # of the standardised columns
        self.intercept = null_intercept(lasso.family, lasso.y, sample.weights, lasso.offset)
        self.index = lasso.offset + self.intercept
        self._y = lasso.y.astype(np.float64, copy=not lasso.y.flags.writeable)  # compile once
        self.gradient: Array | None = None
        self._solutions: list[tuple[Any, ...]] = []  # the last two
        # The root mean square error left in the index; the deviance is off by about its square.
        tolerance, by_deviance = lasso.settings.tolerance, lasso.settings.by_deviance
        self._accuracy = max(tolerance**0.5 if by_deviance else tolerance, 1e-13)

    def move_to(self, strength: float, penalties: Array) -> Work[None]:
        thresholds, ridges = split(strength * penalties, self.lasso.alpha)
        if self.gradient is None:
            self.gradient = yield from self.lasso.sample.covariances(
                self.lasso.family.derivatives(self._y, self.index)[0]
            )
        entering = violators(self.gradient, thresholds, (self.coefficients != 0) | (penalties == 0))
        self._extrapolate(strength)
        working = (self.coefficients != 0) | (penalties == 0)
        while True:
            working[entering] = True
            yield from self._optimise(np.flatnonzero(working), thresholds[working], ridges[working])
            entering = violators(self.gradient, thresholds, working)
            if not len(entering):
                break
        solution = strength, self.coefficients.copy(), self.intercept, self.index.copy()
        self._solutions = [*self._solutions[-1:], solution]

    def solve(self, strength: float, penalties: Array) -> Work[Step]:
        yield from self.move_to(strength, penalties)
        # Mirror columns keep rounding noise, which must not count as selected.
        noise = 1e-10 * (self.lasso.alpha > 0)
        columns = np.flatnonzero((np.abs(self.coefficients) > noise) | (penalties == 0))
        deviance = self.lasso.deviance(self.index)
        return Step(strength, columns, self.coefficients[columns], self.intercept, deviance)

    def _extrapolate(self, strength: float) -> None:
        """Down a fine grid the solutions are nearly linear in lambda, which gives a good start."""
        if len(self._solutions) == 2:
            (far, *older), (near, *newer) = self._solutions
            if 0.7 * far < near < far and 0.7 * near < strength < near:
                ahead = (strength - near) / (near - far)
                moved = [new + ahead * (new - old) for old, new in zip(older, newer, strict=True)]
                self.coefficients, self.intercept, self.index = moved

    def _optimise(self, columns: Array, thresholds: Array, ridges: Array) -> Work[None]:
        """Solve on these columns, and take the gradient of all."""
        lasso, sample, design = self.lasso, self.lasso.sample, self.lasso.sample.design
        before, scales = self.coefficients[columns], sample.scales[columns]
        after, residuals = before.copy(), np.empty(design.rows)
        for _ in range(_MOST_CALLS):
            shift, done = newton_steps(
                design.compiled_form, design.places[columns], scales, MODELS[lasso.family.name],
                self._y, sample.weights, thresholds, ridges, self._accuracy, after, self.index,
                residuals,
            )  # fmt: skip
            self.intercept += shift
            if done:
                break
            yield None
        else:
            raise StataError(430, "convergence not achieved")
        self.coefficients[columns] = after
        self.intercept += float(sample.means[columns] @ ((after - before) / scales))
        ((products,),) = yield [Product(residuals[None])]
        self.gradient = sample.standardised(products, residuals.sum())
