"""The fit statistics of a linear model, for e() and for its header."""

import math
from collections.abc import Mapping

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.engines.regression.least_squares import LeastSquares, weighted_mean
from stcmd.engines.regression.wald import upper_tail
from stcmd.engines.sandwich import Sampling
from stcmd.output.layouts.model_header import Statistic, count_text, f_text, fixed_text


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
