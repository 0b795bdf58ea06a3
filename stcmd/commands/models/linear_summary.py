"""The fit statistics of a linear model, for e() and for its header."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.models.linear_predictions import LinearModel
from stcmd.commands.models.model_sample import (
    CONSTANT,
    NO_CONSTANT,
    STORES,
    ModelSample,
    model_sample,
    report_dropped,
    report_weights,
)
from stcmd.commands.models.variance_options import read_vce, variance_options
from stcmd.commands.results.estimation import (
    DISPLAY_OPTIONS,
    estimated_places,
    is_replay,
    post_estimates,
    refuse_on_replay,
    show_table,
    spread_variance,
    table_of_estimates,
)
from stcmd.data.factors import Column, expand
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.engines.least_squares import LeastSquares, fit_regressors, weighted_mean
from stcmd.engines.sandwich import Sampling
from stcmd.engines.wald import upper_tail, wald_statistic
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, command
from stcmd.language.options import TEXT
from stcmd.language.results import Stored
from stcmd.language.varlists import parse_terms, split_depvar
from stcmd.language.workspace import Workspace
from stcmd.output.model_header import Statistic, anova_lines, count_text, f_text, fixed_text, header
from stcmd.output.text import Table


def fit_summary(
    fit: LeastSquares, sampling: Sampling, robust: bool, centred_outcome: Array | None = None
) -> dict[str, float]:
    """The scalars of e(). Give `centred_outcome` to centre the total even without a constant."""
    nobs, slopes, rank = sampling.whole_nobs, len(fit.kept), len(fit.working_coefficients)
    rss, mss = fit.residual_squares, fit.model_squares
    if centred_outcome is not None:
        mss = squares_around_mean(centred_outcome, sampling.weights) - rss
    total, freedom = mss + rss, max(nobs - rank, 0)
    error_variance = rss / freedom if freedom else 0.0
    if robust and slopes:
        wald, tested = fit.test_of_slopes()
        f = wald / slopes
    else:
        tested, f = slopes, ratio(mss / slopes, error_variance) if slopes else 0.0
    return {
        "N": nobs,
        "df_m": tested,
        "df_r": freedom if sampling.clusters is None else sampling.units - 1,
        "F": f,
        "r2": ratio(mss, total),
        "rmse": math.sqrt(error_variance),
        "mss": mss,
        "rss": rss,
        "r2_a": 1 - ratio(rss * (freedom + slopes), total * freedom),
        "ll": _log_likelihood(rss, nobs),
        "ll_0": _log_likelihood(total, nobs) if fit.coordinates.constant else math.nan,
        "rank": fit.rank,
    }


def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def squares_around_mean(y: Array, weights: Array) -> float:
    return float(weights @ (y - weighted_mean(y, weights)) ** 2)


def _log_likelihood(squares: float, nobs: float) -> float:
    return -nobs / 2 * (math.log(2 * math.pi * squares / nobs) + 1) if squares > 0 else math.nan


def fit_statistics(e: Mapping[str, float], f_label: str = "F({:.0f}, {:.0f})") -> list[Statistic]:
    """The header's rows, from the scalars of e()."""
    return [
        ("Number of obs", count_text(e["N"])),
        (f_label.format(e["df_m"], e["df_r"]), f_text(e["F"])),
        ("Prob > F", fixed_text(upper_tail(e["F"], e["df_m"], e["df_r"]))),
        ("R-squared", fixed_text(e["r2"])),
        ("Adj R-squared", fixed_text(e["r2_a"])),
        ("Root MSE", general(e["rmse"], 7)),
    ]


