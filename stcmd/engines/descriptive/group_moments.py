"""The size, mean and sum of squares of each group."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array


@dataclass(frozen=True)
class GroupSummary:
    """One entry for each group. Means are kept as offsets from `origin`, which saves digits."""

    counts: Array  # observations
    weights: Array  # the same array as `counts`, unless the weights are analytic
    origin: float
    offsets: Array
    squares: Array  # weighted, about the group's mean

    @property
    def means(self) -> Array:
        return self.origin + self.offsets

    @property
    def deviations(self) -> Array:
        """0 for a group of one."""
        return np.sqrt(self.squares / self.weights * self.counts / np.maximum(self.counts - 1, 1))

    @property
    @np.errstate(over="ignore", invalid="ignore")  # what overflows is reported as missing
    def between_squares(self) -> float:
        grand = np.average(self.offsets, weights=self.weights)
        return float(self.weights @ (self.offsets - grand) ** 2) if np.ptp(self.offsets) else 0.0

    @np.errstate(over="ignore", invalid="ignore")
    def total(self) -> GroupSummary:
        counts = self.counts.sum(keepdims=True)
        weights = counts if self.weights is self.counts else self.weights.sum(keepdims=True)
        offset = np.average(self.offsets, weights=self.weights, keepdims=True)
        squares = self.squares.sum(keepdims=True) + self.between_squares
        return GroupSummary(counts, weights, self.origin, offset, squares)

    def normalised(self) -> GroupSummary:
        """With the weights scaled to sum to the number of observations."""
        scale = self.counts.sum() / self.weights.sum()
        return replace(self, weights=self.weights * scale, squares=self.squares * scale)


@np.errstate(over="ignore", invalid="ignore")  # what overflows is reported as missing
def summarise_groups(
    y: Array, codes: Array, weights: Array | None, frequencies: bool
) -> GroupSummary:
    """`codes` numbers the groups from 0, and each occurs."""
    rows = np.bincount(codes).astype(np.float64)
    totals = rows if weights is None else np.bincount(codes, weights)

    def sums(values: Array) -> Array:
        return np.bincount(codes, values if weights is None else values * weights)

    # Measuring from a value of its own makes a constant group's sum of squares exactly 0.
    anchors = np.empty(len(rows))
    anchors[codes] = y
    deviations = y - anchors[codes]
    shifts = sums(deviations) / totals
    deviations -= shifts[codes]
    shifts += sums(deviations) / totals
    offsets = (anchors - anchors[0]) + shifts
    counts = totals if frequencies else rows
    return GroupSummary(counts, totals, anchors[0], offsets, sums(deviations**2))
