"""Text files without a header: values between blanks, or in fixed columns."""

import re
from dataclasses import dataclass

import numpy as np

from stcmd.data.files.imported import LARGEST_EXACT_INTEGER, Imported, value_named
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable
from stcmd.wording import counted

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


def free_values(text: str, width: int, imported: Imported) -> list[str]:
    """Values between blanks or commas. Two commas in a row enclose a missing value.

    Line ends mean nothing, so one odd line in a table of `width` columns moves all later values.
    """
    lines = {number: line for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    rows = {n: ["".join(parts) for parts in _FREE.findall(line)] for n, line in lines.items()}
    if odd := [number for number, row in rows.items() if len(row) % width]:
        number = odd[0]
        at_commas = "," in lines[number] and len(lines[number].split()) == width
        if at_commas or len(odd) * 2 <= len(rows):
            cure = "quote text with blanks, and write . for what is missing"
            if at_commas:
                cure = 'commas separate values here, but not in import delimited, delimiters(" ")'
            imported.warnings.append(
                f"line {number} has {counted(len(rows[number]), 'value')}, not {width}, "
                f"so later ones may be out of place; {cure}"
            )
    return [value for row in rows.values() for value in row]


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


def as_variable(field: Field, texts: list[str], imported: Imported) -> tuple[Variable, list[int]]:
    """The variable, and the rows that could not be read as numbers of its type."""
    if field.storage not in NUMERIC_TYPES:
        return Variable.of(
            field.name, np.array(texts, dtype=object), field.storage, field.label
        ), []
    numbers = np.array([_number(text, field.decimals) for text in texts], dtype=float)
    variable = Variable.of(field.name, numbers, field.storage, field.label)
    unread = variable.is_missing() & ~(np.isfinite(numbers) & (numbers >= MISSING))
    whole = (numbers == np.trunc(numbers)) & (np.abs(numbers) < LARGEST_EXACT_INTEGER)
    if field.storage == "float" and (rounded := whole & (variable.doubles() != numbers)).any():
        row = int(rounded.argmax())
        imported.warnings.append(
            f"{field.name} is a float, which rounds {value_named(texts[row], row)}; "
            f"`double {field.name}` keeps every digit"
        )
    return variable.but(value_label=field.value_label), np.flatnonzero(unread).tolist()


def _number(text: str, decimals: int) -> float:
    if not _NUMBER.fullmatch(text := text.strip()):
        return MISSING_BY_NAME.get(text or ".", np.nan)
    return float(text.lower().replace("d", "e")) / (1 if "." in text else 10**decimals)
