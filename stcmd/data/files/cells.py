"""One column of text cells, and the ways to read it as numbers."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stcmd.arrays import Array
from stcmd.data.coded_texts import FEWEST_CODED_ROWS, CodedTexts
from stcmd.data.files.header import MISSING_WORDS, is_number
from stcmd.data.files.imported import value_named
from stcmd.data.files.records import PADDING
from stcmd.data.missing import MISSING, MISSING_BY_NAME
from stcmd.data.variable import Variable

BLANK_GROUPS = " \u00a0\u202f'’"  # between thousands; they look alike, or nearly
_CELLS_TO_JUDGE_BY = 200


@dataclass(frozen=True)
class Notation:
    decimal: str = "."
    groups: str = ""  # each of these characters may separate thousands

    @property
    def pattern(self) -> str:
        point = re.escape(self.decimal)
        whole = r"\d+"
        for group in map(re.escape, self.groups):
            whole += rf"|[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}"
        return rf"^[-+−]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d+)?$"


class Cells:
    """Whole-column operations in Arrow; the results are numpy arrays."""

    def __init__(self, texts: pa.ChunkedArray) -> None:
        self.texts = texts
        self._plain: list[Array | None] = []
        self._fits: dict[Notation, Array] = {}

    @property
    def plain_numbers(self) -> Array | None:
        """The numbers, if every cell is one or is empty. Most columns need nothing more."""
        # Python 3.11's cached_property would let only one column's thread work at a time.
        if not self._plain:
            self._plain.append(self._read_plainly())
        return self._plain[0]

    def _read_plainly(self) -> Array | None:
        values, start = np.empty(len(self.texts)), 0
        for chunk in self.texts.chunks:  # each stays in the cache for all the steps
            try:
                numbers = pc.cast(chunk, pa.float64())
            except pa.ArrowInvalid:
                return None
            part = values[start : start + len(chunk)]
            part[:] = (numbers.fill_null(MISSING) if numbers.null_count else numbers).to_numpy()
            present = np.count_nonzero((part > -MISSING) & (part < MISSING))
            if present + numbers.null_count < len(part):
                return None
            start += len(chunk)
        return values

    @cached_property
    def is_prose(self) -> bool:
        """Whether the first cells show that this is no column of numbers."""
        first = self.texts.slice(0, 50 * _CELLS_TO_JUDGE_BY).drop_null()[:_CELLS_TO_JUDGE_BY]
        known = {"", *MISSING_BY_NAME, *MISSING_WORDS}
        stripped = (text.strip(PADDING) for text in first.to_pylist())
        cells = [re.sub(r"(?<=\d)[\s'’](?=\d)", "", text) for text in stripped if text not in known]
        return sum(map(is_number, cells)) * 2 < len(cells)

    def zero_padded(self) -> Array | None:
        """The cells that look like postal or area codes, if any do. A month such as 01 does not."""
        if not any(map(_has_leading_zero, self.texts.chunks)):
            return None
        padded = self.matches(r"^0(0|\d{3})")
        return padded if padded.any() else None

    @cached_property
    def trimmed(self) -> pa.ChunkedArray:
        return pc.utf8_trim(self.texts, PADDING).fill_null("")

    @cached_property
    def codes(self) -> Array:
        """Stata's missing value for cells that are empty or spell one; 0 for the others."""
        places = pc.index_in(self.trimmed, pa.array(["", *MISSING_BY_NAME])).fill_null(-1)
        return np.array([MISSING, *MISSING_BY_NAME.values(), 0])[places.to_numpy()]

    @cached_property
    def missing_words(self) -> Array:
        return pc.is_in(self.trimmed, pa.array(MISSING_WORDS)).to_numpy()

    def fits(self, notation: Notation) -> Array:
        if notation not in self._fits:
            self._fits[notation] = self.matches(notation.pattern)
        return self._fits[notation]

    def misfits(self, notation: Notation) -> Array:
        """The cells that are no number, and no way of writing a missing one."""
        return ~self.fits(notation) & (self.codes == 0) & ~self.missing_words

    def matches(self, pattern: str) -> Array:
        return pc.match_substring_regex(self.trimmed, pattern).to_numpy()

    def numbers(self, notation: Notation) -> Array:
        """Missing where a cell does not fit; beyond the missing codes where it overflows."""
        fits = self.fits(notation)
        texts = self.trimmed.filter(pa.array(fits))
        for old, new in [*((g, "") for g in notation.groups), (notation.decimal, "."), ("−", "-")]:
            if old != new:
                texts = pc.replace_substring(texts, old, new)
        numbers = pc.cast(texts, pa.float64()).to_numpy()
        values = np.where(self.codes == 0, MISSING, self.codes)
        values[fits] = np.where(np.abs(numbers) < MISSING, numbers, np.inf)
        return values

    def string_variable(self, name: str) -> Variable:
        """Repeated texts share one object."""
        roomy = self.texts.cast(pa.large_string()) if self.texts.nbytes >> 30 else self.texts
        coded = roomy.dictionary_encode("encode").chunks
        if not coded:
            return Variable.of(name, np.empty(0, dtype=object))
        # The chunks share one dictionary.
        texts = coded[-1].dictionary.fill_null("").to_numpy(zero_copy_only=False)
        places = np.concatenate([chunk.indices.to_numpy() for chunk in coded])
        if len(places) < max(FEWEST_CODED_ROWS, 2 * len(texts)):
            return Variable.of(name, texts[places])
        return Variable.of(name, CodedTexts(texts, places))

    def example(self, mask: Array) -> str:
        """The first of these cells, for a message."""
        row = int(mask.argmax())
        return value_named(self.trimmed[row].as_py(), row)


def _has_leading_zero(chunk: pa.Array) -> bool:
    """Whether a cell of several characters starts with 0. Arrow's own search is much slower."""
    _, offsets, letters = chunk.buffers()
    if not len(chunk) or not letters:
        return False
    ends = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
    zeros = np.frombuffer(letters, np.uint8).take(ends[:-1], mode="clip") == ord("0")
    return bool((zeros & (np.diff(ends) > 1)).any())
