"""Least squares again and again, with other counts of the same rows."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.regressors import Regressors


class RepeatedLeastSquares:
    def __init__(self, regressors: Regressors, y: Array) -> None:
        self._coordinates, self._shift = regressors.coordinates, y[0] * regressors.constant
        constant = [np.ones(len(y))] * regressors.constant
        self._columns = np.vstack([regressors.design.to_array(), *constant, y - self._shift])
        self._scratch = np.empty_like(self._columns)

    def coefficients(self, counts: Array) -> Array | None:
        """None if these rows leave a coefficient undetermined."""
        scaled = np.multiply(self._columns, np.sqrt(counts), out=self._scratch)
        gram = scaled @ scaled.T
        factor = OrderedCholesky(gram[:-1, :-1])
        if factor.rank < len(gram) - 1:
            return None
        b = factor.solve(gram[:-1, -1])
        b[-1] += self._shift
        return self._coordinates.original(b)
