"""The Gram matrices of all training samples for the price of one X'X.

Where every lasso of a fold weights its rows alike, a training sample's cross products are the sum
of those of the other folds.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import Model
from stcmd.engines.scheduling.lockstep import Work
from stcmd.engines.scheduling.parallel import Runner

_COLUMNS_PER_FOLD = 100  # about what a fold's lassos would otherwise fetch, at twice the cost
_MOST_CELLS = 20_000_000


def resamples_that_share(model: Model, folds: int) -> int:
    """How many resamples' Gram matrices to hold at a time; 0 if fetching columns is better."""
    design = model.design
    alike = model.family.name == "linear" and model.clusters is None and design.sparse is None
    if not alike or folds == 1 or design.width > min(_COLUMNS_PER_FOLD * folds, design.rows):
        return 0
    return _MOST_CELLS // (folds * design.width**2)


def training_grams(
    model: Model, divisions: list[Array], count: int, runner: Runner
) -> Iterator[list[Array]]:
    """For each division into `count` folds, the mean cross products outside each fold."""
    held = [np.flatnonzero(folds == k) for folds in divisions for k in range(count)]
    parts = runner.map(_gram_of_rows, model, held, 1)
    for number, folds in enumerate(divisions):
        own, sizes = parts[number * count : (number + 1) * count], np.bincount(folds[folds >= 0])
        # Adding the other folds, unlike subtracting from the total, is safe from an outlier.
        nothing = np.zeros_like(own[0])
        before = list(accumulate(own[:-1], initial=nothing))
        after = list(accumulate(own[:0:-1], initial=nothing))[::-1]
        yield [(before[k] + after[k]) / (sizes.sum() - sizes[k]) for k in range(count)]


def _gram_of_rows(model: Model, rows: Array) -> Work[Array]:
    yield None
    held = model.design.take_rows(rows).dense
    return held @ held.T
