"""Operators and subscripts on matrices.

While an expression is worked out, a row or column that came from plain numbers has the name "".
`named` then gives it the default name of the place where it ended up.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.matrix import Matrix, check_size
from stcmd.data.missing import MISSING, missing_to_nan, numbers_or_missing
from stcmd.data.time_series import canonical_name
from stcmd.errors import StataError, did_you_mean, type_mismatch

NULL = Matrix(np.empty((0, 0)), (), ())  # what nullmat() gives for a matrix that does not exist
Index = float | str | tuple[float | str, float | str]  # one place, or the ends of a range


def not_conformable(hint: str | None = None) -> StataError:
    return StataError(503, "conformability error", hint)


def as_matrix(value: Any) -> Matrix:
    if isinstance(value, Matrix):
        return value
    if not isinstance(value, float):
        raise type_mismatch("a matrix is needed here")
    return Matrix(np.array([[value]]), ("",), ("",))


def named(matrix: Matrix) -> Matrix:
    rows = tuple(name or f"r{i}" for i, name in enumerate(matrix.rows, 1))
    columns = tuple(name or f"c{j}" for j, name in enumerate(matrix.columns, 1))
    return Matrix(matrix.values, rows, columns)


def transposed(matrix: Matrix) -> Matrix:
    matrix = named(matrix)
    return Matrix(matrix.values.T, matrix.columns, matrix.rows)


def computed(function: Callable[..., Array], *matrices: Matrix) -> Array:
    """Apply a numpy function so that missing entries spread."""
    with np.errstate(all="ignore"):
        return numbers_or_missing(function(*(missing_to_nan(m.values) for m in matrices)))


def apply_to_matrices(symbol: str, left_value: Any, right_value: Any) -> Matrix:
    left, right = as_matrix(left_value), as_matrix(right_value)
    if symbol in ",\\":
        return _joined(symbol, left, right)
    if symbol == "#":
        return _kronecker(named(left), named(right))
    if symbol not in ("+", "-", "*", "/"):
        raise type_mismatch(f"{symbol} does not apply to matrices")
    shapes = left.values.shape, right.values.shape
    if symbol in "+-" and shapes[0] == shapes[1]:
        values = computed(np.add if symbol == "+" else np.subtract, left, right)
        return Matrix(
            values, _dominant(left.rows, right.rows), _dominant(left.columns, right.columns)
        )
    if symbol in "*/" and shapes[1] == (1, 1):
        values = computed(np.multiply if symbol == "*" else np.divide, left, right)
        product = symbol == "*" and shapes[0][1] == 1 and right is right_value
        return Matrix(values, left.rows, right.columns if product else left.columns)
    if symbol == "*" and shapes[0][1] == shapes[1][0] and left is left_value:
        check_size(shapes[0][0], shapes[1][1])
        return Matrix(computed(np.matmul, left, right), left.rows, right.columns)
    if symbol == "*" and shapes[0] == (1, 1):
        return Matrix(computed(np.multiply, left, right), right.rows, right.columns)
    raise _mismatch(symbol, left, right)


def places(names: Sequence[str], wanted: str) -> list[int]:
    """Where `name`, `equation:name` or `equation:` stands among row or column names."""
    equation, colon, name = wanted.strip().rpartition(":")
    parts = [full.rpartition(":") for full in names]
    inside = [
        i for i, part in enumerate(parts) if not colon or (part[0] or "_") == (equation or "_")
    ]
    if colon and not name:
        return inside
    exact = [i for i in inside if parts[i][2] == name]
    return (exact or [i for i in inside if _unmarked(parts[i][2]) == _unmarked(name)])[:1]


def element(matrix: Matrix, row: Any, column: Any) -> Any:
    """The entries at places counted from 1; missing outside the matrix."""
    table = matrix.values
    i, j = np.trunc(row) - 1, np.trunc(column) - 1
    inside = (i >= 0) & (i < table.shape[0]) & (j >= 0) & (j < table.shape[1])
    indices = (np.where(inside, index, 0).astype(np.intp) for index in (i, j))
    return np.where(inside, table[tuple(indices)], MISSING)


def submatrix(matrix: Matrix, row: Index, column: Index) -> Matrix:
    rows, columns = chosen(matrix.rows, row), chosen(matrix.columns, column)
    return Matrix(
        matrix.values[np.ix_(rows, columns)],
        tuple(matrix.rows[i] for i in rows),
        tuple(matrix.columns[j] for j in columns),
    )


def chosen(names: Sequence[str], index: Index) -> list[int]:
    """The places, counted from 0, that a subscript stands for. A range may end at `.`."""
    if isinstance(index, tuple):
        first = chosen(names, index[0])[0]
        last = len(names) - 1 if index[1] == MISSING else chosen(names, index[1])[-1]
        if first > last:
            raise not_conformable("the range runs backwards")
        return list(range(first, last + 1))
    if isinstance(index, str):
        if found := places(names, index):
            return found
        raise StataError(111, f"{index} not found", did_you_mean(index, names), index)
    if not 1 <= index < len(names) + 1:
        raise not_conformable(f"a subscript lies outside 1 to {len(names)}")
    return [int(index) - 1]


def _unmarked(name: str) -> list[tuple[str, str]]:
    """A name without the marks of base and omitted levels, its parts in a fixed order."""
    parts = (part.rpartition(".") for part in canonical_name(name).split("#"))
    return sorted(("".join(c for c in head if c not in "icbno"), own) for head, _, own in parts)


def _dominant(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    """The first names, unless they are only defaults and the second are there."""
    defaults = all(name in ("", f"r{i}", f"c{i}") for i, name in enumerate(first, 1))
    return second if defaults and any(second) else first


def _joined(symbol: str, left: Matrix, right: Matrix) -> Matrix:
    if not left.rows or not right.rows:
        return left if left.rows else right
    if symbol == "," and len(left.rows) == len(right.rows):
        check_size(len(left.rows), len(left.columns) + len(right.columns))
        values = np.hstack([left.values, right.values])
        return Matrix(values, _dominant(left.rows, right.rows), left.columns + right.columns)
    if symbol == "\\" and len(left.columns) == len(right.columns):
        check_size(len(left.rows) + len(right.rows), len(left.columns))
        values = np.vstack([left.values, right.values])
        return Matrix(values, left.rows + right.rows, _dominant(left.columns, right.columns))
    raise _mismatch(symbol, left, right)


def _kronecker(left: Matrix, right: Matrix) -> Matrix:
    def crossed(outer: Sequence[str], inner: Sequence[str]) -> tuple[str, ...]:
        return tuple(f"{a.rpartition(':')[2]}:{b.rpartition(':')[2]}" for a in outer for b in inner)

    check_size(len(left.rows) * len(right.rows), len(left.columns) * len(right.columns))
    names = crossed(left.rows, right.rows), crossed(left.columns, right.columns)
    return Matrix(computed(np.kron, left, right), *names)


def _mismatch(symbol: str, left: Matrix, right: Matrix) -> StataError:
    first, second = (f"{len(m.rows)} x {len(m.columns)}" for m in (left, right))
    return not_conformable(f"the sizes are ({first}) {symbol} ({second})")
