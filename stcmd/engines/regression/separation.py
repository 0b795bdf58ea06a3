"""Finding a single variable that predicts a binary outcome perfectly."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array


@dataclass(frozen=True)
class Separation:
    """Away from `cut`, the outcome follows from the side on which the variable lies."""

    cut: float
    success_above: bool
    complete: bool  # no row is left in doubt
    only_outcome: bool | None  # the outcome of all rows away from the cut, if they share one


def overlaps(x: Array, success: Array) -> bool:
    """Whether the outcomes mix along x. If they do in some rows, they do in all rows together."""
    failures, successes = x[~success], x[success]
    if not (failures.size and successes.size):
        return False
    return bool(failures.max() > successes.min() and successes.max() > failures.min())


def find_separation(x: Array, success: Array, constant: bool) -> Separation | None:
    """Whether the likelihood rises without end along x. Both outcomes must occur."""
    ranges = [(side.min(), side.max()) for side in (x[~success], x[success])]
    for success_above in (True, False):
        (bottom, low_end), (high_start, top) = ranges if success_above else ranges[::-1]
        if low_end > high_start or bottom == top:
            continue
        if not constant and not low_end <= 0 <= high_start:
            continue  # without a constant, the index is 0 at 0 and nowhere else
        if low_end < high_start and (constant or low_end < 0 < high_start):
            return Separation(float(low_end), success_above, True, None)
        cut = float(low_end) if constant else 0.0
        outcome = success_above if bottom == cut else not success_above if top == cut else None
        return Separation(cut, success_above, False, outcome)
    return None


def completely_determined(means: Array, success: Array, weights: Array) -> tuple[float, float]:
    """How many failures and successes the fit predicts with a probability of next to 1."""
    certain = np.abs(success - means) < 1e-7
    return float(weights[certain & ~success].sum()), float(weights[certain & success].sum())
