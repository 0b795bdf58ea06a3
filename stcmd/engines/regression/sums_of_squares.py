"""Partial and sequential sums of squares, and the corrections for repeated measures.

Everything happens in orthonormal coordinates of the model's column space. There the outcome is a
vector of effects, a hypothesis is a subspace, and its sum of squares is the squared length of the
effects' part in that subspace. No sum of squares is a difference of two others.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import linalg

from stcmd.arrays import Array

_SPANNED = 1e-10  # the share of a column's length that may be left of it


def split_space(columns: Array, lengths: Array | None = None) -> tuple[Array, Array]:
    """Orthonormal bases of what the columns span, and of the rest.

    `lengths` are the sizes against which a column counts as nothing; by default its own.
    """
    lengths = np.linalg.norm(columns, axis=0) if lengths is None else lengths
    scaled = columns[:, lengths > 0] / lengths[lengths > 0]
    if not scaled.size:
        return np.empty((len(columns), 0)), np.eye(len(columns))
    basis, triangle, _ = linalg.qr(scaled, pivoting=True)
    rank = np.count_nonzero(np.abs(triangle.diagonal()) > _SPANNED)
    return basis[:, :rank], basis[:, rank:]


def sequential_hypothesis(earlier: Array, own: Array) -> Array:
    """What a term's columns add to the earlier ones."""
    rest = split_space(earlier)[1]
    return rest @ split_space(rest.T @ own, np.linalg.norm(own, axis=0))[0]


def partial_hypothesis(unrelated: Array, own: Array, containing: Array) -> Array:
    """Type III, from a column for every filled cell of each term.

    The terms that contain this one keep only those combinations of their columns that can be
    estimated apart from all else. With no empty cell, that is sum-to-zero coding.
    """
    beyond = split_space(np.hstack([unrelated, own]))[1]
    left = beyond.T @ containing
    left[:, np.linalg.norm(left, axis=0) < _SPANNED * np.linalg.norm(containing, axis=0)] = 0
    if left.size:
        unrelated = np.hstack([unrelated, containing @ linalg.qr(left.T, mode="economic")[0]])
    return split_space(unrelated)[1]


@dataclass(frozen=True)
class Epsilons:
    huynh_feldt: float  # may exceed 1
    greenhouse_geisser: float
    box: float


def sphericity(measures: Array, groups: Array, crossed: Sequence[bool]) -> Epsilons:
    """`measures` has an axis for the subjects, then one for each repeated factor.

    The epsilons are for the interaction of the `crossed` factors, with the covariance pooled over
    the subjects' `groups`.
    """
    parts = [
        linalg.helmert(size) if own else np.ones((1, size))
        for size, own in zip(measures.shape[1:], crossed, strict=True)
    ]
    contrasts = reduce(np.kron, parts)
    df, count, labels = len(contrasts), len(measures), np.unique(groups)
    if df == 1:
        return Epsilons(1, 1, 1)
    table = measures.reshape(count, contrasts.shape[1])
    scores = (table - table[:, :1]) @ contrasts.T
    noise = 1e-26 * np.sum(scores**2)
    for label in labels:
        scores[groups == label] -= scores[groups == label].mean(axis=0)
    products = scores.T @ scores
    if not df or np.trace(products) <= noise:
        return Epsilons(math.nan, math.nan, 1 / df if df else math.nan)
    estimate = np.trace(products) ** 2 / (df * np.sum(products**2))
    room = count - len(labels) - df * estimate
    corrected = (count * df * estimate - 2) / (df * room) if room > 1e-9 else math.nan
    return Epsilons(corrected, estimate, 1 / df)
