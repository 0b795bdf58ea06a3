"""Sums of powers of x between given cuts, from one pass over rows that are in no order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.smoothing.windows import Observations

_ROW_BITS = 15  # a key has these for the row in its block, and the others for the segment
_BINS = 1 << 14


@dataclass(frozen=True)
class SegmentSums:
    """Segment s holds the rows with cuts[s - 1] <= x < cuts[s]."""

    counts: Array
    centres: Array
    radii: Array
    sums: Array  # [s, k, j]: of weight * (y - level)^k * ((x - centre) / radius)^j


def segment_sums(
    data: Observations, cuts: Array, level: float, lengths: Sequence[int]
) -> SegmentSums:
    """`lengths` are the numbers of powers of x that each power of y needs; the rest stay 0."""
    ends = np.r_[data.ends[0], cuts, data.ends[1]].clip(*data.ends)
    centres, radii = ends[:-1] / 2 + ends[1:] / 2, ends[1:] / 2 - ends[:-1] / 2
    inverse_radii, segment_of = 1 / np.where(radii > 0, radii, 1), _lookup(cuts, *data.ends)
    counts = np.zeros(len(centres), dtype=np.int64)
    sums = np.zeros((3, max(lengths), len(centres)))
    firsts = np.arange(len(centres), dtype=np.uint32) << _ROW_BITS
    numbers = np.arange(min(len(data.x), 1 << _ROW_BITS), dtype=np.uint32)
    for start in range(0, len(data.x), len(numbers)):
        part = slice(start, start + len(numbers))
        x = data.x[part]
        # Short keys sort quickly, and a block's rows are fetched from the cache.
        keys = segment_of(x) << _ROW_BITS | numbers[: len(x)]
        keys.sort()
        order, starts = (keys & (1 << _ROW_BITS) - 1).astype(np.intp), keys.searchsorted(firsts)
        sizes = np.diff(starts, append=len(x))
        counts += sizes
        filled = np.flatnonzero(sizes)
        u = x.take(order, mode="wrap")
        u -= centres.repeat(sizes)
        u *= inverse_radii.repeat(sizes)
        deviations = (data.y[part] - level).take(order, mode="wrap")
        line = np.ones(len(x)) if data.weights is None else data.weights[part].take(order)
        term, starts = np.empty(len(x)), starts[filled]
        own = np.zeros((*sums.shape[:2], len(filled)))
        for k, length in enumerate(lengths):
            if k:
                line *= deviations
            for j in range(length):
                terms = np.multiply(term if j > 1 else line, u, out=term) if j else line
                np.add.reduceat(terms, starts, out=own[k, j])
        sums[:, :, filled] += own
    return SegmentSums(counts, centres, radii, sums.transpose(2, 0, 1))


def _lookup(cuts: Array, low: float, high: float) -> Callable[[Array], Array]:
    """`cuts.searchsorted(x, "right")`, from a table wherever x is in a bin without a cut."""
    scale = _BINS / (high - low) if 1e-300 < high - low < 1e300 else 0.0

    def bins(x: Array) -> Array:
        places = x * scale
        places -= low * scale
        return places.astype(np.intp)  # rounding cannot make this descend

    taken, shared = bins(cuts.clip(low, high)), len(cuts) + 1
    table = taken.searchsorted(np.arange(bins(np.array([high]))[0] + 1)).astype(np.uint32)
    table[taken] = shared

    def segment_of(x: Array) -> Array:
        found = table.take(bins(x), mode="wrap")
        unsure = np.flatnonzero(found == shared)
        found[unsure] = cuts.searchsorted(x[unsure], "right")
        return found

    return segment_of
