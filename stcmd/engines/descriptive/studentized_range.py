"""The upper tail of the studentized range, for many values at once.

scipy's takes milliseconds for each value, and a table of comparisons can have thousands.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from stcmd.arrays import Array

_BATCH = 500
_STEP = 0.1


def studentized_range_tail(q: Array, groups: int, df: float) -> Array:
    """P(range / s > q), where df s^2 is chi-squared. The absolute error is about 1e-12.

    It averages the range's tail at q s over log s, by the trapezoid rule. The nodes lie on one
    lattice in log(q s), so that neighbouring values of q share them.
    """
    tails = np.where(q == 0, 1.0, np.nan)
    places = np.flatnonzero(np.isfinite(q) & (q > 0))
    places = places[np.argsort(q[places])]
    if not len(places):
        return tails
    spread = 1 / math.sqrt(2 * df)
    step = min(0.04, spread / 2)
    nodes = np.arange(-(36 / df + 9 * spread) // step, min(9 * spread, 4) // step + 2)
    for start in range(0, len(places), _BATCH):
        batch = places[start : start + _BATCH]
        logs = np.log(q[batch])[:, None]
        lattice = np.round(logs / step) + nodes
        log_s = lattice * step - logs
        density = np.exp(df * (log_s - np.expm1(2 * log_s) / 2))
        needed, back = np.unique(lattice, return_inverse=True)
        range_tails = _range_tail(np.exp(needed * step), groups)[back.reshape(lattice.shape)]
        tails[batch] = (density * range_tails).sum(axis=1) / density.sum(axis=1)
    return np.minimum(tails, 1)


def _range_tail(widths: Array, groups: int) -> Array:
    """The chance that the range of standard normals exceeds each width, given their largest, z."""
    z = np.arange(-8.5, 12, _STEP)
    below = log_ndtr(z)
    largest = np.exp((groups - 1) * below - z**2 / 2)
    far_below = np.exp(np.minimum(log_ndtr(z - widths[:, None]) - below, 0))
    with np.errstate(divide="ignore"):
        return -np.expm1((groups - 1) * np.log1p(-far_below)) @ (largest / largest.sum())
