"""The 27 missing values, as the doubles that Stata uses for them.

They lie above every number, so comparing and sorting need no special case.
"""

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import side_by_side

MISSING = 2.0**1023
MISSING_STEP = 2.0**1011
MISSING_NAMES = (".", *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"))
MISSING_BY_NAME = {name: MISSING + i * MISSING_STEP for i, name in enumerate(MISSING_NAMES)}
_NAME_BY_CODE = {code: name for name, code in MISSING_BY_NAME.items()}


def missing_name(value: float) -> str:
    return _NAME_BY_CODE.get(value, ".")


def number_or_missing(value: float) -> float:
    """Turn NaN and overflow into `.`; numbers and missing codes stay."""
    value = float(value)
    return value if abs(value) < MISSING or value in _NAME_BY_CODE else MISSING


def numbers_or_missing(values: Array) -> Array:
    """`number_or_missing` for an array."""
    values = np.asarray(values, dtype=np.float64)
    if not values.size:
        return values
    # NaN if there is one.
    low, high = side_by_side(lambda end: end(), [values.min, values.max], values.size // 4)
    if low > -MISSING and high <= MISSING:
        return values
    odd = ~(np.abs(values) < MISSING)
    kept, values = values[odd], values.copy()
    values[odd] = np.where(np.isin(kept, list(_NAME_BY_CODE)), kept, MISSING)
    return values


def missing_to_nan(values: Array) -> Array:
    return np.where(values >= MISSING, np.nan, values)
