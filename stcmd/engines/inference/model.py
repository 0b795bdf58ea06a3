"""What goes into lasso inference, and what comes out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.lasso.model import LassoFit, Predictor, Settings


class Role(IntEnum):
    """What a column of the design is. They stand in this order."""

    EXOGENOUS = 0
    ENDOGENOUS = 1
    ALWAYS = 2
    CONTROL = 3
    INSTRUMENT = 4


@dataclass(frozen=True)
class Model:
    """y = G(d alpha + x beta), where the variables of interest d are the design's first columns."""

    design: Design
    roles: Array
    names: tuple[str, ...]  # of the columns; only messages use them
    family: Family
    depvar: str
    y: Array
    offset: Array
    clusters: Array | None  # numbered from 0
    settings: Mapping[str, Settings]  # by the name of each lasso's outcome

    def having(self, *roles: Role) -> Array:
        return np.flatnonzero(np.isin(self.roles, roles))

    @property
    def interest(self) -> Array:
        return self.having(Role.EXOGENOUS, Role.ENDOGENOUS)

    def column(self, j: int) -> Array:
        """A column as it is in the data, without the design's shift."""
        return self.design.take(np.array([j])).to_array()[0] + self.design.shift[j]


@dataclass(frozen=True)
class Plan:
    folds: int
    resamples: int


@dataclass(frozen=True)
class Nuisance:
    """One lasso on one training sample, with the unpenalised refit on what it selected."""

    name: str
    lasso: LassoFit
    refit: Predictor


@dataclass(frozen=True)
class Estimate:
    coefficients: Array
    variance: Array


@dataclass(frozen=True)
class Split:
    """One division of the rows into folds, and what came of it."""

    folds: Array
    nuisances: tuple[dict[str, Nuisance], ...]  # for each fold, by name
    estimate: Estimate


@dataclass(frozen=True)
class Inference:
    estimate: Estimate
    splits: tuple[Split, ...]

    @property
    def selected(self) -> Array:
        """The columns that any lasso selected."""
        folds = (fold for split in self.splits for fold in split.nuisances)
        return np.unique(np.concatenate([n.lasso.selected for f in folds for n in f.values()]))


def prediction_name(name: str) -> str:
    return f"pred({name})"
