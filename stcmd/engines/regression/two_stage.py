"""Two-stage least squares."""

from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import (
    LeastSquares,
    LinearIndex,
    fit_regressors,
    small_sample_factor,
)
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.sandwich import Sampling, residual_sandwich
from stcmd.errors import StataError

_NO_SIGNAL = 1e-20  # the least share of a variable's variation that instruments must explain


@dataclass(frozen=True)
class TwoStage(LinearIndex):
    """The columns are the exogenous ones, then the endogenous ones, then the constant."""

    residual_squares: float
    first_stages: tuple[LeastSquares, ...]


def two_stage_least_squares(
    instruments: Regressors,
    exogenous: Design,
    endogenous: Array,
    y: Array,
    sampling: Sampling,
    robust: bool,
    small: bool,
) -> TwoStage:
    """`instruments` include the `exogenous` columns; no column may be collinear.

    `endogenous` is (m, n). Only with `small` does the variance get a degrees-of-freedom factor.
    """
    weights, count = sampling.weights, len(endogenous)
    vce = "robust" if robust else "ols"
    first = tuple(fit_regressors(instruments, x, sampling, vce) for x in endogenous)
    errors = np.array([stage.residuals for stage in first]).reshape(count, len(y))
    design = _side_by_side(exogenous, Design.of(endogenous - errors))
    regressors = Regressors.of(design, weights, instruments.constant)
    unexplained = _NO_SIGNAL * (errors**2 @ weights)
    if len(regressors.kept) < design.width or any(
        stage.model_squares <= least for stage, least in zip(first, unexplained, strict=True)
    ):
        hint = "the instruments do not move each endogenous variable in a way of its own"
        raise StataError(481, "equation not identified", hint)
    second = fit_regressors(regressors, y, sampling, "ols")
    residuals = second.residuals - second.coefficients[exogenous.width : design.width] @ errors
    squares = float(weights @ residuals**2)
    if robust:
        variance = residual_sandwich(second.working_bread, regressors, residuals, sampling)
        variance *= small_sample_factor(sampling, regressors.width) if small else sampling.units > 1
    else:
        freedom = sampling.whole_nobs - regressors.width * small
        variance = second.working_bread * (squares / freedom if freedom > 0 else 0.0)
    return TwoStage(
        second.kept, second.coordinates, second.working_coefficients, variance, squares, first
    )


def _side_by_side(first: Design, dense: Design) -> Design:
    return Design(
        np.vstack([first.dense, dense.dense]),
        first.sparse,
        np.concatenate([first.is_sparse, dense.is_sparse]),
        np.concatenate([first.shift, dense.shift]),
    )
