"""Text files without a header: values between blanks, or in fixed columns."""

import re
from dataclasses import dataclass

import numpy as np

from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII)
_VALUE = r"""(?:"([^"\n]*)"|'([^'\n]*)'(?![^\s,])|([^\s,]+))"""
_FREE = re.compile(_VALUE + r"[ \t]*,?|,")
_ONE = re.compile(r"[\s,]*" + _VALUE)


@dataclass(frozen=True)
class Field:
    name: str
    storage: str
    label: str = ""
    value_label: str = ""
    line: int = 0  # within the observation
    column: int | None = None  # None: where the field before it ended
    skip: int = 0
    width: int | None = None  # None: up to the next blank
    decimals: int = 0  # implied, where a number has no point


def free_values(text: str) -> list[str]:
    """Values between blanks or commas. Two commas in a row enclose a missing value."""
    return ["".join(parts) for parts in _FREE.findall(text)]


def fixed_values(lines: list[str], fields: list[Field], height: int) -> list[list[str]]:
    """Each field's texts, for observations of `height` lines."""
    columns: list[list[str]] = [[] for _ in fields]
    for top in range(0, len(lines), height):
        ends = [0] * height
        for field, column in zip(fields, columns, strict=True):
            line = lines[top + field.line] if top + field.line < len(lines) else ""
            start = (ends[field.line] if field.column is None else field.column) + field.skip
            if field.width:
                column.append(line[start : start + field.width].strip())
                ends[field.line] = start + field.width
            else:
                found = _ONE.match(line, start)
                column.append("".join(found.groups("")) if found else "")
                ends[field.line] = found.end() if found else len(line)
    return columns


def as_variable(field: Field, texts: list[str]) -> tuple[Variable, list[int]]:
    """The variable, and the rows that could not be read as numbers of its type."""
    if field.storage not in NUMERIC_TYPES:
        return Variable.of(
            field.name, np.array(texts, dtype=object), field.storage, field.label
        ), []
    numbers = np.array([_number(text, field.decimals) for text in texts], dtype=float)
    variable = Variable.of(field.name, numbers, field.storage, field.label)
    unread = variable.is_missing() & ~(np.isfinite(numbers) & (numbers >= MISSING))
    return variable.but(value_label=field.value_label), np.flatnonzero(unread).tolist()


def _number(text: str, decimals: int) -> float:
    if not _NUMBER.fullmatch(text := text.strip()):
        return MISSING_BY_NAME.get(text or ".", np.nan)
    return float(text.lower().replace("d", "e")) / (1 if "." in text else 10**decimals)
