"""P-values for a matrix of correlations."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stcmd.arrays import Array


def correlation_p(rho: Array, counts: Array) -> Array:
    """Two-sided, from Student's t."""
    from scipy.special import betainc

    return betainc(np.where(counts > 2, counts / 2 - 1, np.nan), 0.5, 1 - rho**2)


def adjusted_for_pairs(p: Array, options: Mapping[str, Any]) -> Array:
    """By the option bonferroni or sidak, and with NaN on the diagonal."""
    from stcmd.engines.regression.multiple_comparisons import adjusted_p

    method = next((name for name in ("bonferroni", "sidak") if options[name]), "noadjust")
    p = np.where(np.eye(len(p), dtype=bool), np.nan, p)
    return adjusted_p(p, method, len(p) * (len(p) - 1) // 2)
