"""Proximal Newton steps for a lasso that is not linear, compiled so that threads do not queue.

The design and the places of its columns are as in `newton_columns`.
"""

import math
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled, compiled_sums
from stcmd.engines.lasso.newton_columns import add_columns, column_gram, column_products
from stcmd.engines.lasso.quadratic_kernel import minimise

LOGIT, PROBIT, POISSON = range(3)
MODELS = {"logit": LOGIT, "probit": PROBIT, "poisson": POISSON}
# When the index moves by t, the curvature changes by a factor of at most exp(t). So a short step
# needs no line search, and an old curvature serves while the index has not moved far.
_SAFE_MOVE = 0.3
_SHORTEST_STEP = 1e-9
_STEPS_BETWEEN_PAUSES = 4
_LOG_2_HEAD, _LOG_2_TAIL = 0.6931471803691238, 1.9082149292705877e-10
_SERIES = tuple(1 / math.factorial(k) for k in range(14))


@compiled_sums
def newton_steps(
    design: Any,
    places: Array,
    means: Array,
    scales: Array,
    model: int,
    y: Array,
    weights: Array,
    offset: Array,
    thresholds: Array,
    ridges: Array,
    accuracy: float,
    intercept: float,
    coefficients: Array,
    index: Array,
    residuals: Array,
) -> tuple[float, float, bool]:
    """Improve the standardised columns' coefficients in place, and fill in the last two.

    Returns the new intercept, the sum of the residuals, and whether the minimum is reached.
    """
    size, done, drift, drift_rms = len(places), False, math.inf, 0.0
    variances = np.empty(len(y))
    curvature, centres, gradient = np.empty((size, size)), np.empty(size), np.empty(size)
    target, slopes = np.empty(size), np.empty(size)
    for a in range(size):
        slopes[a] = coefficients[a] / scales[a]
        intercept -= slopes[a] * means[a]
    for i in range(len(y)):
        index[i] = offset[i] + intercept
    add_columns(design, places, slopes, index)
    for turn in range(_STEPS_BETWEEN_PAUSES + 1):
        excess, total = 0.0, 1e-300
        _derivatives(model, y, index, residuals, variances)
        for i in range(len(y)):
            residuals[i] *= weights[i]
            variances[i] *= weights[i]
            excess, total = excess + residuals[i], total + variances[i]
        if done or turn == _STEPS_BETWEEN_PAUSES:
            break

        # The quadratic approximation, with the intercept solved out.
        sums = column_products(design, places, residuals, variances)
        if drift > _SAFE_MOVE:
            curvature, drift, drift_rms = column_gram(design, places, variances), 0.0, 0.0
            for a in range(size):
                centres[a] = sums[1, a] / total
                for b in range(a + 1):
                    centred = curvature[a, b] - total * centres[a] * centres[b]
                    curvature[a, b] = curvature[b, a] = centred / (scales[a] * scales[b])
                curvature[a, a] += ridges[a]
        for a in range(size):
            gradient[a] = (sums[0, a] - excess * centres[a]) / scales[a]
            gradient[a] -= ridges[a] * coefficients[a]
            target[a] = coefficients[a]
        minimise(curvature, thresholds, target, gradient)

        # The step, as a change of the index.
        shift = excess / total
        direction = np.zeros(len(y))
        for a in range(size):
            slopes[a] = (target[a] - coefficients[a]) / scales[a]
            shift -= slopes[a] * centres[a]
        add_columns(design, places, slopes, direction)
        reach, move = 0.0, 0.0
        for i in range(len(y)):
            direction[i] += shift
            reach, move = max(reach, abs(direction[i])), move + weights[i] * direction[i] ** 2
        length, move = 1.0, math.sqrt(move)
        if reach > _SAFE_MOVE:
            length = _line_search(
                model, y, weights, index, direction, coefficients, target, thresholds, ridges
            )
        for a in range(size):
            coefficients[a] = (1 - length) * coefficients[a] + length * target[a]
        for i in range(len(y)):
            index[i] += length * direction[i]
        intercept, drift, drift_rms = intercept + length * shift, drift + reach, drift_rms + move
        # What is left is about this move times the change in the curvature.
        done = move * min(drift_rms, 1.0) < accuracy or length < _SHORTEST_STEP
    for a in range(size):
        intercept += coefficients[a] / scales[a] * means[a]
    return intercept, excess, done


