"""What the readers and writers of other programs' files share."""

from dataclasses import dataclass, field, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.missing import MISSING, numbers_or_missing
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.memory import require_memory

MOST_COLUMNS = 120_000
LARGEST_EXACT_INTEGER = 2**53
_BYTES_PER_CELL = 24
_LINES_TO_NAME = 8
_COLUMNS_TO_NAME = 4
_LARGEST_EXACT_IN_FLOAT = 2**24
_SMALLEST_IN_FLOAT = 1e-37
_EPOCH = np.datetime64("1960-01-01", "ms")
_DAY = 86_400_000
_DAYS_OF_YEARS_100_TO_9999 = (-679_350, 2_936_550)


@dataclass
class Imported:
    """Data, with what their reader decided unasked and what the user should look at."""

    data: Dataset = field(default_factory=Dataset)
    guesses: list[str] = field(default_factory=list)
    risky_guesses: list[str] = field(default_factory=list)  # those that drop rows or change values
    warnings: list[str] = field(default_factory=list)
    encoding: str = ""
    delimiter: str = ""
    _explained: dict[str, tuple[str, Array]] = field(default_factory=dict)

    def guess(self, text: str, risky: bool = True) -> None:
        if text not in self.guesses:
            self.guesses.append(text)
            self.risky_guesses += [text] * risky

    def explain_string(self, name: str, remark: str, culprits: Array) -> None:
        """Say why a variable is not numeric; `culprits` are the numbers of the rows to blame."""
        self.withdraw_explanation(name)
        self._explained[name] = remark, culprits
        self.warnings.append(remark)

    def withdraw_explanation(self, name: str) -> None:
        if name in self._explained:
            self.warnings.remove(self._explained.pop(name)[0])

    def culprits(self, name: str) -> Array:
        return self._explained[name][1] if name in self._explained else np.empty(0, dtype=int)

    def mention_blank_rows(self, count: int) -> None:
        if count:
            self.guess(f"{count:,} row{'s' * (count > 1)} without values left out")


def check_table_size(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        hint = f"the file has {columns:,} columns, and the limit is {MOST_COLUMNS:,}"
        raise StataError(900, "no room to add more variables", hint)
    require_memory(rows * columns * _BYTES_PER_CELL, f"{rows:,} rows of {columns:,} columns")


def lines_named(numbers: list[int], noun: str = "line") -> str:
    """`line 3`, `lines 3, 8`, or the first few and a count."""
    shown, rest = ", ".join(map(str, numbers[:_LINES_TO_NAME])), len(numbers) - _LINES_TO_NAME
    return f"{noun}{'s' * (len(numbers) > 1)} {shown}" + f" and {rest:,} more" * (rest > 0)


def first_few(items: list[str], separator: str = ", ") -> str:
    """Variables, or remarks on each, for a message."""
    rest = len(items) - _COLUMNS_TO_NAME
    if rest < 2:
        return separator.join(items)
    return separator.join([*items[:_COLUMNS_TO_NAME], f"and {rest:,} more variables"])


def value_named(text: str, row: int) -> str:
    """A cell, for a message; `row` counts from 0."""
    text = " ".join(text.split())
    return f'"{text[:40]}{"..." * (len(text) > 40)}" in observation {row + 1:,}'


def number_variable(name: str, numbers: Array, as_double: bool = False) -> Variable:
    """Numbers in the smallest type that keeps every digit before the decimal point."""
    # The first few mostly show that the many need not be searched for fractions.
    numbers = numbers_or_missing(numbers)
    if integer_type(numbers[:1000]) and (storage := integer_type(numbers)):
        return Variable.of(name, numbers, storage)
    if as_double and (numbers[:1000] % 1).any():
        return Variable.of(name, numbers, "double")
    sizes = np.abs(numbers[(numbers < MISSING) & (numbers != 0)])
    largest = sizes.max()
    fits_float = largest <= _LARGEST_EXACT_IN_FLOAT and sizes.min() >= _SMALLEST_IN_FLOAT
    variable = Variable.of(name, numbers, "float" if fits_float and not as_double else "double")
    if 2**30 < largest <= LARGEST_EXACT_INTEGER and (sizes == np.trunc(sizes)).all():
        return replace(variable, format=f"%{len(str(int(largest))) + 1}.0f")
    return variable


def date_variable(name: str, times: Array, has_times: bool = False) -> Variable:
    """A %td variable from datetime64 values, or a %tc one if any has a time of day."""
    absent = np.isnat(times)
    milliseconds = np.where(absent, 0, (times - _EPOCH).astype(np.int64))
    if has_times or (milliseconds % _DAY).any():
        clock = Variable.of(name, np.where(absent, MISSING, milliseconds), "double")
        return replace(clock, format="%tc")
    days = np.where(absent, MISSING, milliseconds // _DAY)
    return replace(number_variable(name, days), format="%td")


def as_datetimes(variable: Variable, exact: bool = False) -> Array | None:
    """A %td or %tc variable as datetime64; None for any other, or if a value is no date.

    With `exact`, a fraction of a day or of a millisecond is no date either.
    """
    code = variable.format.lstrip("%-")
    if variable.is_string or not code.startswith(("td", "d", "tc")):
        return None
    unit, per_day = ("ms", _DAY) if code.startswith("tc") else ("D", 1)
    absent = variable.is_missing()
    counts = np.where(absent, 0, variable.doubles())
    first, last = _DAYS_OF_YEARS_100_TO_9999
    if ((counts < first * per_day) | (counts >= last * per_day)).any():
        return None
    if exact and (counts % 1).any():
        return None
    times = _EPOCH.astype(f"M8[{unit}]") + np.floor(counts).astype(np.int64)
    times[absent] = "NaT"
    return times
