"""Compiled products with the columns of a working set, dense or sparse.

`design` is the addresses of the dense columns, and then `Design.compiled_sparse`. A column's place
is its number among the dense ones or, if negative, the complement of that among the sparse ones.
"""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design_kernels import (
    add_combination,
    products_and_squares,
    stretch,
    weighted_gram,
)
from stcmd.engines.jit import compiled, compiled_sums


@compiled
def _dense_ones(design: Any, places: Array) -> tuple[Array, Array]:
    """Their positions in `places`, and their addresses."""
    own, addresses, count = np.empty(len(places), np.int64), np.empty(len(places), np.int64), 0
    for a in range(len(places)):
        if places[a] >= 0:
            own[count], addresses[count], count = a, design[0][places[a]], count + 1
    return own[:count], addresses[:count]


@compiled
def column_products(design: Any, places: Array, first: Array, second: Array) -> Array:
    """X'v for two vectors."""
    own, addresses = _dense_ones(design, places)
    out, vectors = np.empty((2, len(places))), np.empty(2, np.int64)
    plain = np.zeros(2, np.int64)
    vectors[0], vectors[1] = first.ctypes.data, second.ctypes.data
    dense, _ = products_and_squares(addresses, len(first), vectors, plain, plain[:0], out)
    for b in range(len(own)):
        out[0, own[b]], out[1, own[b]] = dense[0, b], dense[1, b]
    for a in range(len(places)):
        if places[a] < 0:
            out[0, a] = _sparse_product(design, ~places[a], first)
            out[1, a] = _sparse_product(design, ~places[a], second)
    return out


@compiled
def add_columns(design: Any, places: Array, multiples: Array, vector: Array) -> None:
    _, starts, rows, values = design
    own, addresses = _dense_ones(design, places)
    of_dense = np.empty(len(own))
    for b in range(len(own)):
        of_dense[b] = multiples[own[b]]
    add_combination(addresses, of_dense, vector)
    for a in range(len(places)):
        if places[a] < 0:
            for k in range(starts[~places[a]], starts[~places[a] + 1]):
                vector[rows[k]] += multiples[a] * values[k]


@compiled
def column_gram(design: Any, places: Array, weights: Array) -> Array:
    _, starts, rows, values = design
    size, (own, addresses) = len(places), _dense_ones(design, places)
    dense = weighted_gram(addresses, weights)
    if len(own) == size:
        return dense
    gram, spread = np.zeros((size, size)), np.zeros(len(weights))
    for a in range(len(own)):
        for b in range(len(own)):
            gram[own[a], own[b]] = dense[a, b]
    for a in range(size):
        if places[a] >= 0:
            continue
        entries = range(starts[~places[a]], starts[~places[a] + 1])
        for k in entries:
            spread[rows[k]] = values[k] * weights[rows[k]]
        for b in range(len(own)):
            column = stretch(addresses[b], np.int64(0), len(weights))
            for k in entries:
                gram[a, own[b]] += spread[rows[k]] * column[rows[k]]
            gram[own[b], a] = gram[a, own[b]]
        for b in range(size):
            if places[b] < 0:
                gram[a, b] = _sparse_product(design, ~places[b], spread)
        for k in entries:
            spread[rows[k]] = 0
    return gram


@compiled_sums
def _sparse_product(design: Any, number: int, vector: Array) -> float:
    _, starts, rows, values = design
    total = 0.0
    for k in range(starts[number], starts[number + 1]):
        total += values[k] * vector[rows[k]]
    return total
