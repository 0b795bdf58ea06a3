"""Storage types, and conversion between them and doubles.

A numeric column is a numpy array of its type that holds Stata's own missing codes.
A string column is an object array of `str`.
"""

import re
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import BLOCK_ROWS, LONG_COLUMN, by_blocks
from stcmd.data.coded_texts import Column, as_array, coded
from stcmd.data.missing import MISSING, MISSING_STEP

LONGEST_FIXED_STRING = 2045
_FLOAT_TO_DOUBLE_MISSING = MISSING / 2.0**127


@dataclass(frozen=True)
class NumericType:
    dtype: type
    lowest: float
    first_missing: float
    default_format: str
    is_integer: bool


NUMERIC_TYPES = {
    "byte": NumericType(np.int8, -127, 101, "%8.0g", True),
    "int": NumericType(np.int16, -32767, 32741, "%8.0g", True),
    "long": NumericType(np.int32, -2147483647, 2147483621, "%12.0g", True),
    "float": NumericType(np.float32, -(2.0**127), 2.0**127, "%9.0g", False),
    "double": NumericType(np.float64, -MISSING, MISSING, "%10.0g", False),
}


def is_storage_type(word: str) -> bool:
    if word in NUMERIC_TYPES or word in ("str", "strL"):
        return True
    return bool(re.fullmatch(r"str[1-9]\d*", word)) and int(word[3:]) <= LONGEST_FIXED_STRING


def default_format(storage: str) -> str:
    if storage in NUMERIC_TYPES:
        return NUMERIC_TYPES[storage].default_format
    return "%9s" if storage == "strL" else f"%{max(int(storage[3:]), 9)}s"


def to_doubles(values: Array, storage: str) -> Array:
    """Stored numbers as doubles. A double column is returned itself, not copied."""
    if storage == "double":
        return values
    kind = NUMERIC_TYPES[storage]
    if values.ndim == 1 and len(values) > LONG_COLUMN:
        return by_blocks(lambda block: to_doubles(block, storage), values, np.float64)
    doubles = values.astype(np.float64)
    if values.size and values.max() >= kind.first_missing:
        missing = np.nonzero(values >= kind.first_missing)
        if kind.is_integer:
            doubles[missing] = MISSING + (doubles[missing] - kind.first_missing) * MISSING_STEP
        else:
            doubles[missing] *= _FLOAT_TO_DOUBLE_MISSING
    return doubles


def from_doubles(doubles: Array, storage: str) -> Array:
    """Doubles in a storage type. Fractions are cut off, and what does not fit becomes `.`."""
    if storage == "double":
        return doubles
    kind = NUMERIC_TYPES[storage]
    if doubles.ndim == 1 and len(doubles) > LONG_COLUMN:
        return by_blocks(lambda block: from_doubles(block, storage), doubles, kind.dtype)
    values = np.trunc(doubles) if kind.is_integer else doubles
    if values.size and not (values.min() >= kind.lowest and values.max() < kind.first_missing):
        missing = np.nonzero(doubles >= MISSING)
        fits = (values >= kind.lowest) & (values < kind.first_missing)
        values = np.where(fits, values, kind.first_missing)
        if kind.is_integer:
            values[missing] += (doubles[missing] - MISSING) / MISSING_STEP
        else:
            values[missing] = doubles[missing] / _FLOAT_TO_DOUBLE_MISSING
    return values.astype(kind.dtype)


def integer_type(doubles: Array) -> str | None:
    """The smallest integer type that holds these values exactly, if there is one."""
    low = high = 0.0
    for start in range(0, len(doubles), BLOCK_ROWS):
        numbers = doubles[start : start + BLOCK_ROWS]
        if not numbers.max() < MISSING:
            numbers = numbers[numbers < MISSING]
        if (numbers != np.trunc(numbers)).any():
            return None
        low, high = numbers.min(initial=low), numbers.max(initial=high)
    for name in ("byte", "int", "long"):
        if low >= NUMERIC_TYPES[name].lowest and high < NUMERIC_TYPES[name].first_missing:
            return name
    return None


def string_type(texts: Column) -> str:
    """The shortest string type that holds these texts, counted in UTF-8 bytes."""
    if (column := coded(texts)) is not None:
        texts = column.without_unused().levels
    listed = as_array(texts).tolist()
    if not all(map(str.isascii, listed)):
        listed = [text.encode(errors="replace") for text in set(listed)]
    width = max(map(len, listed), default=1)
    return f"str{max(width, 1)}" if width <= LONGEST_FIXED_STRING else "strL"


def common_type(first: str, second: str) -> str:
    """The smallest type that holds all values of two numeric, or two string, types."""
    if {first, second} == {"long", "float"}:
        return "double"
    if first in NUMERIC_TYPES:
        return max(first, second, key=list(NUMERIC_TYPES).index)
    if "strL" in (first, second):
        return "strL"
    return max(first, second, key=lambda name: int(name[3:]))


def promoted_type(storage: str, new_values: Array) -> str:
    """The type that a variable needs after `replace` has put new values into it."""
    if storage not in NUMERIC_TYPES:
        return common_type(storage, string_type(new_values))
    numbers = new_values[new_values < MISSING]
    if storage == "double" or not numbers.size:
        return storage
    if np.abs(numbers).max() >= NUMERIC_TYPES["float"].first_missing:
        return "double"
    if storage == "float":
        return storage
    whole = (numbers == np.trunc(numbers)).all()
    return common_type(storage, integer_type(numbers) or ("double" if whole else "float"))


def storage_width(storage: str) -> int:
    """The bytes that one value takes in Stata."""
    if storage in NUMERIC_TYPES:
        return np.dtype(NUMERIC_TYPES[storage].dtype).itemsize
    return 8 if storage == "strL" else int(storage[3:])


def smallest_type(doubles: Array, fractions: str = "double") -> str:
    """The smallest integer type that holds these values; `fractions` if some are not whole."""
    if whole_type := integer_type(doubles):
        return whole_type
    numbers = doubles[doubles < MISSING]
    too_large = np.abs(numbers).max() >= NUMERIC_TYPES["float"].first_missing
    return "double" if too_large or (numbers == np.trunc(numbers)).all() else fractions


def counting_type(counts: Array) -> str | None:
    """The type for counts that float would round; None where the default will do."""
    return "double" if counts.size and counts.max() > 2**24 else None
