"""Taking absorbed effects out of a model's outcome and design."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import COLLINEAR
from stcmd.engines.regression.absorbing import Absorber
from stcmd.engines.regression.least_squares import LeastSquares, fit_regressors
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.linear_summary import normal_log_likelihood, ratio
from stcmd.estimation.sample import ModelSample
from stcmd.memory import require_memory


@dataclass(frozen=True)
class Within:
    """Columns without the effects. Their means stay, which gives the fit Stata's constant."""

    design: Design  # its shifts are the means
    outcome: Array
    outcome_mean: float
    total_squares: float  # of the outcome, before the effects were taken out
    absorbed: list[str]  # the columns of which nothing is left
    iterations: int


def engine_weights(rows: ModelSample) -> Array | None:
    return None if rows.sample.weights is None else rows.sampling.weights


def within(rows: ModelSample, absorber: Absorber, depvar: str, columns: Sequence[Column]) -> Within:
    names = [depvar, *(column.name for column in columns if not column.status)]
    require_memory(2 * 8 * rows.sample.count * len(names), "the design and a working copy")
    design, outcome = rows.design(columns), Design.of(rows.values(depvar)[None])
    dense, weights = np.ascontiguousarray(design.to_array()), engine_weights(rows)
    everything, means = [outcome.dense[0], *dense], np.append(outcome.shift, design.shift)
    centred = any(effect.intercept for effect in absorber.effects)

    def squares() -> Array:
        return np.array([x @ (x if weights is None else x * weights) for x in everything])

    for j, column in enumerate(everything):
        centre = np.average(column, weights=weights) if centred else -means[j]
        column -= centre
        means[j] += centre
    before = squares()
    removal = absorber.remove(everything)
    if not removal.converged.all():
        name = names[int(np.argmin(removal.converged))]
        message = f"convergence not achieved while absorbing the effects from {name}"
        hint = f"it stopped after {removal.iterations:,} iterations; raise iterate() or tolerance()"
        raise StataError(430, message, hint, name)
    gone = np.flatnonzero(squares() <= COLLINEAR * before).tolist()
    for j in gone:
        everything[j][:] = 0
    return Within(
        Design.unshifted(dense, means[1:]),
        everything[0],
        float(means[0]),
        float(before[0]),
        [names[j] for j in gone if j],
        removal.iterations,
    )


def fit_within(
    rows: ModelSample, own: Within, columns: Sequence[Column], costly: int, constant: bool = True
) -> tuple[LeastSquares, list[Column]]:
    """`costly` is the number of effects, besides the constant, that the variance is charged for."""
    regressors, marked = rows.independent(own.design, columns, constant)
    vce = "robust" if rows.vce.robust else "ols"
    fit = fit_regressors(regressors, own.outcome, rows.sampling, vce, costly)
    if constant:
        fit.working_coefficients[-1] += own.outcome_mean
    return fit, marked


def within_summary(
    rows: ModelSample, own: Within, fit: LeastSquares, effects: int
) -> dict[str, float]:
    """The scalars of e(). `effects` counts all absorbed parameters, with the constant."""
    sampling, slopes, rss = rows.sampling, len(fit.kept), fit.residual_squares
    nobs, total, inner = sampling.whole_nobs, own.total_squares, rss + fit.model_squares
    freedom = max(nobs - slopes - effects, 0)
    wald, tested = fit.test_of_slopes_alone()
    f = ratio(wald, tested) if slopes else 0.0
    tested_freedom = freedom if sampling.clusters is None else sampling.units - 1
    return {
        "N": nobs,
        "df_m": tested,
        "df_r": tested_freedom,
        "F": f,
        "p": upper_tail(f, tested, tested_freedom),
        "r2": 1 - ratio(rss, total),
        "r2_a": 1 - ratio(rss * (nobs - fit.coordinates.constant), total * freedom),
        "rmse": ratio(rss, freedom) ** 0.5,
        "tss": total,
        "mss": total - rss,
        "rss": rss,
        "ll": normal_log_likelihood(rss, nobs),
        "ll_0": normal_log_likelihood(inner, nobs),
        "rank": fit.rank,
    }


def f_of_effects(
    rows: ModelSample, depvar: str, columns: Sequence[Column], e: dict[str, float], tested: int
) -> float:
    """The conventional test that all effects are equal, from the fit without them."""
    regressors, _ = rows.regressors(columns, True)
    pooled = fit_regressors(regressors, rows.values(depvar), rows.sampling, "ols")
    return ratio((pooled.residual_squares - e["rss"]) * e["df_r"], e["rss"] * tested)
