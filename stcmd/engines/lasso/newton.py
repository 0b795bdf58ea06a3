"""The logit and Poisson lassos' solver: proximal Newton on a working set of columns."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.glm import null_intercept, quadratic
from stcmd.engines.lasso import descent_kernel as kernel
from stcmd.engines.lasso.model import Lasso, Step
from stcmd.engines.lockstep import Work
from stcmd.errors import StataError

_MOST_NEWTON_STEPS = 300
_ADMITTED_AT_ONCE = 24
# When the index moves by t, the curvature changes by a factor of at most exp(t). So a short step
# needs no line search, and an old curvature serves while the index has not moved far.
_SAFE_MOVE = 0.3


class NewtonDescent:
    """One chain of solutions: each starts from the one before."""

    def __init__(self, lasso: Lasso) -> None:
        self.lasso, sample = lasso, lasso.sample
        self.coefficients = np.zeros(sample.design.width)  # of the standardised columns
        self.intercept = null_intercept(lasso.family, lasso.y, sample.weights, lasso.offset)
        self.index = lasso.offset + self.intercept
        self.gradient: Array | None = None
        # The root mean square error left in the index; the deviance is off by about its square.
        tolerance, by_deviance = lasso.settings.tolerance, lasso.settings.by_deviance
        self._accuracy = max(tolerance**0.5 if by_deviance else tolerance / 10, 1e-13)

    def move_to(self, strength: float, penalties: Array) -> Work[None]:
        thresholds = strength * penalties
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
                return

    def solve(self, strength: float, penalties: Array) -> Work[Step]:
        yield from self.move_to(strength, penalties)
        # Mirror columns keep rounding noise, which must not count as selected.
        columns = np.flatnonzero((np.abs(self.coefficients) > 1e-10) | (penalties == 0))
        deviance = self.lasso.deviance(self.index)
        return Step(strength, columns, self.coefficients[columns], self.intercept, deviance)

    def _full_gradient(self) -> Work[Array]:
        return self.lasso.sample.covariances(self.lasso.y - self.lasso.family.mean(self.index))

    def _violators(self, thresholds: Array, working: Array) -> Array:
        """The worst columns outside the working set; of two mirror columns, both or neither."""
        assert self.gradient is not None
        excess = np.abs(self.gradient) - thresholds * (1 + 1e-7)
        found = np.flatnonzero((excess > 0) & ~working)
        most = max(_ADMITTED_AT_ONCE, int(working.sum()))
        if len(found) > most:
            found = found[excess[found] >= np.sort(excess[found])[-most] * (1 - 1e-6)]
        return found

    def _optimise(self, columns: Array, thresholds: Array) -> Work[None]:
        family, y, sample = self.lasso.family, self.lasso.y, self.lasso.sample
        block, scales, means = (
            sample.design.take(columns),
            sample.scales[columns],
            sample.means[columns],
        )
        current, drift, drift_rms = self.coefficients[columns], np.inf, 0.0
        for _ in range(_MOST_NEWTON_STEPS):
            if drift > _SAFE_MOVE:
                local, drift, drift_rms = (
                    quadratic(block, family, y, sample.weights, self.index),
                    0,
                    0,
                )
                curvature = local.curvature / scales / scales[:, None]
                gradient, surplus = local.gradient, local.intercept_alone
                total = sample.mean(family.variance(family.mean(self.index)))
            else:
                residuals = sample.weights * (y - family.mean(self.index))
                gradient = block.cross(residuals[None])[0] - residuals.sum() * local.centres
                surplus = residuals.sum() / total
            step = _minimise(curvature, gradient / scales, current, thresholds) - current
            shift = surplus - float(local.centres @ (step / scales))
            direction = block.times(step / scales) + shift
            reach, length = float(np.abs(direction).max()), 1.0
            if reach > _SAFE_MOVE:
                length = self._line_search(direction, current, step, thresholds)
            current, self.index = current + length * step, self.index + length * direction
            self.intercept += length * (shift + float(means @ (step / scales)))
            move = sample.mean(direction * direction) ** 0.5
            drift, drift_rms = drift + reach, drift_rms + move
            # What is left is about this move times the change in the curvature.
            if move * min(drift_rms, 1) < self._accuracy or length < 1e-9:
                self.coefficients[columns] = current
                return
            yield None
        raise StataError(430, "convergence not achieved")

    def _line_search(self, direction: Array, start: Array, step: Array, thresholds: Array) -> float:
        def objective(length: float) -> float:
            losses = self.lasso.family.loss(self.lasso.y, self.index + length * direction)
            return self.lasso.sample.mean(losses) + thresholds @ np.abs(start + length * step)

        length, before = 1.0, objective(0)
        while length >= 1e-9 and not objective(length) < before:
            length /= 2
        return length


def _minimise(curvature: Array, gradient: Array, start: Array, thresholds: Array) -> Array:
    """The minimum of the penalised quadratic, or a good step towards it if descent is slow."""
    coefficients = start.copy()
    kernel.descend(
        curvature, np.arange(len(start)), thresholds, np.ones(1), coefficients, gradient,
        np.zeros(kernel.STATE_SIZE), np.empty((1, len(start) + 1)), 1e-11, False, False, 0.0,
    )  # fmt: skip
    return coefficients
