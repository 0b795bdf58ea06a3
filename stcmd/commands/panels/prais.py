"""prais: linear regression with first-order autoregressive errors."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import expand
from stcmd.data.formats import general
from stcmd.data.time_series import Timing
from stcmd.engines.regression.autoregressive import RHO_TYPES, Spells
from stcmd.engines.regression.least_squares import LeastSquares, LinearIndex, fit_regressors
from stcmd.engines.regression.panels import transformed_fit, with_constant
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.dependence import gaps_in, periods_of, time_variable
from stcmd.estimation.display import show_table, table_of_estimates, with_rows
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import LINEAR_STORES, fit_statistics, post_linear, ratio
from stcmd.estimation.models.linear import LinearModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import (
    NO_CONSTANT,
    STORES,
    ModelSample,
    model_sample,
    report_dropped,
)
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import choice, integer, one_of, real
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import anova_lines, fixed_text, header
from stcmd.output.text import result

_VCE = ("ols", "Robust", "hc2", "hc3")
_CORC = Option("CORC", "the Cochrane-Orcutt estimator, which drops the first observation")
_RHO_TYPE = Option("RHOtype", "how rho is estimated", choice(*RHO_TYPES), "regress")
_TWO_STEP = Option("TWOstep", "stop after the first estimate of rho")
_SEARCH = Option("SSEsearch", "take the rho with the least transformed sum of squares")
_ITERATE = Option("ITERate", "the most iterations; the default is 300", integer(1), 300)
_TOLERANCE = Option("TOLerance", "for the change in rho; the default is 1e-6", real(0, 1), 1e-6)
_NO_LOG = Option("noLOg", "leave out the iteration log")
_NO_DW = Option("noDW", "leave out the Durbin-Watson statistics")


@command(
    "prais",
    "Linear regression with AR(1) errors, by Prais-Winsten or Cochrane-Orcutt",
    usage="depvar [indepvars]",
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        _CORC,
        _RHO_TYPE,
        _TWO_STEP,
        _SEARCH,
        NO_CONSTANT,
        *variance_options(_VCE, replicated=False),
        _ITERATE,
        _TOLERANCE,
        _NO_LOG,
        _NO_DW,
        *DISPLAY_OPTIONS,
    ],
    notes="The transformation starts afresh in each panel, and after each gap.",
    stores={
        **STORES,
        **LINEAR_STORES,
        "e(rho), e(N_gaps)": "the autocorrelation, and the number of gaps",
        "e(dw_0), e(dw)": "the Durbin-Watson statistic before and after the transformation",
    },
    examples=["sysuse auto\ngenerate t = _n\ntsset t\nprais price weight"],
)
def prais(workspace: Workspace, call: Call) -> None:
    if call.options["vce"] is not None:
        read_vce(call, _VCE)  # resampling would break up the series
    run_estimator(call, _estimate, _show, [_NO_DW])


@dataclass(frozen=True)
class _Series:
    columns: Array  # the constant if there is one, the shifted regressors, and the outcome
    spells: Spells
    keep_first: bool
    sampling: Sampling

    def fit(self, rho: float, vce: str = "ols") -> LeastSquares:
        if self.keep_first and not abs(rho) < 1:
            hint = "the errors are not stationary; take differences, or try rhotype(tscorr) or corc"
            raise StataError(430, f"convergence not achieved; rho = {rho:.4f}", hint)
        own = self.spells.transformed(self.columns, rho, self.keep_first)
        fit = transformed_fit(own[:-1], own[-1], self.sampling, vce)
        if len(fit.kept) < len(own) - 1:
            hint = "a regressor varies only in the observations that corc drops, or rho is 1"
            raise StataError(459, "the transformed regressors are collinear", hint)
        return fit


def _rho(call: Call, series: _Series, residuals: Array) -> tuple[float, int, bool]:
    """Its estimate, the iterations, and whether they converged."""
    if one_of(call.options, _TWO_STEP.name, _SEARCH.name) == _SEARCH.name:
        from scipy.optimize import minimize_scalar

        found = minimize_scalar(
            lambda rho: series.fit(rho).residual_squares,
            bounds=(-0.9999, 0.9999),
            options={"xatol": call[_TOLERANCE] / 100, "maxiter": call[_ITERATE]},
        )
        return float(found.x), found.nit, found.success
    x, y, rho = series.columns[:-1], series.columns[-1], 0.0
    for step in range(call[_ITERATE] + 1):
        if step:
            earlier, rho = rho, series.spells.rho(residuals, call[_RHO_TYPE], len(x))
        if not call[_NO_LOG]:
            call.workspace.out.line(f"Iteration {step}:  rho = ", result(f"{rho:.4f}"))
        if step and (call[_TWO_STEP] or abs(rho - earlier) < call[_TOLERANCE]):
            return rho, step, True
        if step:
            residuals = y - series.fit(rho).coefficients @ x
    return rho, call[_ITERATE], False


def _estimate(workspace: Workspace, call: Call) -> None:
    data, constant, keep_first = workspace.data, not call[NO_CONSTANT], not call[_CORC]
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    timing = [name for name in (time_variable(data), Timing.of(data).panel) if name]
    rows = model_sample(call, read_vce(call, _VCE), [depvar], terms, True, timing)
    candidates = expand(terms, data, rows.sample.rows, constant=constant)
    regressors, columns = rows.regressors(candidates, constant)
    report_dropped(workspace.out, columns)
    y, spells = rows.values(depvar), Spells.of(periods_of(data, rows.sample.rows)[0])
    if len(spells.later) <= regressors.width:
        hint = f"too few observations follow one another in {timing[0]}"
        raise StataError(2001, "insufficient observations", hint)
    gaps, where = gaps_in(data, rows.sample.rows)
    if restarts := len(y) - len(spells.later) - 1:
        panels = " (gap count includes panel changes)" * (restarts > gaps)
        workspace.out.line(f"Number of gaps in sample = {restarts}{panels}")
    design, centre = rows.design(columns), float(y.mean()) * constant
    x = design.to_array() + design.shift[:, None] * (not constant)
    stacked = np.vstack([np.ones((int(constant), len(y))), x, y - centre])
    used = rows if keep_first else rows.narrowed(np.isin(np.arange(len(y)), spells.later))
    sampling = used.sampling
    if not keep_first and sampling.clusters is not None:  # the differences come in order of time
        sampling = replace(
            sampling, clusters=sampling.clusters[np.argsort(np.argsort(spells.later))]
        )
    series = _Series(stacked, spells, keep_first, sampling)
    plain = fit_regressors(regressors, y, rows.sampling, "ols").residuals
    workspace.out.line()
    rho, steps, converged = _rho(call, series, plain)
    inner = series.fit(rho, "robust" if rows.vce.cluster else rows.vce.kind)
    fit = with_constant(inner, design.shift, centre) if constant else inner
    outcome = spells.transformed(y[None], rho, keep_first)[0]
    after = np.full(len(y), np.nan)
    after[slice(None) if keep_first else spells.later] = inner.residuals
    steps_after = after[spells.later] - after[spells.earlier]
    name = "Prais\N{EN DASH}Winsten" if keep_first else "Cochrane\N{EN DASH}Orcutt"
    method = "twostep" if call[_TWO_STEP] else "SSE search" if call[_SEARCH] else "iterated"
    stored: dict[str, Stored] = {
        **_summary(used, fit, outcome, inner.residual_squares),
        "rho": rho,
        "dw_0": spells.durbin_watson(plain),
        "dw": ratio(np.nansum(steps_after**2), inner.residual_squares),
        "N_gaps": restarts,
        "ic": steps,
        "converged": converged,
        "title": f"{name} AR(1) regression with {method} estimates",
        "method": method,
        "tranmeth": "prais" if keep_first else "corc",
        "rhotype": call[_RHO_TYPE],
    }
    post_linear(call, used, depvar, columns, fit, stored, LinearModel())
    text = f"{timing[0]} has gaps, and the transformation starts afresh after each; {where}."
    advise(workspace, [Advice("gaps", text)] * bool(gaps), "e")


def _summary(rows: ModelSample, fit: LinearIndex, outcome: Array, rss: float) -> dict[str, float]:
    """Of the transformed regression, whose outcome Stata centres as if it had a constant."""
    constant, slopes, nobs = fit.coordinates.constant, len(fit.kept), len(outcome)
    total = float(((outcome - outcome.mean() * constant) ** 2).sum())
    freedom, (wald, tested) = nobs - slopes - constant, fit.test_of_slopes()
    f = ratio(wald, tested) if rows.vce.robust else ratio((total - rss) * freedom, rss * slopes)
    return {
        "N": nobs,
        "df_m": slopes,
        "df_r": rows.sampling.units - 1 if rows.vce.cluster else freedom,
        "F": f,
        "mss": total - rss,
        "rss": rss,
        "r2": 1 - ratio(rss, total),
        "r2_a": 1 - ratio(rss * (nobs - constant), total * freedom),
        "rmse": ratio(rss, freedom) ** 0.5,
        "rank": fit.rank,
    }


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e.scalars, workspace.out
    if not call.options["noheader"]:
        statistics = fit_statistics(e)
        out.line()
        out.line(workspace.e.macros["title"])
        out.line()
        if "vcetype" in workspace.e.macros:
            out.table(header(["Linear regression"], statistics[:4] + statistics[5:], 17, 10))
        else:
            anova = anova_lines((e["mss"], e["df_m"]), (e["rss"], e["df_r"]))
            out.table(header(anova, statistics, 15, 9))
        out.line()
    rho = float(general(e["rho"]))  # a digit fewer than other rows at the foot of a table
    show_table(workspace, with_rows(table_of_estimates(workspace, call), {"rho": [rho]}))
    for label, key in [] if call[_NO_DW] else [("(original)", "dw_0"), ("(transformed)", "dw")]:
        out.line(f"Durbin\N{EN DASH}Watson statistic {label:<13} = ", result(fixed_text(e[key], 6)))
