"""Pairing the rows of two data sets by their keys."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, stable_order
from stcmd.data.variable import Variable


@dataclass(frozen=True)
class Pairs:
    """For each row of a result, its row in the master and in the using data; -1 for none."""

    master: Array
    using: Array

    def sources(self) -> Array:
        """1 for a row from the master alone, 2 from the using data alone, 3 from both."""
        return (self.master >= 0).view(np.int8) + 2 * (self.using >= 0).view(np.int8)

    def where(self, kept: Array) -> "Pairs":
        return Pairs(self.master[kept], self.using[kept])


class Matching:
    """The groups of equal keys, numbered alike in both data sets. The key types must agree."""

    def __init__(self, master: Dataset, using: Dataset, keys: list[str]) -> None:
        stacked = [_stacked(master[name], using[name]) for name in keys]
        groups = Partition.of(stacked, master.nobs + using.nobs)
        self.master = Partition(groups.codes[: master.nobs], groups.count)
        self.using = Partition(groups.codes[master.nobs :], groups.count)

    def in_step(self) -> Pairs:
        """merge's rule: within a key the rows pair off in order, and the last one is repeated.

        The master's rows come first, sorted; then come the using rows that are left over.
        """
        ours, theirs = self.master.sizes, self.using.sizes
        our_order, our_starts = _sorted_rows(self.master)
        their_order, their_starts = _sorted_rows(self.using)
        if theirs.max(initial=0) <= 1:
            partners = np.repeat(their_order[np.where(theirs, their_starts, -1)], ours)
        else:
            places = np.minimum(_counting_up(ours), np.repeat(theirs - 1, ours))
            partners = their_order[np.where(places < 0, -1, np.repeat(their_starts, ours) + places)]
        extra = np.maximum(theirs - ours, 0)
        if not extra.any():
            return Pairs(our_order[:-1], partners)
        repeated = np.repeat(our_order[np.where(ours, our_starts + ours - 1, -1)], extra)
        left_over = their_order[np.repeat(their_starts + ours, extra) + _counting_up(extra)]
        return Pairs(np.r_[our_order[:-1], repeated], np.r_[partners, left_over])

    @cached_property
    def product_sizes(self) -> Array:
        return np.maximum(self.master.sizes, 1) * np.maximum(self.using.sizes, 1)

    def all_pairs(self) -> Pairs:
        """joinby's rule: within a key each row meets each, and a row without partner stays."""
        codes = np.repeat(np.arange(self.master.count), self.product_sizes)
        places = np.divmod(_counting_up(self.product_sizes), np.maximum(self.using.sizes, 1)[codes])
        rows = []
        for side, place in zip((self.master, self.using), places, strict=True):
            order, starts = _sorted_rows(side)
            rows.append(order[np.where(side.sizes[codes], starts[codes] + place, -1)])
        return Pairs(*rows)


def join(data: Dataset, using: Dataset, pairs: Pairs) -> None:
    """Make `data` the paired rows. A shared variable keeps the master's values."""
    absent = np.flatnonzero(pairs.master < 0)
    if len(absent):
        data.extend(data.nobs + 1)  # row -1 is now all missing
    data.take(pairs.master)
    data.sorted_by = ()
    for theirs in using:
        if theirs.name not in data:
            data.add(theirs.taken_or_missing(pairs.using))
        elif len(absent):
            values = data[theirs.name].values.copy()
            values[absent] = theirs.values[pairs.using[absent]]
            data.put(replace(data[theirs.name], values=values))


def _stacked(first: Variable, second: Variable) -> Variable:
    return replace(first, values=np.concatenate([first.values, second.values]))


def _sorted_rows(groups: Partition) -> tuple[Array, Array]:
    """The rows in order of their groups, then -1; and where each group starts among them."""
    return np.r_[stable_order(groups.codes), -1], np.cumsum(groups.sizes) - groups.sizes


def _counting_up(sizes: Array) -> Array:
    """0 to size - 1 for each size in turn."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
