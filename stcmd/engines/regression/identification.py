"""Tests of instruments, on variables from which the exogenous regressors were partialled out.

Each is a quadratic form in the moments Z'We. It is a score test if their variance comes from e,
and a Wald test if it comes from what the instruments leave of e.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.regression.wald import wald_statistic
from stcmd.engines.sandwich import Sampling, residual_sandwich


@dataclass(frozen=True)
class Partialled:
    y: Array
    endogenous: Array  # (m, n)
    excluded: Array  # (l, n)
    sampling: Sampling
    robust: bool

    @property
    def extra(self) -> int:
        """The number of overidentifying restrictions."""
        return len(self.excluded) - len(self.endogenous)

    @cached_property
    def _z(self) -> Array:
        return self._orthonormal(self.excluded)

    def liml_kappa(self) -> float:
        if not self.extra:
            return 1.0
        return 1 / (1 - self._weakest(np.vstack([self.y, self.endogenous]))[0] ** 2)

    def cragg_donald(self) -> float:
        """The smallest eigenvalue of the explained against the unexplained variation."""
        share = self._weakest(self.endogenous)[0] ** 2
        return share / (1 - share) if share < 1 else np.inf

    def rank_test(self, wald: bool) -> float:
        """Kleibergen and Paap's (2006) rk statistic, or Anderson's and Cragg and Donald's."""
        _, combination, directions = self._weakest(self.endogenous)
        return self._test(combination, directions.T @ self._z, wald)

    def all_excluded(self, variable: Array, wald: bool = True) -> float:
        """That no excluded instrument explains the variable."""
        return self._test(variable, self._z, wald)

    def conditional_test(self, place: int) -> float:
        """Sanderson and Windmeijer's (2016) test of one first stage, given the others."""
        others = np.delete(self.endogenous, place, axis=0)
        return self.all_excluded(self._two_stage(self.endogenous[place], others, self._z))

    def partial_r2(self) -> tuple[Array, Array]:
        """For each endogenous variable, the ordinary one and Shea's."""
        total = self._products(self.endogenous, self.endogenous)
        reduced = self._products(self._z, self.endogenous)
        explained = reduced.T @ reduced
        shea = np.linalg.inv(total).diagonal() / np.linalg.inv(explained).diagonal()
        return explained.diagonal() / total.diagonal(), shea

    def hansen(self) -> float:
        """The criterion of two-step GMM; Sargan's statistic without `robust`."""
        return self._criteria(self._z, [len(self._z)])[0] if self.extra else 0.0

    def exogeneity(self, places: Sequence[int]) -> float:
        """The C statistic for treating these endogenous variables as exogenous."""
        return self._difference(self.excluded, self.endogenous[list(places)])

    def orthogonality(self, places: Sequence[int]) -> float:
        """The C statistic for these excluded instruments."""
        others = np.delete(self.excluded, list(places), axis=0)
        return self._difference(others, self.excluded[list(places)])

    def _difference(self, trusted: Array, suspect: Array) -> float:
        z = self._orthonormal(np.vstack([trusted, suspect]))
        wider, narrower = self._criteria(z, [len(z), len(trusted)])
        return wider - narrower

    def _criteria(self, z: Array, counts: Sequence[int]) -> list[float]:
        """With the first so many instruments, and weights from the fit with all of them."""
        residuals = self._two_stage(self.y, self.endogenous, z)
        variance = self._variance(residuals, z)
        moments, slopes = self._products(z, residuals), self._products(z, self.endogenous)
        if wald_statistic(moments, variance)[1] < len(z):
            return [np.nan] * len(counts)
        found = []
        for count in counts:
            root = np.linalg.cholesky(variance[:count, :count])
            left = np.linalg.solve(root, moments[:count])
            spanned = np.linalg.qr(np.linalg.solve(root, slopes[:count]))[0]
            found.append(float(((left - spanned @ (spanned.T @ left)) ** 2).sum()))
        return found

    def _two_stage(self, y: Array, x: Array, z: Array) -> Array:
        """The residuals."""
        x = self._orthonormal(x)
        return y - np.linalg.lstsq(self._products(z, x), self._products(z, y))[0] @ x

    def _weakest(self, variables: Array) -> tuple[float, Array, Array]:
        """The least canonical correlation, its variable, and the instruments left for it."""
        basis = self._orthonormal(variables)
        left, correlations, right = np.linalg.svd(self._products(self._z, basis))
        return float(correlations[-1]), right[-1] @ basis, left[:, len(basis) - 1 :]

    def _test(self, variable: Array, z: Array, wald: bool) -> float:
        errors = variable - self._products(self._z, variable) @ self._z if wald else variable
        statistic, rank = wald_statistic(self._products(z, variable), self._variance(errors, z))
        return statistic if rank == len(z) else np.nan

    def _variance(self, errors: Array, z: Array) -> Array:
        weights, identity = self.sampling.weights, np.eye(len(z))
        if not self.robust:
            return identity * float(weights @ errors**2) / self.sampling.nobs
        return residual_sandwich(
            identity, Regressors.as_they_are(z, weights), errors, self.sampling
        )

    def _products(self, first: Array, second: Array) -> Array:
        return first @ (second * self.sampling.weights).T

    def _orthonormal(self, columns: Array) -> Array:
        """The first so many span what the first so many columns do."""
        root = np.sqrt(self.sampling.weights)
        return np.ascontiguousarray(np.linalg.qr((columns * root).T)[0].T / root)
