"""Dealing rows to folds as Stata does."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError


def random_ranks(stream: RandomStream, count: int) -> Array:
    ranks = np.empty(count, dtype=np.intp)
    ranks[np.argsort(stream.uniforms(count))] = np.arange(count)
    return ranks


def crossfit_folds(stream: RandomStream, count: int, folds: int) -> Array:
    """Rows are dealt out in turn, in the order of one uniform each."""
    return (random_ranks(stream, count) % folds).astype(np.int32)


def split_in_shares(
    stream: RandomStream, cells: Array, shares: Array, round_at_random: bool = False
) -> Array:
    """`splitsample`: consecutive blocks of the ranks within each cell, which are numbered from 0.

    Stata always draws a second set of uniforms. Here they serve the random rounding.
    """
    order, sizes = np.lexsort((stream.uniforms(len(cells)), cells)), np.bincount(cells)
    spare = stream.uniforms(len(cells))
    rounding = spare[: len(sizes), None] if round_at_random else 0.5
    ends = np.floor(sizes[:, None] * np.cumsum(shares) / shares.sum() + rounding).astype(np.intp)
    ends[:, -1] = sizes
    blocks = np.tile(np.arange(len(shares)), len(sizes))
    groups = np.empty(len(cells), np.intp)
    groups[order] = np.repeat(blocks, np.diff(ends, prepend=0).ravel())
    return groups


def cv_folds(stream: RandomStream, mask: Array, clusters: Array | None, folds: int) -> Array:
    """The fold of each masked row, and -1 elsewhere. Clusters stay whole."""
    dealt = np.full(len(mask), -1, dtype=np.min_scalar_type(-folds))
    if clusters is None:
        count, unit = int(mask.sum()), "observations"
    else:
        present, places = np.unique(clusters[mask], return_inverse=True)
        count, unit = len(present), "clusters"
    if count < folds:
        raise StataError(2001, f"{count} {unit} are too few for {folds} cross-validation folds")
    if clusters is None:
        sizes = count // folds + (np.arange(folds) < count % folds)
        dealt[mask] = np.searchsorted(np.cumsum(sizes), random_ranks(stream, count), side="right")
    else:
        dealt[mask] = split_in_shares(stream, np.zeros(count, np.intp), np.ones(folds))[places]
    return dealt
