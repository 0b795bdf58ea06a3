"""Evaluating expressions on whole columns."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Groups
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.variable import Rows, Variable
from stcmd.errors import StataError, did_you_mean, type_mismatch
from stcmd.language.functions import find_function
from stcmd.language.syntax_tree import Node, parse_expression
from stcmd.language.values import Value, apply_binary, apply_unary, as_value, is_text, numeric

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace


@dataclass(frozen=True)
class Scope:
    """Where an expression is evaluated: on these rows, or with `rows` None as one scalar."""

    workspace: Workspace
    rows: Rows | None = None
    groups: Groups | None = None  # under `by`, _n, _N and subscripts count within the group

    @property
    def size(self) -> int:
        if isinstance(self.rows, slice):
            return len(range(self.workspace.data.nobs)[self.rows])
        return 1 if self.rows is None else len(self.rows)

    def row_numbers(self) -> Any:
        """The rows, counted from 0. A scalar expression reads the first."""
        if isinstance(self.rows, slice):
            return np.arange(*self.rows.indices(self.workspace.data.nobs))
        return 0 if self.rows is None else self.rows

    def group_bounds(self) -> tuple[Any, Any]:
        """Where each row's group starts, and where the next one does."""
        if self.groups is None or self.rows is None:
            return 0, self.workspace.data.nobs
        codes = self.groups.codes[self.rows]
        return self.groups.bounds[codes], self.groups.bounds[codes + 1]


def evaluate_scalar(workspace: Workspace, text: str) -> float | str:
    value = evaluate(parse_expression(text), Scope(workspace))
    if not isinstance(value, float | str):
        raise type_mismatch()
    return value


def evaluate_number(workspace: Workspace, text: str) -> float:
    return numeric(evaluate_scalar(workspace, text))


def evaluate_column(text: str, scope: Scope) -> Array:
    """One value for each row of the scope. The result must not be written to."""
    tree = parse_expression(text)
    draws = sum(node.kind == "call" and find_function(node.value).random for node in tree.walk())
    if draws > 1 and scope.size > 1:
        # Stata finishes one row before it starts the next, which fixes the order of the draws.
        rows = scope.row_numbers()[:, None]
        return np.concatenate([_column(tree, replace(scope, rows=row)) for row in rows])
    return _column(tree, scope)


def _column(tree: Node, scope: Scope) -> Array:
    value = evaluate(tree, scope)
    if isinstance(value, Matrix):
        raise type_mismatch()
    if isinstance(value, np.ndarray):
        return value
    return np.full(scope.size, value, dtype=object if is_text(value) else np.float64)


def evaluate(node: Node, scope: Scope) -> Value:
    return _RULES[node.kind](node, scope)


def _name(node: Node, scope: Scope) -> Value:
    name, workspace = node.value, scope.workspace
    if name in ("_n", "_N"):
        start, stop = scope.group_bounds()
        return as_value(scope.row_numbers() - start + 1 if name == "_n" else stop - start)
    constants = {"_pi": math.pi, "_rc": float(workspace.last_code), "_cons": 1.0}
    if name in constants:
        return constants[name]
    if name in workspace.matrices and name not in workspace.data:
        return workspace.matrices[name]
    if variable := workspace.data.find(name):
        return _read(variable, scope)
    if name in workspace.scalars:
        return workspace.scalars[name]
    hint = did_you_mean(name, [*workspace.data.names, *workspace.scalars])
    raise StataError(111, f"{name} not found", hint, name)


def _read(variable: Variable, scope: Scope) -> Value:
    return _at(variable, 1.0, scope) if scope.rows is None else variable.read(scope.rows)


def _at(variable: Variable, position: Any, scope: Scope) -> Value:
    """The variable at positions counted from 1 in each row's group; missing outside the group."""
    start, stop = scope.group_bounds()
    row = start + np.trunc(position) - 1
    inside = np.atleast_1d((row >= start) & (row < stop))
    values = (
        np.full(inside.shape, "", object) if variable.is_string else np.full(inside.shape, MISSING)
    )
    values[inside] = variable.read(np.atleast_1d(row)[inside].astype(np.intp))
    return values if np.ndim(row) else as_value(values[0])


def _operated_name(node: Node, scope: Scope) -> Value:
    operator, _, name = node.value.rpartition(".")
    level = operator.strip("ibno")
    if not level.isdigit():
        raise StataError(111, "time variable not set", culprit=node.value)
    values = numeric(_read(scope.workspace.data[name], scope))
    return as_value(np.where(values < MISSING, values == int(level), MISSING))


def _subscript(node: Node, scope: Scope) -> Value:
    target, *indices = node.children
    if len(indices) == 2:
        return find_function("el").call(scope, node.children)
    variable = scope.workspace.data.find(target.value) if target.kind == "name" else None
    if variable is None:
        raise StataError(111, f"{target.value} not found", culprit=str(target.value))
    return _at(variable, numeric(evaluate(indices[0], scope)), scope)


def _stored_result(node: Node, scope: Scope) -> Value:
    kind, _, name = node.value[:-1].partition("(")
    workspace = scope.workspace
    if (kind, name.strip()) == ("e", "sample"):
        marked = workspace.data.marked(workspace.e.sample)
        return float(marked[:1].sum()) if scope.rows is None else as_value(marked[scope.rows])
    value = workspace.stored_result(kind, name.strip())
    return MISSING if value is None else value


def _coefficient(node: Node, scope: Scope) -> Value:
    """`_b[x]`, `_se[x]`, `[eq]_b[x]` or `[eq]x`."""
    equation, text = node.value[1:].split("]", 1) if node.value[0] == "[" else ("", node.value)
    kind, name = text[:-1].split("[", 1) if text.endswith("]") else ("_b", text)
    estimates = scope.workspace.e
    place = estimates.place_of(f"{equation}:{name}" if equation else name, scope.workspace.data)
    if kind != "_se":
        return float(estimates.matrices["b"].values[0, place])
    if "V" not in estimates.matrices:
        raise StataError(111, f"{node.value} not found", "these estimates have no standard errors")
    variance = float(estimates.matrices["V"].values[place, place])
    return math.sqrt(variance) if 0 <= variance < MISSING else MISSING


def _binary(node: Node, scope: Scope) -> Value:
    left, right = node.children
    try:
        return apply_binary(node.value, evaluate(left, scope), evaluate(right, scope))
    except StataError as error:
        names = (side.value for side in node.children if side.kind == "name")
        if error.code == 109 and error.hint is None:
            strings = [v for v in map(scope.workspace.data.find, names) if v and v.is_string]
            error.hint = strings[0].why_not_numeric() if strings else None
        raise


_RULES = {
    "literal": lambda node, scope: node.value,
    "name": _name,
    "operated_name": _operated_name,
    "subscript": _subscript,
    "stored_result": _stored_result,
    "coefficient": _coefficient,
    "unary": lambda node, scope: apply_unary(node.value, evaluate(node.children[0], scope)),
    "binary": _binary,
    "call": lambda node, scope: find_function(node.value).call(scope, node.children),
}
