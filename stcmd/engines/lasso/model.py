"""What goes into one lasso, and what comes out."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.lasso.sample import Sample


@dataclass(frozen=True)
class Settings:
    selection: str = "plugin"  # or "cv", "adaptive", "bic", "none"
    square_root: bool = False
    tolerance: float = 1e-7
    by_deviance: bool = False  # whether the tolerance is on the deviance
    heteroskedastic: bool | None = None  # None: as the model's plugin does by default
    grid_size: int = 100
    grid_ratio: float | None = None
    grid_min: float | None = None
    stop: float = 1e-5
    all_lambdas: bool = False
    without_minimum: str = "stopok"  # or "strict", "gridminok"
    folds: int = 10
    cv_tolerance: float = 1e-3
    serule: bool = False
    steps: int = 2
    power: float = 1.0
    bic_tolerance: float = 1e-2
    postselection: bool = False
    counts_constant: bool = True  # in the BIC
    alphas: tuple[float, ...] = ()  # of an elastic net, largest first
    first_weights: str = ""  # of an adaptive lasso: "ridge" or "unpenalized"

    @property
    def cross_validates(self) -> bool:
        return self.selection in ("cv", "adaptive")


@dataclass(frozen=True)
class Lasso:
    """Minimise mean loss(y, b0 + z b + offset) + lambda * sum(penalties * |b|).

    z are the design's columns, standardised on the sample. A penalty of 0 means always included,
    and an infinite one that the column takes no part. In an elastic net,
    alpha |b| + (1 - alpha) b^2/2 stands for |b|.
    """

    sample: Sample
    family: Family
    y: Array
    offset: Array
    penalties: Array
    settings: Settings
    cv_folds: Array | None = None  # each row's fold, from 0
    alpha: float = 1.0

    def deviance(self, index: Array) -> float:
        return 2 * self.sample.mean(
            self.family.loss(self.y, index) - self.family.least_loss(self.y)
        )

    @property
    def always(self) -> Array:
        return np.flatnonzero(self.penalties == 0)

    @property
    def penalised(self) -> Array:
        return np.flatnonzero((self.penalties > 0) & np.isfinite(self.penalties))


def end_of_candidates(penalties: Array) -> int:
    """From this column on none takes part."""
    return len(penalties) - int(np.isfinite(penalties[::-1]).argmax())


def split(penalties: Array, alpha: float) -> tuple[Array, Array]:
    """The weights of |b| and of b^2/2. A column that takes no part keeps its infinite first one."""
    ridges = (1 - alpha) * np.where(penalties < np.inf, penalties, 0)
    return penalties - ridges, ridges


@dataclass(frozen=True)
class Predictor:
    """A linear index in a few of the design's columns."""

    columns: Array
    slopes: Array
    intercept: float

    def __call__(self, design: Design) -> Array:
        return design.take(self.columns).times(self.slopes) + self.intercept

    def on_rows(self, design: Design, rows: Array) -> Array:
        return design.take(self.columns).take_rows(rows).times(self.slopes) + self.intercept


@dataclass(frozen=True)
class Step:
    """The solution at one lambda."""

    strength: float  # lambda
    columns: Array  # those with a nonzero coefficient, and the always-included ones
    coefficients: Array  # of the standardised columns
    intercept: float
    deviance: float  # per observation; the mean squared error in a linear model
    cv: float = math.nan  # the same, out of sample
    cv_deviation: float = math.nan  # between the folds
    bic: float = math.nan
    stage: int = 1  # the step of an adaptive lasso, or the number of an elastic net's alpha


@dataclass(frozen=True)
class Scale:
    """What turns a step into slopes and measures of fit."""

    means: Array
    deviations: Array
    units: float
    null_deviance: float
    saturated: float | None  # the mean log likelihood of a perfect fit; None in a linear model

    def log_likelihood(self, deviance: float) -> float:
        if self.saturated is not None:
            return self.units * (self.saturated - deviance / 2)
        return -self.units / 2 * (1 + math.log(2 * math.pi * max(deviance, 1e-300)))

    def bic(self, deviance: float, parameters: int) -> float:
        return -2 * self.log_likelihood(deviance) + parameters * math.log(self.units)

    def explained(self, deviance: float) -> float:
        """R-squared, or the deviance ratio."""
        return 1 - deviance / self.null_deviance if self.null_deviance else math.nan

    def predictor(self, step: Step) -> Predictor:
        slopes = step.coefficients / self.deviations[step.columns]
        return Predictor(
            step.columns, slopes, step.intercept - float(self.means[step.columns] @ slopes)
        )


@dataclass(frozen=True)
class LassoFit:
    steps: tuple[Step, ...]
    chosen: int | None  # a place in `steps`
    criterion: str  # "plugin", "minimum", "serule", "stop", "gridmin", "user" or "none"
    settings: Settings
    scale: Scale
    ending: str = ""  # what ended the path: "minimum", "stop" or "grid"
    grid: tuple[float, float] = (math.nan, math.nan)  # the largest and smallest lambda on offer
    rounds: tuple[Step, ...] = ()  # the plugin's iterations
    dropped: Mapping[str, Array] = field(default_factory=dict)  # "constant", "collinear", "cv"
    grid_size: int = 0  # with several alphas, more than was asked for

    @property
    def selected(self) -> Array:
        assert self.chosen is not None
        return self.steps[self.chosen].columns

    @property
    def at_end_of_grid(self) -> bool:
        """Whether the criterion was still falling at the smallest lambda on offer."""
        return self.ending == "grid" and self.chosen == self.last_stage[-1]

    def alpha(self, place: int) -> float:
        return self.settings.alphas[self.steps[place].stage - 1]

    def stage_of(self, place: int) -> range:
        own = [i for i, step in enumerate(self.steps) if step.stage == self.steps[place].stage]
        return range(own[0], own[-1] + 1)

    @property
    def last_stage(self) -> range:
        """The places of the steps among which lambda is chosen: those of the chosen alpha."""
        return self.stage_of(self.chosen or 0 if self.settings.alphas else -1)

    def lowest(self, measure: str) -> int:
        """The place of the smallest "cv" or "bic"."""
        places = range(len(self.steps)) if self.settings.alphas else self.last_stage
        return min(places, key=lambda i: getattr(self.steps[i], measure))

    def within_one_deviation(self) -> int:
        """The place of the largest lambda whose CV is within one deviation of the lowest."""
        best = self.lowest("cv")
        bound = self.steps[best].cv + self.steps[best].cv_deviation
        return next(i for i in self.stage_of(best) if self.steps[i].cv <= bound)
