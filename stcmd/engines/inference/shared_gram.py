"""The Gram matrices of all training samples for the price of one X'X.

Where every lasso of a fold weights its rows alike, a training sample's cross products are the sum
of those of the other folds.
"""

from collections.abc import Iterator

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import Model
from stcmd.engines.lasso.sample import is_large, summed_products
from stcmd.engines.scheduling.lockstep import Work
from stcmd.engines.scheduling.parallel import Runner

_COLUMNS_PER_FOLD = 100  # about what a fold's lassos would otherwise fetch, at twice the cost
_COLUMNS_PER_SCREENED_FOLD = 25  # what the passes of its plugin lassos cost, without Gram columns
_MOST_CELLS = 20_000_000


def resamples_that_share(model: Model, folds: int) -> int:
    """How many resamples' Gram matrices to hold at a time; 0 if fetching columns is better."""
    design = model.design
    alike = model.family.name == "linear" and model.clusters is None and design.sparse is None
    screened = is_large(design) and all(s.selection == "plugin" for s in model.settings.values())
    per_fold = _COLUMNS_PER_SCREENED_FOLD if screened else _COLUMNS_PER_FOLD
    if not alike or folds == 1 or design.width > min(per_fold * folds, design.rows):
        return 0
    return _MOST_CELLS // (folds * design.width**2)


def training_products(
    model: Model, divisions: list[Array], count: int, runner: Runner
) -> Iterator[Array]:
    """For each division into `count` folds, the mean cross products outside each fold."""
    held = [np.flatnonzero(folds == k) for folds in divisions for k in range(count)]
    parts = runner.map(_products_of_rows, model, held, 1)
    for number, folds in enumerate(divisions):
        own, sizes = parts[number * count : (number + 1) * count], np.bincount(folds[folds >= 0])
        # Adding the other folds, unlike subtracting from the total, is safe from an outlier.
        outside, later = np.zeros((count, *own[0].shape)), np.zeros_like(own[0])
        for k in range(1, count):
            np.add(outside[k - 1], own[k - 1], out=outside[k])
        for k in reversed(range(count)):
            outside[k] += later
            outside[k] *= 1 / (sizes.sum() - sizes[k])
            later += own[k]
        yield outside


def _products_of_rows(model: Model, rows: Array) -> Work[Array]:
    yield None
    return summed_products(model.design, rows)
