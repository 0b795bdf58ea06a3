"""Compiled passes over a dense design."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled, compiled_sums

_TILE = 1024  # rows at a time, so that the weights stay in cache while the columns stream by


@compiled_sums
def centred_squares(columns: Array, weights: Array, centres: Array) -> Array:
    """out[k, j] = sum_i weights[k, i] * (columns[j, i] - centres[k, j])^2."""
    out, last = np.zeros((len(weights), len(columns))), len(columns) - 1
    for start in range(0, columns.shape[1], _TILE):
        end = start + _TILE
        # Four columns share each load of a weight. Beyond the end, the last column stands in.
        for a in range(0, len(columns), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            xa, xb = columns[a, start:end], columns[b, start:end]
            xc, xd = columns[c, start:end], columns[d, start:end]
            for k in range(len(weights)):
                w, centre = weights[k, start:end], centres[k]
                ca, cb, cc, cd = centre[a], centre[b], centre[c], centre[d]
                ta, tb, tc, td = out[k, a], out[k, b], out[k, c], out[k, d]
                for i in range(len(w)):
                    ta += w[i] * (xa[i] - ca) ** 2
                    tb += w[i] * (xb[i] - cb) ** 2
                    tc += w[i] * (xc[i] - cc) ** 2
                    td += w[i] * (xd[i] - cd) ** 2
                out[k, a], out[k, b], out[k, c], out[k, d] = ta, tb, tc, td
    return out


@compiled_sums
def few_products(columns: Array, vectors: Array) -> Array:
    """vectors @ columns.T. BLAS would first copy the columns, which a few vectors do not repay."""
    out, last = np.zeros((len(vectors), len(columns))), len(columns) - 1
    for start in range(0, columns.shape[1], 2 * _TILE):
        end = start + 2 * _TILE
        for a in range(0, len(columns), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            xa, xb = columns[a, start:end], columns[b, start:end]
            xc, xd = columns[c, start:end], columns[d, start:end]
            for k in range(0, len(vectors), 2):
                m = min(k + 1, len(vectors) - 1)
                u, v = vectors[k, start:end], vectors[m, start:end]
                ua, ub, uc, ud = out[k, a], out[k, b], out[k, c], out[k, d]
                va, vb, vc, vd = out[m, a], out[m, b], out[m, c], out[m, d]
                for i in range(len(u)):
                    ua, va = ua + u[i] * xa[i], va + v[i] * xa[i]
                    ub, vb = ub + u[i] * xb[i], vb + v[i] * xb[i]
                    uc, vc = uc + u[i] * xc[i], vc + v[i] * xc[i]
                    ud, vd = ud + u[i] * xd[i], vd + v[i] * xd[i]
                out[k, a], out[k, b], out[k, c], out[k, d] = ua, ub, uc, ud
                out[m, a], out[m, b], out[m, c], out[m, d] = va, vb, vc, vd
    return out


@compiled
def squared_cluster_sums(
    columns: Array, vector: Array, centres: Array, clusters: Array, totals: Array
) -> Array:
    """out[j] = sum_g (sum_{i in g} vector[i] * columns[j, i] - centres[j] * totals[g])^2."""
    out, sums = np.zeros(len(columns)), np.zeros(len(totals))
    for j in range(len(columns)):
        column = columns[j]
        for i in range(len(vector)):
            sums[clusters[i]] += vector[i] * column[i]
        for g in range(len(totals)):
            out[j] += (sums[g] - centres[j] * totals[g]) ** 2
            sums[g] = 0
    return out


@compiled
def gather(columns: Array, chosen: Array, rows: Array, out: Array) -> None:
    """out = columns[np.ix_(chosen, rows)]."""
    for j in range(len(chosen)):
        source, target = columns[chosen[j]], out[j]
        for i in range(len(rows)):
            target[i] = source[rows[i]]


@compiled
def standardise(products: Array, columns: Array, means: Array, inverse: Array, out: Array) -> None:
    """From these columns' mean products with all columns to their correlations."""
    for r in range(len(columns)):
        source, target, mean, own = products[r], out[r], means[columns[r]], inverse[columns[r]]
        for j in range(len(means)):
            target[j] = (source[j] - mean * means[j]) * inverse[j] * own
