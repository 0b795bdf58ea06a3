"""What fits can ask of a pass over the design, and the one pass that answers them all."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design, sparse_products


@dataclass(frozen=True)
class Product:
    """X'v; or, with `columns`, those rows of X' diag(v) X."""

    vector: Array
    columns: Array | None = None  # dense ones
    up_to: int | None = None  # from this column on, the answer is not needed


@dataclass(frozen=True)
class Squares:
    """sum_i w_i (x_ij - c_j)^2 for each column."""

    weights: Array
    centres: Array
    up_to: int | None = None


def answers(design: Design, requests: Sequence[Product | Squares]) -> list[Array]:
    squares = [each for each in requests if isinstance(each, Squares)]
    products = [each for each in requests if isinstance(each, Product)]
    vectors: list[Array] = []
    factors: list[Array | None] = []
    for each in products:
        own = [None] if each.columns is None else design.columns[design.places[each.columns]]
        vectors += [each.vector] * len(own)
        factors += own
    weights = [each.weights for each in squares]
    centres = np.array([each.centres for each in squares]).reshape(len(squares), design.width)
    if design.sparse is None:
        needed = max(each.up_to or design.width for each in requests)
        found, sums = design.columns.sums(vectors, factors, weights, centres, needed)
    else:
        dense = centres[:, ~design.is_sparse]
        found, sums = design.columns.sums(vectors, factors, weights, dense)
        whole = (v if x is None else v * x for v, x in zip(vectors, factors, strict=True))
        found = design.joined(found, sparse_products(design.sparse, whole))
        sums = design.joined(sums, _sparse_squares(design, weights, centres[:, design.is_sparse]))

    rows, next_sums, replies = 0, iter(sums), []
    for request in requests:
        if isinstance(request, Squares):
            replies.append(next(next_sums))
        elif request.columns is None:
            replies.append(found[rows])
            rows += 1
        else:
            replies.append(found[rows : rows + len(request.columns)])
            rows += len(request.columns)
    return replies


def _sparse_squares(design: Design, weights: list[Array], centres: Array) -> Array:
    if not weights:
        return centres
    totals, sparse = np.array([w.sum() for w in weights])[:, None], design.sparse
    about_zero = sparse_products(sparse.power(2), weights)
    sums = about_zero + centres * (centres * totals - 2 * sparse_products(sparse, weights))
    return np.maximum(sums, 0)
