"""Posting a fit as e()."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Part
from stcmd.data.matrix import Matrix
from stcmd.engines.regression.equations import WorkingVariance
from stcmd.language.results import Estimates, ModelRecord, Stored
from stcmd.language.workspace import Workspace

EquationNames = str | Sequence[str]  # one for all the columns, or one for each


def post_estimates(
    workspace: Workspace,
    stored: Mapping[str, Stored],
    columns: Sequence[Column],
    coefficients: Array,
    variance: Array,
    sample: Array,
    equation: EquationNames = "",
    detail: ModelRecord | None = None,
    precise: WorkingVariance | None = None,
    fitted_order: Array | None = None,
) -> None:
    """Set e(). `coefficients` and `variance` cover the columns without a status; others get 0.

    `fitted_order` gives the places among those of `precise`'s coefficients, if they differ.
    """
    b, places = np.zeros(len(columns)), estimated_places(columns)
    b[places] = coefficients
    v = spread_variance(columns, variance, equation)
    matrices = {"b": Matrix.of(b, ["y1"], v.columns), "V": v}
    values = {**matrices, **stored, "properties": "b V"}
    fitted_places = places if fitted_order is None else places[fitted_order]
    precise_at = (precise, fitted_places) if precise else None
    workspace.e = Estimates(values, tuple(columns), workspace.data.mark(sample), detail, precise_at)


def add_to_estimates(workspace: Workspace, more: Mapping[str, Stored]) -> None:
    workspace.e = replace(workspace.e, values={**workspace.e.values, **more})


def spread_variance(
    columns: Sequence[Column], variance: Array, equation: EquationNames = ""
) -> Matrix:
    """A variance of the estimated columns as a named matrix, with zeros for the others."""
    equations = [equation] * len(columns) if isinstance(equation, str) else equation
    names = [
        f"{own}:{column.marked_name}" if own else column.marked_name
        for own, column in zip(equations, columns, strict=True)
    ]
    estimated, spread = estimated_places(columns), np.zeros((len(columns), len(columns)))
    spread[np.ix_(estimated, estimated)] = variance
    return Matrix.of(spread, names, names)


def estimated_places(columns: Sequence[Column]) -> Array:
    return np.flatnonzero([not column.status for column in columns])


_PART = re.compile(r"(?:(\d*)(bn|b|c)?(o?)\.)?(.*)")


def column_named(name: str) -> Column:
    """The column that a name in e(b) stands for."""
    own = name.rpartition(":")[2]
    if own == "_cons":
        return Column()
    marks = [_PART.match(part).groups("") for part in own.split("#")]  # type: ignore[union-attr]
    parts = [
        Part(name, int(level) if level else None, kind == "b") for level, kind, _, name in marks
    ]
    is_base = all(part.is_base for part in parts)
    omitted = any(mark[2] for mark in marks)
    return Column(tuple(parts), "base" if is_base else "omitted" if omitted else "")
