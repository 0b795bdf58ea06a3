"""A prediction as a function of a model's linear indexes, with its derivatives by them.

The chain rule then gives its gradient in the coefficients and in the regressors.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array

Function = Callable[[Array], Array]
_STEP = 1e-3  # with the five-point rule, the errors of rounding and of truncation are near 1e-13


@dataclass(frozen=True)
class Response:
    """Each function takes the indexes, (m, n). Derivatives that are not given are numerical."""

    value: Function  # gives (n,)
    exact_slopes: Function | None = None  # (m, n)
    exact_curvature: Function | None = None  # (m, m, n)
    # The distance along each index, (m, n), over which the response bends; by default 1.
    units: Function | None = None

    @staticmethod
    def of_one_index(
        value: Function, slope: Function, curvature: Function, number: int = 0
    ) -> Response:
        def slopes(indexes: Array) -> Array:
            result = np.zeros(indexes.shape)
            result[number] = slope(indexes[number])
            return result

        def curvatures(indexes: Array) -> Array:
            result = np.zeros((len(indexes), *indexes.shape))
            result[number, number] = curvature(indexes[number])
            return result

        return Response(lambda indexes: value(indexes[number]), slopes, curvatures)

    @staticmethod
    def linear(number: int = 0) -> Response:
        return Response.of_one_index(lambda index: index, np.ones_like, np.zeros_like, number)

    def slopes(self, indexes: Array) -> Array:
        if self.exact_slopes:
            return self.exact_slopes(indexes)
        return self._numerical_slopes(self.value, indexes)

    def curvature(self, indexes: Array) -> Array:
        if self.exact_curvature:
            return self.exact_curvature(indexes)
        return self._numerical_slopes(self.slopes, indexes)

    def _numerical_slopes(self, function: Function, indexes: Array) -> Array:
        steps = _STEP * (self.units(indexes) if self.units else np.ones((len(indexes), 1)))
        slopes = []
        for along, step in zip(np.eye(len(indexes))[:, :, None], steps, strict=True):
            slopes.append(five_point_slope(function, indexes, along * step) / step)
        return np.array(slopes)


def five_point_slope(function: Function, at: Array, step: Array) -> Array:
    """The derivative along `step`, in units of its length."""
    near, far = (function(at + k * step) - function(at - k * step) for k in (1, 2))
    return (8 * near - far) / 12
