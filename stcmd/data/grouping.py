"""Sorting rows and finding groups of equal values.

Keys of any type become small whole numbers that sort the same way. Groups then come from a
look-up table, and their order from ordering.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import gathered
from stcmd.data.coded_texts import CodedTexts, Column, coded, ranked
from stcmd.data.dataset import Dataset
from stcmd.data.storage import NUMERIC_TYPES, to_doubles
from stcmd.data.variable import ALL_ROWS, Rows, Variable
from stcmd.ordering import Digits, ascends, order_by

_WIDEST_LOOKUP_TABLE = 1 << 22
_WIDEST_KEY = 1 << 31  # two such keys, or one and a row number, fit into 63 bits
_LONG_RUN = 256
_FIRST_MISSING = {np.dtype(kind.dtype): kind.first_missing for kind in NUMERIC_TYPES.values()}


def level_codes(variable: Variable, rows: Rows = ALL_ROWS) -> tuple[Array, Array]:
    """The distinct values in ascending order (doubles or texts), and each row's place in them."""
    levels, codes = distinct(variable.held(rows))
    return levels if variable.is_string else to_doubles(levels, variable.storage), codes


def combination_codes(variables: Sequence[Variable], mask: Array) -> Array:
    """Each marked row's place among the sorted combinations of values that occur."""
    rows, codes = ALL_ROWS if mask.all() else mask, np.zeros(np.count_nonzero(mask), dtype=np.intp)
    for variable in variables if len(codes) else ():
        levels, own = level_codes(variable, rows)
        codes = distinct(codes * len(levels) + own)[1]
    return codes


def distinct(values: Column) -> tuple[Array, Array]:
    """`np.unique` with the inverse, in linear time for texts and most whole numbers."""
    if isinstance(values, CodedTexts) or values.dtype.kind == "O":
        return ranked(values)
    offsets = _offsets(values)
    if offsets is None:
        return np.unique(values, return_inverse=True)
    groups = Partition.of_keys(*offsets)
    return values[groups.examples], groups.codes


def sort_key(values: Column) -> tuple[Array, int]:
    """Whole numbers from 0 that sort as the values do, and a bound above them."""
    if not isinstance(values, CodedTexts) and (offsets := _offsets(values)):
        return offsets
    levels, codes = distinct(values)
    return codes, len(levels)


def joint_key(keys: Sequence[tuple[Array, int]]) -> tuple[Array, int]:
    """One `sort_key` that orders rows by the first of these, then the second, and so on."""
    joint, bound = keys[0]
    for key, span in keys[1:]:
        joint, bound = joint * span, bound * span
        joint += key
        if bound > _WIDEST_KEY:
            groups = Partition.of_keys(joint, bound)
            joint, bound = groups.codes, groups.count
    return joint, bound


def stable_order(key: Array) -> Array:
    """The rows in the order of a `sort_key`, with ties in their present order."""
    return order_by([Digits.of_codes(key, int(key.max(initial=0)) + 1)])


def sort_digits(values: Column) -> Digits:
    """A column as a key for `order_by`. Fractions need no ranking first."""
    if isinstance(values, CodedTexts) or values.dtype.kind != "f":
        return Digits.of_codes(*sort_key(values))
    offsets = _offsets(values)
    return Digits.of_codes(*offsets) if offsets else Digits.of_floats(values)


def sort_order(keys: Sequence[Variable]) -> Array:
    """The stable order of the rows by these variables."""
    return order_by([sort_digits(key.column) for key in keys])


def sort_by(data: Dataset, names: Sequence[str]) -> None:
    if data.sorted_by[: len(names)] != tuple(names):
        changed, data.sorted_by = data.changed, ()
        for name in names:  # coded once, for both the order and the move
            if data[name].is_string and (column := coded(data[name].column)):
                data.put(data[name].but(values=column))
        order = sort_order([data[name] for name in names])
        if not ascends(order):
            data.take(order)
        data.sorted_by, data.changed = tuple(dict.fromkeys(names)), changed


def _offsets(values: Array) -> tuple[Array, int] | None:
    """Whole numbers as distances from the lowest, with missing values just above the highest."""
    if not values.size:
        return np.zeros(0, dtype=np.intp), 0
    if values.dtype.kind == "O" or (values.dtype.kind == "f" and _has_fractions(values[:100])):
        return None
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
    if low:
        whole -= int(low)
    return whole, int(high - low) + 1


def _has_fractions(values: Array) -> bool:
    return bool((values != np.trunc(values)).any())


def _doubling(nobs: int, groups: int) -> Iterator[slice]:
    """Ever longer runs of rows, for a search that can stop once it has met every group."""
    start = 0
    while start < nobs:
        stop = min(max(2 * start, 4 * groups, 4096), nobs)
        yield slice(start, stop)
        start = stop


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
        return Partition.of_keys(*joint_key([sort_key(key.held(rows)) for key in keys]))

    @staticmethod
    def of_keys(key: Array, bound: int) -> Partition:
        if bound > min(max(_WIDEST_LOOKUP_TABLE, 4 * len(key)), 64 * len(key)):
            order = stable_order(key)
            ordered = gathered(key, order)
            codes = np.zeros(len(key), dtype=np.intp)
            codes[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1])
            return Partition(codes, int(codes[order[-1]]) + 1)
        present = np.zeros(bound, dtype=bool)
        for rows in _doubling(len(key), bound):
            present[key[rows]] = True
            if present.all():
                return Partition(key, bound)
        numbers = np.cumsum(present, dtype=np.intp) - 1
        return Partition(gathered(numbers, key), int(np.count_nonzero(present)))

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes, minlength=self.count)

    @cached_property
    def examples(self) -> Array:
        """The first row of each group."""
        first = np.full(self.count, len(self.codes))
        for rows in _doubling(len(self.codes), self.count):
            np.minimum.at(first, self.codes[rows], np.arange(rows.start, rows.stop))
            if first.max(initial=0) < len(self.codes):
                break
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
            column = data[name].column
            values = ranked(column)[1] if isinstance(column, CodedTexts) else column
            starts[1:-1] |= values[1:] != values[:-1]
        return Groups(tuple(names), np.flatnonzero(starts))

    @cached_property
    def codes(self) -> Array:
        """The group of each row."""
        return np.repeat(np.arange(len(self.bounds) - 1), np.diff(self.bounds))


def sums_within(bounds: Array, terms: Array) -> Array:
    """Running sums that start afresh at each bound; one total less offsets would lose digits."""
    sums, starts, sizes = terms.copy(), bounds[:-1], np.diff(bounds)
    long = sizes > _LONG_RUN
    for start, size in zip(starts[long].tolist(), sizes[long].tolist(), strict=True):
        np.cumsum(terms[start : start + size], out=sums[start : start + size])
    for size in np.unique(sizes[~long & (sizes > 1)]).tolist():
        rows = starts[sizes == size, None] + np.arange(size)
        sums[rows] = np.cumsum(terms[rows], axis=1)
    return sums
