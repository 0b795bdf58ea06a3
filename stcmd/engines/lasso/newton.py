"""The logit and Poisson lassos' solver: proximal Newton on a working set of columns."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.glm import null_intercept, quadratic
from stcmd.engines.lasso import descent_kernel as kernel
from stcmd.engines.lasso.model import Lasso, Step
from stcmd.engines.lockstep import Work
from stcmd.errors import StataError

_MOST_NEWTON_STEPS = 200
_ADMITTED_AT_ONCE = 24


class NewtonDescent:
    """One chain of solutions: each starts from the one before."""

    def __init__(self, lasso: Lasso) -> None:
        self.lasso, sample = lasso, lasso.sample
        self.coefficients = np.zeros(sample.design.width)  # of the standardised columns
        self.intercept = null_intercept(lasso.family, lasso.y, sample.weights, lasso.offset)
        self.index = lasso.offset + self.intercept
        self.gradient: Array | None = None

    def solve(self, strength: float, penalties: Array) -> Work[Step]:
        lasso, thresholds = self.lasso, strength * penalties
        if self.gradient is None:
            self.gradient = yield from self._full_gradient()
        working = (self.coefficients != 0) | (penalties == 0)
        entering = self._violators(thresholds, working)
        while True:
            working[entering] = True
            yield from self._optimise(np.flatnonzero(working), thresholds[working])
            self.gradient = yield from self._full_gradient()
            entering = self._violators(thresholds, working)
            if not len(entering):
                break
        # Mirror columns keep rounding noise, which must not count as selected.
        columns = np.flatnonzero((np.abs(self.coefficients) > 1e-10) | (penalties == 0))
        deviance = lasso.deviance(self.index)
        return Step(strength, columns, self.coefficients[columns], self.intercept, deviance)

    def _full_gradient(self) -> Work[Array]:
        return self.lasso.sample.covariances(self.lasso.y - self.lasso.family.mean(self.index))

    def _violators(self, thresholds: Array, working: Array) -> Array:
        """The worst columns outside the working set; of two mirror columns, both or neither."""
        assert self.gradient is not None
        excess = np.where(working, 0, np.abs(self.gradient) - thresholds * (1 + 1e-9))
        found = np.flatnonzero(excess > 0)
        most = max(_ADMITTED_AT_ONCE, int(working.sum()))
        if len(found) > most:
            found = found[excess[found] >= np.sort(excess[found])[-most] * (1 - 1e-6)]
        return found

    def _optimise(self, columns: Array, thresholds: Array) -> Work[None]:
        lasso, sample = self.lasso, self.lasso.sample
        block, scales = sample.design.take(columns), sample.scales[columns]

        def objective(index: Array, coefficients: Array) -> float:
            return sample.mean(lasso.family.loss(lasso.y, index)) + thresholds @ np.abs(
                coefficients
            )

        current = self.coefficients[columns]
        value = objective(self.index, current)
        for _ in range(_MOST_NEWTON_STEPS):
            local = quadratic(block, lasso.family, lasso.y, sample.weights, self.index)
            curvature = local.curvature / np.outer(scales, scales)
            step = _minimise(curvature, local.gradient / scales, current, thresholds) - current
            shift = local.intercept_step(step / scales)
            direction, length = block.times(step / scales) + shift, 1.0
            while (
                reached := objective(self.index + length * direction, current + length * step)
            ) > (value + 1e-12 * abs(value)) and length > 1e-10:
                length /= 2
            current, self.index = current + length * step, self.index + length * direction
            self.intercept += length * (shift + float(sample.means[columns] @ (step / scales)))
            gain, value = value - reached, reached
            # Newton's error is the square of its last step.
            if max(np.abs(step).max(initial=0), abs(shift)) < 1e-6 or gain < 1e-14 * abs(value):
                self.coefficients[columns] = current
                return
            yield None
        raise StataError(430, "convergence not achieved")


def _minimise(curvature: Array, gradient: Array, start: Array, thresholds: Array) -> Array:
    """The minimum of the penalised quadratic, or a good step towards it if descent is slow."""
    coefficients = start.copy()
    kernel.descend(
        curvature, np.arange(len(start)), thresholds, np.ones(1), coefficients, gradient,
        np.zeros(kernel.STATE_SIZE), np.empty((1, len(start) + 1)), 1e-11, False, False, 0.0,
    )  # fmt: skip
    return coefficients
