"""A linear model's fit statistics, for e() and for its header, and its posting."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.data.formats import general
from stcmd.engines.regression.least_squares import LeastSquares, LinearIndex, weighted_mean
from stcmd.engines.regression.wald import upper_tail
from stcmd.engines.sandwich import Sampling
from stcmd.estimation.post import post_estimates
from stcmd.estimation.sample import CONSTANT, ModelSample
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import ModelRecord, Stored
from stcmd.output.layouts.model_header import Statistic, count_text, f_text, fixed_text

EFORM = Option("EForm", "show exp(b) under this heading", TEXT)
NO_TABLE = Option("noTABle", "leave out the table of coefficients")
LINEAR_STORES = {
    "e(df_m), e(df_r)": "the model and residual degrees of freedom",
    "e(mss), e(rss)": "the model and residual sums of squares",
    "e(F)": "the test that all slopes are zero",
    "e(r2), e(r2_a), e(rmse)": "R-squared, adjusted R-squared and the root mean squared error",
}


def post_linear(
    call: Call,
    rows: ModelSample,
    depvar: str,
    columns: Sequence[Column],
    fit: LinearIndex,
    stored: Mapping[str, Stored],
    model: ModelRecord,
    with_constant: bool = True,
) -> None:
    """Set e(), with the entries that all linear models have. `columns` lack the constant."""
    about = {"cmdline": call.line, "cmd": call.command.name, "depvar": depvar, "vce": rows.vce.kind}
    constant = fit.coordinates.constant and with_constant
    shown = np.arange(len(fit.kept) + constant)
    post_estimates(
        call.workspace,
        {**about, **rows.stored(), **stored},
        [*columns, *[CONSTANT] * constant],
        fit.coefficients[shown],
        fit.variance[np.ix_(shown, shown)],
        rows.sample.mask,
        detail=model,
        precise=fit.precise_variance if constant == fit.coordinates.constant else None,
    )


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
        wald, tested = fit.test_of_slopes_alone() if sampling.multiway else fit.test_of_slopes()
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
        "ll": normal_log_likelihood(rss, nobs),
        "ll_0": normal_log_likelihood(total, nobs) if fit.coordinates.constant else math.nan,
        "rank": fit.rank,
    }


def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom else math.nan


def squares_around_mean(y: Array, weights: Array) -> float:
    return float(weights @ (y - weighted_mean(y, weights)) ** 2)


def normal_log_likelihood(squares: float, nobs: float) -> float:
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
