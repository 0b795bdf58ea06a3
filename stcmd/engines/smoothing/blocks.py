"""Local polynomial fits from running power sums, in time linear in rows plus points.

Where the kernel is a piecewise polynomial, a window's normal equations are combinations of the sums
of w u^j, w y u^j and w y^2 u^j between its edges. Neighbouring points form a cell. The cell's sums
are taken about its own centre and run outwards from it, a block of rows at a time, so that rows
outside a window never enter its sums. Each fit estimates its own rounding error.
"""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.jit import compiled
from stcmd.engines.smoothing.compiled_equations import shift_sums
from stcmd.engines.smoothing.kernels import Kernel
from stcmd.engines.smoothing.normal_equations import solve_window
from stcmd.engines.smoothing.windows import Scatter, Windows, level_and_spread

_BLOCK = 8
_CELL = 0.25  # its width, as a share of the kernel's reach
# Compiled code cannot be interrupted, so it returns after this much work.
_POINTS_A_CALL, _ROWS_A_CALL = 50_000, 3_000_000


def fit_by_blocks(
    data: Scatter, windows: Windows, kernel: Kernel, degree: int, variances: bool
) -> tuple[Array, Array]:
    """A table of fits, and a mask of the entries that rounding cannot have spoilt."""
    count = len(windows.at)
    fits, trusted = np.full((3, count), np.nan), np.zeros((3, count), dtype=np.bool_)
    edges, shapes, squares = kernel.signed_pieces()
    terms = shapes.shape[1]
    lengths = np.array([2 * degree + terms, degree + terms, 1])
    if variances:
        lengths[[0, 2]] = 2 * degree + squares.shape[1], terms
    spread = level_and_spread(data.y)[1]
    if not variances:
        squares = np.empty((len(shapes), 0))
    gain = np.abs(shapes).sum(axis=1).max()  # bounds the terms that add up to the kernel
    pieces = float(kernel.limit), float(gain), edges, shapes, squares
    done = 0
    while done < count:
        done = _fit_cells(data, windows, pieces, degree, lengths, spread, done, fits, trusted)
    return fits, trusted


