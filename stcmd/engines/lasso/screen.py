"""Finding the candidate columns that a lasso drops before it starts."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso.sample import Sample

_TWIN_CORRELATION = 1 - 1e-10
_TWIN_PROJECTION_GAP = 1e-4  # seven standard deviations of the gap at that correlation


def twins(sample: Sample, candidates: Array, protected: Array) -> Array:
    """The candidates that are perfectly correlated with a later or a protected one."""
    first, second = sample.projections
    order = candidates[np.argsort(first[candidates], kind="stable")]
    ends = np.searchsorted(first[order], first[order] + _TWIN_PROJECTION_GAP, side="right")
    dropped = np.zeros(len(first), dtype=bool)
    for i in np.flatnonzero(ends > np.arange(len(order)) + 1):
        own, near = order[i], order[i + 1 : ends[i]]
        for other in near[np.abs(second[near] - second[own]) < _TWIN_PROJECTION_GAP]:
            if not (dropped[own] or dropped[other]) and _equal(sample, own, other):
                loser = min(own, other, key=lambda j: (protected[j], j))
                dropped[loser] = not protected[loser]
    return np.flatnonzero(dropped)


def _equal(sample: Sample, first: int, second: int) -> bool:
    pair = np.array([first, second])
    z = (sample.design.take(pair).to_array() - sample.means[pair, None]) / sample.scales[pair, None]
    return sample.mean(z[0] * z[1]) > _TWIN_CORRELATION
