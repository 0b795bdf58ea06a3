"""Means of several variables in subgroups, with their joint variance."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.sandwich import Sampling, sandwich


@dataclass(frozen=True)
class Means:
    """Entry v * groups + g belongs to variable v in group g."""

    means: Array
    variance: Array
    deviations: Array  # the standard deviation of the variable in the group
    counts: Array


def group_means(values: Array, groups: Array, sampling: Sampling, linearised: bool) -> Means:
    """`values` is (variables, n), and `groups` numbers each row's group from 0 without gaps.

    The `linearised` variance is for sampling weights and clusters. The other takes each group as
    a sample of its own.
    """
    weights, size = sampling.weights, len(values)
    totals = np.bincount(groups, weights)
    counts = totals if sampling.replicated else np.bincount(groups).astype(np.float64)
    count = len(totals)
    means = np.array([np.bincount(groups, weights * x) for x in values]) / totals
    residuals = values - means[:, groups]
    means += np.array([np.bincount(groups, weights * e) for e in residuals]) / totals
    spare = np.where(counts > 1, counts - 1, np.inf)
    squares = np.array([np.bincount(groups, weights * e**2) for e in residuals])
    deviations = np.where(counts > 1, np.sqrt(squares / totals * counts / spare), np.nan)
    if sampling.clusters is not None:
        units = int(sampling.units)
        cells = groups * units + sampling.clusters
        sums = np.array([np.bincount(cells, weights * e, count * units) for e in residuals])
        bread = np.diag(np.tile(1 / totals, size))
        variance = sampling.correction * sandwich(bread, sums.reshape(size * count, units))
    else:
        scale = sampling.correction / totals**2 if linearised else 1 / (totals * spare)
        weighted = residuals * (weights**2 if linearised and not sampling.replicated else weights)
        blocks, own = np.zeros((size, count, size, count)), np.arange(count)
        for i, j in zip(*np.triu_indices(size), strict=True):
            products = scale * np.bincount(groups, weighted[i] * residuals[j])
            blocks[i, own, j, own] = blocks[j, own, i, own] = products
        variance = blocks.reshape(size * count, size * count)
    return Means(means.ravel(), variance, deviations.ravel(), np.tile(counts, size))


def group_totals(
    values: Array, groups: Array, sampling: Sampling, linearised: bool
) -> tuple[Array, Array, Array]:
    """As `group_means`: the totals, their variance, and the counts behind them."""
    found = group_means(values, groups, sampling, linearised=False)
    sizes = np.tile(np.bincount(groups, sampling.weights), len(values))
    totals = found.means * sizes
    if not linearised and sampling.clusters is None:
        return totals, found.variance * np.outer(sizes, sizes), found.counts
    units = np.arange(len(groups)) if sampling.clusters is None else sampling.clusters
    count, width = units.max() + 1, groups.max() + 1
    cells = groups * count + units
    sums = np.array([np.bincount(cells, sampling.weights * x, width * count) for x in values])
    sums = sums.reshape(len(totals), count) - totals[:, None] / count
    return totals, sampling.correction * sums @ sums.T, found.counts
