"""Evaluating expressions, on whole columns or as one scalar."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING, number_or_missing
from stcmd.data.time_series import operated_variable
from stcmd.data.variable import Variable
from stcmd.errors import StataError, did_you_mean, type_mismatch
from stcmd.language.expressions import matrix_algebra
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node, parse_expression, parse_with_constants
from stcmd.language.expressions.values import (
    Value,
    apply_binary,
    apply_unary,
    as_value,
    is_text,
    numeric,
)
from stcmd.language.results import split_coefficient
from stcmd.language.system_values import named_result

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace


def evaluate_scalar(workspace: Workspace, text: str) -> float | str:
    tree, constants = parse_with_constants(text)
    return as_scalar(evaluate(tree, Scope(workspace, None, None, constants)))


def evaluate_number(workspace: Workspace, text: str) -> float:
    return numeric(evaluate_scalar(workspace, text))


def evaluate_matrix(workspace: Workspace, text: str) -> Matrix:
    tree, constants = parse_with_constants(text, "matrix")
    value = evaluate(tree, Scope(workspace, constants=constants, in_matrix=True))
    if isinstance(value, Matrix) and not value.values.size:
        raise matrix_algebra.not_conformable("the result has no entries")
    return matrix_algebra.named(matrix_algebra.as_matrix(value))


def check_functions(text: str, start: str = "expression") -> None:
    """Refuse an expression for its syntax or its functions, without needing any data."""
    for node in parse_expression(text, start).walk():
        if node.kind == "call":
            find_function(node.value).kinds_for(len(node.children))


def count_draws(tree: Node) -> int:
    return sum(node.kind == "call" and find_function(node.value).random for node in tree.walk())


def as_scalar(value: Value) -> float | str:
    if isinstance(value, (float, str)):
        return value
    raise type_mismatch("this is a matrix; take one entry, as in A[1,1], or use `matrix list`")


def as_column(value: Value, size: int) -> Array:
    if isinstance(value, np.ndarray):
        return value
    column = np.empty(size, dtype=object if is_text(value) else np.float64)
    column.fill(as_scalar(value))
    return column


def evaluate(node: Node, scope: Scope) -> Value:
    return _RULES[node.kind](node, scope)


def _name(node: Node, scope: Scope) -> Value:
    name, workspace = node.value, scope.workspace
    if name in _SYSTEM_NAMES:
        return _SYSTEM_NAMES[name](scope)
    if name in workspace.matrices and (scope.in_matrix or name not in workspace.data):
        return workspace.matrices[name]
    try:
        variable = workspace.data.find(name)
    except StataError:  # an ambiguous abbreviation
        if name not in workspace.scalars:
            raise
        variable = None
    if variable:
        return _read(variable, scope)
    if name in workspace.scalars:
        return workspace.scalars[name]
    hint = did_you_mean(name, [*workspace.data.names, *workspace.scalars, *workspace.matrices])
    raise StataError(111, f"{name} not found", hint, name)


_SYSTEM_NAMES: dict[str, Callable[[Scope], Value]] = {
    "_n": lambda scope: as_value(scope.row_numbers() - (scope.group_bounds()[0] - 1.0)),
    "_N": lambda scope: as_value(-np.subtract(*scope.group_bounds())),
    "_pi": lambda scope: math.pi,
    "_rc": lambda scope: float(scope.workspace.last_code),
    "_cons": lambda scope: 1.0,
}


def _read(variable: Variable, scope: Scope) -> Value:
    return _at(variable, 1.0, scope) if scope.rows is None else variable.read(scope.rows)


def _at(variable: Variable, position: Any, scope: Scope) -> Value:
    """The variable at positions counted from 1 in each row's group; missing outside the group."""
    blank = "" if variable.is_string else MISSING
    if isinstance(position, float) and (scope.groups is None or scope.rows is None):
        if not 1 <= position < len(variable.values) + 1:
            return blank
        return variable.read(slice(int(position) - 1, int(position))).item()
    rows = scope.rows_at(position)
    return np.where(rows >= 0, variable.read(rows), blank) if rows.size else variable.read(rows)


def _operated_name(node: Node, scope: Scope) -> Value:
    """`L.x`, `2.g`, or a product such as `2.g#c.x`."""
    product: Value = 1.0
    for part in node.value.split("#"):
        head, _, rest = part.partition(".")
        level = head.strip("ibno")
        values = numeric(
            _read(variable_named(rest if level.isdigit() or head == "c" else part, scope), scope)
        )
        if level.isdigit():
            values = as_value(np.where(values < MISSING, values == float(level), MISSING))
        product = apply_binary("*", product, values) if "#" in node.value else values
    return product


def variable_named(name: str, scope: Scope) -> Variable:
    data = scope.workspace.data
    variable = operated_variable(data, name) if "." in name else data.find(name)
    if variable is None:
        raise StataError(111, f"{name.rpartition('.')[2]} not found", culprit=name)
    return variable


def _subscript(node: Node, scope: Scope) -> Value:
    target, *indices = node.children
    if len(indices) == 2:
        return _matrix_subscript(matrix_argument(target, scope), indices, scope)
    if target.kind not in ("name", "operated_name") or indices[0].kind == "span":
        raise StataError(198, "invalid syntax", "only a variable takes a single subscript")
    if target.value in scope.workspace.matrices and target.value not in scope.workspace.data:
        raise StataError(198, "invalid syntax", "a matrix takes two subscripts", target.value)
    return _at(variable_named(target.value, scope), numeric(evaluate(indices[0], scope)), scope)


