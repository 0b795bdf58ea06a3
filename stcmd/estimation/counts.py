"""What the models of counts share."""

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.estimation.sample import ModelSample
from stcmd.language.declaration import Option

RATE_RATIOS = Option("IRr", "show incidence-rate ratios")


def read_counts(rows: ModelSample, depvar: str) -> Array:
    y = rows.values(depvar)
    if y.min() < 0:
        raise StataError(459, f"{depvar} must be greater than or equal to zero")
    if not np.any(y):
        raise StataError(498, f"{depvar} is zero for all observations")
    return y
