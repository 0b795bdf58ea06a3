"""Variables from the columns of a sheet. Number cells are numbers, and text cells stay text."""

import datetime
import re
from typing import Any

import numpy as np

from stcmd.data.files.header import MISSING_WORDS, is_number
from stcmd.data.files.imported import Imported, date_variable, number_variable, value_named
from stcmd.data.files.records import PADDING
from stcmd.data.files.workbooks.reading import Instant
from stcmd.data.formats import format_value
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.variable import Variable

_DOUBTFUL_MARK = re.compile(r"[,\s]|\.\d{3}\b")


def sheet_variable(
    name: str, values: list[Any], imported: Imported, lenient: bool, as_string: bool
) -> Variable:
    """With `lenient`, NA is missing, and text that a number would spell exactly is that number."""
    if as_string:
        return _string_variable(name, values)
    texts = {row: v.strip(PADDING) for row, v in enumerate(values) if isinstance(v, str)}
    texts = {row: text for row, text in texts.items() if text}
    others = [value for value in values if value is not None and not isinstance(value, str)]
    dates = [value for value in others if isinstance(value, datetime.datetime)]
    readings = {row: _text_as_number(text, lenient, bool(dates)) for row, text in texts.items()}
    misfits = [row for row, number in readings.items() if number is None]
    only_missing = all((number or 0) >= MISSING for number in readings.values())
    if misfits or len(dates) not in (0, len(others)) or (texts and only_missing and not others):
        _explain_string(name, values, texts, misfits, imported)
        padded = next((row for row, text in texts.items() if text != values[row]), None)
        if padded is not None:
            example = value_named(texts[padded], padded)
            imported.warnings.append(
                f"{name} has spaces around some values, such as {example}; ustrtrim() removes them"
            )
        return _string_variable(name, values)
    if read := [row for row, text in texts.items() if text not in MISSING_BY_NAME]:
        more = f" and {len(read) - 1:,} more" * (len(read) > 1)
        meaning = "missing" if only_missing else "numbers"
        example = value_named(texts[read[0]], read[0])
        imported.warnings.append(f"text cells read as {meaning}: {name}, {example}{more}")
    cells = [None if isinstance(value, str) else value for value in values]
    if dates:
        has_times = any(isinstance(date, Instant) for date in dates)
        return date_variable(name, np.array(cells, dtype="datetime64[ms]"), has_times)
    numbers = np.array(cells, dtype=float)
    numbers[list(readings)] = list(readings.values())
    variable = number_variable(name, numbers, as_double=True)
    return variable.but(format="%10.0g") if variable.format.endswith("g") else variable


def cell_text(value: Any, number_format: str | None = None) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        if number_format:
            return format_value(value, number_format).strip()
        return repr(value).removesuffix(".0")
    return value or ""


def _string_variable(name: str, values: list[Any]) -> Variable:
    return Variable.of(name, np.array([cell_text(value) for value in values], dtype=object))


def _text_as_number(text: str, lenient: bool, among_dates: bool) -> float | None:
    if text == "." or (lenient and text in MISSING_WORDS):
        return MISSING
    if among_dates:
        return None
    if text in MISSING_BY_NAME or not (lenient and is_number(text)):
        return MISSING_BY_NAME.get(text)
    try:
        return float(text) if cell_text(float(text)) == text else None
    except ValueError:
        return None


def _explain_string(
    name: str, values: list[Any], texts: dict[int, str], misfits: list[int], imported: Imported
) -> None:
    """Say why, unless the column is plainly one of words."""
    if date := next((v for v in values if isinstance(v, datetime.datetime)), None):
        imported.warnings.append(
            f'the date cells of {name} became text such as "{cell_text(date)}", whatever their '
            f'format; date({name}, "YMD#") reads those'
        )
        return
    words = [row for row in misfits if not is_number("".join(texts[row].split()))]
    numeric = sum(isinstance(value, float) for value in values) + len(misfits) - len(words)
    if words and numeric >= len(words):
        cause = f"of {value_named(texts[words[0]], words[0])}"
        cure = f"`destring {name}, replace force` makes such values missing"
    elif misfits and not words:
        cause = f"{value_named(texts[misfits[0]], misfits[0])} is a text cell"
        cause = "its cells are text" if numeric == len(misfits) else cause
        cure = f"`destring {name}, replace` makes it numeric"
        if any(_DOUBTFUL_MARK.search(text) for text in texts.values()):
            cure += ", with dpcomma for decimal commas and ignore() for marks between thousands"
    else:
        return
    imported.explain_string(name, f"{name} is a string because {cause}; {cure}", np.array(misfits))
