"""Recognising perfect prediction in a logit or Poisson fit."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.inference.model import Separation
from stcmd.engines.linear_algebra import OrderedCholesky

_NEARLY_CERTAIN = 1e-4


def find_separation(
    block: Design, columns: Array, family: Family, y: Array, mask: Array, index: Array
) -> Separation | None:
    """Coefficients run off to infinity if only rows fitted with certainty pin them down."""
    mean = family.mean(index)
    certain = (
        mask & (np.abs(y - mean) < _NEARLY_CERTAIN) & (family.variance(mean) < _NEARLY_CERTAIN)
    )
    if not certain.any():
        return None
    if np.array_equal(certain, mask):
        return Separation(columns, int(mask.sum()))
    unpinned = np.setdiff1d(_independent(block, mask), _independent(block, mask & ~certain))
    return Separation(columns[unpinned], int(certain.sum())) if len(unpinned) else None


def _independent(block: Design, mask: Array) -> Array:
    """The columns that, on these rows, the constant and earlier columns do not span."""
    weights = mask / mask.sum()
    means = block.cross(weights[None])
    gram = np.block([[np.ones((1, 1)), means], [means.T, block.gram(weights)]])
    return OrderedCholesky(gram).kept[1:] - 1
