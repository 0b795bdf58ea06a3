"""Stata's cyclic coordinate descent, on Gram columns with an updated gradient."""

import math
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled

DONE, PAUSED = -1, -2
# The entries of the state, which lets a run go on exactly where it stopped.
LAMBDA, COLUMN, CHANGE, MSE, MSE_BEFORE, LEFT_OVER, SWEEPS = range(7)
STATE_SIZE = 7
CRAWLING = 3000  # sweeps at one lambda, after which the caller should help


@compiled
def descend(
    gram: Array,
    slot: Array,
    sparse: Any,
    penalties: Array,
    ridges: Array,
    lambdas: Array,
    coefficients: Array,
    gradient: Array,
    state: Array,
    solutions: Array,
    tolerance: float,
    by_deviance: bool,
    square_root: bool,
    noise: float,
    unit: float,
    budget: float,
) -> int:
    """Minimise b'Gb/2 - c'b + lambda * sum(penalties * |b| + ridges * b^2/2) at each lambda.

    `gradient` is c - Gb, and row `slot[j]` of `gram` is column j of G. Row l of `solutions` gets
    the coefficients and then the mean squared error. Returns DONE, PAUSED after about `budget`
    operations, or a column whose slot must be filled first. The square-root lasso has sqrt(MSE) as
    its loss. A step of a coefficient far below `unit` is judged by its size, not by its share.
    Unless it is `NOT_SPARSE`, G is `sparse`, the compiled form of a `SparseGram`.
    """
    width, operations = len(coefficients), 0.0
    starts, runs, others, products, means = sparse
    is_sparse = len(means) > 0
    while state[LAMBDA] < len(lambdas):
        lift = 0.0  # a sparse G's term of rank one, which reaches `gradient` after the sweep
        strength = lambdas[int(state[LAMBDA])]
        if state[COLUMN] == 0:
            state[CHANGE], state[MSE_BEFORE], state[LEFT_OVER] = 0.0, state[MSE], state[MSE]
        for j in range(int(state[COLUMN]), width):
            old, threshold = coefficients[j], strength * penalties[j]
            slope = gradient[j] + lift * means[j] if is_sparse else gradient[j]
            if square_root and old != 0:
                # Stata refreshes this only at nonzero columns, which shows in its results.
                state[LEFT_OVER] = state[MSE] + 2 * old * slope + old * old
            bar = threshold * math.sqrt(max(state[LEFT_OVER], 0.0)) if square_root else threshold
            if old == 0 and not abs(slope) > bar:
                continue
            if not is_sparse and slot[j] < 0:
                state[COLUMN] = j
                return j
            own = 1.0 * (starts[j + 1] > starts[j]) if is_sparse else gram[slot[j], j]
            pull, new = slope + own * old, 0.0
            if abs(pull) > bar and own > 0 and not (square_root and threshold >= 1):
                if square_root:
                    spare = max(state[LEFT_OVER] - pull * pull, 0.0)
                    bar = threshold * math.sqrt(spare / (1 - threshold * threshold))
                new = (pull - math.copysign(bar, pull)) / (own + strength * ridges[j])
            step = new - old
            if step != 0:
                coefficients[j] = new
                state[MSE] -= step * (2 * slope - step * own)
                if is_sparse:
                    # Unsigned numbers spare the check for a negative index.
                    first, run = np.uint64(starts[j]), np.uint64(runs[j])
                    lowest = np.uint64(others[first]) if run else run
                    for entry in range(run):
                        gradient[lowest + entry] -= step * products[first + entry]
                    for entry in range(first + run, np.uint64(starts[j + 1])):
                        gradient[others[entry]] -= step * products[entry]
                    lift += step * means[j]
                    operations += starts[j + 1] - starts[j]
                else:
                    row = slot[j]
                    for k in range(width):
                        gradient[k] -= step * gram[row, k]
                    operations += width
                if abs(step) > noise:
                    state[CHANGE] = max(state[CHANGE], abs(step) / (abs(old) + unit))
        for j in range(len(means)):
            gradient[j] += lift * means[j]
        state[COLUMN], state[SWEEPS], operations = 0, state[SWEEPS] + 1, operations + 8 * width
        if by_deviance and state[CHANGE] > 0:
            state[CHANGE] = abs(state[MSE_BEFORE] - state[MSE]) / abs(state[MSE_BEFORE])
        if state[CHANGE] < tolerance:
            for j in range(width):  # a slice assignment takes seconds to compile
                solutions[int(state[LAMBDA]), j] = coefficients[j]
            solutions[int(state[LAMBDA]), width] = max(state[MSE], 0.0)
            state[LAMBDA], state[SWEEPS] = state[LAMBDA] + 1, 0
        if operations > budget or state[SWEEPS] % CRAWLING == CRAWLING - 1:
            return PAUSED
    return DONE
