"""The unpenalised logit or Poisson fit of the outcome, and perfect prediction in it."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.glm import GlmFit, fit_glm
from stcmd.engines.inference.model import Separation
from stcmd.engines.linear_algebra import OrderedCholesky

_NEARLY_CERTAIN = 1e-4


def fit_outcome(
    block: Design, columns: Array, family: Family, y: Array, mask: Array, offset: Array
) -> tuple[GlmFit, Separation | None]:
    """`columns` numbers the block's columns in the whole design."""
    # The stopping rule is partly absolute, so a Poisson outcome in small units counts for more.
    unit = min(float(y[mask].mean()), 1) if family.name == "poisson" else 1
    fit = fit_glm(block, family, y, mask / unit, offset)
    mean = family.mean(fit.index)
    at_bound = y == 0 if family.name == "poisson" else True
    certain = mask & at_bound & (np.abs(y - mean) < _NEARLY_CERTAIN * unit)
    if not certain.any():
        return fit, None
    if not np.array_equal(certain, mask):
        columns = columns[_unpinned(block, mask, mask & ~certain)]
    return fit, Separation(columns, int(certain.sum())) if len(columns) else None


def _unpinned(block: Design, rows: Array, uncertain: Array) -> Array:
    """Columns that are collinear on the uncertain rows only have infinite coefficients."""
    whole, gram = _gram_with_constant(block, rows), _gram_with_constant(block, uncertain)
    factor, sizes = OrderedCholesky(gram), np.sqrt(np.diag(whole))
    lost = np.setdiff1d(OrderedCholesky(whole).kept, factor.kept)
    shares = np.abs(factor.solve(gram[:, lost])) * sizes[:, None] / sizes[lost]
    involved = np.union1d(lost, np.flatnonzero((shares > 1e-4).any(axis=1)))
    return involved[involved > 0] - 1


def _gram_with_constant(block: Design, mask: Array) -> Array:
    weights = mask / mask.sum()
    means = block.cross(weights[None])
    return np.block([[np.ones((1, 1)), means], [means.T, block.gram(weights)]])
