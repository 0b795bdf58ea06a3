"""Screening a lasso's columns: the twins that it drops, and those that join a working set."""

from collections.abc import Iterator

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.lasso.sample import Sample

TWIN_CORRELATION = 1 - 1e-10
_TWIN_PROJECTION_GAP = 1e-4  # seven standard deviations of the gap at that correlation
ADMITTED_AT_ONCE = 24
NEARLY = 0.8  # admitting columns with this share of the pull that they need saves passes


def twins(sample: Sample, candidates: Array, protected: Array) -> Array:
    """The candidates that are perfectly correlated with a later or a protected one."""
    dropped = np.zeros(sample.design.width, dtype=bool)
    for pair in _close_pairs(sample.projections, candidates):
        if not dropped[pair].any() and _equal(sample, pair):
            loser = min(pair, key=lambda j: (protected[j], j))
            dropped[loser] = not protected[loser]
    return np.flatnonzero(dropped)


def _close_pairs(projections: Array, columns: Array) -> Iterator[Array]:
    """Sorted by one projection, a column can be close only to its next few neighbours."""
    order = columns[np.argsort(projections[0, columns], kind="stable")]
    for distance in range(1, len(order)):
        pairs = np.column_stack([order[:-distance], order[distance:]])
        close = np.abs(np.diff(projections[:, pairs])[..., 0]) < _TWIN_PROJECTION_GAP
        if not close[0].any():
            return
        yield from pairs[close.all(axis=0)]


def _equal(sample: Sample, pair: Array) -> bool:
    z = (sample.design.take(pair).to_array() - sample.means[pair, None]) / sample.scales[pair, None]
    return sample.mean(z[0] * z[1]) > TWIN_CORRELATION


def violators(gradient: Array, thresholds: Array, working: Array) -> Array:
    """The worst columns outside the working set; of two mirror columns, both or neither."""
    excess = np.abs(gradient) - thresholds * (1 + 1e-7)
    found = np.flatnonzero((excess > 0) & ~working)
    most = max(ADMITTED_AT_ONCE, int(working.sum()))
    if len(found) > most:
        found = found[excess[found] >= np.sort(excess[found])[-most] * (1 - 1e-6)]
    return found