@compiled
def _fit_cells(
    data: Scatter,
    windows: Windows,
    pieces: tuple[float, float, Array, Array, Array],
    degree: int,
    lengths: Array,
    spread: float,
    start: int,
    fits: Array,
    trusted: Array,
) -> int:
    """Fit some windows from `start` on, and return the number of the next."""
    at, bandwidth, first, stop = windows
    limit, gain, edges, shapes, squares = pieces
    rows, width = len(data.x), lengths[0] + lengths[1] + lengths[2]
    sums = np.empty((len(edges), width))  # from the centre to each edge
    moments = np.empty((4, 2 * degree + 1))  # of k w, k w y, k w y^2 and k^2 w
    shape = np.empty(max(shapes.shape[1], squares.shape[1]))
    work = np.empty((degree + 3, degree + 2))
    last, swept = min(start + _POINTS_A_CALL, len(at)), 0
    while start < last and swept < _ROWS_A_CALL:
        unit, end = limit * bandwidth[start], start + 1
        low, high = first[start], stop[start]
        while (
            end < last
            and at[end] - at[end - 1] >= 0
            and at[end] - at[start] <= _CELL * unit
            and 0.5 < bandwidth[end] / bandwidth[start] < 2
        ):
            low, high = min(low, first[end]), max(high, stop[end])
            end += 1
        centre = (at[start] + at[end - 1]) / 2
        middle = _first_from(data.x, low, high, centre)
        a, b, c = (
            data.y[max(middle - 2, 0)],
            data.y[max(middle - 1, 0)],
            data.y[min(middle, rows - 1)],
        )
        level = max(min(a, b), min(max(a, b), c))  # their median, which y is measured from
        frame = centre, 1 / unit, level
        table = _running_sums(data, frame, lengths, low, middle, high)
        swept += high - low + _BLOCK
        for i in range(start, end):
            if stop[i] - first[i] < 2:
                continue
            reach = limit * bandwidth[i]
            for e in range(len(edges)):
                row = first[i] if e == 0 else stop[i]
                if 0 < e < len(edges) - 1:
                    row = _first_from(data.x, first[i], stop[i], at[i] + edges[e] * reach)
                blocks = (row - middle) // _BLOCK if row >= middle else -((middle - row) // _BLOCK)
                for j in range(sums.shape[1]):
                    sums[e, j] = table[(middle - low) // _BLOCK + blocks, j]
                _add_rows(data, frame, lengths, middle + blocks * _BLOCK, row, sums, e)
            offset = (at[i] - centre) / unit
            moments[:] = 0
            for piece in range(len(shapes)):
                _recentre(shapes, piece, unit / reach, offset, 1 / bandwidth[i], shape)
                place = 0
                for kind in range(3):
                    _weigh(sums, piece, place, lengths[kind], shape, shapes.shape[1], moments, kind)
                    place += lengths[kind]
                if squares.shape[1]:
                    _recentre(squares, piece, unit / reach, offset, bandwidth[i] ** -2.0, shape)
                    _weigh(sums, piece, 0, lengths[0], shape, squares.shape[1], moments, 3)
            shift_sums(moments, offset)
            # The sizes of the terms that were added up, from which rounding errors follow.
            weight = sums[-1, 0] - sums[0, 0]
            top = (sums[-1, 2 * degree] - sums[0, 2 * degree]) / weight
            radius = abs(top) ** (0.5 / max(degree, 1)) + abs(offset)
            place = lengths[0] + lengths[1]
            size_of_y = np.sqrt(abs(sums[-1, place] - sums[0, place]) / weight)
            sizes = weight, gain / bandwidth[i], radius, size_of_y, float(stop[i] - first[i])
            variances = squares.shape[1] > 0
            solve_window(moments, sizes, unit, level, spread, variances, work, fits, trusted, i)
        start = end
    return start


@compiled
def _first_from(x: Array, low: int, high: int, value: float) -> int:
    """np.searchsorted on some of the rows; numba takes seconds to compile its own."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if x[middle] < value else (low, middle)
    return low


@compiled
def _running_sums(
    data: Scatter, frame: tuple[float, ...], lengths: Array, low: int, middle: int, high: int
) -> Array:
    """The sums from row `middle` to every block's edge; to the left they count as negative."""
    left, right = (middle - low) // _BLOCK, (high - middle) // _BLOCK
    table = np.zeros((left + 1 + right, lengths[0] + lengths[1] + lengths[2]))
    lost = np.empty(table.shape[1])
    for side, count in ((-1, left), (1, right)):
        lost[:] = 0
        for block in range(count):
            row, here = middle + side * block * _BLOCK, left + side * (block + 1)
            _add_rows(data, frame, lengths, row, row + side * _BLOCK, table, here)
            for j in range(table.shape[1]):  # Kahan's compensated sum
                term = table[here, j] - lost[j]
                table[here, j] = table[here - side, j] + term
                lost[j] = (table[here, j] - table[here - side, j]) - term
    return table


@compiled
def _add_rows(
    data: Scatter,
    frame: tuple[float, ...],
    lengths: Array,
    start: int,
    stop: int,
    sums: Array,
    line: int,
) -> None:
    """Add the rows from `start` to `stop` to a line of sums, or take them off if it runs back."""
    centre, scale, level = frame
    plain, with_y, with_square = lengths[0], lengths[1], lengths[2]
    for row in range(min(start, stop), max(start, stop)):
        u, y = (data.x[row] - centre) * scale, data.y[row] - level
        term = data.weights[row] if stop > start else -data.weights[row]
        for j in range(plain):
            sums[line, j] += term
            if j < with_y:
                sums[line, plain + j] += term * y
                if j < with_square:
                    sums[line, plain + with_y + j] += term * y * y
            term *= u


@compiled
def _recentre(
    shapes: Array, piece: int, stretch: float, offset: float, height: float, shape: Array
) -> None:
    """Write the coefficients in u of height * P(stretch * (u - offset)) to `shape`."""
    terms = shapes.shape[1]
    for j in range(terms):
        shape[j] = shapes[piece, j] * height
        height *= stretch
    for i in range(terms - 1):
        for j in range(terms - 2, i - 1, -1):
            shape[j] -= offset * shape[j + 1]


@compiled
def _weigh(
    sums: Array,
    piece: int,
    place: int,
    length: int,
    shape: Array,
    terms: int,
    moments: Array,
    kind: int,
) -> None:
    """Add a piece's power sums, weighted by its polynomial, to one kind of moment."""
    for j in range(min(length - terms + 1, moments.shape[1])):
        total = 0.0
        for i in range(terms):
            total += shape[i] * (sums[piece + 1, place + i + j] - sums[piece, place + i + j])
        moments[kind, j] += total
