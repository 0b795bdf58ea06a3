"""Group means and sums of squares in one compiled sweep over columns as they are stored."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.descriptive.group_moments import GroupSummary
from stcmd.engines.jit import compiled

SLOTS = 4096
_BLOCK = 8192  # rows that stay in the cache between their two passes
_ANCHOR, _MEAN, _ROWS, _WEIGHT, _SQUARES, _BLOCK_WEIGHT, _BLOCK_SUM, _BLOCK_SQUARES = range(8)


def sweep_groups(
    y: Array, keys: Array, limits: tuple[float, float], weights: Array | None, frequencies: bool
) -> tuple[Array, GroupSummary] | None:
    """The keys that occur, and their groups. Rows where y or the key reaches its limit are skipped.

    None if there is no row, or a key is not a whole number from 0 to below SLOTS.
    """
    table = np.zeros((SLOTS, 8))
    if not _sweep(y, keys, float(limits[0]), float(limits[1]), weights, table):
        return None
    found = np.flatnonzero(table[:, _ROWS])
    if not len(found):
        return None
    anchors, means, rows, totals, squares = table[found, :_BLOCK_WEIGHT].T
    counts = totals if frequencies or weights is None else rows
    offsets = (anchors - anchors[0]) + means
    return found.astype(np.float64), GroupSummary(counts, totals, anchors[0], offsets, squares)


@compiled
def _sweep(
    y: Array, keys: Array, y_limit: float, key_limit: float, weights: Array | None, table: Array
) -> bool:
    """Each group's mean is measured from its first value, its anchor, which saves digits."""
    slots = np.empty(_BLOCK, dtype=np.int16)
    highest = 0
    for start in range(0, len(y), _BLOCK):
        block_y, block_keys = y[start : start + _BLOCK], keys[start : start + _BLOCK]
        # First pass: move each group's mean to take in the block.
        for i in range(len(block_y)):
            key = block_keys[i]
            if block_y[i] >= y_limit or key >= key_limit:
                slots[i] = -1
                continue
            if not 0 <= key < SLOTS or key != np.int32(key):
                return False
            slots[i] = slot = np.uint32(np.int32(key))
            if table[slot, _ROWS] == 0:
                table[slot, _ANCHOR] = block_y[i]
                highest = max(highest, int(key))
            weight = 1.0 if weights is None else weights[start + i]
            deviation = (block_y[i] - table[slot, _ANCHOR]) - table[slot, _MEAN]
            table[slot, _ROWS] += 1
            table[slot, _BLOCK_WEIGHT] += weight
            table[slot, _BLOCK_SUM] += weight * deviation
        for group in range(highest + 1):
            if table[group, _BLOCK_WEIGHT]:
                before = table[group, _WEIGHT]
                table[group, _WEIGHT] += table[group, _BLOCK_WEIGHT]
                shift = table[group, _BLOCK_SUM] / table[group, _WEIGHT]
                table[group, _MEAN] += shift
                table[group, _BLOCK_SQUARES] = before * shift * shift
        # Second pass: the block's squares about the new means.
        for i in range(len(block_y)):
            if slots[i] >= 0:
                slot = np.uint32(slots[i])
                weight = 1.0 if weights is None else weights[start + i]
                deviation = (block_y[i] - table[slot, _ANCHOR]) - table[slot, _MEAN]
                table[slot, _BLOCK_SQUARES] += weight * deviation * deviation
        for group in range(highest + 1):
            table[group, _SQUARES] += table[group, _BLOCK_SQUARES]
            for column in range(_BLOCK_WEIGHT, 8):
                table[group, column] = 0
    return True
