"""Writing .dta files: releases 118 and 119, and 115 and 117 for older programs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_columns import rows_per_block
from stcmd.data.files.dta_layout import (
    BINARY_STRL,
    LAYOUTS,
    LONGEST_CHARACTERISTIC,
    TEXT_STRL,
    Layout,
    Verbatim,
    field_dtype,
)
from stcmd.data.storage import LONGEST_FIXED_STRING, common_type, from_doubles
from stcmd.data.variable import Variable
from stcmd.errors import StataError

MOST_VARIABLES_BEFORE_119 = 32_767


def write_dta(data: Dataset, path: Path, release: int | None = None) -> list[str]:
    """Write the data, by default in release 118 or 119. Returns the labels that had to be cut."""
    fits_118 = len(data.names) <= MOST_VARIABLES_BEFORE_119
    layout = LAYOUTS[release or (118 if fits_118 else 119)]
    if layout.release < 119 and not fits_118:
        raise _too_new(f"more than {MOST_VARIABLES_BEFORE_119:,} variables")
    variables = [_storable(variable, layout) for variable in data]
    with path.open("wb") as file:
        _Writer(data, variables, layout).write(file)
    labels = [data.label, *(variable.label for variable in data)]
    return [label for label in labels if len(_encoded(label)) >= layout.label]


def overlong_characteristics(data: Dataset) -> list[str]:
    """Those that are written whole, but which the format does not provide for."""
    named = (
        (f"{o}[{n}]", t) for o, texts in data.characteristics.items() for n, t in texts.items()
    )
    return [name for name, text in named if len(_encoded(text)) >= LONGEST_CHARACTERISTIC]


def _too_new(what: str) -> StataError:
    return StataError(459, f"this .dta format cannot hold {what}", "`save` has no such limit")


def _storable(variable: Variable, layout: Layout) -> Variable:
    """The variable in a type that holds all its text: only a strL can hold a zero byte."""
    if not variable.is_string:
        return variable
    distinct = set(variable.values.tolist())
    width = max(map(len, map(_encoded, distinct)), default=1) or 1
    is_long = width > LONGEST_FIXED_STRING or any(map(_is_binary, distinct))
    needed = "strL" if is_long else f"str{width}"
    storage = common_type(variable.storage, needed)
    if not layout.tagged and _width(storage) > layout.longest_string:
        storage = needed
        if _width(needed) > layout.longest_string:
            raise _too_new(f"{variable.name}, a string of over {layout.longest_string} bytes")
    return replace(variable, storage=storage)


def _width(storage: str) -> float:
    return np.inf if storage == "strL" else int(storage[3:])


class _Writer:
    def __init__(self, data: Dataset, variables: list[Variable], layout: Layout) -> None:
        self.data = data
        self.variables = variables
        self.layout = layout
        # The row and variable of the first use, by the bytes and whether they are binary.
        self.long_texts: dict[tuple[bytes, bool], tuple[int, int]] = {}

    def write(self, file: BinaryIO) -> None:
        tagged = self.layout.tagged
        file.write(self.header())
        places = [0, file.tell()]
        file.write(self.tagged("map", bytes(14 * 8)) if tagged else b"")
        for tag, parts in self.sections():
            places.append(file.tell())
            file.write(f"<{tag}>".encode() if tagged else b"")
            file.writelines(parts)
            file.write(f"</{tag}>".encode() if tagged else b"")
        if tagged:
            places.append(file.tell())
            file.write(b"</stata_dta>")
            places.append(file.tell())
            file.seek(places[1])
            file.write(self.tagged("map", _integers(places, 8)))

    def header(self) -> bytes:
        data, layout = self.data, self.layout
        counts = self.tagged("K", _integers([len(self.variables)], layout.variable_count))
        counts += self.tagged("N", _integers([data.nobs], layout.row_count))
        label, timestamp = _cut(data.label, layout.label), _cut(data.timestamp, layout.timestamp)
        if not layout.tagged:
            texts = label.ljust(layout.label, b"\0") + timestamp.ljust(layout.timestamp, b"\0")
            return bytes([layout.release, 2, 1, 0]) + counts + texts
        return b"<stata_dta>" + self.tagged(
            "header",
            self.tagged("release", str(layout.release).encode())
            + self.tagged("byteorder", b"LSF")
            + counts
            + self.tagged("label", _counted(label, layout.label_length))
            + self.tagged("timestamp", _counted(timestamp, 1)),
        )

    def sections(self) -> Iterator[tuple[str, Iterable[bytes]]]:
        data, variables, layout = self.data, self.variables, self.layout
        codes = (layout.code_of(variable.storage) for variable in variables)
        keys = [data.names.index(name) + 1 for name in data.sorted_by]
        keys += [0] * (len(variables) + 1 - len(keys))
        yield "variable_types", [_integers(codes, layout.type_code)]
        yield "varnames", (self.exact(name, layout.name) for name in data.names)
        yield "sortlist", [_integers(keys, layout.variable_count)]
        yield "formats", (self.exact(v.format, layout.format) for v in variables)
        yield "value_label_names", (self.exact(v.value_label, layout.name) for v in variables)
        labels = (_cut(variable.label, layout.label) for variable in variables)
        yield "variable_labels", (label.ljust(layout.label, b"\0") for label in labels)
        yield "characteristics", self.characteristics()
        yield "data", self.records()
        yield "strls", self.long_text_entries()
        yield "value_labels", (self.label_set(*named) for named in data.value_labels.items())

    def characteristics(self) -> Iterator[bytes]:
        size = self.layout.name
        for owner, named in self.data.characteristics.items():
            for name, text in named.items():
                entry = self.exact(owner, size) + self.exact(name, size) + _encoded(text) + b"\0"
                yield (b"" if self.layout.tagged else b"\1") + self.tagged("ch", _counted(entry, 4))
        yield b"" if self.layout.tagged else bytes(5)

    def records(self) -> Iterator[bytes]:
        record = np.dtype([(v.name, "<" + field_dtype(v.storage)) for v in self.variables])
        step = rows_per_block(record)
        for start in range(0, self.data.nobs if self.variables else 0, step):
            rows = np.empty(min(step, self.data.nobs - start), record)
            for variable in self.variables:
                values = variable.values[start : start + step]
                if not variable.is_string:
                    rows[variable.name] = values
                elif variable.storage != "strL":
                    rows[variable.name] = [_encoded(text) for text in values.tolist()]
            self.point_to_long_texts(rows, start)
            yield rows.tobytes()

    def point_to_long_texts(self, rows: Array, start: int) -> None:
        """Row by row, since a repeated text must point back to its first use."""
        numbered = [(n, v) for n, v in enumerate(self.variables, 1) if v.storage == "strL"]
        bits = 8 * self.layout.strl_variable
        for row in range(start, start + len(rows)) if numbered else ():
            for number, variable in numbered:
                text = variable.values[row]
                key = _encoded(text), _is_binary(text)
                first = self.long_texts.setdefault(key, (row + 1, number)) if text else (0, 0)
                rows[variable.name][row - start] = first[0] << bits | first[1]

    def long_text_entries(self) -> Iterator[bytes]:
        for (raw, is_binary), (row, number) in self.long_texts.items():
            kind, end = (BINARY_STRL, b"") if is_binary else (TEXT_STRL, b"\0")
            place = _integers([number], 4) + _integers([row], self.layout.row_count)
            yield b"GSO" + place + bytes([kind]) + _counted(raw + end, 4)

    def label_set(self, name: str, labels: dict[float, str]) -> bytes:
        values = sorted(labels)
        texts = [_encoded(labels[value]) + b"\0" for value in values]
        *starts, size = np.cumsum([0, *map(len, texts)]).tolist()
        codes = from_doubles(np.array(values, dtype=np.float64), "long").astype("<i4").tobytes()
        table = _integers([len(values), size, *starts], 4) + codes + b"".join(texts)
        heading = _integers([len(table)], 4) + self.exact(name, self.layout.name) + bytes(3)
        return self.tagged("lbl", heading + table)

    def tagged(self, tag: str, content: bytes) -> bytes:
        return (
            f"<{tag}>".encode() + content + f"</{tag}>".encode() if self.layout.tagged else content
        )

    @staticmethod
    def exact(text: str, size: int) -> bytes:
        """A padded field for a name or format, which would mean something else if it were cut."""
        if len(raw := _encoded(text)) >= size:
            raise _too_new(f"{text}, which has over {size - 1} bytes")
        return raw.ljust(size, b"\0")


def _encoded(text: str) -> bytes:
    return text.raw if isinstance(text, Verbatim) else text.encode(errors="replace")


def _is_binary(text: str) -> bool:
    return "\0" in text or (isinstance(text, Verbatim) and text.is_binary)


def _cut(text: str, size: int) -> bytes:
    """The whole characters that fit before the closing zero."""
    return _encoded(text)[: size - 1].decode(errors="ignore").encode()


def _integers(numbers: Iterable[int], size: int) -> bytes:
    return b"".join(number.to_bytes(size, "little") for number in numbers)


def _counted(raw: bytes, size: int) -> bytes:
    return _integers([len(raw)], size) + raw
