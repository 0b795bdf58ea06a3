"""The values of expressions, and the operators on them."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import type_mismatch

# An array has one entry for each row: doubles with missing codes, or `str` objects.
Value: TypeAlias = float | str | Array | Matrix

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "~=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def is_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype == object)


def numeric(value: Value) -> Any:
    """The value itself, checked to be a number or an array of numbers."""
    if is_text(value) or isinstance(value, Matrix):
        raise type_mismatch()
    return value


def as_value(result: Any) -> Value:
    """A numpy result as a value: truth becomes 0 or 1, and a 0-d array a scalar."""
    if isinstance(result, np.ndarray) and result.ndim:
        return result.astype(object if result.dtype.kind in "OU" else np.float64, copy=False)
    if isinstance(result, np.ndarray | np.generic):
        result = result.item()
    return result if isinstance(result, str | Matrix) else float(result)


def strictly(function: Callable[..., Any], *operands: Value) -> Value:
    """Apply a numpy function. A missing operand, overflow or an undefined result gives `.`."""
    with np.errstate(all="ignore"):
        result = function(*map(numeric, operands))
        defined = np.abs(result) < MISSING
    for operand in operands:
        defined = defined & (numeric(operand) < MISSING)
    return as_value(result if defined.all() else np.where(defined, result, MISSING))


def apply_unary(symbol: str, operand: Value) -> Value:
    if symbol in "!~":
        return as_value(numeric(operand) == 0)
    return strictly(np.negative, operand) if symbol == "-" else numeric(operand)


def apply_binary(symbol: str, left: Any, right: Any) -> Value:
    if is_text(left) and is_text(right):
        if symbol == "+":
            return left + right
    else:
        left, right = numeric(left), numeric(right)
    if symbol in _RELATIONS:
        return as_value(_RELATIONS[symbol](left, right))
    if symbol in _ARITHMETIC:
        return strictly(_ARITHMETIC[symbol], left, right)
    combine = np.logical_and if symbol == "&" else np.logical_or
    return as_value(combine(numeric(left) != 0, numeric(right) != 0))
