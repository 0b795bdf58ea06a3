"""Expressions whose rows must be worked out in order, as in `replace x = x[_n-1] + y`.

Every part that does not depend on the order is evaluated on whole columns first. The rest becomes
the body of one Python loop. Its source holds only names made here; the user's names, numbers and
strings reach it as values.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.data.time_series import lagged_rows, read_operated
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.expressions.evaluator import (
    count_draws,
    evaluate,
    matrix_argument,
    variable_named,
)
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.random_order import rehearsed_columns
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import NUMERIC_STEPS, apply_binary, apply_unary, is_text

_NO_ROWS = slice(0, 0)


def reads_other_rows(tree: Node, target: Variable, scope: Scope) -> bool:
    """Whether the expression reads the target through a subscript or a time-series operator."""
    return any(_reads(node, target, scope) for node in tree.walk())


def assign_row_by_row(
    target: Variable,
    expression: Node,
    condition: Node | None,
    scope: Scope,
    stored: Callable[[Any], Any] | None = None,
) -> Array:
    """The target's values after each row of the scope was assigned in turn.

    `stored` turns a value into what the variable will hold, which is what later rows then read.
    """
    trees = [tree for tree in (condition, expression) if tree]
    stateful = (node for tree in trees for node in tree.walk() if _has_state(node))
    in_order = bool(condition) or any(reads_other_rows(node, target, scope) for node in stateful)
    loop = _Loop(scope, target, in_order)
    if condition:
        loop.lines.append(f"if not {loop.value_of(condition)}: continue")
    value = loop.value_of(expression)
    place = loop.column(scope.row_numbers())
    new = f"{loop.constant(stored)}({value})" if stored else value
    loop.lines.append(f"target[{place}] = {new}")
    loop.run()
    return np.asarray(loop.names["target"][:-1], object if target.is_string else np.float64)


def columns_in_draw_order(trees: Sequence[Node], scope: Scope) -> list[Array]:
    """The values of the trees, drawn as if each row went through all of them in turn."""
    columns = rehearsed_columns(trees, scope)
    return _columns_row_by_row(trees, scope) if columns is None else columns


def _columns_row_by_row(trees: Sequence[Node], scope: Scope) -> list[Array]:
    """The values of the trees, with each row finished before the next starts."""
    loop = _Loop(scope, None, in_order=True)
    columns: list[list[Any]] = [[] for _ in trees]
    for tree, column in zip(trees, columns, strict=True):
        value = loop.value_of(tree)
        loop.lines.append(f"{loop.constant(column.append)}({value})")
    loop.run()
    return [np.array(column, object if is_text(column[0]) else np.float64) for column in columns]


def _reads(node: Node, target: Variable | None, scope: Scope) -> bool:
    if node.kind == "subscript" and len(node.children) == 2:
        node = node.children[0]
    elif node.kind != "operated_name":
        return False
    if target is None or node.kind not in ("name", "operated_name"):
        return False
    parts = (part for part in node.value.split("#") if node.kind == "name" or _is_shifted(part))
    return any(scope.workspace.data.find(part.rpartition(".")[2]) is target for part in parts)


def _is_shifted(name: str) -> bool:
    return bool(set(name.rpartition(".")[0]) & set("LFDSlfds"))


def _has_state(node: Node) -> bool:
    """Whether this is a call whose result depends on the calls before it."""
    if node.kind != "call":
        return False
    function = find_function(node.value)
    return (
        function.random
        or function.name == "sum"
        or (function.scoped and function.family == "patterns")
    )


def _cells(values: Array) -> Any:
    """The values in a form that Python reads and writes quickly one at a time."""
    return values.tolist() if is_text(values) else np.ascontiguousarray(values).data


def _padded_cells(variable: Variable) -> Any:
    """The values and then a missing one, which the row -1 stands for."""
    return _cells(np.append(variable.read(), "" if variable.is_string else MISSING))


class _Loop:
    """Builds the loop. With `in_order`, random numbers, sums and matches are made inside it."""

    def __init__(self, scope: Scope, target: Variable | None, in_order: bool) -> None:
        self.scope, self.target, self.in_order = scope, target, in_order
        self.names: dict[str, Any] = {"M": MISSING, "target": target and _padded_cells(target)}
        self.lines: list[str] = []
        self._columns: dict[str, Array] = {}
        self._drawing: dict[str, Node] = {}
        self._group = ""

    def run(self) -> None:
        drawn = columns_in_draw_order(list(self._drawing.values()), self.scope)
        columns = self._columns | dict(zip(self._drawing, drawn, strict=True))
        source = [
            f"def loop(rows, {', '.join(self.names)}):",
            f"    for _, {', '.join(columns)} in rows:",
            *(f"        {line}" for line in self.lines),
        ]
        defined: dict[str, Any] = {}
        exec("\n".join(source), defined)
        rows = zip(range(self.scope.size), *map(_cells, columns.values()), strict=True)
        defined["loop"](rows, *self.names.values())

    def constant(self, value: Any) -> str:
        name = f"k{len(self.names)}"
        self.names[name] = value
        return name

    def column(self, values: Any) -> str:
        if not np.ndim(values):
            return self.constant(values.item() if isinstance(values, np.ndarray) else values)
        name = f"c{len(self._columns)}"
        self._columns[name] = values
        return name

    def value_of(self, node: Node) -> str:
        """Add the lines that work the node out, and return the name that then holds it."""
        if not self._waits(node):
            if not count_draws(node):
                return self.column(evaluate(node, self.scope))
            self._drawing[name := f"d{len(self._drawing)}"] = node
            return name
        if node.kind == "binary":
            return self._binary(node)
        if node.kind == "unary":
            return self._step(partial(apply_unary, node.value), self.value_of(node.children[0]))
        if node.kind == "call":
            return self._call(node.value, node.children)
        if node.kind == "subscript" and len(node.children) == 3:
            return self._call("el", node.children)
        if node.kind == "subscript" and node.children[0].kind == "name":
            return self._subscript(*node.children)
        return self._operated(node)

    def _waits(self, tree: Node) -> bool:
        return any(
            _reads(node, self.target, self.scope) or (self.in_order and _has_state(node))
            for node in tree.walk()
        )

    def _line(self, template: str, **parts: str) -> str:
        result = f"t{len(self.lines)}"
        self.lines.append(template.format(t=result, **parts))
        return result

    def _step(self, function: Callable[..., Any], *arguments: str) -> str:
        return self._line("{t} = {f}({a})", f=self.constant(function), a=", ".join(arguments))

    def _all_numeric(self, nodes: Sequence[Node]) -> bool:
        nowhere = replace(self.scope, rows=_NO_ROWS)
        return not any(is_text(evaluate(node, nowhere)) for node in nodes)

    def _binary(self, node: Node) -> str:
        steps = NUMERIC_STEPS if self._all_numeric(node.children) else {}
        left = self.value_of(node.children[0])
        for symbol, operand in zip(node.value, node.children[1:], strict=True):
            right = self.value_of(operand)
            if symbol in steps:
                left = self._line(steps[symbol], a=left, b=right)
            else:
                left = self._step(partial(apply_binary, symbol), left, right)
        return left

    def _call(self, name: str, nodes: Sequence[Node]) -> str:
        function, alone = find_function(name), Scope(self.scope.workspace)
        kinds = function.kinds_for(len(nodes))
        if "w" in kinds:
            raise _unsupported(f"{name}()")
        arguments = [
            self.constant(matrix_argument(node, alone)) if kind == "M" else self.value_of(node)
            for kind, node in zip(kinds, nodes, strict=True)
        ]
        if name == "sum":
            self._group = self._group or self.column(self.scope.group_bounds()[0])
            return self._step(_running_sum(), self._group, *arguments)
        if function.quick and self._all_numeric(nodes):
            return self._line("{t} = {a} + 0.0", a=self._step(function.quick, *arguments))
        return self._step(lambda *values: function.apply(alone, list(values)), *arguments)

    def _subscript(self, name: Node, index: Node) -> str:
        variable = variable_named(name.value, self.scope)
        cells = "target" if variable is self.target else self.constant(_padded_cells(variable))
        if self._waits(index) or count_draws(index):
            bounds = map(self.column, self.scope.group_bounds())
            row = self._step(_row_at, self.value_of(index), *bounds)
        else:
            row = self.column(self.scope.rows_at(evaluate(index, self.scope)))
        return self._line("{t} = {a}[{b}]", a=cells, b=row)

    def _operated(self, node: Node) -> str:
        data = self.scope.workspace.data
        found = read_operated(data, node.value) if node.kind == "operated_name" else None
        if found is None:
            raise _unsupported("this mix of operators")
        total = ""
        for lag, weight in found[1].weights().items():
            rows, own = lagged_rows(data, lag)[self.scope.rows], self.scope.row_numbers()
            if ((rows >= 0) & (np.sign(own - rows) != np.sign(lag))).any():
                raise StataError(5, "not sorted", "type tsset to put the data back in time order")
            term = self._line("{t} = target[{a}]", a=self.column(rows))
            if weight != 1:
                term = self._line(NUMERIC_STEPS["*"], a=self.constant(float(weight)), b=term)
            total = self._line(NUMERIC_STEPS["+"], a=total, b=term) if total else term
        return total


def _row_at(position: float, start: int, stop: int) -> int:
    return start + int(position) - 1 if 1 <= position < stop - start + 1 else -1


def _running_sum() -> Callable[[int, float], float]:
    totals: dict[int, float] = {}

    def add(group: int, term: float) -> float:
        totals[group] = totals.get(group, 0.0) + (term if term < MISSING else 0.0)
        return totals[group] if abs(totals[group]) < MISSING else MISSING

    return add


def _unsupported(what: str) -> StataError:
    hint = "generate that part as a variable first"
    return StataError(198, f"{what} on the variable being replaced is not supported by stcmd", hint)
