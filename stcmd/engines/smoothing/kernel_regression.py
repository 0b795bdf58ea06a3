"""Local linear or local constant regression on several covariates, with a product kernel."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.cross_validation import (
    cross_validated_bandwidth,
    least_over_widths,
    solve_local,
)
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.windows import Scatter

_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class KernelRegression:
    """A discrete covariate has Li and Racine's kernel: other levels weigh its bandwidth."""

    y: Array
    x: Array  # (covariates, n)
    discrete: Array  # (covariates,)
    kernel: Kernel
    linear: bool

    def fit(self, at: Array, widths: Array, leave_out: bool = False) -> Array:
        """A row for the mean at each point, and one for each continuous covariate's slope.

        NaN where a point has too few neighbours. With `leave_out`, `at` is x.
        """
        sloped = np.flatnonzero(~self.discrete & self.linear)
        level, found = self.y.mean(), np.empty((at.shape[1], 1 + len(sloped)))
        step = max(_CELLS_AT_ONCE // len(self.y), 1)
        for start in range(0, len(found), step):
            part = slice(start, start + step)
            gaps = self.x[:, None, :] - at[:, part, None]
            weights = np.ones(gaps.shape[1:])
            for gap, width, is_discrete in zip(gaps, widths, self.discrete, strict=True):
                weights *= np.where(gap, width, 1) if is_discrete else self.kernel(gap / width)
            if leave_out:
                np.fill_diagonal(weights[:, start:], 0)
            basis = np.stack([np.ones(weights.shape), *gaps[sloped]], axis=1)
            weighted = basis * weights[:, None]
            found[part] = solve_local(
                weighted @ basis.transpose(0, 2, 1), weighted @ (self.y - level)
            )
        found[:, 0] += level
        return found.T

    def cross_validated_widths(self) -> Array:
        if len(self.x) == 1 and not self.discrete[0]:
            data = Scatter.of(self.y, self.x[0], None)
            return np.array([cross_validated_bandwidth(data, self.kernel, int(self.linear))])
        from scipy.optimize import minimize

        units, total = np.where(self.discrete, 0.5, self.x.std(axis=1)), self.y.var() or 1

        def widths(multiples: Array | float) -> Array:
            return np.minimum(units * multiples, np.where(self.discrete, 1, 1e3 * units))

        def loss(multiples: Array | float) -> float:
            fits = self.fit(self.x, widths(multiples), leave_out=True)[0]
            if np.isnan(fits).mean() > 0.01:
                return np.inf
            return float(np.mean((self.y - np.nan_to_num(fits, nan=self.y.mean())) ** 2) / total)

        start = np.full(len(units), np.log(least_over_widths(loss, 0.03, 20)))
        if np.isnan(start).any():
            return start
        simplex = np.vstack([start, start + np.eye(len(start)) / 2])
        options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-6}
        best = minimize(
            lambda logs: loss(np.exp(logs)), start, method="Nelder-Mead", options=options
        )
        return widths(np.exp(best.x))
