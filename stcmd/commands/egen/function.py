"""What an egen function is given, and how it declares itself."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Groups, Partition, sort_order
from stcmd.data.variable import Rows, Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import parse_expression
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.options import real
from stcmd.language.parsing.varlists import parse_varlist

_POSITIONAL = {("name", "_n"), ("name", "_N"), ("call", "sum")}


@dataclass(frozen=True)
class Request:
    """One use of a function. Its arrays have one entry for each selected row."""

    call: Call
    name: str  # of the new variable
    argument: str
    options: dict[str, Any]
    rows: Rows
    size: int

    @property
    def data(self) -> Dataset:
        return self.call.workspace.data

    @cached_property
    def values(self) -> Array:
        """The argument as an expression, of numbers or texts."""
        if self.options["by"] and _depends_on_row_order(self.argument):
            return self._values_within(self.options["by"])
        return evaluate_column(self.argument, self.call.scope(self.rows))

    def _values_within(self, by: list[str]) -> Array:
        """The expression as the by prefix would see it, worked out on a sorted copy."""
        workspace, data = self.call.workspace, self.data
        order = sort_order([data[name] for name in by])
        places = np.argsort(order)[self.rows]
        rows = np.sort(places)
        workspace.data = data.copy()
        try:
            workspace.data.take(order)
            scope = Scope(workspace, rows, Groups.of(workspace.data, by))
            return evaluate_column(self.argument, scope)[np.searchsorted(rows, places)]
        finally:
            workspace.data = data

    @property
    def numbers(self) -> Array:
        return numeric(self.values)

    @cached_property
    def variables(self) -> list[Variable]:
        """The argument as a varlist."""
        names = parse_varlist(self.argument, self.data)
        if not names:
            raise StataError(100, "varlist required")
        return [self.data[name] for name in names]

    @property
    def variable(self) -> Variable:
        if len(self.variables) > 1:
            raise StataError(103, "too many variables specified")
        return self.variables[0]

    @cached_property
    def groups(self) -> Partition:
        if runs := self.call.groups:
            return Partition(runs.codes[self.rows], len(runs.bounds) - 1)
        keys = [self.data[name] for name in self.options["by"] or []]
        return Partition.of(keys, self.data.nobs, self.rows)


def _depends_on_row_order(expression: str) -> bool:
    return any(
        node.kind == "subscript" or (node.kind, node.value) in _POSITIONAL
        for node in parse_expression(expression).walk()
    )


@dataclass(frozen=True)
class Generated:
    """A function's values for the selected rows, where NaN is missing, and what goes with them."""

    values: Array
    label: str = ""
    storage: str | None = None  # unless the user names a type
    elsewhere: float = np.nan  # the value outside `if` and `in`
    value_label: str = ""


Compute = Callable[[Request], Generated | Array]


@dataclass(frozen=True)
class Function:
    argument: str
    help: str
    compute: Compute
    options: Sequence[Option] = ()
    takes_by: bool = False


FUNCTIONS: dict[str, Function] = {}


def function(
    name: str, argument: str, help: str, *options: Option, by: bool = False
) -> Callable[[Compute], Compute]:
    def declare(compute: Compute) -> Compute:
        FUNCTIONS[name] = Function(argument, help, compute, options, by)
        return compute

    return declare


def one_of(request: Request, *names: str) -> str | None:
    """Which of some options that exclude each other was given, if any."""
    given = [name for name in names if request.options[name]]
    if len(given) > 1:
        raise StataError(198, f"options {given[0]} and {given[1]} may not be combined")
    return given[0] if given else None


PERCENT = Option("P", "which percentile", real(0, 100, exclusive=True), default=50)
