"""The solver of logit, probit and Poisson lassos: proximal Newton on a working set of columns."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.glm import null_intercept
from stcmd.engines.lasso.linear import Response
from stcmd.engines.lasso.model import Lasso, Predictor, Step, split
from stcmd.engines.lasso.newton_kernel import MODELS, newton_steps
from stcmd.engines.lasso.screen import ADMITTED_AT_ONCE, NEARLY, violators
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.scheduling.lockstep import Work
from stcmd.engines.scheduling.passes import Product
from stcmd.errors import StataError

_MOST_CALLS = 100
_FAR_INDEX = 15
_WELL_APART = 1e-4  # the least share of a column that the earlier ones leave unexplained
_ROUGH, _FINE, _EXACT = 1e-2, 1e-10, 1e-13  # errors left in the index


class NewtonDescent:
    """One chain of solutions: each starts from the one before."""

    def __init__(self, lasso: Lasso) -> None:
        self.lasso, sample = lasso, lasso.sample
        self.coefficients = np.zeros(sample.design.width)  # of the standardised columns
        self.intercept = null_intercept(lasso.family, lasso.y, sample.weights, lasso.offset)
        self.index = lasso.offset + self.intercept
        # One type of array, so that it is compiled once.
        self._y, self._offset = (np.require(v, float, ["C", "W"]) for v in (lasso.y, lasso.offset))
        self.gradient: Array | None = None
        self._solutions: list[tuple[Any, ...]] = []  # the last two
        # The root mean square error left in the index; the deviance is off by about its square.
        tolerance, by_deviance = lasso.settings.tolerance, lasso.settings.by_deviance
        self._accuracy = max(tolerance**0.5 if by_deviance else tolerance, _EXACT)

    def move_to(self, strength: float, penalties: Array) -> Work[None]:
        thresholds, ridges = split(strength * penalties, self.lasso.alpha)
        if self.gradient is None:
            self.gradient = yield from self._first_gradient()
        entering = violators(self.gradient, thresholds, (self.coefficients != 0) | (penalties == 0))
        self._extrapolate(strength)
        working = (self.coefficients != 0) | (penalties == 0)
        if len(entering) >= ADMITTED_AT_ONCE and not self._solutions:
            # Far from the solution, many that pull hard are only neighbours of those that matter.
            working[entering] = True
            yield from self._optimise(working, thresholds, ridges, _ROUGH)
            working = (self.coefficients != 0) | (penalties == 0)
            entering = violators(self.gradient, NEARLY * thresholds, working)
        while True:
            working[entering] = True
            yield from self._optimise(working, thresholds, ridges, self._accuracy)
            entering = violators(self.gradient, thresholds, working)
            if not len(entering):
                break
        solution = strength, self.coefficients.copy(), self.intercept
        self._solutions = [*self._solutions[-1:], solution]

    def solve(self, strength: float, penalties: Array) -> Work[Step]:
        yield from self.move_to(strength, penalties)
        # Mirror columns keep rounding noise, which must not count as selected.
        noise = 1e-10 * (self.lasso.alpha > 0)
        columns = np.flatnonzero((np.abs(self.coefficients) > noise) | (penalties == 0))
        deviance = self.lasso.deviance(self.index)
        return Step(strength, columns, self.coefficients[columns], self.intercept, deviance)

    def without_penalty(self, start: Predictor, columns: Array) -> Predictor | None:
        """The plain fit on these columns; None unless it is unique and a few steps find it."""
        sample, none = self.lasso.sample, np.zeros(len(columns))
        if OrderedCholesky(sample.among(columns), _WELL_APART).rank < len(columns):
            return None
        self.coefficients[start.columns] = start.slopes * sample.scales[start.columns]
        self.intercept = start.intercept + float(sample.means[start.columns] @ start.slopes)
        if not any(self._steps(columns, none, none, _FINE)[-1] for _ in range(2)):
            return None
        # An index that runs off to infinity also stops, once its rows are certain.
        if np.abs(self.index - self.intercept).max() > _FAR_INDEX:
            return None
        slopes = self.coefficients[columns] / sample.scales[columns]
        return Predictor(columns, slopes, self.intercept - float(sample.means[columns] @ slopes))

    def _first_gradient(self) -> Work[Array]:
        lasso = self.lasso
        if lasso.family.name == "probit" or lasso.offset.any():
            residuals = lasso.family.derivatives(self._y, self.index)[0]
            return (yield from lasso.sample.covariances(residuals))
        # The residuals are y less its mean, whose covariances the sample may already have.
        return (yield from Response.of(lasso.sample, lasso.y)).covariances

    def _extrapolate(self, strength: float) -> None:
        """Down a fine grid the solutions are nearly linear in lambda, which gives a good start."""
        if len(self._solutions) == 2:
            (far, *older), (near, *newer) = self._solutions
            if 0.7 * far < near < far and 0.7 * near < strength < near:
                ahead = (strength - near) / (near - far)
                moved = [new + ahead * (new - old) for old, new in zip(older, newer, strict=True)]
                self.coefficients, self.intercept = moved

    def _optimise(
        self, working: Array, thresholds: Array, ridges: Array, accuracy: float
    ) -> Work[None]:
        """Solve on the working set, and take the gradient of all columns."""
        sample, columns = self.lasso.sample, np.flatnonzero(working)
        for _ in range(_MOST_CALLS):
            residuals, total, done = self._steps(
                columns, thresholds[columns], ridges[columns], accuracy
            )
            if done:
                break
            yield None
        else:
            raise StataError(430, "convergence not achieved")
        (products,) = yield [Product(residuals)]
        self.gradient = sample.standardised(products, total)

    def _steps(
        self, columns: Array, thresholds: Array, ridges: Array, accuracy: float
    ) -> tuple[Array, float, bool]:
        """Take a few. Returns the weighted residuals, their sum, and whether that was all."""
        lasso, sample, design = self.lasso, self.lasso.sample, self.lasso.sample.design
        coefficients, residuals = self.coefficients[columns], np.empty(design.rows)
        self.intercept, total, done = newton_steps(
            (design.columns.addresses, *design.compiled_sparse), design.places[columns],
            sample.means[columns], sample.scales[columns], MODELS[lasso.family.name], self._y,
            sample.weights, self._offset, thresholds, ridges, accuracy, self.intercept,
            coefficients, self.index, residuals,
        )  # fmt: skip
        self.coefficients[columns] = coefficients
        return residuals, total, done
