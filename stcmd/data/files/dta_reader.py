"""Reading .dta files."""

from pathlib import Path
from typing import Literal

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.files.dta_layout import LAYOUTS, OLD_TYPE_CODES, TYPE_CODES, field_dtype
from stcmd.data.storage import LONGEST_FIXED_STRING, to_doubles
from stcmd.data.variable import Variable
from stcmd.errors import StataError


def read_dta(path: Path) -> Dataset:
    try:
        return _Reader(path.read_bytes()).dataset()
    except (ValueError, KeyError, IndexError) as error:
        hint = f"the file is cut off, damaged, or of another kind ({error})"
        raise StataError(610, f"file {path} not Stata format", hint) from error


class _Reader:
    def __init__(self, content: bytes) -> None:
        self.content = content
        self.at = 0
        self.tagged = content.startswith(b"<stata_dta>")
        self.tag("<stata_dta><header><release>")
        self.release = int(self.take(3)) if self.tagged else self.take(1)[0]
        self.layout = LAYOUTS[self.release]
        self.tag("</release><byteorder>")
        big = self.take(3) in (b"MSF", b"\x01\x01\x00")
        self.order: Literal["big", "little"] = "big" if big else "little"
        self.prefix = ">" if big else "<"

    def dataset(self) -> Dataset:
        layout = self.layout
        self.tag("</byteorder><K>")
        count = self.integer(layout.variable_count)
        self.tag("</K><N>")
        nobs = self.integer(layout.row_count)
        self.tag("</N><label>")
        label = self.text(self.integer(1 if self.release == 117 else 2) if self.tagged else 81)
        self.tag("</label><timestamp>")
        timestamp = self.text(self.integer(1) if self.tagged else 18)
        self.tag("</timestamp></header><map>")
        self.take(14 * 8 if self.tagged else 0)
        self.tag("</map><variable_types>")
        storages = [self.storage() for _ in range(count)]
        self.tag("</variable_types>")
        names = self.texts("varnames", count, layout.name)
        self.tag("<sortlist>")
        sort_keys = [self.integer(layout.variable_count) for _ in range(count + 1)]
        self.tag("</sortlist>")
        formats = self.texts("formats", count, layout.format)
        value_labels = self.texts("value_label_names", count, layout.name)
        labels = self.texts("variable_labels", count, layout.label)
        characteristics = self.characteristics()
        columns = self.columns(storages, nobs)
        fields = zip(names, columns, storages, formats, labels, value_labels, strict=True)
        data = Dataset((Variable(*field) for field in fields), nobs)
        data.label, data.timestamp, data.characteristics = label, timestamp, characteristics
        data.sorted_by = tuple(names[key - 1] for key in sort_keys[: [*sort_keys, 0].index(0)])
        data.value_labels = self.value_labels()
        return data

    def storage(self) -> str:
        codes = TYPE_CODES if self.tagged else OLD_TYPE_CODES
        code = self.integer(2 if self.tagged else 1)
        for name, known in codes.items():
            if code == known:
                return name
        if not 1 <= code <= LONGEST_FIXED_STRING:
            raise ValueError(f"unknown storage type {code}")
        return f"str{code}"

    def characteristics(self) -> dict[str, dict[str, str]]:
        found: dict[str, dict[str, str]] = {}
        self.tag("<characteristics>")
        while self.skip("<ch>") if self.tagged else self.integer(1):
            size = self.integer(4) - 2 * self.layout.name
            owner, name = self.text(self.layout.name), self.text(self.layout.name)
            found.setdefault(owner, {})[name] = self.text(size)
            self.tag("</ch>")
        self.take(0 if self.tagged else 4)
        self.tag("</characteristics>")
        return found

    def columns(self, storages: list[str], nobs: int) -> list[Array]:
        record = np.dtype([(f"v{i}", self.prefix + field_dtype(s)) for i, s in enumerate(storages)])
        self.tag("<data>")
        records: Array = (
            np.frombuffer(self.content, record, nobs, self.at) if storages else np.empty(0)
        )
        self.at += records.nbytes
        self.tag("</data><strls>")
        long_texts = self.long_texts()
        self.tag("</strls>")
        columns = []
        for i, storage in enumerate(storages):
            field = records[f"v{i}"]
            if storage.startswith("str"):
                raw = field.tolist()
                texts = long_texts if storage == "strL" else {b: self.decode(b) for b in set(raw)}
                columns.append(np.array([texts[key] for key in raw], dtype=object))
            else:
                columns.append(field.astype(field_dtype(storage)))
        return columns

    def long_texts(self) -> dict[int, str]:
        """The strLs, by the 8-byte number that points to each from the data."""
        texts = {0: ""}
        bits = 8 * self.layout.strl_variable
        while self.tagged and self.skip("GSO"):
            variable, row = self.integer(4), self.integer(self.layout.row_count)
            self.take(1)
            big = self.order == "big"
            key = variable << (64 - bits) | row if big else row << bits | variable
            texts[key] = self.text(self.integer(4))
        return texts

    def value_labels(self) -> dict[str, dict[float, str]]:
        found = {}
        self.tag("<value_labels>")
        while self.skip("<lbl>") if self.tagged else self.at < len(self.content):
            self.take(4)
            name = self.text(self.layout.name)
            self.take(3)
            count, size = self.integer(4), self.integer(4)
            starts, codes = np.frombuffer(self.take(8 * count), self.prefix + "i4").reshape(
                2, count
            )
            pool = self.take(size)
            texts = (self.decode(pool[start : pool.index(0, start)]) for start in starts)
            found[name] = dict(zip(to_doubles(codes, "long").tolist(), texts, strict=True))
            self.tag("</lbl>")
        self.tag("</value_labels></stata_dta>")
        return found

    def take(self, size: int) -> bytes:
        if size < 0 or self.at + size > len(self.content):
            raise ValueError("it ends too early")
        self.at += size
        return self.content[self.at - size : self.at]

    def skip(self, tag: str) -> bool:
        present = self.content.startswith(tag.encode(), self.at)
        self.at += len(tag) if present else 0
        return present

    def tag(self, tag: str) -> None:
        if self.tagged and not self.skip(tag):
            raise ValueError(f"{tag} is not in its place")

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), self.order)

    def text(self, size: int) -> str:
        return self.decode(self.take(size))

    def texts(self, section: str, count: int, size: int) -> list[str]:
        self.tag(f"<{section}>")
        texts = [self.text(size) for _ in range(count)]
        self.tag(f"</{section}>")
        return texts

    def decode(self, raw: bytes) -> str:
        raw = raw.partition(b"\0")[0]
        try:
            return raw.decode(self.layout.encoding)
        except UnicodeDecodeError:
            return raw.decode("latin-1")
