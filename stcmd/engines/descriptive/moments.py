"""The mean, spread and shape of one column, and the covariances of several."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array


@dataclass(frozen=True)
class Moments:
    """Each statistic is worked out when first asked for, and is NaN if undefined or too big."""

    values: Array
    weights: Array | None = None
    frequencies: bool = False  # the weights count observations

    @cached_property
    def weight(self) -> float:
        return float(len(self.values) if self.weights is None else self.weights.sum())

    @property
    def count(self) -> float:
        return self.weight if self.frequencies else len(self.values)

    @cached_property
    def total(self) -> float:
        return self._sum(self.values)

    @cached_property
    def smallest(self) -> float:
        return float(self.values.min()) if len(self.values) else math.nan

    @cached_property
    def largest(self) -> float:
        return float(self.values.max()) if len(self.values) else math.nan

    @cached_property
    def mean(self) -> float:
        # Rounding must not give a constant column a spread.
        if not self.smallest < self.largest:
            return self.smallest
        return self.total / self.weight

    @cached_property
    def variance(self) -> float:
        if self.count <= 1:
            return math.nan
        return _finite(self._sum(self._squares) / (self.weight * ((self.count - 1) / self.count)))

    @property
    def deviation(self) -> float:
        return math.sqrt(self.variance)

    @property
    def standard_error(self) -> float:
        return math.sqrt(self.variance / self.count) if self.count else math.nan

    @property
    def skewness(self) -> float:
        return self._standardised_moment(3)

    @property
    def kurtosis(self) -> float:
        return self._standardised_moment(4)

    @cached_property
    @np.errstate(over="ignore")
    def _squares(self) -> Array:
        deviations = self.values - self.mean
        return np.square(deviations, out=deviations)

    @np.errstate(over="ignore")
    def _standardised_moment(self, power: int) -> float:
        if not self.variance > 0:
            return math.nan
        scores = (self.values - self.mean) / math.sqrt(self._sum(self._squares) / self.weight)
        squares = scores * scores
        return self._sum(squares * (scores if power == 3 else squares)) / self.weight

    def _sum(self, values: Array) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            return _finite((values if self.weights is None else values * self.weights).sum())


def _finite(value: float) -> float:
    """An infinite variance would make t and the skewness 0, not missing."""
    return float(value) if math.isfinite(value) else math.nan


@np.errstate(over="ignore", invalid="ignore")  # what overflows is reported as missing
def covariances(columns: list[Moments]) -> Array:
    """The covariance matrix of columns that share their rows and weights."""
    first = columns[0]
    centred = np.array([column.values - column.mean for column in columns])
    if first.weights is not None:
        centred *= np.sqrt(first.weights)
    if first.count <= 1:
        return np.full((len(columns), len(columns)), np.nan)
    return centred @ centred.T / (first.weight * (first.count - 1) / first.count)


def correlations(covariance: Array) -> Array:
    """NaN in the row and column of a constant."""
    variances = np.diag(covariance).copy()
    variances[(variances <= 0) | np.isinf(variances)] = np.nan
    deviations = np.sqrt(variances)
    scaled = np.clip(covariance / deviations[:, None] / deviations, -1, 1)
    np.fill_diagonal(scaled, variances / variances)
    return scaled
