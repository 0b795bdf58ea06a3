"""Stable sorts, made from plain sorts of 64-bit words.

A word holds as many leading bits of a row's keys as fit, and then the row's number. The rows that
those bits leave tied, usually few, go through another round with the bits that follow.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import in_blocks, sort_in_place


@dataclass(frozen=True)
class Digits:
    """The lowest `bits` bits of whole numbers from 0, or of floats read so that they sort."""

    values: Array
    bits: int

    @staticmethod
    def of_codes(codes: Array, bound: int) -> "Digits":
        return Digits(codes, max(bound - 1, 0).bit_length())

    @staticmethod
    def of_floats(values: Array) -> "Digits":
        return Digits(values, 8 * values.itemsize)

    def leading(self, rows: Array | slice, count: int) -> Array:
        """The first `count` of the bits for these rows, in a new array."""
        values, width = self.values[rows], self.values.itemsize
        if values.dtype.kind == "f":
            signed = (values + 0).view(f"i{width}")  # adding 0 turns -0 into 0
            signed ^= (signed >> 8 * width - 1) | -(1 << 8 * width - 1)
            values = signed.view(f"u{width}")
        words = values.astype(np.uint64)
        words >>= self.bits - count
        words &= (1 << count) - 1
        return words


def order_by(keys: Sequence[Digits]) -> Array:
    """The rows in the order of the first key, then the second; ties keep their present order."""
    order, tied, runs, rest = _sort_round(list(keys), None)
    places = tied
    while len(places):
        rows = order[places]
        within, tied, runs, rest = _sort_round(rest, rows, runs)
        order[places] = rows[within]
        places = places[tied]
    return order


def _sort_round(
    keys: list[Digits], rows: Array | None, runs: Array | None = None
) -> tuple[Array, Array, Array, list[Digits]]:
    """Sort some rows, or all, within their `runs`.

    Returns their order, the places in it that are still tied, the runs of those, and the bits left.
    """
    count = len(keys[0].values if rows is None else rows)
    row_bits = count.bit_length()
    room = 64 - row_bits - (0 if runs is None else int(runs[-1]).bit_length())
    used, rest = [], []
    for key in keys:
        if share := min(key.bits, room):
            used.append((key, share))
            room -= share
        if share < key.bits:
            rest.append(Digits(key.values, key.bits - share))
    words = np.empty(count, dtype=np.uint64)

    def pack(part: slice) -> None:
        word = words[part]
        word[:] = 0 if runs is None else runs[part]
        for key, share in used:
            word <<= share
            word |= key.leading(part if rows is None else rows[part], share)
        word <<= row_bits
        word |= np.arange(part.start, part.stop, dtype=np.uint64)

    in_blocks(pack, count)
    if not ascends(words):
        sort_in_place(words)
    follows = np.zeros(count + 1, dtype=bool)  # whether a row ties with the one before

    def compare(part: slice) -> None:
        after = slice(part.start + 1, part.stop + 1)
        np.less(words[part] ^ words[after], 1 << row_bits, out=follows[after])

    if rest:
        in_blocks(compare, count - 1)
    tied = np.flatnonzero(follows[:-1] | follows[1:])
    words &= (1 << row_bits) - 1
    return words.view(np.int64), tied, np.cumsum(~follows[tied]) - 1, rest


def ascends(values: Array) -> bool:
    return not any((part[1:] < part[:-1]).any() for part in (values[:1000], values))
