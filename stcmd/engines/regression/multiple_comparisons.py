"""P-values and critical values that allow for making several comparisons."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.engines.descriptive.studentized_range import studentized_range_tail

_AS_GOOD_AS_NORMAL = 1e7  # degrees of freedom


@dataclass(frozen=True)
class Family:
    """The comparisons whose chance of any false rejection is to be held."""

    count: int
    rank: int  # how many of them are independent
    groups: int = 0  # the number of means, for the methods that rest on their range
    spans: Array | None = None  # how many of the sorted means each pair spans, for snk and duncan


def adjusted_p(p: Array, method: str, count: int) -> Array:
    """By the methods that need only the p-values: bonferroni, sidak, holm or noadjust."""
    if method == "bonferroni":
        return np.minimum(p * count, 1)
    if method == "sidak":
        with np.errstate(divide="ignore"):
            return -np.expm1(count * np.log1p(-p))
    if method == "holm":
        order, stepped = np.argsort(p), np.empty(len(p))
        stepped[order] = np.maximum.accumulate(p[order] * (count - np.arange(len(p))))
        return np.minimum(stepped, 1)
    return p


def comparison_p(t: Array, method: str, family: Family, freedom: float | None) -> Array:
    """The two-sided p-value of each t statistic; of each z without `freedom`."""
    t, df = np.abs(t), freedom or _AS_GOOD_AS_NORMAL
    if method == "scheffe":
        if freedom is None:
            return special.chdtrc(family.rank, t**2)
        return special.fdtrc(family.rank, freedom, t**2 / family.rank)
    if method == "tukey":
        return studentized_range_tail(np.sqrt(2) * t, family.groups, df)
    if method == "dunnett":
        return _dunnett_tail(t, family.count, df)
    if method in ("snk", "duncan"):
        assert family.spans is not None
        p = np.empty(len(t))
        for span in np.unique(family.spans).tolist():
            own = family.spans == span
            tail = studentized_range_tail(np.sqrt(2) * t[own], span, df)
            p[own] = tail if method == "snk" else 1 - (1 - tail) ** (1 / (span - 1))
        return p
    p = 2 * (special.ndtr(-t) if freedom is None else special.stdtr(freedom, -t))
    return adjusted_p(p, method, family.count)


def critical_values(level: float, method: str, family: Family, freedom: float | None) -> Array:
    """The t at which `comparison_p` reaches the level: one for all, or one for each pair."""
    spans, places = None, np.zeros(1, dtype=np.intp)
    if family.spans is not None and method in ("snk", "duncan"):
        spans, places = np.unique(family.spans, return_inverse=True)
    distinct = Family(family.count, family.rank, family.groups, spans)
    return _falling_root(
        lambda t: comparison_p(t, method, distinct, freedom) - (1 - level / 100), places.max() + 1
    )[places]


def _falling_root(function: Callable[[Array], Array], count: int) -> Array:
    low, high = np.full(count, -10.0), np.full(count, 20.0)  # bisects the logarithm
    for _ in range(52):
        middle = (low + high) / 2
        above = function(np.exp(middle)) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.exp(low)


def _dunnett_tail(t: Array, count: int, freedom: float) -> Array:
    """P(the largest of `count` |t|s exceeds t), for groups of one size against one control."""
    control, weights = special.roots_hermitenorm(96)
    spread = 1 / np.sqrt(2 * freedom)
    log_s = np.linspace(-(36 / freedom + 9 * spread), min(9 * spread, 4), 400)
    density = np.exp(freedom * (log_s - np.expm1(2 * log_s) / 2))
    reach = np.sqrt(2) * t[:, None, None] * np.exp(log_s)[:, None]
    inside = (special.ndtr(control + reach) - special.ndtr(control - reach)) ** count
    return (1 - inside) @ (weights / weights.sum()) @ (density / density.sum())
