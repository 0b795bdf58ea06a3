"""The one demeaning engine: takes group effects and group-specific slopes out of columns.

Each effect gets a basis that is orthonormal within its groups. The largest effect, D, is then
removed exactly. The coefficients c of the others, E, solve (E'E - E'D D'E) c = E'(x - D D'x),
which has an entry for each pair of groups that meet, and so is solved without a pass over the rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import BLOCK_ROWS, side_by_side
from stcmd.engines.linear_algebra import COLLINEAR

TOLERANCE, MOST_ITERATIONS = 1e-8, 16_000


@dataclass(frozen=True)
class Effect:
    """An intercept, some slopes or both, for each group."""

    codes: Array  # (n,) each row's group, numbered from 0 without gaps
    count: int
    intercept: bool = True
    slopes: tuple[Array, ...] = ()

    @property
    def width(self) -> int:
        return self.intercept + len(self.slopes)


@dataclass(frozen=True)
class _Basis:
    """A column for each group: `values` (or 1) on its rows times `scale`, which gives length 1."""

    codes: Array
    values: Array | None
    scale: Array  # 0 for a group in which the column adds nothing
    recipe: Array  # (effect's width, groups): `values` in terms of the intercept and the slopes

    def coefficients(self, column: Array, weights: Array | None) -> Array:
        terms = _product(column, self.values, weights)
        return np.bincount(self.codes, terms, len(self.scale)) * self.scale

    def subtract(self, coefficients: Array, column: Array) -> None:
        each = coefficients * self.scale
        for start in range(0, len(column), BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            part = each.take(self.codes[rows], mode="wrap")
            column[rows] -= part if self.values is None else part * self.values[rows]


@dataclass(frozen=True)
class Removal:
    iterations: int
    converged: Array  # for each column
    coefficients: list[Array]  # for each effect: (columns, its width, its groups)


class Absorber:
    def __init__(
        self,
        effects: Sequence[Effect],
        weights: Array | None = None,
        tolerance: float = TOLERANCE,
        most_iterations: int = MOST_ITERATIONS,
    ) -> None:
        self.effects, self._weights = effects, weights
        self._tolerance, self._most_iterations = tolerance, most_iterations
        self._bases = [_orthonormal(effect, weights) for effect in effects]
        self._largest = int(np.argmax([effect.count * effect.width for effect in effects]))
        self._first = self._bases[self._largest]
        self._others = [b for own in self._bases if own is not self._first for b in own]

    def empty_slopes(self, number: int) -> list[int]:
        """For each slope of an effect, the groups in which it cannot be estimated."""
        slopes = self._bases[number][self.effects[number].intercept :]
        return [int(np.count_nonzero(basis.scale == 0)) for basis in slopes]

    def remove(self, columns: Sequence[Array]) -> Removal:
        """Replace each column, in place, by its residual from a regression on the effects."""
        rows, weights = len(columns[0]), self._weights

        def start(column: Array) -> tuple[Array, Array, float]:
            first = [basis.coefficients(column, weights) for basis in self._first]
            _subtract(self._first, np.concatenate(first), column)
            others = [basis.coefficients(column, weights) for basis in self._others]
            squares = float(np.einsum("i,i", column, _product(column, weights)))
            return np.concatenate(first), np.concatenate([np.empty(0), *others]), squares

        first, right, squares = map(np.array, zip(*side_by_side(start, columns, rows), strict=True))
        if not self._others:
            return Removal(1, np.ones(len(columns), dtype=bool), self._as_typed(first, right))
        others, iterations, converged = self._system.solve(
            right, squares, self._tolerance, self._most_iterations
        )
        shared = (self._system.links @ others.T).T

        def finish(j: int) -> None:
            _subtract(self._others, others[j], columns[j])
            _subtract(self._first, -shared[j], columns[j])

        side_by_side(finish, range(len(columns)), rows)
        return Removal(iterations, converged, self._as_typed(first - shared, others))

    def _as_typed(self, first: Array, others: Array) -> list[Array]:
        """Coefficients of the bases as those of each effect's intercept and slopes."""
        found, pieces = [], iter(_split(self._others, others))
        for bases in self._bases:
            own = iter(_split(bases, first)) if bases is self._first else pieces
            found.append(np.sum([(next(own) * b.scale)[:, None] * b.recipe for b in bases], axis=0))
        return found

    @cached_property
    def _system(self) -> Any:
        from scipy import sparse

        from stcmd.engines.regression.linked_groups import LinkedGroups

        def block(first: _Basis, second: _Basis) -> Any:
            if first is second:
                return sparse.diags_array((first.scale > 0).astype(float))
            values = _product(np.ones(len(first.codes)), first.values, second.values, self._weights)
            places = (first.codes.astype(np.int32), second.codes.astype(np.int32))
            cells = sparse.csr_array((values, places), (len(first.scale), len(second.scale)))
            cells.data *= np.repeat(first.scale, np.diff(cells.indptr))
            cells.data *= second.scale[cells.indices]
            return cells

        def products(left: list[_Basis]) -> Any:
            blocks = [[block(first, second) for second in self._others] for first in left]
            alone = len(left) == len(self._others) == 1
            return blocks[0][0].tocsr() if alone else sparse.block_array(blocks, format="csr")

        return LinkedGroups(products(self._others), products(self._first))


def _product(column: Array, *factors: Array | None) -> Array:
    for factor in factors:
        column = column if factor is None else column * factor
    return column


def _split(bases: Sequence[_Basis], coefficients: Array) -> list[Array]:
    ends = np.cumsum([len(basis.scale) for basis in bases], dtype=int)
    return np.split(coefficients, ends[:-1], axis=-1)


def _subtract(bases: Sequence[_Basis], coefficients: Array, column: Array) -> None:
    for basis, own in zip(bases, _split(bases, coefficients), strict=True):
        basis.subtract(own, column)


def _orthonormal(effect: Effect, weights: Array | None) -> list[_Basis]:
    """Gram-Schmidt within each group."""
    codes, count, bases = effect.codes, effect.count, list[_Basis]()
    recipes = np.eye(effect.width)[:, :, None] * np.ones(count)
    if effect.intercept:
        bases.append(_Basis(codes, None, np.bincount(codes, weights, count) ** -0.5, recipes[0]))
    for slope, recipe in zip(effect.slopes, recipes[effect.intercept :], strict=True):
        values = slope.copy()
        if effect.intercept:  # less one of the group's own values, a constant is exactly 0
            typical = np.empty(count)
            typical[codes] = slope
            values -= typical[codes]
            recipe[0] -= typical
        before = np.bincount(codes, _product(values**2, weights), count)
        for basis in bases * 2:  # the second round takes out the rounding error of the first
            coefficients = basis.coefficients(values, weights)
            basis.subtract(coefficients, values)
            recipe -= coefficients * basis.scale * basis.recipe
        squares = np.bincount(codes, _product(values**2, weights), count)
        scale = np.where(squares > COLLINEAR * before, squares, np.inf) ** -0.5
        bases.append(_Basis(codes, values, scale, recipe))
    return bases