def matrix_argument(node: Node, scope: Scope) -> Matrix:
    value = evaluate(node, scope if scope.in_matrix else replace(scope, rows=None, in_matrix=True))
    if node.kind == "stored_result" and not isinstance(value, Matrix):
        raise StataError(111, f"matrix {node.value} not found", culprit=node.value)
    if isinstance(value, Matrix) and not value.values.size:
        raise matrix_algebra.not_conformable("nullmat() of no matrix can only be joined")
    if node.kind == "name" and node.value not in scope.workspace.matrices:
        raise type_mismatch(f"{node.value} is not a matrix")
    return matrix_algebra.as_matrix(value)


def _matrix_subscript(matrix: Matrix, indices: list[Node], scope: Scope) -> Value:
    row, column = (_index(node, scope) for node in indices)
    if isinstance(row, tuple) or isinstance(column, tuple) or is_text(row) or is_text(column):
        if not isinstance(row, np.ndarray) and not isinstance(column, np.ndarray):
            part = matrix_algebra.submatrix(matrix, row, column)
            return part if scope.in_matrix or part.values.size > 1 else part.values.item()
        if isinstance(row, tuple) or isinstance(column, tuple):
            raise type_mismatch()
        row = find_function("rownumb").apply(scope, [matrix, row]) if is_text(row) else row
        column = (
            find_function("colnumb").apply(scope, [matrix, column]) if is_text(column) else column
        )
    return as_value(matrix_algebra.element(matrix, numeric(row), numeric(column)))


def _index(node: Node, scope: Scope) -> Any:
    if node.kind != "span":
        value = evaluate(node, scope)
        return as_scalar(value) if isinstance(value, Matrix) else value
    ends = [as_scalar(evaluate(end, scope)) for end in node.children]
    return ends[0], ends[1] if ends[1:] else MISSING


def _stored_result(node: Node, scope: Scope) -> Value:
    kind, _, name = node.value[:-1].partition("(")
    workspace = scope.workspace
    if (kind, name.strip()) == ("e", "sample"):
        marked = workspace.data.marked(workspace.e.sample)
        return float(marked[:1].sum()) if scope.rows is None else as_value(marked[scope.rows])
    value = named_result(workspace, kind, name.strip())
    return MISSING if value is None else value


def _coefficient(node: Node, scope: Scope) -> Value:
    kind, name = split_coefficient(node.value)
    estimates = scope.workspace.e
    place = estimates.place_of(name, scope.workspace.data)
    if kind in ("_b", "_coef", "_r_b"):
        return float(estimates.matrices["b"].values[0, place])
    if "V" not in estimates.matrices:
        raise StataError(111, f"{node.value} not found", "these estimates have no standard errors")
    variance = float(estimates.matrices["V"].values[place, place])
    error = math.sqrt(variance) if 0 <= variance < MISSING else MISSING
    return error if kind in ("_se", "_r_se") else _reported(kind, place, error, scope.workspace)


def _reported(kind: str, place: int, error: float, workspace: Workspace) -> float:
    """_r_z[], _r_p[] and the other columns of the table of coefficients."""
    from stcmd.engines.regression.wald import coefficient_statistics

    e, errors = workspace.e, np.array([error if error < MISSING else 0.0])
    b, level = e.matrices["b"].values[0, [place]], workspace.settings.level
    table = coefficient_statistics(b, errors, e.scalars.get("df_r"), level, False)[:, 0]
    rows = dict(zip(("_r_z", "_r_p", "_r_lb", "_r_ub", "_r_df"), table[2:], strict=False))
    return number_or_missing(abs(table[2]) if kind == "_r_z_abs" else rows[kind])


def _labelled(node: Node, scope: Scope) -> Value:
    """`"text":label`: the number that has this text in a value label."""
    text = evaluate(node.children[0], scope)
    labels = scope.workspace.data.value_labels.get(node.value)
    if labels is None:
        raise StataError(111, f"value label {node.value} not found", culprit=node.value)
    if text not in labels.values():
        scope.workspace.out.line(f'(value label dereference "{text}":{node.value} not found)')
    return float(min((value for value, own in labels.items() if own == text), default=MISSING))


def _binary(node: Node, scope: Scope) -> Value:
    operands = node.children
    try:
        value = evaluate(operands[0], scope)
        for place, symbol in enumerate(node.value, 1):
            value = apply_binary(symbol, value, evaluate(operands[place], scope))
    except StataError as error:
        if error.code == 109 and error.hint is None:
            data = scope.workspace.data
            named = (
                data[side.value] for side in operands if side.kind == "name" and side.value in data
            )
            error.hint = next((v.why_not_numeric() for v in named if v.is_string), None)
        raise
    return value


def _call(node: Node, scope: Scope) -> Value:
    function = find_function(node.value)
    values: list[Any] = []
    for kind, argument in zip(function.kinds_for(len(node.children)), node.children, strict=True):
        if kind == "w":
            values.append(argument)
        else:
            values.append((matrix_argument if kind == "M" else evaluate)(argument, scope))
    return function.apply(scope, values)


_RULES: dict[str, Callable[[Node, Scope], Value]] = {
    "literal": lambda node, scope: node.value,
    "constant": lambda node, scope: scope.constants[node.value],
    "name": _name,
    "operated_name": _operated_name,
    "subscript": _subscript,
    "stored_result": _stored_result,
    "coefficient": _coefficient,
    "unary": lambda node, scope: apply_unary(node.value, evaluate(node.children[0], scope)),
    "binary": _binary,
    "labelled": _labelled,
    "transposed": lambda node, scope: matrix_algebra.transposed(
        matrix_argument(node.children[0], scope)
    ),
    "call": _call,
}
