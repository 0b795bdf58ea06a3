"""Sorting rows and finding groups of equal values.

Keys of any type become small whole numbers that sort the same way. Groups then come from a
look-up table, and a stable sort from one plain sort of key and row number packed together.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.storage import NUMERIC_TYPES, to_doubles
from stcmd.data.variable import ALL_ROWS, Rows, Variable

_WIDEST_LOOKUP_TABLE = 1 << 22
_WIDEST_KEY = 1 << 31  # two such keys, or one and a row number, fit into 63 bits
_FIRST_MISSING = {np.dtype(kind.dtype): kind.first_missing for kind in NUMERIC_TYPES.values()}


def level_codes(variable: Variable, rows: Rows = ALL_ROWS) -> tuple[Array, Array]:
    """The distinct values in ascending order (doubles or texts), and each row's place in them."""
    levels, codes = distinct(variable.values[rows])
    return levels if variable.is_string else to_doubles(levels, variable.storage), codes


def distinct(values: Array) -> tuple[Array, Array]:
    """`np.unique` with the inverse, in linear time for texts and most whole numbers."""
    if values.dtype.kind == "O":
        texts = values.tolist()
        place = {text: i for i, text in enumerate(sorted(set(texts)))}
        codes = np.fromiter(map(place.__getitem__, texts), np.intp, len(texts))
        return np.array(list(place), dtype=object), codes
    offsets = _offsets(values)
    if offsets is None:
        return np.unique(values, return_inverse=True)
    groups = Partition.of_keys(*offsets)
    return values[groups.examples], groups.codes


def sort_key(values: Array) -> tuple[Array, int]:
    """Whole numbers from 0 that sort as the values do, and a bound above them."""
    offsets = None if values.dtype.kind == "O" else _offsets(values)
    if offsets is not None:
        return offsets
    levels, codes = distinct(values)
    return codes, len(levels)


def joint_key(keys: Sequence[tuple[Array, int]]) -> tuple[Array, int]:
    """One `sort_key` that orders rows by the first of these, then the second, and so on."""
    joint, bound = keys[0]
    for key, span in keys[1:]:
        joint, bound = joint * span + key, bound * span
        if bound > _WIDEST_KEY:
            levels, joint = np.unique(joint, return_inverse=True)
            bound = len(levels)
    return joint, bound


def stable_order(key: Array) -> Array:
    """The rows in the order of a `sort_key`, with ties in their present order."""
    bits = len(key).bit_length()
    packed = key << bits
    packed |= np.arange(len(key))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed


def sort_order(keys: Sequence[Variable]) -> Array:
    """The stable order of the rows by these variables."""
    return stable_order(joint_key([sort_key(key.values) for key in keys])[0])


def sort_by(data: Dataset, names: Sequence[str]) -> None:
    if data.sorted_by[: len(names)] != tuple(names):
        changed = data.changed
        key, _ = joint_key([sort_key(data[name].values) for name in names])
        if (key[1:] < key[:-1]).any():
            data.take(stable_order(key))
        data.sorted_by, data.changed = tuple(dict.fromkeys(names)), changed


def _offsets(values: Array) -> tuple[Array, int] | None:
    """Whole numbers as distances from the lowest, with missing values just above the highest."""
    if not values.size:
        return np.zeros(0, dtype=np.intp), 0
    low, high = float(values.min()), float(values.max())
    first_missing = _FIRST_MISSING.get(values.dtype, np.inf)
    if high - low >= _WIDEST_LOOKUP_TABLE and low < first_missing <= high:
        missing = values >= first_missing
        offsets = _offsets(np.where(missing, values.dtype.type(low), values))
        if offsets is None:
            return None
        kinds, places = np.unique(values[missing], return_inverse=True)
        offsets[0][missing] = offsets[1] + places
        return offsets[0], offsets[1] + len(kinds)
    if not (high - low < _WIDEST_KEY - 32 and abs(low) < 2**53):
        return None
    whole = values.astype(np.intp)
    if values.dtype.kind == "f" and not (whole == values).all():
        return None
    whole -= int(low)
    return whole, int(high - low) + 1


@dataclass(frozen=True)
class Partition:
    """Groups of rows in any order, numbered from 0 in the order of their keys."""

    codes: Array  # the group of each row
    count: int

    @staticmethod
    def of(keys: Sequence[Variable], nobs: int, rows: Rows = ALL_ROWS) -> Partition:
        """The groups of these rows; without keys they are one group."""
        if not keys:
            codes = np.zeros(nobs, dtype=np.intp)[rows]
            return Partition(codes, min(len(codes), 1))
        return Partition.of_keys(*joint_key([sort_key(key.values[rows]) for key in keys]))

    @staticmethod
    def of_keys(key: Array, bound: int) -> Partition:
        if bound > min(max(_WIDEST_LOOKUP_TABLE, 4 * len(key)), 64 * len(key)):
            order = stable_order(key)
            ordered = key[order]
            codes = np.zeros(len(key), dtype=np.intp)
            codes[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1])
            return Partition(codes, int(codes[order[-1]]) + 1)
        present = np.zeros(bound, dtype=bool)
        present[key] = True
        count = int(np.count_nonzero(present))
        return Partition(key if count == bound else (np.cumsum(present) - 1)[key], count)

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes, minlength=self.count)

    @cached_property
    def examples(self) -> Array:
        """The first row of each group."""
        first = np.full(self.count, len(self.codes))
        np.minimum.at(first, self.codes, np.arange(len(self.codes)))
        return first

    @cached_property
    def places(self) -> Array:
        """Each row's place in its group, counted from 0."""
        order = stable_order(self.codes)
        places = np.empty_like(order)
        starts = np.cumsum(self.sizes) - self.sizes
        places[order] = np.arange(len(order)) - np.repeat(starts, self.sizes)
        return places


@dataclass(frozen=True)
class Groups:
    """Runs of rows with equal keys in sorted data: group g is rows bounds[g] to bounds[g + 1]."""

    names: tuple[str, ...]
    bounds: Array

    @staticmethod
    def of(data: Dataset, names: Sequence[str]) -> Groups:
        starts = np.zeros(data.nobs + 1, dtype=bool)
        starts[[0, -1]] = True
        for name in names:
            values = data[name].values
            starts[1:-1] |= values[1:] != values[:-1]
        return Groups(tuple(names), np.flatnonzero(starts))

    @cached_property
    def codes(self) -> Array:
        """The group of each row."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))
