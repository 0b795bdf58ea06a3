"""Compiled passes over dense columns, each of which is given by its address (see `Columns`)."""

from typing import Any

import numpy as np
from numba import carray, types
from numba.extending import intrinsic

from stcmd.arrays import Array
from stcmd.engines.jit import compiled, compiled_sums

_TILE = 2048  # rows at a time, so that the vectors stay in cache while the columns stream by
_SHORT_TILE, _FEW = 512, 24  # for more than a few vectors


@intrinsic
def _pointer(context: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(types.float64)(address), generate


@compiled
def stretch(address: int, start: int, end: int) -> Array:
    """These rows of the column at this address."""
    return carray(_pointer(address + 8 * start), end - start)  # type: ignore[call-arg]


@compiled_sums
def products_and_squares(
    columns: Array, rows: int, vectors: Array, factors: Array, weights: Array, centres: Array
) -> tuple[Array, Array]:
    """From one pass, sum_i v_ki x_ji and sum_i w_ki (x_ji - centres[k, j])^2, each by k and j.

    A vector is first multiplied by its entry of `factors`, unless that address is 0.
    """
    products = np.zeros((len(vectors), len(columns)))
    squares = np.zeros((len(weights), len(columns)))
    tile = _TILE if len(vectors) <= _FEW else _SHORT_TILE
    scratch, ready = np.empty((len(vectors), tile)), np.empty(len(vectors), np.int64)
    for start in range(0, rows, tile):
        end = min(start + tile, rows)
        for k in range(len(vectors)):
            ready[k] = vectors[k]
            if factors[k]:
                ready[k] = _multiplied(vectors[k], factors[k], start, end, scratch[k])
        for first in range(0, len(columns), 4):
            _add_products(columns, first, ready, np.int64(0), start, end, products)
            _add_squares(columns, first, weights, centres, start, end, squares)
    return products, squares


@compiled_sums
def _multiplied(one: int, other: int, start: int, end: int, out: Array) -> int:
    """Returns the address that a column would have if `out` held these rows of it."""
    a, b = stretch(one, start, end), stretch(other, start, end)
    for i in range(len(a)):
        out[i] = a[i] * b[i]
    return np.int64(out.ctypes.data) - 8 * start  # type: ignore[return-value]


@compiled_sums
def weighted_gram(columns: Array, weights: Array) -> Array:
    """out[j, k] = sum_i weights[i] x_ji x_ki."""
    count = len(columns)
    out, weighted = np.zeros((count, count)), np.empty((count, _SHORT_TILE))
    vectors, own = np.empty(count, np.int64), np.int64(weights.ctypes.data)
    for start in range(0, len(weights), _SHORT_TILE):
        end = min(start + _SHORT_TILE, len(weights))
        for j in range(count):
            vectors[j] = _multiplied(columns[j], own, start, end, weighted[j])
        for first in range(0, count, 4):
            _add_products(columns, first, vectors, first, start, end, out)
    for j in range(count):
        for k in range(j):
            out[k, j] = out[j, k]
    return out


@compiled_sums
def _add_products(
    columns: Array, a: int, vectors: Array, first_vector: int, start: int, end: int, out: Array
) -> None:
    """Four columns by three vectors fill the registers. Beyond the end, the last one stands in."""
    last = len(columns) - 1
    b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
    xa, xb = stretch(columns[a], start, end), stretch(columns[b], start, end)
    xc, xd = stretch(columns[c], start, end), stretch(columns[d], start, end)
    for k in range(first_vector, len(vectors), 3):
        m, n = min(k + 1, len(vectors) - 1), min(k + 2, len(vectors) - 1)
        u, v = stretch(vectors[k], start, end), stretch(vectors[m], start, end)
        w = stretch(vectors[n], start, end)
        ua, ub, uc, ud = out[k, a], out[k, b], out[k, c], out[k, d]
        va, vb, vc, vd = out[m, a], out[m, b], out[m, c], out[m, d]
        wa, wb, wc, wd = out[n, a], out[n, b], out[n, c], out[n, d]
        for i in range(len(u)):
            ua, va, wa = ua + u[i] * xa[i], va + v[i] * xa[i], wa + w[i] * xa[i]
            ub, vb, wb = ub + u[i] * xb[i], vb + v[i] * xb[i], wb + w[i] * xb[i]
            uc, vc, wc = uc + u[i] * xc[i], vc + v[i] * xc[i], wc + w[i] * xc[i]
            ud, vd, wd = ud + u[i] * xd[i], vd + v[i] * xd[i], wd + w[i] * xd[i]
        out[k, a], out[k, b], out[k, c], out[k, d] = ua, ub, uc, ud
        out[m, a], out[m, b], out[m, c], out[m, d] = va, vb, vc, vd
        out[n, a], out[n, b], out[n, c], out[n, d] = wa, wb, wc, wd


@compiled_sums
def _add_squares(
    columns: Array, a: int, weights: Array, centres: Array, start: int, end: int, out: Array
) -> None:
    last = len(columns) - 1
    b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
    xa, xb = stretch(columns[a], start, end), stretch(columns[b], start, end)
    xc, xd = stretch(columns[c], start, end), stretch(columns[d], start, end)
    for k in range(len(weights)):
        w = stretch(weights[k], start, end)
        ca, cb, cc, cd = centres[k, a], centres[k, b], centres[k, c], centres[k, d]
        ta, tb, tc, td = out[k, a], out[k, b], out[k, c], out[k, d]
        for i in range(len(w)):
            ta += w[i] * (xa[i] - ca) ** 2
            tb += w[i] * (xb[i] - cb) ** 2
            tc += w[i] * (xc[i] - cc) ** 2
            td += w[i] * (xd[i] - cd) ** 2
        out[k, a], out[k, b], out[k, c], out[k, d] = ta, tb, tc, td


@compiled_sums
def add_combination(columns: Array, multiples: Array, out: Array) -> None:
    """out += sum_j multiples[j] x_j."""
    last = len(columns) - 1
    for start in range(0, len(out), _TILE):
        end = min(start + _TILE, len(out))
        target = stretch(np.int64(out.ctypes.data), start, end)
        for a in range(0, len(columns), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            xa, xb = stretch(columns[a], start, end), stretch(columns[b], start, end)
            xc, xd = stretch(columns[c], start, end), stretch(columns[d], start, end)
            ma, mb = multiples[a], multiples[b] * (b > a)
            mc, md = multiples[c] * (c > b), multiples[d] * (d > c)
            for i in range(len(target)):
                target[i] += ma * xa[i] + mb * xb[i] + mc * xc[i] + md * xd[i]


@compiled
def squared_cluster_sums(
    columns: Array, vector: Array, centres: Array, clusters: Array, totals: Array
) -> Array:
    """out[j] = sum_g (sum_{i in g} vector[i] x_ji - centres[j] * totals[g])^2."""
    out, sums = np.zeros(len(columns)), np.zeros(len(totals))
    for j in range(len(columns)):
        column = stretch(columns[j], np.int64(0), len(vector))
        for i in range(len(vector)):
            sums[clusters[i]] += vector[i] * column[i]
        for g in range(len(totals)):
            out[j] += (sums[g] - centres[j] * totals[g]) ** 2
            sums[g] = 0
    return out


@compiled
def gather(columns: Array, length: int, rows: Array, out: Array) -> None:
    """out[j, i] = x_j[rows[i]], for columns of this length. Unsigned rows spare a check of each."""
    for j in range(len(columns)):
        source, target = stretch(columns[j], np.int64(0), length), out[j]
        for i in range(len(rows)):
            target[i] = source[rows[i]]


@compiled
def standardise(products: Array, columns: Array, means: Array, inverse: Array, out: Array) -> None:
    """From these columns' mean products with all columns to their correlations."""
    for r in range(len(columns)):
        source, target, mean, own = products[r], out[r], means[columns[r]], inverse[columns[r]]
        for j in range(len(means)):
            target[j] = (source[j] - mean * means[j]) * inverse[j] * own
