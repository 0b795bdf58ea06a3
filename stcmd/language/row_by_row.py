"""Expressions whose rows must be worked out in order."""

from dataclasses import replace

import numpy as np

from stcmd.language.evaluator import as_column, evaluate


def column_with_draws(tree, scope):
    rows = scope.row_numbers()[:, None]
    return np.concatenate([as_column(evaluate(tree, replace(scope, rows=r)), 1) for r in rows])
