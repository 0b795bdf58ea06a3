"""Functions of matrices."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix, check_size
from stcmd.data.missing import MISSING, number_or_missing
from stcmd.errors import StataError, type_mismatch
from stcmd.language.expressions.functions import Family, for_each_row
from stcmd.language.expressions.functions.programming import bare_name
from stcmd.language.expressions.matrix_algebra import (
    NULL,
    computed,
    element,
    named,
    not_conformable,
    places,
)
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import Value

family = Family(__name__)
_COLLINEAR = 1e-13  # a pivot this small beside its diagonal entry counts as zero


def _square(matrix: Matrix) -> Matrix:
    if len(matrix.rows) != len(matrix.columns):
        raise not_conformable("the matrix must be square")
    return matrix


def complete(matrix: Matrix, symmetric: bool = False) -> Array:
    """The entries of a square matrix without missing values."""
    if (_square(matrix).values >= MISSING).any():
        raise StataError(504, "matrix has missing values")
    if symmetric and not matrix.is_symmetric:
        raise StataError(505, "matrix not symmetric")
    return matrix.values


def _shape(rows: Any, columns: Any) -> tuple[int, int]:
    if not isinstance(rows, float) or not isinstance(columns, float):
        raise type_mismatch()
    if not (1 <= rows < MISSING and 1 <= columns < MISSING):
        raise StataError(198, "invalid syntax", "a matrix needs at least one row and one column")
    check_size(rows, columns)
    return int(rows), int(columns)


def _unnamed(values: Array) -> Matrix:
    return Matrix(values, ("",) * values.shape[0], ("",) * values.shape[1])


@family.whole("J", "nnn")
def _constant(rows: Any, columns: Any, value: Any) -> Matrix:
    if not isinstance(value, float):
        raise type_mismatch()
    return _unnamed(np.full(_shape(rows, columns), value))


@family.whole("matuniform", "nn", scoped=True)
def _uniform(scope: Scope, rows: Any, columns: Any) -> Matrix:
    shape = _shape(rows, columns)
    return _unnamed(scope.workspace.random.uniforms(shape[0] * shape[1]).reshape(shape))


@family.whole("inv", "M")
def _inverse(matrix: Matrix) -> Matrix:
    values = complete(matrix)
    # Rows and columns are scaled first, so that units of measurement do not look like singularity.
    scaled = values
    for axis in (0, 1):
        largest = np.abs(scaled).max(axis=axis, keepdims=True)
        scaled = scaled / np.where(largest > 0, largest, 1)
    if np.linalg.matrix_rank(scaled) < len(values):
        raise StataError(504, "matrix has missing values", "it is singular; see invsym()")
    inverse = np.linalg.inv(values)
    if matrix.is_symmetric:
        inverse = (inverse + inverse.T) / 2
    return Matrix.of(inverse, matrix.columns, matrix.rows)


@family.whole("invsym syminv", "M")
def _symmetric_inverse(matrix: Matrix) -> Matrix:
    """Sweep on the largest pivot left; rows and columns that are collinear become zero."""
    table = complete(matrix, symmetric=True).copy()
    diagonal, swept = table.diagonal().copy(), np.zeros(len(table), dtype=bool)
    while (usable := ~swept & (diagonal > 0) & (table.diagonal() > _COLLINEAR * diagonal)).any():
        k = int(np.where(usable, table.diagonal(), -np.inf).argmax())
        pivot, column = table[k, k], table[:, k].copy()
        table -= np.outer(column, column) / pivot
        table[k] = table[:, k] = column / pivot
        table[k, k], swept[k] = -1 / pivot, True
    return Matrix.of(np.where(np.outer(swept, swept), -table, 0), matrix.columns, matrix.rows)


@family.whole("cholesky", "M")
def _cholesky(matrix: Matrix) -> Matrix:
    try:
        return replace(matrix, values=np.linalg.cholesky(complete(matrix, symmetric=True)))
    except np.linalg.LinAlgError:
        raise StataError(506, "matrix not positive definite") from None


@family.whole("corr", "M")
def _correlation(matrix: Matrix) -> Matrix:
    def scaled(table: Array) -> Array:
        return table / np.sqrt(np.outer(table.diagonal(), table.diagonal()))

    return replace(matrix, values=computed(scaled, _square(matrix)))


@family.whole("diag", "M")
def _diagonal_matrix(vector: Matrix) -> Matrix:
    if 1 not in vector.values.shape:
        raise not_conformable("diag() takes a row or a column")
    check_size(vector.values.size, vector.values.size)
    names = vector.columns if len(vector.rows) == 1 else vector.rows
    return Matrix(np.diag(vector.values.ravel()), names, names)


@family.whole("vec", "M")
def _stacked(matrix: Matrix) -> Matrix:
    rows, columns = (
        [n.rpartition(":")[2] for n in names]
        for names in (named(matrix).rows, named(matrix).columns)
    )
    names = tuple(f"{column}:{row}" for column in columns for row in rows)
    return Matrix(matrix.values.T.reshape(-1, 1), names, ("",))


def _same_shape(first: Matrix, second: Matrix) -> tuple[Matrix, Matrix]:
    if first.values.shape != second.values.shape:
        raise not_conformable("the matrices must have the same size")
    return first, second


@family.whole("mreldif", "MM")
def _relative_difference(first: Matrix, second: Matrix) -> float:
    gaps = computed(lambda x, y: abs(x - y) / (abs(y) + 1), *_same_shape(first, second))
    return np.where(first.values == second.values, 0, gaps).max()


@family.whole("nullmat", "w", scoped=True)
def _nullmat(scope: Scope, node: Node) -> Matrix:
    return scope.workspace.matrices.get(bare_name(node), NULL)


@family.whole("matrix", "w", scoped=True)
def _matrix(scope: Scope, node: Node) -> Value:
    from stcmd.language.expressions.evaluator import evaluate

    return evaluate(node, replace(scope, in_matrix=True))


def _place(side: str, matrix: Matrix, name: Any) -> Any:
    names = getattr(matrix, side)
    return for_each_row(lambda n: next((i + 1 for i in places(names, n)), MISSING), "n", name)


family.whole("rownumb", "Ms")(partial(_place, "rows"))
family.whole("colnumb", "Ms")(partial(_place, "columns"))
family.whole("el", "Mnn")(element)
family.whole("rowsof", "M")(lambda m: len(m.rows))
family.whole("colsof", "M")(lambda m: len(m.columns))
family.whole("I", "n")(lambda size: _unnamed(np.eye(*_shape(size, size))))
family.whole("det", "M")(lambda m: number_or_missing(np.linalg.det(complete(m))))
family.whole("trace", "M")(lambda m: computed(np.trace, _square(m)))
family.whole("diag0cnt", "M")(lambda m: (_square(m).values.diagonal() == 0).sum())
family.whole("vecdiag", "M")(lambda m: Matrix(_square(m).values.diagonal()[None], ("",), m.columns))
family.whole("issymmetric issym", "M")(lambda m: m.is_symmetric)


@family.whole("get", "w", scoped=True)
def _get(scope: Scope, node: Node) -> Matrix:
    """The older way to e(b) and e(V)."""
    if (name := node.value) not in ("_b", "VCE"):
        raise StataError(198, "invalid syntax", "get() takes _b or VCE")
    if (found := scope.workspace.e.matrices.get("b" if name == "_b" else "V")) is None:
        raise StataError(301, "last estimates not found")
    return found


family.whole("matmissing", "M")(lambda m: (m.values >= MISSING).any())
family.whole("hadamard", "MM")(
    lambda a, b: replace(a, values=computed(np.multiply, *_same_shape(a, b)))
)
