"""The eight kernels."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array

_ROOT_5 = math.sqrt(5)


@dataclass(frozen=True)
class Kernel:
    shape: Callable[[Array], Array]  # of |u|, inside the limit
    limit: float  # the kernel is 0 from here on
    span: float = 1.25  # Stata integrates the kernel over [-span, span]

    def __call__(self, u: Array) -> Array:
        distance = np.abs(u)
        return np.where(distance < self.limit, self.shape(distance), 0.0)


def _parzen(a: Array) -> Array:
    return np.where(a <= 0.5, 4 / 3 - 8 * a**2 + 8 * a**3, 8 / 3 * (1 - a) ** 3)


KERNELS = {
    "epanechnikov": Kernel(lambda a: 0.75 * (1 - a**2 / 5) / _ROOT_5, _ROOT_5, _ROOT_5),
    "epan2": Kernel(lambda a: 0.75 * (1 - a**2), 1),
    "biweight": Kernel(lambda a: 15 / 16 * (1 - a**2) ** 2, 1),
    "cosine": Kernel(lambda a: 1 + np.cos(2 * np.pi * a), 0.5),
    # Beyond 39 the normal density is 0 in double precision.
    "gaussian": Kernel(lambda a: np.exp(-(a**2) / 2) / math.sqrt(2 * math.pi), 39, 5),
    "parzen": Kernel(_parzen, 1),
    "rectangle": Kernel(lambda a: np.full_like(a, 0.5), 1),
    "triangle": Kernel(lambda a: 1 - a, 1),
}
