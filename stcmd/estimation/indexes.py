"""A model's linear indexes on given data: one for each equation, and each ancillary parameter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import ANCILLARY, Column
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Rows, Variable
from stcmd.engines.regression.regressors import row_blocks
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficient_vector, variance_of_each
from stcmd.language.results import Estimates


@dataclass(frozen=True)
class Index:
    name: str  # of the equation, or as in `/cut1`
    places: tuple[int, ...]  # in e(b)
    columns: tuple[Column, ...]  # an ancillary parameter has the constant
    offset: str = ""  # a variable, or `ln(variable)`

    def values(self, b: Array, column_values: Callable[[Column], Array | float]) -> Array:
        total = np.zeros(())
        for place, column in zip(self.places, self.columns, strict=True):
            total = total + b[place] * column_values(column)
        return total


def indexes_of(e: Estimates) -> list[Index]:
    """In the order of e(b). Offsets are e(offset), or e(offset1), e(offset2) and so on."""
    members: dict[str, dict[int, Column]] = {}
    for place, (equation, column) in enumerate(zip(e.equations, e.columns, strict=True)):
        if equation.startswith(ANCILLARY):
            members[ANCILLARY + column.name] = {place: Column()}
        else:
            members.setdefault(equation, {})[place] = column
    offsets = {"offset1": e.macros.get("offset", "")} | e.macros
    return [
        Index(name, tuple(own), tuple(own.values()), offsets.get(f"offset{number}", ""))
        for number, (name, own) in enumerate(members.items(), 1)
    ]


def index_number(indexes: Sequence[Index], typed: str) -> int:
    """The place of the index that `#2` or an equation's name stands for."""
    for number, index in enumerate(indexes):
        if typed in (index.name, f"#{number + 1}"):
            return number
    hint = "the equations are " + ", ".join(index.name for index in indexes)
    raise StataError(303, f"equation {typed} not found", hint, typed)


def all_indexes(e: Estimates, data: Dataset, rows: Array, with_offset: bool = True) -> Array:
    """(m, n), with NaN where a variable of the equation is missing."""
    b, indexes = coefficient_vector(e), indexes_of(e)
    values = np.zeros((max(len(indexes), 1), len(rows)))
    for own, index in zip(values, indexes, strict=False):
        for name in {part.name for column in index.columns for part in column.parts}:
            model_variable(data, name)
        own += index.values(b, lambda column: column.values(data, rows))
        if with_offset:
            own += offset_values(index.offset, data, rows)
    return values


def index_of(e: Estimates, data: Dataset, rows: Array, with_offset: bool = True) -> Array:
    """x b of the first equation."""
    return all_indexes(e, data, rows, with_offset)[0]


def offset_values(offset: str, data: Dataset, rows: Rows) -> Array | float:
    if not offset.startswith("ln("):
        return missing_to_nan(model_variable(data, offset).doubles(rows)) if offset else 0.0
    exposure = missing_to_nan(model_variable(data, offset[3:-1]).doubles(rows))
    return np.log(np.where(exposure > 0, exposure, np.nan))


def index_variance(e: Estimates, data: Dataset, rows: Array, number: int = 0) -> Array:
    """x e(V) x' for each row."""
    index, variances = indexes_of(e)[number], np.empty(len(rows))
    for block in row_blocks(len(rows)):
        x = np.zeros((len(e.columns), len(rows[block])))
        x[list(index.places)] = [column.values(data, rows[block]) for column in index.columns]
        variances[block] = variance_of_each(e, x.T)
    return variances


def outcome_values(e: Estimates, data: Dataset, rows: Array) -> Array:
    return missing_to_nan(model_variable(data, e.macros["depvar"].split()[0]).doubles(rows))


def model_variable(data: Dataset, name: str) -> Variable:
    """Once `x` is dropped, its name must not pass as an abbreviation of `x2`."""
    variable = data[name]
    if variable.name != name:
        raise StataError(111, f"variable {name} not found", "the model needs it")
    return variable
