"""Expressions on long columns, where the time goes to moving memory.

What depends on one string variable alone is worked out once for each of its texts. Numbers are
worked out a block of rows at a time, so that no intermediate result leaves the cache.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import BLOCK_ROWS, in_blocks
from stcmd.data.coded_texts import CodedTexts, Column, as_array, coded
from stcmd.data.variable import Variable
from stcmd.language.expressions.block_arithmetic import evaluate_block
from stcmd.language.expressions.evaluator import as_column, evaluate
from stcmd.language.expressions.functions import find_function
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import is_text

_NO_ROWS = slice(0, 0)


def evaluate_long(tree: Node, scope: Scope) -> Column:
    if not all(_stands_alone(node, scope) for node in tree.walk()):
        return as_column(evaluate(tree, scope), scope.size)
    gives_text = is_text(evaluate(tree, replace(scope, rows=_NO_ROWS)))  # also checks the types
    if (whole := _by_levels(tree, scope)) is not None:
        return whole
    columns: list[Any] = []
    tree = _with_texts_done(tree, scope, columns)
    if gives_text or any(_is_slow_in_blocks(node, scope) for node in tree.walk()):
        return as_column(evaluate(tree, replace(scope, constants=columns)), scope.size)
    found, rows = np.empty(scope.size), scope.rows
    first = rows.indices(scope.workspace.data.nobs)[0] if isinstance(rows, slice) else 0

    def fill(part: slice) -> None:
        shifted = slice(first + part.start, first + part.stop)
        own = rows[part] if isinstance(rows, np.ndarray) else shifted
        block = replace(scope, rows=own, constants=[column[part] for column in columns])
        found[part] = evaluate_block(tree, block)

    in_blocks(fill, len(found), 4 * BLOCK_ROWS)
    return found


def _stands_alone(node: Node, scope: Scope) -> bool:
    """Whether the step gives a row the same value whichever other rows are worked out with it."""
    if node.kind == "call":
        function = find_function(node.value)
        return not function.scoped and function.family != "matrices" and bool(node.children)
    if node.kind == "name":
        return node.value not in scope.workspace.matrices
    if node.kind == "stored_result":
        return "sample" not in node.value and isinstance(evaluate(node, scope), float | str)
    if node.kind == "subscript":
        return len(node.children) == 2
    return node.kind in ("literal", "coefficient", "unary", "binary")


def _variable(node: Node, scope: Scope) -> Variable | None:
    data = scope.workspace.data
    if node.kind != "name" or node.value in ("_n", "_N", "_pi", "_rc", "_cons"):
        return None
    is_read = node.value in data or isinstance(
        evaluate(node, replace(scope, rows=_NO_ROWS)), np.ndarray
    )
    return data[node.value] if is_read else None


def _by_levels(tree: Node, scope: Scope) -> Column | None:
    """The tree's values, if they depend only on one string variable whose texts repeat."""
    nodes = list(tree.walk())
    if any(node.kind == "subscript" or node.value in ("_n", "_N") for node in nodes):
        return None
    reading = {node: variable for node in nodes if (variable := _variable(node, scope))}
    variables = list(set(reading.values()))
    if len(variables) != 1 or not variables[0].is_string or scope.rows is None:
        return None
    if (column := coded(variables[0].held(scope.rows))) is None:
        return None
    column = column.without_unused()

    def on_levels(node: Node) -> Node:
        if node in reading:
            return Node("literal", column.levels)
        return Node(node.kind, node.value, tuple(map(on_levels, node.children)))

    results = as_column(evaluate(on_levels(tree), scope), len(column.levels))
    return CodedTexts(results, column.codes) if is_text(results) else column.spread(results)


def _with_texts_done(node: Node, scope: Scope, columns: list[Array]) -> Node:
    """The tree, where parts such as `state == "NY"` are constants that point into `columns`."""

    def done(part: Node) -> Node:
        values = _by_levels(part, scope) if part.children else None
        if values is None:
            return _with_texts_done(part, scope, columns)
        columns.append(as_array(values))
        return Node("constant", len(columns) - 1)

    if node.kind == "binary" and node.value[-1] in ("&", "|") and len(node.value) > 1:
        # A run is flat, so its leading comparison is no node of its own.
        head = Node("binary", node.value[:-1], node.children[:-1])
        if len(node.value) < 50:
            return Node("binary", node.value[-1:], (done(head), done(node.children[-1])))
    return Node(node.kind, node.value, tuple(map(done, node.children)))


def _is_slow_in_blocks(node: Node, scope: Scope) -> bool:
    """Python's own functions gain nothing, and would meet each repeated value in every block."""
    if node.kind == "call":
        return find_function(node.value).one_by_one
    variable = _variable(node, scope)
    return bool(variable and variable.is_string)
