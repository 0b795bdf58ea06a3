"""Deciding which columns of text are numbers, and saying why when one is not."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.cores import side_by_side
from stcmd.data.dataset import Dataset
from stcmd.data.files.cells import BLANK_GROUPS, Cells, Notation
from stcmd.data.files.imported import LARGEST_EXACT_INTEGER, Imported, first_few, number_variable
from stcmd.data.files.names import heading_label
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError

_PLAIN = Notation()
_POINT = Notation(".", "," + BLANK_GROUPS)
_COMMA = Notation(",", "." + BLANK_GROUPS)
# What a pair of codes does not have: a sign, leading zeros, thousands, or many digits.
_NO_LIST = r"[^\d,]|^0?,|,0\d|,\d{4}|^\d{3,},\d\d?$"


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
    """Makes variables from the columns of one file, and adds its remarks to `imported`.

    Each column's notation is read from that column alone.
    """

    def __init__(self, columns: Sequence[Column], rules: TypeRules, imported: Imported) -> None:
        self.columns = columns
        self.rules = rules
        self.imported = imported
        self._read_as_missing: list[str] = []
        self._with_missing_words: list[Column] = []

    def dataset(self) -> Dataset:
        # Arrow works beside Python. Only the remarks must be made in order.
        slow_first = sorted(
            self.columns, key=lambda c: (not c.cells.is_prose, -c.cells.texts.nbytes)
        )
        cells = sum(len(column.cells.texts) for column in self.columns)
        made = side_by_side(self._likely_variable, slow_first, cells)
        likely = {column.number: found for column, found in zip(slow_first, made, strict=True)}
        variables = []
        for column in self.columns:
            label = "" if column.heading == column.name else heading_label(column.heading)
            variable = self._variable(column, likely[column.number])
            variables.append(variable.but(label=label))
        if self._read_as_missing:
            self._warn("read as missing: " + first_few(self._read_as_missing, "; "))
        if self._with_missing_words:
            self._explain_missing_words(self._with_missing_words)
        return Dataset(variables)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Whether some number of the file can only be read so."""
        free = [c.cells for c in self.columns if c.number not in self.rules.string_columns]
        doubtful = (cells for cells in free if not cells.is_prose and cells.plain_numbers is None)
        return any(_needs_decimal_commas(cells) for cells in doubtful)

    def _likely_variable(self, column: Column) -> Variable | None:
        """What the column becomes if it is plainly text or plainly numbers."""
        cells = column.cells
        if column.number in self.rules.string_columns or cells.is_prose:
            return cells.string_variable(column.name)
        if cells.plain_numbers is None:
            return None
        return number_variable(column.name, cells.plain_numbers, self.rules.as_double)

    def _variable(self, column: Column, likely: Variable | None) -> Variable:
        numbers = None if column.number in self.rules.string_columns else self._numbers(column)
        if numbers is None or self._loses_digits(column, numbers):
            if likely and likely.is_string:
                return likely
            return column.cells.string_variable(column.name)
        if likely and not likely.is_string and numbers is column.cells.plain_numbers:
            variable = likely
        else:
            variable = number_variable(column.name, numbers, self.rules.as_double)
        whole = variable.storage != "float" and not (numbers[:1000] % 1).any()
        if whole and (padded := column.cells.zero_padded()) is not None:
            zeros = column.cells.example(padded)
            cure = self._cure(f"stringcols({column.number})", "keeps them")
            self._warn(f"{column.name} lost leading zeros, as of {zeros}{cure}")
        return variable

    def _numbers(self, column: Column) -> Array | None:
        cells, rules = column.cells, self.rules
        forced = column.number in rules.numeric_columns
        if cells.is_prose and not forced:
            return None
        if (rules.notation or _PLAIN).decimal == "." and cells.plain_numbers is not None:
            if rules.notation is None and self._has_doubtful_points(column):
                self._refuse_to_guess(column, ".")
                return None
            return cells.plain_numbers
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
        forced = column.number in self.rules.numeric_columns
        if not cells.misfits(_PLAIN).any():
            if self._has_doubtful_points(column):
                self._refuse_to_guess(column, ".")
                return None
            return _PLAIN
        if _needs_decimal_commas(cells):
            if not forced and not cells.misfits(_COMMA).any() and self._could_be_lists(cells):
                example = cells.example(cells.matches(","))
                cure = self._cure("decimalseparator(,)", "reads numbers")
                cure = cure or f"; `destring {column.name}, replace dpcomma` reads numbers"
                self._warn(f"{column.name} is a string because {example} may be a list{cure}")
                return None
            self.imported.guess("decimal commas")
            return _COMMA
        if _is_ambiguous(cells, ","):
            self._refuse_to_guess(column, ",")
            return None
        if (self.rules.lenient or forced) and _only_fits(cells, _POINT, _PLAIN):
            self.imported.guess("thousands separators")
            return _POINT
        return _PLAIN

    def _could_be_lists(self, cells: Cells) -> bool:
        """Whether cells such as `2,10` could as well be the answers 2 and 10."""
        if cells.matches(_NO_LIST).any():
            return False
        if self.imported.delimiter == ",":
            return True
        listed = cells.matches(",")  # as numbers, 2,10 and 2,1 would merge
        texts = pc.count_distinct(cells.trimmed.filter(pa.array(listed))).as_py()
        return len(np.unique(cells.numbers(_COMMA)[listed])) < texts

    def _refuse_to_guess(self, column: Column, mark: str) -> None:
        example = column.cells.example(column.cells.matches(f"[{mark}]"))
        cure = self._cure(f"groupseparator({mark}) or decimalseparator({mark})", "settles it")
        if column.number in self.rules.numeric_columns:
            raise StataError(198, f"in {column.name}, {example} is ambiguous", cure.lstrip("; "))
        self._warn(f"{column.name} is a string because {example} is ambiguous{cure}")

    def _has_doubtful_points(self, column: Column) -> bool:
        """Whether 1.234 may be a whole number, as it often is where decimal commas are used.

        Semicolons alone are too weak a sign of such a place, and give only a warning.
        """
        first = Cells(column.cells.texts.slice(0, 1000))
        if self.imported.delimiter == "," or not _is_ambiguous(first, "."):
            return False
        if not _is_ambiguous(column.cells, "."):
            return False
        if self.imported.delimiter == ";" and not self._has_decimal_commas:
            example = first.example(first.matches("[.]"))
            cure = self._cure("groupseparator(.)", "reads it as thousands")
            self._warn(f"in {column.name}, {example} was read with a decimal point{cure}")
        return self._has_decimal_commas

    def _explain_string(self, column: Column, culprits: Array) -> None:
        cells = column.cells
        if not cells.misfits(_POINT).any() and cells.misfits(_PLAIN).any():
            group = "," if cells.matches(",").any() else '" "'
            cure = self._cure(f"groupseparator({group})", "reads such numbers")
            cure = cure or f'; `destring {column.name}, replace ignore(", ")` reads such numbers'
        elif not cells.misfits(_COMMA).any() and cells.misfits(_PLAIN).any():
            option = "groupseparator(.)" if cells.matches("[.]").any() else "decimalseparator(,)"
            cure = self._cure(option, "reads such numbers")
        elif self.rules.has_options:
            cure = self._cure(f"numericcols({column.number})", "makes such values missing")
        else:
            cure = f"; `destring {column.name}, replace force` makes such values missing"
        remark = f"{column.name} is a string because of {cells.example(culprits)}{cure}"
        rows = np.flatnonzero(culprits | cells.missing_words)
        self.imported.explain_string(column.name, remark, rows)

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
        self._warn(f"{first_few(names)} are strings because of words like {example}{cure}")

    def _loses_digits(self, column: Column, numbers: Array) -> bool:
        """Whether the column holds identifiers too long for a double."""
        if (numbers[:1000] % 1).any():
            return False
        long = (numbers >= LARGEST_EXACT_INTEGER) & (numbers < MISSING)
        long |= numbers <= -LARGEST_EXACT_INTEGER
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

    def _warn(self, text: str) -> None:
        self.imported.warnings.append(text)


def _numlist(numbers: list[int]) -> str:
    """`2 10/20`, from ascending numbers."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return " ".join(f"{run[0]}/{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _only_fits(cells: Cells, notation: Notation, other: Notation) -> bool:
    return bool((cells.fits(notation) & ~cells.fits(other)).any())


def _needs_decimal_commas(cells: Cells) -> bool:
    """Whether some number can only be read with them, and none only without."""
    needed = _has(cells, ",") and _only_fits(cells, _COMMA, _POINT)
    return needed and not _only_fits(cells, _POINT, _COMMA)


def _has(cells: Cells, mark: str) -> bool:
    return bool((cells.matches(f"[{mark}]") & cells.fits(_COMMA)).any())


def _is_ambiguous(cells: Cells, mark: str) -> bool:
    """Whether every `mark` could as well separate thousands as start a fraction."""
    return _has(cells, mark) and not (cells.misfits(_POINT) | cells.misfits(_COMMA)).any()
