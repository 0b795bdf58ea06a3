"""Functions of matrices."""

from typing import Any

import numpy as np

from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.errors import type_mismatch
from stcmd.language.functions import function
from stcmd.language.values import Value, numeric


def _matrix(value: Value) -> Matrix:
    if not isinstance(value, Matrix):
        raise type_mismatch("a matrix is needed here")
    return value


@function("el", 3)
def _element(matrix: Value, row: Value, column: Value) -> Any:
    table = _matrix(matrix).values
    i, j = np.trunc(numeric(row)) - 1, np.trunc(numeric(column)) - 1
    inside = (i >= 0) & (i < table.shape[0]) & (j >= 0) & (j < table.shape[1])
    places = (np.where(inside, index, 0).astype(np.intp) for index in (i, j))
    return np.where(inside, table[tuple(places)], MISSING)


function("rowsof")(lambda matrix: len(_matrix(matrix).rows))
function("colsof")(lambda matrix: len(_matrix(matrix).columns))
