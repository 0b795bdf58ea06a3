"""What a model supplies in order to be fitted by maximum likelihood.

A model has m linear indexes, one for each equation or ancillary parameter, and its log likelihood
is a sum over rows. Every method sees a block of rows: `indexes` is (m, n), and `y` is (n,), or
(k, n) where a row has several observed values.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from stcmd.arrays import Array
from stcmd.engines.regression.equations import Pair

# The first derivatives of each row's log likelihood by each index, and minus the second ones by
# each pair of indexes. A pair that is left out is zero.
Derivatives = tuple[Sequence[Array], Mapping[Pair, Array]]


class Likelihood(ABC):
    starts_at_null = True  # `start` is the best fit without slopes; otherwise that is fitted first
    # Stata's stopping rule ends a little short of the maximum. Where Stata starts elsewhere than
    # we do, the maximum itself is the nearest to its digits.
    follows_stata = False

    @abstractmethod
    def start(self, y: Array, weights: Array, offset: Array) -> Sequence[float]:
        """A first value for each index's constant. `offset` is that of the first index."""

    @abstractmethod
    def log_likelihood(self, y: Array, indexes: Array) -> Array:
        """Of each row, without `constant_term`."""

    @abstractmethod
    def derivatives(self, y: Array, indexes: Array) -> Derivatives: ...

    def constant_term(self, y: Array, weights: Array) -> float:
        """The part of the total that no coefficient changes."""
        return 0.0

    def as_reported(self, totals: Array, y: Array, weights: Array) -> Array:
        """The log likelihoods, if what is maximised is only a rising function of them."""
        return totals


class MeanLikelihood(Likelihood):
    """One whose outcome has a mean that is a function of the first index."""

    @abstractmethod
    def mean(self, index: Array) -> Array: ...

    @abstractmethod
    def mean_slope(self, index: Array) -> Array: ...

    @abstractmethod
    def mean_curvature(self, index: Array) -> Array: ...
