"""Deciding which columns of text are numbers, and saying why when one is not."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.files.cells import Cells, Notation
from stcmd.data.files.imported import LARGEST_EXACT_INTEGER, Imported, number_variable
from stcmd.data.files.names import heading_label
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError

_BLANK_GROUPS = " \u00a0\u202f'’"
_COLUMNS_TO_NAME = 4
_PLAIN = Notation()
_POINT = Notation(".", "," + _BLANK_GROUPS)
_COMMA = Notation(",", "." + _BLANK_GROUPS)


@dataclass(frozen=True)
class TypeRules:
    as_double: bool = False
    lenient: bool = False  # NA and its kin are missing, and clear thousands separators are read
    notation: Notation | None = None  # None: guess
    string_columns: Container[int] = ()  # numbered from 1, as in the file
    numeric_columns: Container[int] = ()
    has_options: bool = True  # whether advice may name the options of import delimited


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    number: int
    cells: Cells


class Typist:
    """Makes variables from the columns of one file, and adds its remarks to `imported`."""

    def __init__(self, columns: Sequence[Column], rules: TypeRules, imported: Imported) -> None:
        self.columns = columns
        self.rules = rules
        self.imported = imported
        self.decimal_commas = rules.notation is None and self._uses_decimal_commas()
        self._read_as_missing: list[str] = []
        self._with_missing_words: list[Column] = []

    def dataset(self) -> Dataset:
        variables = []
        for column in self.columns:
            label = "" if column.heading == column.name else heading_label(column.heading)
            variables.append(replace(self._variable(column), label=label))
        if self._read_as_missing:
            self._warn("read as missing: " + _first_few(self._read_as_missing, "; "))
        if self._with_missing_words:
            self._explain_missing_words(self._with_missing_words)
        return Dataset(variables)

    def _uses_decimal_commas(self) -> bool:
        """Whether some number can only be read so. Between commas, no other may contradict it."""
        free = [c.cells for c in self.columns if c.number not in self.rules.string_columns]
        doubtful = (cells for cells in free if cells.plain_numbers is None and not cells.is_prose)
        if not any(_only_fits(cells, _COMMA, _POINT) and _has(cells, ",") for cells in doubtful):
            return False
        numeric = (cells for cells in free if not cells.is_prose)
        return self.imported.delimiter != "," or not any(
            _only_fits(cells, _POINT, _COMMA) for cells in numeric
        )

    def _variable(self, column: Column) -> Variable:
        numbers = None if column.number in self.rules.string_columns else self._numbers(column)
        if numbers is None or self._loses_digits(column, numbers):
            return Variable.of(column.name, column.cells.strings())
        variable = number_variable(column.name, numbers, self.rules.as_double)
        if variable.storage != "float" and (padded := _zero_padded(column.cells)) is not None:
            zeros = column.cells.example(padded)
            cure = self._cure(f"stringcols({column.number})", "keeps them")
            self._warn(f"{column.name} lost leading zeros, as of {zeros}{cure}")
        return variable

    def _numbers(self, column: Column) -> Array | None:
        cells, rules = column.cells, self.rules
        forced = column.number in rules.numeric_columns
        plain_is_sure = (rules.notation or _PLAIN).decimal == "." and not self.decimal_commas
        if plain_is_sure and cells.plain_numbers is not None:
            if rules.notation is None and self.imported.delimiter == ";":
                self._warn_of_ambiguous_points(column)
            return cells.plain_numbers
        if cells.is_prose and not forced:
            return None
        notation = rules.notation or self._guess_notation(column)
        if notation is None:
            return None
        numbers = cells.numbers(notation)
        misfits = cells.misfits(notation) | np.isinf(numbers)
        unread = misfits | cells.missing_words
        if misfits.any() and not forced:
            self._explain_string(column, misfits)
            return None
        if unread.any() and not forced and not rules.lenient:
            self._with_missing_words.append(column)
            return None
        if unread.any():
            count = np.count_nonzero(unread)
            more = f" and {count - 1:,} more" if count > 1 else ""
            self._read_as_missing.append(f"{column.name}, {cells.example(unread)}{more}")
        return np.where(unread, MISSING, numbers)

    def _guess_notation(self, column: Column) -> Notation | None:
        """None where the numbers can be read in two ways."""
        cells = column.cells
        if self.decimal_commas and not _only_fits(cells, _POINT, _COMMA):
            if _is_ambiguous(cells, "."):
                return self._refuse_to_guess(column, ".")
            self._guess("decimal commas")
            return _COMMA
        if not cells.misfits(_PLAIN).any():
            return _PLAIN
        if _is_ambiguous(cells, ","):
            return self._refuse_to_guess(column, ",")
        forced = column.number in self.rules.numeric_columns
        if (self.rules.lenient or forced) and _only_fits(cells, _POINT, _PLAIN):
            self._guess("thousands separators")
            return _POINT
        return _PLAIN

    def _refuse_to_guess(self, column: Column, mark: str) -> Notation | None:
        example = column.cells.example(column.cells.matches(f"[{mark}]"))
        cure = self._cure(f"groupseparator({mark}) or decimalseparator({mark})", "settles it")
        if column.number in self.rules.numeric_columns:
            raise StataError(198, f"in {column.name}, {example} is ambiguous", cure.lstrip("; "))
        self._warn(f"{column.name} is a string because {example} is ambiguous{cure}")
        return None

    def _warn_of_ambiguous_points(self, column: Column) -> None:
        """Files with semicolons come from places where 1.234 is often a whole number."""
        first = Cells(column.cells.texts.slice(0, 1000))
        if _is_ambiguous(first, ".") and _is_ambiguous(column.cells, "."):
            example = first.example(first.matches("[.]"))
            cure = self._cure("groupseparator(.)", "reads it as thousands")
            self._warn(f"in {column.name}, {example} was read with a decimal point{cure}")

    def _explain_string(self, column: Column, culprits: Array) -> None:
        cells = column.cells
        if not cells.misfits(_POINT).any() and cells.misfits(_PLAIN).any():
            group = "," if cells.matches(",").any() else ""
            cure = self._cure(f"groupseparator({group})", "reads such numbers")
            cure = cure or f'; `destring {column.name}, replace ignore(", ")` reads such numbers'
        elif not cells.misfits(_COMMA).any() and cells.misfits(_PLAIN).any():
            cure = self._cure("decimalseparator(,)", "reads such numbers")
        elif self.rules.has_options:
            cure = self._cure(f"numericcols({column.number})", "makes such values missing")
        else:
            cure = f"; `destring {column.name}, replace force` makes such values missing"
        self._warn(f"{column.name} is a string because of {cells.example(culprits)}{cure}")

    def _explain_missing_words(self, columns: list[Column]) -> None:
        """One note and one cure for all of them, since a file that has NA has it everywhere."""
        first = columns[0]
        if len(columns) == 1:
            self._explain_string(first, first.cells.missing_words)
            return
        names = [column.name for column in columns]
        option = f"numericcols({_numlist([column.number for column in columns])})"
        cure = self._cure(option, "makes such values missing")
        cure = cure or f"; `destring {' '.join(names)}, replace force` makes such values missing"
        example = f"{first.cells.example(first.cells.missing_words)} of {first.name}"
        self._warn(f"{_first_few(names, ', ')} are strings because of words like {example}{cure}")

    def _loses_digits(self, column: Column, numbers: Array) -> bool:
        """Whether the column holds identifiers too long for a double."""
        long = (np.abs(numbers) >= LARGEST_EXACT_INTEGER) & (numbers < MISSING)
        if not long.any() or not column.cells.matches(r"^[-+]?\d+$")[numbers < MISSING].all():
            return False
        example = column.cells.example(long)
        if column.number in self.rules.numeric_columns:
            self._warn(f"{column.name} cannot hold every digit of {example}")
            return False
        self._warn(f"{column.name} is a string, so that {example} keeps all its digits")
        return True

    def _cure(self, option: str, effect: str) -> str:
        if not self.rules.has_options:
            return ""
        return f"; {'import delimited with' if self.rules.lenient else 'option'} {option} {effect}"

    def _guess(self, text: str) -> None:
        if text not in self.imported.guesses:
            self.imported.guesses.append(text)

    def _warn(self, text: str) -> None:
        self.imported.warnings.append(text)


def _zero_padded(cells: Cells) -> Array | None:
    """The cells that look like postal or area codes, if any do. A month such as 01 does not."""
    if not pc.any(pc.starts_with(cells.texts, "0")).as_py():
        return None
    padded = cells.matches(r"^0(0|\d{3})")
    return padded if padded.any() else None


def _first_few(items: list[str], separator: str) -> str:
    rest = len(items) - _COLUMNS_TO_NAME
    if rest < 2:
        return separator.join(items)
    return separator.join([*items[:_COLUMNS_TO_NAME], f"and {rest:,} more variables"])


def _numlist(numbers: list[int]) -> str:
    """`2 10/20`, from ascending numbers."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return " ".join(f"{run[0]}/{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _only_fits(cells: Cells, notation: Notation, other: Notation) -> bool:
    return bool((cells.fits(notation) & ~cells.fits(other)).any())


def _has(cells: Cells, mark: str) -> bool:
    return bool((cells.matches(f"[{mark}]") & cells.fits(_COMMA)).any())


def _is_ambiguous(cells: Cells, mark: str) -> bool:
    """Whether every `mark` could as well separate thousands as start a fraction."""
    return _has(cells, mark) and not (cells.misfits(_POINT) | cells.misfits(_COMMA)).any()
