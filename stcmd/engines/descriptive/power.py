"""The power of t, z and F tests, and solving for the size or effect that gives a power."""

import math
from collections.abc import Callable

from scipy import special

from stcmd.errors import StataError

_SURE = 1e5  # a noncentrality beyond which scipy's series can fail, and the power is 1


def z_power(shift: float, alpha: float, one_sided: bool, null_spread: float = 1.0) -> float:
    """`shift` is the effect in standard errors; `null_spread` is the error under H0, in those."""
    critical = -special.ndtri(alpha / (2 - one_sided)) * null_spread
    far_tail = 0.0 if one_sided else special.ndtr(-abs(shift) - critical)
    return float(special.ndtr(abs(shift) - critical) + far_tail)


def t_power(shift: float, df: float, alpha: float, one_sided: bool) -> float:
    if not one_sided:
        return f_power(shift * shift, 1, df, alpha)
    missed = special.nctdtr(df, abs(shift), -special.stdtrit(df, alpha))
    return 1.0 if math.isnan(missed) and abs(shift) > 5 else float(1 - missed)


def f_power(noncentrality: float, df1: float, df2: float, alpha: float) -> float:
    missed = special.ncfdtr(df1, df2, min(noncentrality, _SURE), special.fdtri(df1, df2, 1 - alpha))
    return 1.0 if math.isnan(missed) and noncentrality > 100 else float(1 - missed)


def solve_rising(
    power_at: Callable[[float], float], power: float, least: float, most: float = 1e15
) -> float:
    """The smallest argument from `least` on at which a rising function reaches `power`."""
    from scipy.optimize import brentq

    low = high = least
    while not power_at(high) >= power:
        if high >= most:
            raise StataError(498, "the requested power cannot be reached with these parameters")
        low, high = high, min(2 * high or 2.0**-30, most)
    if low == high:
        return least
    return float(brentq(lambda x: power_at(x) - power, low, high, xtol=1e-300, rtol=1e-14))
