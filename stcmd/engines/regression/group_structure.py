"""How groupings of the same rows relate: singletons, nesting and connected sets."""

from collections.abc import Sequence

import numpy as np

from stcmd.arrays import Array

_PROBE = 20  # rows for each group, which usually connect all of them


def without_singletons(groupings: Sequence[Array], counts: Array | None = None) -> Array:
    """Marks the rows that remain once no row is alone in any of its groups.

    `counts` are frequency weights.
    """
    keep = np.ones(len(groupings[0]), dtype=bool)
    sizes = [np.bincount(codes, counts) for codes in groupings]
    while any((own == 1).any() for own in sizes):
        for codes, own in zip(groupings, sizes, strict=True):
            alone = np.flatnonzero((own == 1)[codes] & keep)
            keep[alone] = False
            for other, size in zip(groupings, sizes, strict=True):
                np.subtract.at(size, other[alone], 1)
    return keep


def is_nested(inner: Array, count: int, outer: Array) -> bool:
    """Whether each of the `count` inner groups lies within one outer group."""
    home = np.empty(count, dtype=outer.dtype)
    for rows in (slice(10_000), slice(None)):  # a few rows usually settle it
        home[inner[rows]] = outer[rows]
        if (home[inner[rows]] != outer[rows]).any():
            return False
    return True


def connected_sets(first: Array, first_count: int, second: Array, second_count: int) -> int:
    """The number of sets of groups that share no row with the groups outside."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if first_count < second_count:
        return connected_sets(second, second_count, first, first_count)
    # Each row links its second group to one that stands for its first group.
    anchors = np.empty(first_count, dtype=second.dtype)
    anchors[first] = second
    for step in sorted({max(len(first) // (_PROBE * second_count), 1), 1}, reverse=True):
        ends, starts = second[::step], anchors[first[::step]]
        moved = ends != starts
        links = (np.ones(np.count_nonzero(moved), dtype=bool), (starts[moved], ends[moved]))
        count = connected_components(coo_array(links, (second_count,) * 2), directed=False)[0]
        if count == 1:
            break
    return int(count)
