"""Writing delimited text, in UTF-8."""

import io
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from stcmd.arrays import Array
from stcmd.cores import cores_for
from stcmd.data.coded_texts import coded
from stcmd.data.dataset import Dataset
from stcmd.data.files.imported import LARGEST_EXACT_INTEGER
from stcmd.data.files.records import PADDING
from stcmd.data.formats import format_value, parse_format
from stcmd.data.missing import MISSING, missing_name
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable

_CELLS_PER_BLOCK = 1 << 20
_IN_NUMBERS = ".-+e0123456789"
_LARGEST_EXACT = {"float": 2**24, "double": LARGEST_EXACT_INTEGER}


@dataclass(frozen=True)
class TextStyle:
    delimiter: str = ","
    names: bool = True
    labels: bool = True
    display_formats: bool = False  # dates are written in theirs in any case
    quote_all: bool = False  # all strings and labels, and not only those that need it


def write_delimited(data: Dataset, path: Path, style: TextStyle) -> None:
    step = max(_CELLS_PER_BLOCK // len(data.names), 1000)
    # Texts that repeat are quoted once, and not in each block.
    repeating = {v.name: coded(v.column) for v in data if v.is_string}
    ready = {n: (_text_cells(c.levels, style), c.codes) for n, c in repeating.items() if c}
    in_bulk = not any(_looks_like_fractions(levels) for levels, _ in ready.values())

    def lines(rows: slice) -> Array:
        made = {v.name: _cells(data, v, rows, style) for v in data if v.name not in ready}
        safe = in_bulk and not any(map(_looks_like_fractions, made.values()))
        made |= {name: levels.gather(codes[rows]) for name, (levels, codes) in ready.items()}
        return _lines(data, pl.DataFrame({n: made[n] for n in data.names}), style.delimiter, safe)

    threads = cores_for(data.nobs * len(data.names))
    blocks: deque[Future[Array]] = deque()
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        if style.names:
            names = (_quoted(name, style.delimiter, always=False) for name in data.names)
            file.write(f"{style.delimiter.join(names)}\n".encode())
        for start in range(0, data.nobs, step):
            blocks.append(pool.submit(lines, slice(start, start + step)))
            if len(blocks) > threads:
                file.write(blocks.popleft().result().data)
        file.writelines(block.result().data for block in blocks)


def _lines(data: Dataset, frame: pl.DataFrame, mark: str, in_bulk: bool) -> Array:
    """A block of rows. Cells arrive as finished text, or as numbers for polars to spell.

    Dropping idle zeros `in_bulk`, from the finished bytes, is quickest where no text could suffer.
    """
    in_bulk &= len(mark.encode()) == 1
    has_fractions = any(kind.is_float() for kind in frame.dtypes)
    if all(column.has_nulls() for column in frame):
        # A row of nothing but separators would be skipped as blank when it is read.
        blank = pl.all_horizontal(pl.all().is_null())
        frame = frame.with_columns(_number_texts(c) for c in frame if c.dtype.is_numeric()).select(
            pl.when(blank)
            .then(pl.lit('""' if v.is_string else "."))
            .otherwise(v.name)
            .alias(v.name)
            for v in data
        )
        has_fractions = False
    elif not in_bulk:
        frame = frame.with_columns(_number_texts(c) for c in frame if c.dtype.is_float())
    if len(mark.encode()) > 1:
        cells = pl.all().cast(pl.String).fill_null("")
        frame, mark = frame.select(pl.concat_str(cells, separator=mark)), ","
    written = io.BytesIO()
    frame.write_csv(written, include_header=False, separator=mark, quote_style="never")
    lines = np.frombuffer(written.getbuffer(), np.uint8)
    return _without_idle_zeros(lines, mark) if in_bulk and has_fractions else lines


def _looks_like_fractions(cells: pl.Series) -> bool:
    return cells.dtype == pl.String and cells.str.contains_any(["0.", ".0", "\0"]).any()


def _without_idle_zeros(lines: Array, delimiter: str) -> Array:
    """Stata's `.5`, `-.5` and `2` for `0.5`, `-0.5` and `2.0`."""

    def is_gap(codes: Array) -> Array:
        return (codes == ord(delimiter)) | (codes == ord("\n"))

    mask = lines == ord(".")
    points = np.flatnonzero(mask[:-2])
    whole = (lines[1:].take(points) == ord("0")) & is_gap(lines[2:].take(points))
    before = lines.take(points - 2)  # for the first cell, this is the last line end
    small = (lines.take(points - 1) == ord("0")) & (is_gap(before) | (before == ord("-")))
    ends = points.compress(whole)
    mask.fill(True)
    mask[points.compress(small & ~whole) - 1] = mask[ends] = mask[ends + 1] = False
    bits = pa.py_buffer(np.packbits(mask, bitorder="little"))  # polars packs them more slowly
    kept = pl.Series(pa.Array.from_buffers(pa.bool_(), len(mask), [None, bits]))
    return pl.Series(lines).filter(kept).to_numpy()


def _cells(data: Dataset, variable: Variable, rows: slice, style: TextStyle) -> pl.Series:
    """Null where a cell is empty."""
    values = variable.values[rows]
    if variable.is_string:
        return _text_cells(values, style)
    kind = NUMERIC_TYPES[variable.storage]
    labels = data.value_labels.get(variable.value_label, {}) if style.labels else {}
    formatted = style.display_formats or parse_format(variable.format).is_date
    if not (labels or formatted or style.delimiter in _IN_NUMBERS):
        absent = values == kind.first_missing
        largest = _LARGEST_EXACT.get(variable.storage, kind.first_missing)
        if ((values < largest) & (values > -largest) | absent).all():
            # Adding zero turns -0 into 0.
            return pl.Series(values + 0).scatter(np.flatnonzero(absent), None)
        return _exact_texts(variable.doubles(rows), variable.storage)
    distinct, places = np.unique(variable.doubles(rows), return_inverse=True)
    texts = _exact_texts(distinct, variable.storage).fill_null("").to_list()
    for i, value in enumerate(distinct.tolist()):
        if formatted and value < MISSING:
            texts[i] = format_value(value, variable.format).strip()
        always = style.quote_all and value in labels
        texts[i] = _quoted(labels.get(value, texts[i]), style.delimiter, always) or None
    return pl.Series(texts, dtype=pl.String).gather(places)


def _text_cells(values: Array, style: TextStyle) -> pl.Series:
    listed = values.tolist()
    # One search of all the texts mostly shows that none needs quotes.
    joined = "\0".join(listed)
    marks = (style.delimiter, '"', "\n", "\r")
    padded = (edge for pad in PADDING if pad in joined for edge in (pad + "\0", "\0" + pad))
    plain = not any(mark in joined for mark in (*marks, *padded)) and joined == joined.strip(
        PADDING
    )
    if plain and not style.quote_all and (joined.isascii() or _encodable(joined) == joined):
        cells = pl.Series(listed, dtype=pl.String)
    else:
        quoted = {text: _quoted(text, style.delimiter, style.quote_all) for text in set(listed)}
        cells = pl.Series(list(map(quoted.__getitem__, listed)), dtype=pl.String)
    return cells.replace("", None) if (cells == "").any() else cells


def _exact_texts(numbers: Array, storage: str) -> pl.Series:
    """The shortest digits that read back as the same number; whole numbers have all theirs."""
    absent = numbers >= MISSING
    present = np.where(absent, 0, numbers)
    whole = (present == np.trunc(present)) & (np.abs(present) < LARGEST_EXACT_INTEGER)
    integers = pl.Series(np.where(whole, present, 0).astype(np.int64)).cast(pl.String)
    fractions = _number_texts(pl.Series(present.astype("f4" if storage == "float" else "f8")))
    codes = [None if code == MISSING else missing_name(code) for code in numbers[absent].tolist()]
    texts = integers.zip_with(pl.Series(whole), fractions)
    return texts.scatter(np.flatnonzero(absent), pl.Series(codes, dtype=pl.String))


def _number_texts(numbers: pl.Series) -> pl.Series:
    texts = numbers.cast(pl.String).str.strip_suffix(".0")
    return texts.str.replace(r"^(-?)0\.", "${1}.") if numbers.dtype.is_float() else texts


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _quoted(text: str, delimiter: str, always: bool) -> str:
    text = _encodable(text)
    special = any(mark in text for mark in (delimiter, '"', "\n", "\r"))
    if always or special or text != text.strip(PADDING):
        return '"' + text.replace('"', '""') + '"'
    return text
