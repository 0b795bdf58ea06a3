"""Dealing rows to folds as Stata does."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.random_stream import RandomStream


def random_ranks(stream: RandomStream, count: int) -> Array:
    ranks = np.empty(count, dtype=np.intp)
    ranks[np.argsort(stream.uniforms(count))] = np.arange(count)
    return ranks


def crossfit_folds(stream: RandomStream, count: int, folds: int) -> Array:
    """Rows are dealt out in turn, in the order of one uniform each."""
    return (random_ranks(stream, count) % folds).astype(np.int32)
