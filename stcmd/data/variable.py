"""One column of a data set."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import gathered
from stcmd.data import storage as types
from stcmd.data.coded_texts import FEWEST_CODED_ROWS, CodedTexts, Column, as_array, coded
from stcmd.data.missing import numbers_or_missing
from stcmd.errors import StataError, type_mismatch

Rows = Array | slice
ALL_ROWS = slice(None)
_RESERVED = {"_all", "_b", "_coef", "_cons", "_n", "_N", "_pi", "_pred", "_rc", "_se", "_skip"}
_RESERVED |= {"if", "in", "using", "with"}


class _Values:
    """A field that takes an array or coded texts, and always reads as an array."""

    def __get__(self, variable: Variable, owner: Any = None) -> Array:
        return as_array(variable.column)

    def __set__(self, variable: Variable, column: Column) -> None:
        variable.__dict__["values"] = column


@dataclass(frozen=True, eq=False)
class Variable:
    """A column never changes in place, so copies of a data set can share it.

    A long string column may be held as codes; its array is made when `values` is first read.
    """

    name: str
    values: Array
    storage: str
    format: str
    label: str = ""
    value_label: str = ""

    @staticmethod
    def of(name: str, values: Column, storage: str | None = None, label: str = "") -> Variable:
        """A new variable from numbers (NaN is missing; float by default) or from texts."""
        if isinstance(values, CodedTexts) or values.dtype.kind in "OU":
            if storage in types.NUMERIC_TYPES:
                raise type_mismatch()
            if not isinstance(values, CodedTexts):
                values = values.astype(object, copy=False)
            needed = types.string_type(values)
            storage = needed if storage in (None, "str") else types.common_type(storage, needed)
        else:
            storage = storage or "float"
            if storage not in types.NUMERIC_TYPES:
                raise type_mismatch()
            values = types.from_doubles(numbers_or_missing(values), storage)
        return Variable(name, cast(Array, values), storage, types.default_format(storage), label)

    @property
    def column(self) -> Column:
        """`values` as they are held."""
        return self.__dict__["values"]

    @property
    def is_string(self) -> bool:
        return self.storage not in types.NUMERIC_TYPES

    @property
    def title(self) -> str:
        """The label, or the name if there is none."""
        return self.label or self.name

    def read(self, rows: Rows = ALL_ROWS) -> Array:
        """Texts, or doubles with missing codes. The result must not be written to."""
        return as_array(self.held(rows)) if self.is_string else self.doubles(rows)

    def held(self, rows: Rows = ALL_ROWS) -> Column:
        """`values[rows]`, which stay coded if they are."""
        column = self.column
        if isinstance(column, CodedTexts):
            return column if rows is ALL_ROWS else column.with_codes(column.codes[rows])
        return column[rows]

    def but(self, **changes: Any) -> Variable:
        """`dataclasses.replace`, which leaves a coded column coded."""
        return replace(self, **{"values": self.column, **changes})

    def doubles(self, rows: Rows = ALL_ROWS) -> Array:
        if self.is_string:
            raise type_mismatch(self.why_not_numeric())
        return types.to_doubles(self.values[rows], self.storage)

    def is_missing(self, rows: Rows = ALL_ROWS) -> Array:
        column = self.held(rows)
        if not self.is_string:
            return as_array(column) >= types.NUMERIC_TYPES[self.storage].first_missing
        if not isinstance(column, CodedTexts):
            return column == ""
        blank = column.levels == ""
        return column.spread(blank) if blank.any() else np.zeros(len(column), dtype=bool)

    def has_missing(self) -> bool:
        if self.is_string:
            return bool(self.is_missing().any())
        return self.values.max(initial=0) >= types.NUMERIC_TYPES[self.storage].first_missing

    def missing_values(self, count: int) -> Array:
        """`count` missing values in this variable's storage type."""
        if self.is_string:
            return np.full(count, "", dtype=object)
        kind = types.NUMERIC_TYPES[self.storage]
        return np.full(count, kind.first_missing, dtype=kind.dtype)

    def taken(self, rows: Array) -> Variable:
        """This variable with the rows of these numbers, in this order; -1 is the last."""
        column = self.column
        if self.is_string and len(rows) > len(column) // 8:
            column = coded(column) or column
        if isinstance(column, CodedTexts):
            return self.but(values=column.with_codes(gathered(column.codes, rows)))
        return replace(self, values=gathered(column, rows))

    def taken_or_missing(self, rows: Array) -> Variable:
        """`taken`, where row -1 stands for a missing value."""
        padded = np.concatenate([self.values, self.missing_values(1)])
        if self.is_string and len(rows) > max(2 * len(padded), FEWEST_CODED_ROWS):
            return self.but(values=CodedTexts(padded, (rows % len(padded)).astype(np.int32)))
        return replace(self, values=padded).taken(rows)

    def recast(self, storage: str) -> Variable:
        """The same values in another type. A default format follows the type."""
        if storage == self.storage:
            return self
        values = self.column if self.is_string else types.from_doubles(self.doubles(), storage)
        had_default = self.format == types.default_format(self.storage)
        new_format = types.default_format(storage) if had_default else self.format
        return self.but(values=values, storage=storage, format=new_format)

    def with_numbers(self, doubles: Array) -> Variable:
        """This variable with other values, in a larger type if they need one."""
        roomy = self.recast(types.promoted_type(self.storage, doubles))
        return replace(roomy, values=types.from_doubles(doubles, roomy.storage))

    def as_held(self, number: float) -> float:
        """A typed number rounded as a float variable rounds it, so that 0.1 finds its 0.1."""
        rounds = self.storage == "float" and abs(number) < 2.0**127
        return float(np.float32(number)) if rounds else number

    def why_not_numeric(self) -> str:
        """A hint for a string variable that was used where a number is needed."""
        from stcmd.data.string_advice import conversion_advice

        return conversion_advice(self.name, self.values.tolist())


# Set late, or dataclass would take it for a default.
Variable.values = _Values()  # type: ignore[assignment]


def is_valid_name(name: str) -> bool:
    reserved = name in _RESERVED or (name != "str" and types.is_storage_type(name))
    return name.isidentifier() and len(name) <= 32 and not reserved


def check_name(name: str) -> None:
    if not is_valid_name(name):
        raise StataError(198, f"{name} invalid name", culprit=name)


def abbreviate(name: str, width: int) -> str:
    """Shorten a name to `width` characters as Stata's tables do: `displa~t`, `inc~1978`."""
    if len(name) <= width:
        return name
    digits = len(name) - len(name.rstrip("0123456789"))
    tail = digits if 0 < digits <= width - 3 else 1
    return f"{name[: width - 1 - tail]}~{name[-tail:]}"
