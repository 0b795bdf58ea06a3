"""Arithmetic on a block of rows, which looks for missing values and overflow only where it must."""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.language.expressions.evaluator import evaluate
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import ARITHMETIC, apply_binary, is_text

_ORDINARY = 1e30


class _Pending(NamedTuple):
    """A run of arithmetic only notes where it is undefined, and puts in `.` once, at its end."""

    value: Any
    defined: Array | None = None  # None: everywhere
    bound: float | None = None  # on the size of what is defined; None for a final value


def evaluate_block(tree: Node, scope: Scope) -> Any:
    by_name: dict[str, _Pending] = {}

    def examined(node: Node, operand: _Pending) -> _Pending:
        if node.kind != "name":
            return _examined(operand)
        if node.value not in by_name:
            by_name[node.value] = _examined(operand)
        return by_name[node.value]

    def pending(node: Node) -> _Pending:
        if node.kind == "call":
            arguments = [_settled(pending(child)) for child in node.children]
            return _Pending(find_function(node.value).apply(scope, arguments))
        if node.kind != "binary":
            return _Pending(evaluate(node, scope))
        source, left = node.children[0], pending(node.children[0])
        for symbol, child in zip(node.value, node.children[1:], strict=True):
            right = pending(child)
            values = left.value, right.value
            on_rows = any(isinstance(value, np.ndarray) for value in values)
            if symbol in ARITHMETIC and on_rows and not any(map(is_text, values)):
                left = _step(symbol, examined(source, left), examined(child, right))
            else:
                left = _Pending(apply_binary(symbol, _settled(left), _settled(right)))
            source = node
        return left

    with np.errstate(all="ignore"):
        return _settled(pending(tree))


def _examined(operand: _Pending) -> _Pending:
    value = operand.value
    if operand.bound is not None:
        return operand
    if not isinstance(value, np.ndarray):
        return _Pending(np.float64(value), None if value < MISSING else np.array(False), abs(value))
    low, high = value.min(), value.max()
    if high < MISSING:
        return _Pending(value, None, max(-low, high))
    defined = value < MISSING
    ordinary = np.count_nonzero(value < _ORDINARY) == np.count_nonzero(defined)
    return _Pending(value, defined, max(-low, _ORDINARY) if ordinary else MISSING)


def _step(symbol: str, left: _Pending, right: _Pending) -> _Pending:
    value = ARITHMETIC[symbol](left.value, right.value)
    masks = [each.defined for each in (left, right) if each.defined is not None]
    bound = _bound(symbol, np.float64(left.bound), np.float64(right.bound), right.value)
    if not bound < MISSING / 2:
        masks, bound = [*masks, value < MISSING, value > -MISSING], MISSING
    return _Pending(value, reduce(np.logical_and, masks) if masks else None, bound)


def _bound(symbol: str, left: Any, right: Any, operand: Any) -> float:
    if symbol in "+-":
        return left + right
    if symbol == "*":
        return left * right
    if isinstance(operand, np.ndarray):
        return math.inf
    if symbol == "/":
        return left / right
    return left**right if operand >= 0 and operand % 1 == 0 else math.inf


def _settled(pending: _Pending) -> Any:
    value, defined, _ = pending
    if defined is not None and not defined.all():
        value[np.flatnonzero(~defined) if defined.ndim else ...] = MISSING
    return value
