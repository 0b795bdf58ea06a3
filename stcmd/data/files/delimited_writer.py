"""Writing delimited text, in UTF-8."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.files.imported import LARGEST_EXACT_INTEGER
from stcmd.data.files.records import PADDING
from stcmd.data.formats import format_value, parse_format
from stcmd.data.missing import MISSING, missing_name
from stcmd.data.variable import Variable

_CELLS_PER_BLOCK = 1 << 20


@dataclass(frozen=True)
class TextStyle:
    delimiter: str = ","
    names: bool = True
    labels: bool = True
    display_formats: bool = False  # dates are written in theirs in any case
    quote_all: bool = False  # all strings and labels, and not only those that need it


def write_delimited(data: Dataset, path: Path, style: TextStyle) -> None:
    step = max(_CELLS_PER_BLOCK // len(data.names), 1000)
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        if style.names:
            file.write(style.delimiter.join(data.names) + "\n")
        for start in range(0, data.nobs, step):
            rows = slice(start, start + step)
            columns = [_cells(data, variable, rows, style) for variable in data]
            lines = pc.binary_join_element_wise(*columns, style.delimiter).to_pylist()
            # A row of nothing but separators would be skipped as blank when it is read.
            blank = style.delimiter * (len(columns) - 1)
            spelt_out = style.delimiter.join('""' if v.is_string else "." for v in data)
            file.write("".join([(spelt_out if line == blank else line) + "\n" for line in lines]))


def _cells(data: Dataset, variable: Variable, rows: slice, style: TextStyle) -> pa.Array:
    if variable.is_string:
        texts = variable.values[rows].tolist()
        cells = {text: _quoted(text, style.delimiter, style.quote_all) for text in set(texts)}
        return pa.array([cells[text] for text in texts], pa.string())
    numbers = variable.doubles(rows)
    labels = data.value_labels.get(variable.value_label, {}) if style.labels else {}
    formatted = style.display_formats or parse_format(variable.format).is_date
    if not (labels or formatted or style.delimiter in ".-+e0123456789"):
        return _exact_texts(numbers, variable.storage)
    distinct, places = np.unique(numbers, return_inverse=True)
    texts = _exact_texts(distinct, variable.storage).to_pylist()
    for i, value in enumerate(distinct.tolist()):
        if formatted and value < MISSING:
            texts[i] = format_value(value, variable.format).strip()
        always = style.quote_all and value in labels
        texts[i] = _quoted(labels.get(value, texts[i]), style.delimiter, always)
    return pa.array(texts, pa.string()).take(places)


def _exact_texts(numbers: Array, storage: str) -> pa.Array:
    """The shortest digits that read back as the same number, with no zero before the point."""
    absent = numbers >= MISSING
    present = np.where(absent, 0, numbers)
    whole = (present == np.trunc(present)) & (np.abs(present) < LARGEST_EXACT_INTEGER)
    texts = pa.array(np.where(whole, present, 0).astype(np.int64)).cast(pa.string())
    if not whole.all():
        fractions = pa.array(present.astype("f4" if storage == "float" else "f8")).cast(pa.string())
        fractions = pc.replace_substring(pc.utf8_ltrim(fractions, "0"), "-0.", "-.")
        texts = pc.if_else(pa.array(whole), texts, fractions)
    if absent.any():
        codes = ["" if code == MISSING else missing_name(code) for code in numbers[absent].tolist()]
        texts = pc.replace_with_mask(texts, pa.array(absent), pa.array(codes, pa.string()))
    return texts


def _quoted(text: str, delimiter: str, always: bool) -> str:
    text = text.encode(errors="replace").decode()
    special = any(mark in text for mark in (delimiter, '"', "\n", "\r"))
    if always or special or text != text.strip(PADDING):
        return '"' + text.replace('"', '""') + '"'
    return text
