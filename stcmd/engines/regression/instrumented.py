"""Linear models with instruments: two-stage least squares, the k-class (LIML), and GMM."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.least_squares import LinearIndex, small_sample_factor, weighted_mean
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.sandwich import Sampling, residual_sandwich, without_negative_part
from stcmd.errors import StataError

_FARTHEST_MOVE = 1000  # standard errors from two-step GMM; beyond lies only a plateau
_NO_SIGNAL = 1e-9  # the least canonical correlation of regressors and instruments


@dataclass(frozen=True)
class Solution:
    """In working coordinates."""

    coefficients: Array
    residuals: Array
    bread: Array  # (k, k)
    influence: Array  # (k, l): how the coefficients move with the moments Z'We
    criterion: float  # the weighted square of the moments; Hansen's J for efficient weights


@dataclass(frozen=True)
class InstrumentedEquation:
    x: Regressors
    z: Regressors  # with the exogenous regressors
    y: Array
    sampling: Sampling

    @cached_property
    def _zx(self) -> Array:
        return self.x.cross_with(self.z, self.sampling.weights).T

    def require_identified(self) -> None:
        correlations = _whitening(self.z.cross_products) @ self._zx
        correlations = correlations @ _whitening(self.x.cross_products).T
        if np.linalg.svd(correlations, compute_uv=False).min() <= _NO_SIGNAL:
            hint = "the instruments do not move each endogenous variable in a way of its own"
            raise StataError(481, "equation not identified", hint)

    def k_class(self, kappa: float = 1.0) -> Solution:
        """Two-stage least squares for a kappa of 1."""
        return self._solve(self.z.cross_products, kappa)

    def gmm(self, moment_variance: Array) -> Solution:
        if OrderedCholesky(moment_variance).rank < len(moment_variance):
            hint = "there are fewer clusters than instruments, or an indicator marks one alone"
            raise StataError(506, "weight matrix not positive definite", hint)
        return self._solve(moment_variance, 1.0)

    def continuously_updated(self, sampling: Sampling | None) -> Solution:
        """GMM whose weight matrix follows the coefficients (Hansen, Heaton and Yaron 1996)."""
        from scipy.optimize import minimize

        start = self.gmm(self.moment_variance(self.k_class().residuals, sampling, False))
        if self.z.width == self.x.width:
            return start
        units = np.linalg.cholesky(start.bread)  # in these, the criterion is nearly a round bowl

        def criterion(move: Array) -> float:
            residuals = start.residuals - self.x.times(units @ move)
            moments = self.z.cross((self.sampling.weights * residuals)[None])[0]
            factor = OrderedCholesky(self.moment_variance(residuals, sampling, False))
            return float(moments @ factor.solve(moments)) if factor.rank == len(moments) else np.inf

        found = minimize(criterion, np.zeros(len(units)), jac="3-point", options={"gtol": 1e-8})
        if not (np.abs(found.jac).max() < 1e-5 and np.abs(found.x).max() < _FARTHEST_MOVE):
            hint = "the criterion has no clear minimum, as with weak instruments; try liml"
            raise StataError(430, "convergence not achieved", hint)
        move = units @ found.x
        residuals = start.residuals - self.x.times(move)
        return replace(
            self.gmm(self.moment_variance(residuals, sampling, False)),
            coefficients=start.coefficients + move,
            residuals=residuals,
            criterion=float(found.fun),
        )

    def moment_variance(self, residuals: Array, sampling: Sampling | None, centred: bool) -> Array:
        """Of Z'We; robust to the dependence in `sampling`, or without it conventional."""
        weights, nobs = self.sampling.weights, self.sampling.nobs
        if sampling is None:
            spread = residuals - centred * weighted_mean(residuals, weights)
            return self.z.cross_products * float(weights @ spread**2) / nobs
        if not centred:
            return residual_sandwich(np.eye(self.z.width), self.z, residuals, sampling)
        scores = self.z.cluster_sums(residuals, np.arange(len(residuals)))
        scores -= (scores @ weights / nobs)[:, None]
        every = Regressors.as_they_are(scores, weights)
        return residual_sandwich(np.eye(len(scores)), every, np.ones(len(residuals)), sampling)

    def estimates(
        self, solution: Solution, robust: bool, small: bool, absorbed: int = 0
    ) -> LinearIndex:
        """Only with `small` does the variance get a factor for the degrees of freedom."""
        sampling, residuals, parameters = self.sampling, solution.residuals, self.x.width + absorbed
        if robust:
            variance = residual_sandwich(solution.influence, self.z, residuals, sampling)
            variance *= small_sample_factor(sampling, parameters) if small else sampling.units > 1
            if sampling.multiway:
                variance = without_negative_part(variance, solution.bread, self.x.constant)
        else:
            freedom = sampling.whole_nobs - parameters * small
            squares = float(sampling.weights @ residuals**2)
            variance = solution.bread * (squares / freedom if freedom > 0 else 0.0)
        return LinearIndex(self.x.kept, self.x.coordinates, solution.coefficients, variance)

    def _solve(self, moment_variance: Array, kappa: float) -> Solution:
        x, weights, whitening = self.x, self.sampling.weights, _whitening(moment_variance)
        whitened = whitening @ self._zx
        root = np.linalg.inv(np.linalg.qr(whitened, mode="r"))
        middle = kappa * np.eye(x.width) + (1 - kappa) * root.T @ x.cross_products @ root
        bread = root @ np.linalg.solve(middle, root.T)
        influence = bread @ whitened.T @ whitening
        centre = weighted_mean(self.y, weights) if x.constant else 0.0
        b, residuals = np.zeros(x.width), self.y - centre
        for _ in range(2):  # the second round takes out the rounding error of the first
            weighted = (weights * residuals)[None]
            b += kappa * influence @ self.z.cross(weighted)[0]
            if kappa != 1:
                b += (1 - kappa) * bread @ x.cross(weighted)[0]
            residuals = self.y - centre - x.times(b)
        if x.constant:
            b[-1] += centre
        moments = whitening @ self.z.cross((weights * residuals)[None])[0]
        criterion = float(moments @ moments) if self.z.width > x.width else 0.0
        return Solution(b, residuals, bread, influence, criterion)


def _whitening(matrix: Array) -> Array:
    return np.linalg.inv(np.linalg.cholesky(matrix))
