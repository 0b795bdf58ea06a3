"""Where an expression is evaluated."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Groups
from stcmd.data.variable import Rows

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace


@dataclass(slots=True)
class Scope:
    """These rows of the data, or with `rows` None one scalar."""

    workspace: Workspace
    rows: Rows | None = None
    groups: Groups | None = None  # under `by`, _n, _N and subscripts count within the group
    constants: Sequence[float | str] = ()  # see `parse_with_constants`
    in_matrix: bool = False  # in a matrix expression, a matrix hides a variable of its name
    draws: Callable[[Array], Array] | None = None  # stands in for the stream; see random_order.py

    @property
    def size(self) -> int:
        if isinstance(self.rows, slice):
            return len(range(self.workspace.data.nobs)[self.rows])
        return 1 if self.rows is None else len(self.rows)

    def row_numbers(self) -> Any:
        """The rows, counted from 0. A scalar expression reads the first."""
        if isinstance(self.rows, slice):
            return np.arange(*self.rows.indices(self.workspace.data.nobs))
        return 0 if self.rows is None else self.rows

    def group_bounds(self) -> tuple[Any, Any]:
        """Where each row's group starts, and where the next one does."""
        if self.groups is None or self.rows is None:
            return 0, self.workspace.data.nobs
        codes = self.groups.codes[self.rows]
        return self.groups.bounds[codes], self.groups.bounds[codes + 1]

    def rows_at(self, position: Any) -> Any:
        """The rows at positions counted from 1 in each row's group; -1 outside the group."""
        start, stop = self.group_bounds()
        row = start + np.trunc(position) - 1
        return np.where((row >= start) & (row < stop), row, -1).astype(np.intp)
