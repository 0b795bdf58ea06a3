"""What goes into lasso inference, and what comes out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.inference.moments import Equations, Estimate, pooled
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
    names: tuple[str, ...]  # of the columns
    family: Family
    depvar: str
    y: Array
    offset: Array
    clusters: Array | None  # numbered from 0
    settings: Mapping[str, Settings]  # by the name of each lasso's outcome, in running order
    complete: Array  # the rows that the lassos use; the others may come back afterwards
    gaps: Mapping[int, Array] = field(default_factory=dict)  # by column, the rows that lack it

    def having(self, *roles: Role) -> Array:
        return np.flatnonzero((self.roles[:, None] == np.array(roles)).any(axis=1))

    @cached_property
    def interest(self) -> Array:
        return self.having(Role.EXOGENOUS, Role.ENDOGENOUS)

    @cached_property
    def endogenous(self) -> list[str]:
        return [self.names[j] for j in self.having(Role.ENDOGENOUS)]

    @cached_property
    def d(self) -> list[Array]:
        """The variables of interest."""
        return [self.column(j) for j in self.interest]

    def column(self, j: int) -> Array:
        """A column as it is in the data, without the design's shift."""
        return self.design.take(np.array([j])).to_array()[0] + self.design.shift[j]


LassoKey = tuple[int, int, str]  # resample and fold, from 0, and the outcome's name


@dataclass(frozen=True)
class Plan:
    method: str  # "ds", "po" or "xpo"
    folds: int = 1
    resamples: int = 1
    by_fold: bool = False  # DML1: solve in each fold and average
    one_pass: bool = False  # IV: each fold explains its own prediction, not the assembled one
    cluster_folds: bool = False  # folds of whole clusters, and scores summed over them
    small: bool = False  # widen the standard errors where few rows or clusters carry them
    centre: bool | None = None  # logit and Poisson; None: only where it changes the answer
    vce: str = "robust"  # double selection also has "ols", "oim", "hc2" and "hc3"
    fixed: Mapping[LassoKey, LassoFit] = field(default_factory=dict)  # used in place of fitting


@dataclass(frozen=True)
class Separation:
    """Perfect prediction: these columns' coefficients grow without bound."""

    columns: Array
    rows: int


@dataclass(frozen=True)
class Nuisance:
    """One lasso on one training sample, with the unpenalised refit on what it selected."""

    lasso: LassoFit
    refit: Predictor
    separation: Separation | None = None
    exact: bool = False  # whether the refit leaves no residual in the training rows
    mean: float = 0.0  # of a linear lasso's outcome, under the refit's weights
    one_pass: Predictor | None = None  # of a prediction: the refit of the fold's own


ByFold = list[dict[str, Nuisance]]


@dataclass(frozen=True)
class Split:
    """One division of the rows into folds, and what came of it."""

    nuisances: ByFold
    estimate: Estimate
    widening: Array  # the factors by which a small sample calls for larger standard errors
    one_pass: tuple[Equations, Estimate] | None = None  # IV: free of the two passes' leak
    whole_clusters: Estimate | None = None  # where the folds split clusters: with scores that don't
    joint: Estimate | None = None  # after DML1: the solution over all folds


@dataclass(frozen=True)
class Inference:
    estimate: Estimate
    splits: tuple[Split, ...]
    rows: Array  # the mask of the final sample
    clusters: Array | None  # of those rows
    separation: Separation | None = None  # in the last fit of double selection
    centred: Estimate | None = None  # only if Stata's uncentred form gives another answer, or none

    @staticmethod
    def of(splits: list[Split], rows: Array, clusters: Array | None) -> Inference:
        return Inference(pooled([each.estimate for each in splits]), tuple(splits), rows, clusters)

    def nuisances(self) -> Iterator[tuple[LassoKey, Nuisance]]:
        for resample, split in enumerate(self.splits):
            for fold, by_name in enumerate(split.nuisances):
                yield from (((resample, fold, name), each) for name, each in by_name.items())

    @property
    def one_pass_equations(self) -> list[Equations]:
        return [split.one_pass[0] for split in self.splits if split.one_pass]

    @property
    def selected(self) -> Array:
        return selected_columns([split.nuisances for split in self.splits])


def selected_columns(fits: list[ByFold]) -> Array:
    """The columns that any lasso selected."""
    nuisances = (each for by_fold in fits for by_name in by_fold for each in by_name.values())
    return np.unique(np.concatenate([nuisance.lasso.selected for nuisance in nuisances]))


def prediction_name(name: str) -> str:
    return f"pred({name})"
