"""ivregress 2sls: instrumental-variables regression."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stcmd.data.factors import Column, Term, expand
from stcmd.data.formats import general
from stcmd.engines.regression.two_stage import TwoStage, two_stage_least_squares
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.design import build_design
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import record_of
from stcmd.estimation.linear_summary import fit_statistics, fit_summary, ratio, squares_around_mean
from stcmd.estimation.models.instrumented import InstrumentedFit
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import (
    CONSTANT,
    NO_CONSTANT,
    STORES,
    ModelSample,
    model_sample,
    report_dropped,
    report_weights,
)
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import TEXT
from stcmd.language.parsing.varlists import parse_instrumented, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import anova_lines, count_text, fixed_text, header
from stcmd.output.text import Table, frame, result

_VCE = ("UNadjusted", "Robust")
_TITLE = "Instrumental-variables 2SLS regression"
_REPORTING = [
    Option("first", "also show the first-stage regressions"),
    Option("EForm", "show exp(b) under this heading", TEXT),
]


@command(
    "ivregress",
    "Instrumental-variables regression by two-stage least squares",
    usage="2sls depvar [exogenous] (endogenous = instruments)",
    qualifiers="if in",
    weights=("aweight", "fweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        NO_CONSTANT,
        *variance_options(_VCE),
        Option("small", "correct for degrees of freedom, and report t and F"),
        *_REPORTING,
        *DISPLAY_OPTIONS,
    ],
    notes="The estimators liml and gmm are not built.",
    stores={
        **STORES,
        "e(chi2), e(df_m)": "the test that all slopes are zero; e(F) and e(df_r) with small",
        "e(mss), e(rss)": "the model and residual sums of squares",
        "e(r2), e(r2_a), e(rmse)": "R-squared, adjusted R-squared and the root mean squared error",
        "e(endog), e(exog)": "the endogenous variables, and all exogenous ones",
    },
    examples=["sysuse mroz\nivregress 2sls lwage exper (educ = motheduc fatheduc), first"],
)
def ivregress(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, _REPORTING)


def _model_text(body: str) -> str:
    estimator, *rest = body.split(maxsplit=1)
    if estimator in ("liml", "gmm"):
        raise StataError(199, f"ivregress {estimator} is not supported by stcmd", "use 2sls")
    if estimator != "2sls":
        raise StataError(198, f"{estimator} not a valid estimator", "start with `ivregress 2sls`")
    return "".join(rest)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, constant, small = workspace.data, not call.options["noconstant"], call.options["small"]
    parts = parse_instrumented(_model_text(call.arguments.body), data)
    depvar, plain = split_depvar(parts.plain)
    terms = [*plain, *parts.endogenous, *parts.instruments]
    rows = model_sample(call, read_vce(call, _VCE), [depvar], terms, normalised=True)
    if rows.sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    _refuse_overlap(parts.endogenous, "exogenous", plain)
    _refuse_overlap(parts.endogenous, "excluded exogenous", parts.instruments)
    report_weights(workspace.out, rows.sample)
    own = len(expand(plain, data, rows.sample.rows, constant=constant))
    # The exogenous columns come first in both lists, so both drop the same ones.
    (_, structural), (instruments, reduced) = (
        rows.regressors(expand(plain + more, data, rows.sample.rows, constant=constant), constant)
        for more in (parts.endogenous, parts.instruments)
    )
    report_dropped(workspace.out, structural + reduced[own:])
    exogenous, endogenous = _estimated(structural[:own]), _estimated(structural[own:])
    if len(_estimated(reduced[own:])) < len(endogenous):
        raise StataError(
            481,
            "equation not identified; must have at least as many instruments not in\n"
            "the regression as there are instrumented variables",
        )
    values = np.array([rows.column_values(column) for column in endogenous])
    fit = two_stage_least_squares(
        instruments,
        build_design(exogenous, data, rows.sample),
        values.reshape(len(endogenous), rows.sample.count),
        rows.values(depvar),
        rows.sampling,
        rows.vce.robust,
        small,
    )
    first_stages = []
    for column, stage in zip(endogenous, fit.first_stages, strict=True):
        summary = fit_summary(stage, rows.sampling, rows.vce.robust)
        summary["df_r"] = max(summary["N"] - instruments.width, 0)
        about = {**summary, "depvar": column.name, **rows.stored()}
        shown = reduced + [CONSTANT] * constant
        post_estimates(
            workspace, about, shown, stage.coefficients, stage.variance, rows.sample.mask
        )
        first_stages.append(workspace.e)
    stored: dict[str, Stored] = {
        **_summary(fit, rows, depvar, small),
        "cmdline": call.line,
        "cmd": "ivregress",
        "estimator": "2sls",
        "title": _TITLE,
        "depvar": depvar,
        **dict.fromkeys(("endog", "instd"), _names(endogenous)),
        **dict.fromkeys(("exog", "insts"), _names(_estimated(reduced))),
        "exogr": _names(exogenous),
        "constant": "" if constant else "noconstant",
        "small": "small" if small else "",
        "vce": rows.vce.kind,
        **rows.stored(),
    }
    # Stata lists the endogenous variables first.
    slopes = np.roll(np.arange(len(fit.kept)), len(endogenous))
    order = np.append(slopes, len(slopes)) if constant else slopes
    columns = structural[own:] + structural[:own] + [CONSTANT] * constant
    post_estimates(
        workspace,
        stored,
        columns,
        fit.coefficients[order],
        fit.variance[np.ix_(order, order)],
        rows.sample.mask,
        detail=InstrumentedFit(
            tuple(endogenous), tuple(_estimated(reduced[own:])), tuple(first_stages)
        ),
        precise=fit.precise_variance,
        fitted_order=np.argsort(order),
    )


def _refuse_overlap(endogenous: Sequence[Term], role: str, others: Sequence[Term]) -> None:
    for term in endogenous:
        if any(set(term) == set(other) for other in others):
            name = "#".join(factor.name for factor in term)
            raise StataError(498, f"{name} included in both endogenous and {role} variable lists")


def _estimated(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if not column.status]


def _names(columns: Sequence[Column]) -> str:
    return " ".join(column.name for column in columns)


def _summary(fit: TwoStage, rows: ModelSample, depvar: str, small: bool) -> dict[str, float]:
    sampling, y, rss = rows.sampling, rows.values(depvar), fit.residual_squares
    nobs, constant = sampling.whole_nobs, fit.coordinates.constant
    total = squares_around_mean(y, sampling.weights) if constant else float(sampling.weights @ y**2)
    freedom = max(nobs - len(fit.working_coefficients), 0)
    wald, tested = fit.test_of_slopes()
    r2 = 1 - ratio(rss, total)
    scalars = {
        "N": nobs,
        "mss": total - rss,
        "df_m": tested,
        "rss": rss,
        "r2": r2 if r2 >= 0 else math.nan,
        "r2_a": 1 - (1 - r2) * ratio(nobs - constant, freedom) if r2 >= 0 else math.nan,
        "rmse": math.sqrt(ratio(rss, freedom if small else nobs)),
        "rank": fit.rank,
    }
    if not small:
        return scalars | {"chi2": wald, "p": upper_tail(wald, tested, None)}
    freedom = freedom if sampling.clusters is None else int(sampling.units) - 1
    return scalars | {"F": ratio(wald, tested), "df_r": freedom}


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if call.options["first"]:
        stages = record_of(e, InstrumentedFit, "option first", "ivregress").first_stages
        out.line()
        out.line("First-stage regressions")
        out.line(frame("-" * 23))
        for stage in stages:
            out.line()
            out.table(_first_stage_header(stage.scalars))
            out.line()
            macros = {name: value for name, value in stage.values.items() if name != "clustvar"}
            workspace.e = replace(stage, values=macros)
            show_coefficients(workspace, call)
            out.line()
        workspace.e = e
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e.scalars, "vcetype" in e.macros))
        out.line()
    show_coefficients(workspace, call, call.options["eform"] or "")
    for label, key in (("Endogenous: ", "endog"), ("Exogenous:  ", "exog")):
        for i, line in enumerate(textwrap.wrap(e.macros.get(key, ""), 66, break_long_words=False)):
            out.line(" " * len(label) if i else label, result(line))


def _first_stage_header(e: Mapping[str, float]) -> Table:
    statistics = [*fit_statistics(e)[:-1], ("Root MSE", fixed_text(e["rmse"]))]
    if "N_clust" in e:
        statistics.insert(1, ("N. of clusters", count_text(e["N_clust"])))
    return header([""], statistics)


def _header(e: Mapping[str, float], robust: bool) -> Table:
    if "F" not in e:
        statistics = [
            ("Number of obs", count_text(e["N"])),
            (f"Wald chi2({e['df_m']:.0f})", fixed_text(e["chi2"], 2)),
            ("Prob > chi2", fixed_text(e["p"])),
            ("R-squared", fixed_text(e["r2"])),
            ("Root MSE", general(e["rmse"], 7)),
        ]
        return header([_TITLE], statistics, 15, 10)
    statistics = fit_statistics(e, "F({:3.0f},{:6.0f})")
    if robust:
        return header([_TITLE], statistics, 15, 10)
    anova = anova_lines((e["mss"], e["df_m"]), (e["rss"], e["df_r"]), narrow=True)
    table = Table()
    table.add(_TITLE)
    table.add()
    table.lines += header(anova, statistics, 15, 10).lines
    return table
