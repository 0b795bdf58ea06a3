"""Mathematical functions."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from stcmd.data.missing import MISSING
from stcmd.language.functions import function
from stcmd.language.values import Value, numeric, strictly

_OF_ONE_NUMBER: dict[str, Callable[[Any], Any]] = {
    "abs": np.abs,
    "cos": np.cos,
    "exp": np.exp,
    "invlogit": lambda x: 1 / (1 + np.exp(-x)),
    "ln log": np.log,
    "log10": np.log10,
    "logit": lambda x: np.log(np.divide(x, 1 - x)),
    "sign": np.sign,
    "sin": np.sin,
    "sqrt": np.sqrt,
}
for _names, _apply in _OF_ONE_NUMBER.items():
    function(_names)(partial(strictly, _apply))

# Missing codes are whole numbers, so rounding keeps them, as Stata's does.
for _names, _apply in {"ceil": np.ceil, "floor": np.floor, "int trunc": np.trunc}.items():
    function(_names)(partial(lambda apply, x: apply(numeric(x)), _apply))


@function("round", 1, 2)
def _round(x: Value, unit: Value = 1.0) -> Any:
    rounded = strictly(
        lambda a, u: np.where(u == 0, a, np.floor(np.divide(a, u) + 0.5) * u), x, unit
    )
    return np.where(numeric(x) < MISSING, numeric(rounded), numeric(x))


@function("mod", 2)
def _mod(x: Value, divisor: Value) -> Value:
    return strictly(lambda a, b: np.where(b > 0, np.mod(a, b), np.nan), x, divisor)


@function("min", 2, 250)
def _min(*values: Value) -> Any:
    return reduce(np.minimum, map(numeric, values))


@function("max", 2, 250)
def _max(*values: Value) -> Any:
    def larger(a: Any, b: Any) -> Any:
        return np.where((a < MISSING) == (b < MISSING), np.maximum(a, b), np.minimum(a, b))

    return reduce(larger, map(numeric, values))
