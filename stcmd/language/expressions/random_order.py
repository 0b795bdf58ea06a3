"""Several random-number calls in one expression.

Stata finishes one row before it starts the next, which fixes the order of the draws. To keep that
order on whole columns, a rehearsal notes what each call asks for; all the draws are then made row
by row, and handed out in a second evaluation.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.randomness.random_draws import draws_in_order
from stcmd.language.expressions.evaluator import as_column, evaluate
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node


class _DependsOnDraws(Exception):
    """What a call asks for depends on what another one drew."""


def rehearsed_columns(trees: Sequence[Node], scope: Scope) -> list[Array] | None:
    """The values of the trees; None, with nothing drawn, if one draw depends on another."""
    workspace = scope.workspace
    start, requests = workspace.random.copy(), []

    def rehearse(codes: Array) -> Array:
        requests.append(codes)
        return np.where(codes < 0, 0.5, 0.0)

    def hand_out(codes: Array) -> Array:
        asked, column = next(planned)
        if not np.array_equal(codes, asked):
            raise _DependsOnDraws
        return column

    rehearsed = _columns(trees, replace(scope, draws=rehearse))
    if not requests or not scope.size:
        return rehearsed
    workspace.random = start.copy()
    table = draws_in_order(workspace.random, np.column_stack(requests).ravel())
    planned = zip(requests, table.reshape(scope.size, -1).T, strict=True)
    try:
        return _columns(trees, replace(scope, draws=hand_out))
    except _DependsOnDraws:
        workspace.random = start
        return None


def _columns(trees: Sequence[Node], scope: Scope) -> list[Array]:
    return [as_column(evaluate(tree, scope), scope.size) for tree in trees]
