"""The eight kernels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array

_ROOT_5 = math.sqrt(5)


@dataclass(frozen=True)
class Kernel:
    """`pieces` is the same function as polynomials in |u| / limit, on equal parts of [0, 1]."""

    shape: Callable[[Array], Array]  # of |u|, inside the limit
    limit: float  # the kernel is 0 from here on
    pieces: Sequence[Sequence[float]]
    span: float = 1.25  # Stata integrates the kernel over [-span, span]

    def __call__(self, u: Array) -> Array:
        distance = np.abs(u)
        return np.where(distance < self.limit, self.shape(distance), 0.0)

    def signed_pieces(self) -> tuple[Array, Array, Array]:
        """Edges in [-1, 1], and between them the coefficients of the kernel and of its square."""
        right = np.array(self.pieces, dtype=np.float64)
        left = right[::-1] * (-1) ** np.arange(right.shape[1])
        shapes = right if np.array_equal(left, right) else np.vstack([left, right])
        squares = np.array([np.convolve(shape, shape) for shape in shapes])
        needed = np.flatnonzero(np.abs(squares).max(axis=0) > 1e-17)[-1] + 1
        return np.linspace(-1, 1, len(shapes) + 1), shapes, squares[:, :needed].copy()


def _parzen(a: Array) -> Array:
    return np.where(a <= 0.5, 4 / 3 - 8 * a**2 * (1 - a), 8 / 3 * (1 - a) ** 2 * (1 - a))


def _cosine_series() -> list[float]:
    """1 + cos(pi t), to double precision for t up to 1."""
    terms = [(1, 0, -1, 0)[j % 4] * math.pi**j / math.factorial(j) for j in range(1, 29)]
    return [2, *terms]


_PEAK = 0.75 / _ROOT_5
KERNELS = {
    "epanechnikov": Kernel(
        lambda a: _PEAK * (1 - a**2 / 5), _ROOT_5, [[_PEAK, 0, -_PEAK]], _ROOT_5
    ),
    "epan2": Kernel(lambda a: 0.75 * (1 - a**2), 1, [[0.75, 0, -0.75]]),
    "biweight": Kernel(lambda a: 15 / 16 * (1 - a**2) ** 2, 1, [[15 / 16, 0, -15 / 8, 0, 15 / 16]]),
    "cosine": Kernel(lambda a: 1 + np.cos(2 * np.pi * a), 0.5, [_cosine_series()]),
    # Beyond 39 the normal density is 0 in double precision.
    "gaussian": Kernel(lambda a: np.exp(-(a**2) / 2) / math.sqrt(2 * math.pi), 39, [], 5),
    "parzen": Kernel(_parzen, 1, [[4 / 3, 0, -8, 8], [8 / 3, -8, 8, -8 / 3]]),
    "rectangle": Kernel(lambda a: np.full_like(a, 0.5), 1, [[0.5]]),
    "triangle": Kernel(lambda a: 1 - a, 1, [[1, -1]]),
}
