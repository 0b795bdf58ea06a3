"""Mathematical functions."""

import math
from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import sums_within
from stcmd.data.missing import MISSING
from stcmd.language.expressions.functions import Family
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.values import numeric, strictly

family = Family(__name__)

for _name in ("exp", "expm1", "log10", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"):
    family.strict(_name, "n", getattr(np, _name), getattr(math, _name))
for _name in ("sin", "cos", "tan", "sinh", "cosh", "tanh"):
    family.strict(f"a{_name}", "n", getattr(np, f"arc{_name}"), getattr(math, f"a{_name}"))
family.strict("atan2", "nn", np.arctan2, math.atan2)
family.strict("abs", "n", np.abs, abs)
family.strict("sign", "n", np.sign)
family.strict("ln log", "n", np.log, math.log)
family.strict("ln1p log1p", "n", np.log1p, math.log1p)
family.strict("ln1m log1m", "n", lambda x: np.log1p(-x))
family.strict("logit", "n", lambda x: np.log(x / (1 - x)))
family.strict("invlogit", "n", lambda x: 1 / (1 + np.exp(-x)))
family.strict("cloglog", "n", lambda x: np.log(-np.log1p(-x)))
family.strict("invcloglog", "n", lambda x: -np.expm1(-np.exp(x)))
family.strict(
    "mod",
    "nn",
    lambda x, y: np.where(y > 0, x - y * np.floor(x / y), np.nan),
    lambda x, y: x - y * math.floor(x / y) if y > 0 else MISSING,
)


def _special() -> Any:
    return import_module("scipy.special")


def _whole(x: Any) -> Any:
    return np.where((x >= 0) & (x == np.trunc(x)), x, np.nan)


family.strict("lngamma", "n", lambda x: _special().gammaln(x))
family.strict("lnfactorial lnfact", "n", lambda n: _special().gammaln(_whole(n) + 1))
family.strict("digamma", "n", lambda x: _special().digamma(x))
family.strict("trigamma", "n", lambda x: _special().polygamma(1, x))
family.strict(
    "comb",
    "nn",
    lambda n, k: np.where(k <= n, np.rint(_special().binom(_whole(n), _whole(k))), np.nan),
)

# Missing codes are whole numbers, so rounding keeps them, as Stata's does.
family.whole("ceil", "n", math.ceil)(np.ceil)
family.whole("floor", "n", math.floor)(np.floor)
family.whole("int trunc", "n", math.trunc)(np.trunc)


def _round_one(x: float, unit: float = 1.0) -> float:
    if x >= MISSING or unit == 0:
        return x
    return (
        math.floor(x / unit + 0.5) * unit
        if unit < MISSING and abs(x / unit) < 1e300
        else _round(x, unit)
    )


@family.whole("round", "n|n", _round_one)
def _round(x: Any, unit: Any = 1.0) -> Any:
    rounded = strictly(lambda a, u: np.where(u == 0, a, np.floor(a / u + 0.5) * u), x, unit)
    return np.where(x < MISSING, numeric(rounded), x)


@family.whole("min", "nn|*", min)
def _min(*values: Any) -> Any:
    return reduce(np.minimum, values)


def _max_one(*values: float) -> float:
    largest = max(values)
    return largest if largest < MISSING else max([v for v in values if v < MISSING] or values)


@family.whole("max", "nn|*", _max_one)
def _max(*values: Any) -> Any:
    def larger(a: Any, b: Any) -> Any:
        return np.where((a < MISSING) == (b < MISSING), np.maximum(a, b), np.minimum(a, b))

    return reduce(larger, values)


@family.whole("reldif", "nn")
def _reldif(x: Any, y: Any) -> Any:
    return np.where(x == y, 0, numeric(strictly(lambda a, b: abs(a - b) / (abs(b) + 1), x, y)))


@family.whole("sum", "n", scoped=True)
def _running_sum(scope: Scope, x: Any) -> Any:
    """Missing values count as zero, and each by-group starts afresh."""
    terms = np.where(x < MISSING, x, 0.0)
    if scope.rows is None:
        return terms
    accumulate: Callable[[Array], Array] = np.cumsum
    if scope.groups is not None:
        codes = scope.groups.codes[scope.rows]
        accumulate = partial(sums_within, np.flatnonzero(np.diff(codes, prepend=-1, append=-1)))
    return strictly(accumulate, np.broadcast_to(terms, scope.size))
