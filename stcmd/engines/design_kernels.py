"""Compiled passes over a dense design."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled_sums

_TILE = 2048  # rows at a time, so that the weights stay in cache while the columns stream by


@compiled_sums
def centred_squares(columns: Array, weights: Array, centres: Array) -> Array:
    """out[k, j] = sum_i weights[k, i] * (columns[j, i] - centres[k, j])^2."""
    out = np.zeros((len(weights), len(columns)))
    for start in range(0, columns.shape[1], _TILE):
        for j in range(len(columns)):
            x = columns[j, start : start + _TILE]
            for k in range(len(weights)):
                w, centre, total = weights[k, start : start + _TILE], centres[k, j], 0.0
                for i in range(len(x)):
                    total += w[i] * (x[i] - centre) ** 2
                out[k, j] += total
    return out
