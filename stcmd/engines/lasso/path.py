"""The lasso along a grid of lambdas, until cross-validation, the BIC or stop() ends it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.glm import fit_glm
from stcmd.engines.lasso.linear import LinearDescent, Response
from stcmd.engines.lasso.model import Lasso, Scale, Settings, Step
from stcmd.engines.lasso.newton import NewtonDescent
from stcmd.engines.lasso.validation import Fold
from stcmd.engines.scheduling.lockstep import Work, together
from stcmd.errors import StataError

_LINEAR_LAMBDAS_AT_ONCE = 8  # one call solves several; a few beyond the end cost less than calls
_RIDGE_AS_ALPHA = 1e-3  # no lambda empties a ridge regression, so its grid starts as this one's
_RISES_THAT_SHOW_A_MINIMUM = {"cv": 3, "bic": 2}


@dataclass(frozen=True)
class Path:
    steps: list[Step]
    ending: str  # "minimum", "stop" or "grid"
    grid: tuple[float, float]
    grid_size: int


def follow_path(lasso: Lasso, scale: Scale, folds: Sequence[Fold]) -> Work[Path]:
    settings = lasso.settings
    taking_part = lasso.penalties[np.isfinite(lasso.penalties)]
    penalties = lasso.penalties / (taking_part.mean() if taking_part.any() else 1)
    chain = yield from _Chain.at_start(replace(lasso, penalties=penalties))
    largest = chain.largest_lambda()
    wide = len(taking_part) >= lasso.sample.count
    grid = _grid(largest, settings, wide)
    limits = float(grid[0]), float(grid[-1])
    grid[0] += min(1e-10, 1e-7 * largest or 1)  # so that rounding lets no column in
    # The grid that several alphas share begins before the larger ones select anything.
    moving = largest / (lasso.alpha or _RIDGE_AS_ALPHA) * (1 - 1e-9)
    for fold in folds:
        fold.restart(lasso.alpha)
    measure = "cv" if folds else "bic" if settings.selection == "bic" else ""
    quick = lasso.family.name == "linear" and not wide and not lasso.sample.sparse
    stride = _LINEAR_LAMBDAS_AT_ONCE if quick else 1
    shares, steps = np.array([fold.share for fold in folds]), list[Step]()
    for start in range(0, len(grid), stride):
        lambdas = grid[start : start + stride]
        if start == 0 and lasso.alpha == 0:  # as in Stata, ridge's first step is all but empty
            lambdas = np.r_[lambdas[0] * 1e6, lambdas[1:]]
        works: list[Work] = [fold.deviances(lambdas, penalties) for fold in folds]
        solved, *deviances = yield from together([chain.steps(lambdas), *works])
        for i, step in enumerate(solved):
            deviance = (
                (yield from chain.refit_deviance(step)) if settings.postselection else step.deviance
            )
            bic = scale.bic(deviance, len(step.columns) + settings.counts_constant)
            step = replace(step, strength=grid[start + i], bic=bic)
            if folds:
                by_fold = np.array(deviances)[:, i]
                step = replace(step, cv=shares @ by_fold, cv_deviation=by_fold.std(ddof=1))
            steps.append(step)
            if measure and not settings.all_lambdas and _past_minimum(steps, measure, settings):
                return Path(steps, "minimum", limits, len(grid))
            if step.strength < moving and _stalled(steps, scale, settings):
                return Path(steps, "stop", limits, len(grid))
    return Path(steps, "grid" if largest else "stop", limits, len(grid))


def _grid(largest: float, settings: Settings, wide: bool) -> Array:
    if not largest:
        return np.zeros(1)
    starts = sorted({largest / (alpha or _RIDGE_AS_ALPHA) for alpha in settings.alphas or [1]})
    largest = starts[0]
    ratio = settings.grid_ratio or (1e-2 if wide else 1e-4)
    if settings.grid_min is not None:
        if settings.grid_min >= largest:
            raise StataError(198, f"grid min() must be below the largest lambda, {largest:.7g}")
        ratio = settings.grid_min / largest
    grid = largest * ratio ** np.linspace(0, 1, settings.grid_size)
    # Each smaller alpha puts its own largest lambdas in front, at the same spacing.
    for start in starts[1:]:
        spacing = -math.log(ratio) / (settings.grid_size - 1)
        count = math.ceil(math.log(start / grid[0]) / spacing - 1e-9)
        grid = np.r_[start * np.exp(-spacing * np.arange(count)), grid]
    return grid


def _past_minimum(steps: list[Step], measure: str, settings: Settings) -> bool:
    values = [getattr(step, measure) for step in steps]
    tolerance = settings.cv_tolerance if measure == "cv" else settings.bic_tolerance
    lowest, rises = min(values), _RISES_THAT_SHOW_A_MINIMUM[measure]
    return len(values) > rises and all(
        v - lowest > tolerance * abs(lowest) for v in values[-rises:]
    )


def _stalled(steps: list[Step], scale: Scale, settings: Settings) -> bool:
    if len(steps) < 2 or not settings.stop:
        return False
    before, now = (scale.explained(step.deviance) for step in steps[-2:])
    return now - before < settings.stop * now


class _Chain:
    """The solutions on the whole sample, by the solver that fits the model."""

    def __init__(self, lasso: Lasso, descent: LinearDescent | NewtonDescent) -> None:
        self.lasso, self.descent = lasso, descent

    @staticmethod
    def at_start(lasso: Lasso) -> Work["_Chain"]:
        """With only the always-included columns fitted."""
        if lasso.family.name != "linear":
            newton = NewtonDescent(lasso)
            yield from newton.solve(1.0, np.where(lasso.penalties > 0, np.inf, 0))
            return _Chain(lasso, newton)
        response = yield from Response.of(lasso.sample, lasso.y)
        linear = LinearDescent(response, lasso.settings, lasso.alpha)
        yield from linear.restart(lasso.always, (yield from response.least_squares(lasso.always)))
        return _Chain(lasso, linear)

    def largest_lambda(self) -> float:
        """The smallest lambda at which no penalised column is selected."""
        lasso, descent = self.lasso, self.descent
        assert descent.gradient is not None
        pulls = np.abs(descent.gradient[lasso.penalised]) / lasso.penalties[lasso.penalised]
        largest = float(pulls.max(initial=0))
        if isinstance(descent, LinearDescent) and lasso.settings.square_root and largest:
            return largest * lasso.sample.units / math.sqrt(max(descent.mse, 1e-300))
        return largest

    def steps(self, lambdas: Array) -> Work[list[Step]]:
        penalties, descent = self.lasso.penalties, self.descent
        if isinstance(descent, NewtonDescent):
            return [(yield from descent.solve(lambdas[0], penalties))]
        solutions = yield from descent.solve(lambdas, penalties)
        return [descent.step(*pair, penalties) for pair in zip(lambdas, solutions, strict=True)]

    def refit_deviance(self, step: Step) -> Work[float]:
        lasso, sample = self.lasso, self.lasso.sample
        if isinstance(self.descent, LinearDescent):
            response = self.descent.response
            coefficients = yield from response.least_squares(step.columns)
            return response.variance - coefficients @ response.covariances[step.columns]
        design, weights = sample.design.take(step.columns), sample.weights * sample.count
        return lasso.deviance(fit_glm(design, lasso.family, lasso.y, weights, lasso.offset).index)
