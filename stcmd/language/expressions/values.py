"""The values of expressions, and the operators on them."""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import StataError, type_mismatch

# An array has one entry for each row: doubles with missing codes, or `str` objects.
Value: TypeAlias = float | str | Array | Matrix

LONGEST_STRING = 200_000_000
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}
_SCALAR_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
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
# The operators on plain numbers as Python source, which sets t from a and b; M is missing.
_FINITE = "{t} = t if {a} < M and {b} < M and -M < (t := {a} %s {b}) < M else M"
NUMERIC_STEPS = {
    **{symbol: _FINITE % symbol for symbol in "+-*"},
    "/": "{t} = t if {b} and {a} < M and {b} < M and -M < (t := {a} / {b}) < M else M",
    **{s: "{t} = 1.0 if {a} %s {b} else 0.0" % s for s in ("<", "<=", ">", ">=", "==", "!=")},  # noqa: UP031
    "&": "{t} = 1.0 if {a} and {b} else 0.0",
    "|": "{t} = 1.0 if {a} or {b} else 0.0",
}
_MATRIX_OPERATORS = (",", "\\", "#")


def is_text(value: Value) -> bool:
    return isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype == object)


def numeric(value: Value) -> Any:
    """The value itself, checked to be a number or an array of numbers."""
    if type(value) is float:
        return value
    if is_text(value) or isinstance(value, Matrix):
        raise type_mismatch()
    return value


def as_value(result: Any) -> Value:
    """A numpy result as a value: truth becomes 0 or 1, and a 0-d array a scalar."""
    if type(result) is float or type(result) is str:
        return result
    if isinstance(result, np.ndarray) and result.ndim:
        return result.astype(object if result.dtype.kind in "OU" else np.float64, copy=False)
    if isinstance(result, np.ndarray | np.generic):
        result = result.item()
    return result if isinstance(result, str | Matrix) else float(result)


def strictly(function: Callable[..., Any], *operands: Value) -> Value:
    """Apply a numpy function. A missing operand, overflow or an undefined result gives `.`."""
    numbers = [np.float64(x) if type(x) is float else numeric(x) for x in operands]
    with np.errstate(all="ignore"):
        result = np.asarray(function(*numbers), dtype=np.float64)
    if not result.size:
        return result
    if result.min() > -MISSING and all(x.max() < MISSING for x in (result, *numbers)):
        return as_value(result)
    defined = np.abs(result) < MISSING
    for number in numbers:
        defined = defined & (number < MISSING)
    return as_value(np.where(defined, result, MISSING))


def strictly_scalar(function: Callable[..., float], *operands: float) -> float:
    """`strictly` for plain numbers and a function of the `math` module."""
    for operand in operands:
        if operand >= MISSING:
            return MISSING
    try:
        result = float(function(*operands))
    except (ArithmeticError, ValueError):
        return MISSING
    return result if -MISSING < result < MISSING else MISSING


def repeated(text: str, times: float) -> str:
    count = int(times) if 0 < times < MISSING and text else 0
    if count * len(text) > LONGEST_STRING:
        raise StataError(130, "expression too long", f"a string may have {LONGEST_STRING:,} bytes")
    return text * count


def apply_unary(symbol: str, operand: Value) -> Value:
    if symbol in "!~":
        return as_value(numeric(operand) == 0)
    if symbol == "+":
        return operand if isinstance(operand, Matrix) else numeric(operand)
    return apply_binary("*", -1.0, operand if isinstance(operand, Matrix) else numeric(operand))


def apply_binary(symbol: str, left: Any, right: Any) -> Value:
    if type(left) is float and type(right) is float:
        if symbol in "+-*" and left < MISSING > right:
            result = _SCALAR_ARITHMETIC[symbol](left, right)
            return result if -MISSING < result < MISSING else MISSING
        if symbol in _SCALAR_ARITHMETIC:
            return strictly_scalar(_SCALAR_ARITHMETIC[symbol], left, right)
        if symbol in _RELATIONS:
            return 1.0 if _RELATIONS[symbol](left, right) else 0.0
        if symbol in "&|":
            return 1.0 if ((left and right) if symbol == "&" else (left or right)) else 0.0
    if symbol in _MATRIX_OPERATORS or isinstance(left, Matrix) or isinstance(right, Matrix):
        from stcmd.language.expressions.matrix_algebra import apply_to_matrices

        return apply_to_matrices(symbol, left, right)
    if is_text(left) or is_text(right):
        return _on_text(symbol, left, right)
    if symbol in _RELATIONS:
        return as_value(_RELATIONS[symbol](left, right))
    if symbol in ARITHMETIC:
        return strictly(ARITHMETIC[symbol], left, right)
    combine = np.logical_and if symbol == "&" else np.logical_or
    return as_value(combine(left != 0, right != 0))


def _on_text(symbol: str, left: Any, right: Any) -> Value:
    if is_text(left) != is_text(right):
        if symbol == "*":
            text, times = (left, right) if is_text(left) else (right, left)
            return as_value(np.frompyfunc(repeated, 2, 1)(np.asarray(text, object), times))
    elif symbol == "+":
        return left + right
    elif symbol in _RELATIONS:
        return as_value(_RELATIONS[symbol](left, right))
    raise type_mismatch()
