"""Whether a margin depends on which of several collinear columns happened to be omitted."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column
from stcmd.estimation.indexes import Index, indexes_of
from stcmd.language.results import Estimates


def null_directions(e: Estimates, data: Dataset) -> list[tuple[int, Array, float]]:
    """The ways in which b could change without changing the fit.

    Each is the number of an index, a direction in b, and the change of the index's constant that
    goes with it. A combination of the coefficients is estimable if none of them moves it.
    """
    rows, directions = np.flatnonzero(data.marked(e.sample)), []
    for number, index in enumerate(indexes_of(e)):
        statuses = [column.status for column in index.columns]
        if "" not in statuses:
            continue  # the base outcome
        for place, column in zip(index.places, index.columns, strict=True):
            direction = np.zeros(len(e.columns))
            direction[place] = 1
            if column.status == "empty":
                directions.append((number, direction, 0.0))
            elif column.status == "omitted" and len(rows):
                places, slopes, constant = _in_terms_of_others(column, index, data, rows)
                direction[places] = -slopes
                size = np.abs(column.values(data, rows)).max() or 1
                directions.append((number, direction / size, -constant / size))
    return directions


def _in_terms_of_others(
    omitted: Column, index: Index, data: Dataset, rows: Array
) -> tuple[list[int], Array, float]:
    """The regression of an omitted column on the estimated ones. What is left over was absorbed."""
    kept = {
        p: c for p, c in zip(index.places, index.columns, strict=True) if c.parts and not c.status
    }
    y = omitted.values(data, rows)
    x = np.array([column.values(data, rows) for column in kept.values()]).reshape(-1, len(rows))
    means, spreads = x.mean(axis=1), np.where(np.ptp(x, axis=1) > 0, x.std(axis=1), 1)
    standardised = (x - means[:, None]) / spreads[:, None]
    slopes = np.linalg.lstsq(standardised.T, y - y.mean())[0]
    if np.std(y - slopes @ standardised) > 1e-5 * y.std():
        slopes[:] = 0
    return list(kept), slopes / spreads, float(y.mean() - slopes / spreads @ means)
