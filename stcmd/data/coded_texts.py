"""Long string columns as a short list of texts, and each row's place in it.

Moving or reading a `str` touches its memory, which for millions of rows takes ten times as long
as moving a number. So long columns whose texts repeat are sorted, grouped and transformed as codes.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import gathered, in_blocks

FEWEST_CODED_ROWS = 50_000
_SCRAMBLERS = 0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93  # odd, and irregular
_FIRST_STEP = 8  # most texts occur in every eighth row too, so only those rows fill the first table


@dataclass(frozen=True, eq=False)
class CodedTexts:
    """Row i holds `levels[codes[i]]`. Levels are in any order, and may repeat or go unused."""

    levels: Array
    codes: Array

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def texts(self) -> Array:
        return self.levels.take(self.codes)

    def with_codes(self, codes: Array) -> CodedTexts | Array:
        """Other rows of the same texts; as a plain array if they are few."""
        few = codes.size < max(FEWEST_CODED_ROWS, len(self.levels))
        return self.levels.take(codes) if few else CodedTexts(self.levels, codes)

    def spread(self, per_level: Array) -> Array:
        """Each row's entry of an array that has one for each level."""
        return gathered(per_level, self.codes)

    def without_unused(self) -> CodedTexts:
        used = np.zeros(len(self.levels), dtype=bool)
        for start in range(0, len(self), 1 << 18):
            used[self.codes[start : start + (1 << 18)]] = True
            if used.all():
                return self
        return CodedTexts(self.levels[used], self.spread(np.cumsum(used, dtype=np.int32) - 1))


Column = Array | CodedTexts


def as_array(column: Column) -> Array:
    return column.texts if isinstance(column, CodedTexts) else column


def coded(texts: Column) -> CodedTexts | None:
    """The column as codes, if it is long and its rows share their `str` objects.

    The readers of files and the string functions make one object for equal texts. Their
    addresses then tell which rows are alike, without a look at any text.
    """
    if isinstance(texts, CodedTexts):
        return texts
    if len(texts) < FEWEST_CODED_ROWS or texts.dtype.kind != "O":
        return None
    texts = np.ascontiguousarray(texts)
    addresses = np.frombuffer(texts.data, np.uintp).astype(np.uint64, copy=False)
    if not _often_repeat(addresses):
        return None
    examples, codes = _number_alike(addresses, _SCRAMBLERS)
    return CodedTexts(texts[examples], codes)


def ranked(texts: Column) -> tuple[Array, Array]:
    """The distinct texts in ascending order, and each row's place among them."""
    if (column := coded(texts)) is not None:
        column = column.without_unused()
        levels, places = _ranked_one_by_one(column.levels)
        return levels, column.spread(places)
    return _ranked_one_by_one(as_array(texts))


def _ranked_one_by_one(texts: Array) -> tuple[Array, Array]:
    listed = texts.tolist()
    if len(listed) >= FEWEST_CODED_ROWS and (found := _ranked_by_arrow(listed)):
        return texts[found[0]], found[1]
    place = {text: i for i, text in enumerate(sorted(set(listed)))}
    codes = np.fromiter(map(place.__getitem__, listed), np.intp, len(listed))
    return np.array(list(place), dtype=object), codes


def _ranked_by_arrow(texts: list[str]) -> tuple[Array, Array] | None:
    """A row for each distinct text in order, and each row's place; None if one is not Unicode."""
    import pyarrow as pa
    import pyarrow.compute as pc

    try:
        encoded = pc.dictionary_encode(pa.array(texts, pa.large_string()))
    except UnicodeError:
        return None
    places = pc.rank(encoded.dictionary, tiebreaker="first").to_numpy().astype(np.intp) - 1
    codes = gathered(places, encoded.indices.to_numpy())
    examples = np.empty_like(places)
    examples[codes] = np.arange(len(codes))
    return examples, codes


def _often_repeat(addresses: Array) -> bool:
    """Whether a value occurs about four times or more, judged by the repeats in a sample."""
    size = min(int(4 * len(addresses) ** 0.5) + 1, len(addresses))
    rows = np.random.default_rng(0).choice(len(addresses), size, replace=False)
    return size - len(np.unique(addresses[rows])) >= 1.5 * size**2 / len(addresses)


def _number_alike(keys: Array, scramblers: tuple[int, ...]) -> tuple[Array, Array]:
    """Some rows as examples, and for each row the number of an example with the same key.

    Each slot of a hash table goes to one key. The keys that lose theirs try another hash.
    """
    count = len(keys)
    if not scramblers or not count:
        return np.arange(count), np.arange(count, dtype=np.int32)
    step = _FIRST_STEP if scramblers is _SCRAMBLERS else 1
    bits = (count // step + 1).bit_length()

    def slots_of(some: Array) -> Array:
        return (some * np.uint64(scramblers[0]) >> np.uint64(64 - bits)).view(np.int64)

    owners = np.full(1 << bits, -1, dtype=np.int32)
    owners[slots_of(keys[::step])] = np.arange(0, count, step)
    taken = np.flatnonzero(owners >= 0)
    examples = owners[taken]
    owners[taken] = np.arange(len(taken))
    winners, codes, lost = keys[examples], np.empty(count, np.int32), np.empty(count, bool)

    def look_up(part: slice) -> None:
        owners.take(slots_of(keys[part]), out=codes[part], mode="wrap")
        np.not_equal(winners.take(codes[part], mode="wrap"), keys[part], out=lost[part])

    in_blocks(look_up, count)
    losers = np.flatnonzero(lost)
    more_examples, more_codes = _number_alike(keys[losers], scramblers[1:])
    codes[losers] = more_codes + len(examples)
    return np.r_[examples, losers[more_examples]], codes
