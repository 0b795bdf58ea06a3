"""The outcome distributions. All but the probit have their canonical link."""

import math

import numpy as np
from scipy import special

from stcmd.arrays import Array


class Family:
    """The linear model, and the interface of the others."""

    name = "linear"
    is_binary = False

    def link(self, mean: float) -> float:
        return mean

    def mean(self, index: Array) -> Array:
        return index

    def variance(self, mean: Array) -> Array:
        """With a canonical link, also the derivative of the mean with respect to the index."""
        return np.ones_like(mean)

    def derivatives(self, y: Array, index: Array) -> tuple[Array, Array]:
        """Minus the first derivative of `loss` by the index, and the second."""
        mean = self.mean(index)
        return y - mean, self.variance(mean)

    def loss(self, y: Array, index: Array) -> Array:
        """Minus each row's log likelihood, up to a term in y alone."""
        return 0.5 * (y - index) ** 2

    def least_loss(self, y: Array) -> Array:
        """The loss of a perfect fit. Twice the excess over it is the deviance."""
        return np.zeros_like(y)

    def loss_constant(self, y: Array) -> Array:
        """The term that `loss` leaves out."""
        return np.zeros_like(y)


class Logit(Family):
    name = "logit"
    is_binary = True

    def link(self, mean: float) -> float:
        return math.log(mean / (1 - mean))

    def mean(self, index: Array) -> Array:
        odds = np.exp(np.minimum(index, 700))
        return odds / (1 + odds)

    def variance(self, mean: Array) -> Array:
        return mean * (1 - mean)

    def loss(self, y: Array, index: Array) -> Array:
        return np.log1p(np.exp(-np.abs(index))) + (np.maximum(index, 0) - y * index)


class Probit(Logit):
    name = "probit"

    def link(self, mean: float) -> float:
        return float(special.ndtri(mean))

    def mean(self, index: Array) -> Array:
        return special.ndtr(index)

    def derivatives(self, y: Array, index: Array) -> tuple[Array, Array]:
        sign = 2 * y - 1
        hazard = math.sqrt(2 / math.pi) / special.erfcx(-sign * index / math.sqrt(2))
        return sign * hazard, hazard * (hazard + sign * index)

    def loss(self, y: Array, index: Array) -> Array:
        return -special.log_ndtr((2 * y - 1) * index)


class Poisson(Family):
    name = "poisson"

    def link(self, mean: float) -> float:
        return math.log(mean)

    def mean(self, index: Array) -> Array:
        return np.exp(np.minimum(index, 300))  # a wild trial step must not overflow

    def variance(self, mean: Array) -> Array:
        return mean

    def loss(self, y: Array, index: Array) -> Array:
        return self.mean(index) - y * index

    def least_loss(self, y: Array) -> Array:
        return y - special.xlogy(y, y)

    def loss_constant(self, y: Array) -> Array:
        return special.gammaln(y + 1)


LINEAR, LOGIT, PROBIT, POISSON = Family(), Logit(), Probit(), Poisson()
FAMILIES = {family.name: family for family in (LINEAR, LOGIT, PROBIT, POISSON)}