@compiled
def _derivatives(model: int, y: Array, index: Array, first: Array, second: Array) -> None:
    """As `Family.derivatives`."""
    if model == PROBIT:
        for i in range(len(y)):
            sign = 2 * y[i] - 1
            hazard = _probit(sign * index[i])[1]
            first[i], second[i] = sign * hazard, hazard * (hazard + sign * index[i])
        return
    exponentials(index, second)
    for i in range(len(y)):
        mean = second[i] / (1 + second[i]) if model == LOGIT else second[i]
        first[i], second[i] = y[i] - mean, mean * (1 - mean) if model == LOGIT else mean


@compiled
def _probit(z: float) -> tuple[float, float]:
    """-log Phi(z) and phi(z) / Phi(z). Where Phi underflows, a continued fraction serves."""
    log_density = -z * z / 2 - math.log(2 * math.pi) / 2
    if z < -30:
        hazard = -z - 1 / (z + 2 / (z + 3 / (z + 4 / z)))
        return math.log(hazard) - log_density, hazard
    probability = math.erfc(-z / math.sqrt(2.0)) / 2
    return -math.log(probability), math.exp(log_density) / probability


@compiled
def exponentials(index: Array, out: Array) -> None:
    """exp of the index, held within -700 and 300. Unlike `math.exp`, this runs on vectors."""
    powers = np.empty(len(index), np.int64)
    for i in range(len(index)):
        x = min(max(index[i], -700.0), 300.0)
        twos = np.floor(x * (1 / math.log(2)) + 0.5)
        r = x - twos * _LOG_2_HEAD - twos * _LOG_2_TAIL
        r2, c = r * r, _SERIES
        r4 = r2 * r2
        low = c[2] + c[3] * r + (c[4] + c[5] * r) * r2
        middle = c[6] + c[7] * r + (c[8] + c[9] * r) * r2
        high = c[10] + c[11] * r + (c[12] + c[13] * r) * r2
        out[i] = 1 + (r + r2 * (low + r4 * (middle + r4 * high)))
        powers[i] = np.int64(np.int32(twos) + 1023) << 52  # the bits of 2^twos
    factors = powers.view(np.float64)
    for i in range(len(index)):
        out[i] *= factors[i]


@compiled_sums
def _line_search(
    model: int,
    y: Array,
    weights: Array,
    index: Array,
    direction: Array,
    start: Array,
    target: Array,
    thresholds: Array,
    ridges: Array,
) -> float:
    # The loss is convex, so it falls by at least its slope at the far end, which is quicker found.
    far, first, rise = np.empty(len(y)), np.empty(len(y)), 0.0
    for i in range(len(y)):
        far[i] = index[i] + direction[i]
    _derivatives(model, y, far, first, np.empty(len(y)))
    for i in range(len(y)):
        rise -= weights[i] * first[i] * direction[i]
    for a in range(len(start)):
        rise += thresholds[a] * (abs(target[a]) - abs(start[a]))
        rise += ridges[a] * (target[a] ** 2 - start[a] ** 2) / 2
    if rise < 0:
        return 1.0
    length, before = 0.0, 0.0
    while length == 0 or length >= _SHORTEST_STEP:
        objective = 0.0
        for a in range(len(start)):
            size = abs((1 - length) * start[a] + length * target[a])
            objective += (thresholds[a] + ridges[a] * size / 2) * size
        for i in range(len(y)):
            at = index[i] + length * direction[i]
            if model == LOGIT:
                loss = max(at, 0.0) + math.log1p(math.exp(-abs(at))) - y[i] * at
            elif model == PROBIT:
                loss = _probit((2 * y[i] - 1) * at)[0]
            else:
                loss = math.exp(min(at, 300.0)) - y[i] * at
            objective += weights[i] * loss
        if length == 0:
            length, before = 1.0, objective
        elif objective < before:
            break
        else:
            length /= 2
    return length
