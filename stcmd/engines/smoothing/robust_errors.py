"""Sandwich errors of a local polynomial: at each point, those of its weighted regression."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.sandwich import Sampling
from stcmd.engines.smoothing.kernels import Kernel


def robust_errors(
    y: Array,
    x: Array,
    sampling: Sampling,
    at: Array,
    bandwidth: Array | float,
    kernel: Kernel,
    degree: int,
) -> Array:
    """NaN where the window has no residual degrees of freedom, or only one cluster."""
    order = np.argsort(x)
    y, x, weights = y[order], x[order], sampling.weights[order]
    clusters = None if sampling.clusters is None else sampling.clusters[order]
    pairs = np.column_stack([at, np.broadcast_to(bandwidth, at.shape)])
    usable = ~np.isnan(pairs).any(axis=1)
    distinct, places = np.unique(pairs[usable], axis=0, return_inverse=True)
    found, errors = np.full(len(distinct), np.nan), np.full(len(at), np.nan)
    for i, (point, width) in enumerate(distinct):
        first, stop = np.searchsorted(x, point + np.array([-1, 1]) * kernel.limit * width)
        heights = kernel((x[first:stop] - point) / width)
        rows = first + np.flatnonzero(heights)
        counts = weights[rows] if sampling.replicated else np.ones(len(rows))
        count = units = counts.sum()
        if count <= degree + 1:
            continue
        roots, distances = np.sqrt(heights[heights > 0] * weights[rows]), x[rows] - point
        powers = np.vander(distances / (np.abs(distances).max() or 1), degree + 1, increasing=True)
        basis, triangle = np.linalg.qr(roots[:, None] * powers)
        if len(rows) <= degree or np.linalg.cond(triangle) > 1e12:
            continue
        outcome = roots * (y[rows] - y[rows[0]])
        scores = basis @ np.linalg.inv(triangle)[0] * (outcome - basis @ (outcome @ basis))
        squares = np.sum(scores**2 / counts)
        if clusters is not None:
            units = len(np.unique(clusters[rows]))
            squares = np.sum(np.bincount(clusters[rows], scores) ** 2)
        if units > 1:
            found[i] = np.sqrt(squares * units / (units - 1) * (count - 1) / (count - degree - 1))
    errors[usable] = found[places.ravel()]
    return errors
