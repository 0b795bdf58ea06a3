"""The exact minimum of a penalised quadratic, as each Newton step needs it."""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled_sums
from stcmd.engines.lasso.descent_kernel import DONE, STATE_SIZE, descend

_MOST_ROUNDS = 30
_SWEEPS_PER_ROUND = 100
_COLLINEAR = 1e-13


@compiled_sums
def minimise(curvature: Array, thresholds: Array, coefficients: Array, gradient: Array) -> None:
    """Descent crawls on nearly collinear columns, so it alternates with direct solves."""
    size, no = len(coefficients), np.bool_(False)  # a literal would compile `descend` again
    slot, one, solution = np.empty(size, np.int64), np.zeros(1), np.empty((1, size + 1))
    not_sparse = slot, slot, np.empty(0, np.uint32), np.zeros(0), np.zeros(0)
    one[0], no_ridges = 1, np.zeros(size)
    for a in range(size):
        slot[a] = a
    for _ in range(_MOST_ROUNDS):
        state, budget = np.zeros(STATE_SIZE), _SWEEPS_PER_ROUND * size * (size + 8.0)
        outcome = descend(
            curvature, slot, not_sparse, thresholds, no_ridges, one, coefficients, gradient, state,
            solution, 1e-11, no, no, 0.0, 1.0, budget,
        )  # fmt: skip
        if outcome == DONE:
            return
        solve_active(curvature, thresholds, coefficients, gradient)


@compiled_sums
def solve_active(curvature: Array, thresholds: Array, coefficients: Array, gradient: Array) -> None:
    """Move the nonzero coefficients towards their optimum, until the first would change sign."""
    size = len(coefficients)
    lower, step = np.zeros((size, size)), np.zeros(size)
    for a in range(size):  # Cholesky and the forward solve; a skipped column keeps a zero pivot
        if coefficients[a] == 0:
            continue
        pivot, pull = curvature[a, a], gradient[a] - math.copysign(thresholds[a], coefficients[a])
        for b in range(a):
            if lower[b, b] > 0:
                entry = curvature[a, b]
                for c in range(b):
                    entry -= lower[a, c] * lower[b, c]
                lower[a, b] = entry / lower[b, b]
                pivot, pull = pivot - lower[a, b] ** 2, pull - lower[a, b] * step[b]
        if pivot > _COLLINEAR * curvature[a, a]:
            lower[a, a] = math.sqrt(pivot)
            step[a] = pull / lower[a, a]
    length, first_zero = 1.0, -1
    for a in range(size - 1, -1, -1):
        if lower[a, a] > 0:
            step[a] /= lower[a, a]
            for b in range(a):
                step[b] -= lower[a, b] * step[a]
            if thresholds[a] > 0 and length * step[a] / coefficients[a] < -1:
                length, first_zero = -coefficients[a] / step[a], a
    for a in range(size):
        coefficients[a] = 0 if a == first_zero else coefficients[a] + length * step[a]
        for b in range(size):
            gradient[b] -= length * step[a] * curvature[a, b]
