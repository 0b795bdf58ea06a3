"""Stata's cyclic coordinate descent, on Gram columns with an updated gradient."""

import math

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
    penalties: Array,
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
    """Minimise b'Gb/2 - c'b + lambda * sum(penalties * |b|) at each lambda in turn.

    `gradient` is c - Gb, and row `slot[j]` of `gram` is column j of G. Row l of `solutions` gets
    the coefficients and then the mean squared error. Returns DONE, PAUSED after about `budget`
    operations, or a column whose slot must be filled first. The square-root lasso has sqrt(MSE) as
    its loss. A step of a coefficient far below `unit` is judged by its size, not by its share.
    """
    width, operations = len(coefficients), 0.0
    while state[LAMBDA] < len(lambdas):
        strength = lambdas[int(state[LAMBDA])]
        if state[COLUMN] == 0:
            state[CHANGE], state[MSE_BEFORE], state[LEFT_OVER] = 0.0, state[MSE], state[MSE]
        for j in range(int(state[COLUMN]), width):
            old, threshold = coefficients[j], strength * penalties[j]
            if square_root and old != 0:
                # Stata refreshes this only at nonzero columns, which shows in its results.
                state[LEFT_OVER] = state[MSE] + 2 * old * gradient[j] + old * old
            bar = threshold * math.sqrt(max(state[LEFT_OVER], 0.0)) if square_root else threshold
            if old == 0 and not abs(gradient[j]) > bar:
                continue
            if slot[j] < 0:
                state[COLUMN] = j
                return j
            column = gram[slot[j]]
            pull, new = gradient[j] + column[j] * old, 0.0
            if abs(pull) > bar and column[j] > 0 and not (square_root and threshold >= 1):
                if square_root:
                    spare = max(state[LEFT_OVER] - pull * pull, 0.0)
                    bar = threshold * math.sqrt(spare / (1 - threshold * threshold))
                new = (pull - math.copysign(bar, pull)) / column[j]
            step = new - old
            if step != 0:
                coefficients[j] = new
                state[MSE] -= step * (2 * gradient[j] - step * column[j])
                for k in range(width):
                    gradient[k] -= step * column[k]
                operations += width
                if abs(step) > noise:
                    state[CHANGE] = max(state[CHANGE], abs(step) / (abs(old) + unit))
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
