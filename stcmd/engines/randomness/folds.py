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


def split_in_shares(stream: RandomStream, count: int, shares: Array) -> Array:
    """`splitsample`: consecutive blocks of the ranks. Stata draws a second set of uniforms."""
    ranks = random_ranks(stream, count)
    stream.words(count)
    ends = np.floor(count * np.cumsum(shares) / shares.sum() + 0.5)
    return np.searchsorted(ends, ranks, side="right")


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
        dealt[mask] = split_in_shares(stream, count, np.ones(folds))[places]
    return dealt
