"""An expression as a column, with its random numbers drawn in Stata's order."""

from __future__ import annotations

from dataclasses import replace

from stcmd.arrays import Array
from stcmd.data.coded_texts import FEWEST_CODED_ROWS, Column, as_array
from stcmd.language.expressions.evaluator import as_column, count_draws, evaluate
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import parse_expression, parse_with_constants


def evaluate_column(text: str, scope: Scope) -> Array:
    """One value for each row of the scope. The result must not be written to."""
    return as_array(evaluate_held(text, scope))


def evaluate_held(text: str, scope: Scope) -> Column:
    """`evaluate_column`, whose texts may be coded as a variable can hold them."""
    if scope.size == 1:  # as in a loop over observations, where only the constants change
        tree, constants = parse_with_constants(text)
        return as_column(evaluate(tree, replace(scope, constants=constants)), 1)
    tree = parse_expression(text)
    if count_draws(tree) > 1:
        from stcmd.language.expressions.row_by_row import columns_in_draw_order

        return columns_in_draw_order([tree], scope)[0]
    if scope.size >= FEWEST_CODED_ROWS:
        from stcmd.language.expressions.long_columns import evaluate_long

        return evaluate_long(tree, scope)
    return as_column(evaluate(tree, scope), scope.size)
