"""Regression that resists outliers: Huber's weights, then Tukey's biweights (Li 1985)."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.newton import not_converged
from stcmd.engines.regression.least_squares import least_squares
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError

_MOST_STEPS = 1000


@dataclass(frozen=True)
class ResistantFit:
    weights: Array
    pseudovalues: Array  # least squares on them gives the estimates and their errors
    log: list[tuple[str, float]]  # each step's kind, and its greatest change of a weight


def resistant_fit(design: Design, y: Array, tuning: float, tolerance: float) -> ResistantFit:
    weights, log = np.ones(len(y)), list[tuple[str, float]]()
    residuals = least_squares(design, y, Sampling(weights)).residuals
    for kind, limit in (("Huber", 5 * tolerance), ("Biweight", tolerance)):
        for _ in range(_MOST_STEPS):
            earlier, deviation = weights, np.median(np.abs(residuals - np.median(residuals)))
            if not deviation:
                raise StataError(498, "half of the observations fit exactly")
            scale = deviation / 0.6745
            reach = 4.685 * tuning / 7 * scale
            if kind == "Huber":
                weights = 2 * deviation / np.maximum(np.abs(residuals), 2 * deviation)
            else:
                weights = np.maximum(1 - (residuals / reach) ** 2, 0) ** 2
            fit = least_squares(design, y, Sampling(weights / weights.mean()))
            residuals = fit.residuals
            log.append((kind, float(np.abs(weights - earlier).max())))
            if log[-1][1] <= limit:
                break
        else:
            raise not_converged()
    # Street, Carroll and Ruppert (1988).
    shares, count = np.minimum((residuals / reach) ** 2, 1), len(fit.coefficients)
    slope = np.mean((1 - shares) * (1 - 5 * shares))
    correction = 1 + count / (len(y) - count) * (1 - slope) / slope
    return ResistantFit(weights, y - residuals + correction / slope * weights * residuals, log)
