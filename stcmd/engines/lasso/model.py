"""What goes into one lasso, and what comes out."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.lasso.sample import Sample


@dataclass(frozen=True)
class Settings:
    selection: str = "plugin"
    heteroskedastic: bool | None = None  # None: as the model's plugin does by default
    square_root: bool = False
    tolerance: float = 1e-7
    by_deviance: bool = False  # whether the tolerance is on the deviance


@dataclass(frozen=True)
class Lasso:
    """Minimise mean loss(y, b0 + z b + offset) + lambda * sum(penalties * |b|).

    z are the design's columns, standardised on the sample. A penalty of 0 means always included,
    and an infinite one that the column takes no part.
    """

    sample: Sample
    family: Family
    y: Array
    offset: Array
    penalties: Array
    settings: Settings

    @property
    def always(self) -> Array:
        return np.flatnonzero(self.penalties == 0)

    @property
    def penalised(self) -> Array:
        return np.flatnonzero((self.penalties > 0) & np.isfinite(self.penalties))


@dataclass(frozen=True)
class Predictor:
    """A linear index in a few of the design's columns."""

    columns: Array
    slopes: Array
    intercept: float

    def __call__(self, design: Design) -> Array:
        return design.take(self.columns).times(self.slopes) + self.intercept


@dataclass(frozen=True)
class Step:
    """The solution at one lambda."""

    strength: float  # lambda
    columns: Array  # those with a nonzero coefficient, and the always-included ones
    coefficients: Array  # of the standardised columns
    intercept: float
    deviance: float  # per observation; the mean squared error in a linear model


@dataclass(frozen=True)
class LassoFit:
    steps: tuple[Step, ...]
    chosen: int
    settings: Settings
    rounds: tuple[Step, ...] = ()  # the plugin's iterations
    constant: Array = field(default_factory=lambda: np.arange(0))  # columns dropped, by cause
    collinear: Array = field(default_factory=lambda: np.arange(0))

    @property
    def selected(self) -> Array:
        return self.steps[self.chosen].columns
