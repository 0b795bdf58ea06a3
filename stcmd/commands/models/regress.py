"""regress: linear regression."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, expand
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.engines.regression.least_squares import LeastSquares, fit_regressors
from stcmd.errors import StataError
from stcmd.estimation.dependence import multiway_advice
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import (
    EFORM,
    LINEAR_STORES,
    NO_TABLE,
    fit_statistics,
    fit_summary,
    ratio,
    squares_around_mean,
)
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.estimation.post import estimated_places, post_estimates, spread_variance
from stcmd.estimation.replication.observed import retyped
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
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import raw
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import anova_lines, header
from stcmd.output.text import Table

_VCE = ("ols", "Robust", "hc2", "hc3")
_REPORTING = [
    Option("Beta", "show standardised coefficients in place of the intervals"),
    EFORM,
    NO_TABLE,
]


@command(
    "REGress",
    "Linear regression",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("aweight", "fweight", "iweight", "pweight"),
    by=By.EACH_GROUP,
    options=[
        replace(NO_CONSTANT, spelling="noConstant"),
        Option("Hascons", "the variables add up to a constant, so fit no other"),
        Option("tsscons", "with noconstant, take the total sum of squares around the mean"),
        Option("Absorb", "absorb the effects of these groups, as areg does", raw("varlist")),
        *variance_options(_VCE, multiway=True),
        *_REPORTING,
        *DISPLAY_OPTIONS,
    ],
    notes="Of collinear variables, the later one is omitted. "
    "Without a model, regress shows its last results again.",
    stores={
        **STORES,
        **LINEAR_STORES,
        "e(ll), e(ll_0)": "the normal log likelihood, with and without slopes",
        "e(beta)": "the standardised coefficients",
    },
    examples=[
        "sysuse auto\nregress mpg weight i.foreign",
        "sysuse auto\nregress price c.mpg##i.foreign, vce(cluster rep78) baselevels",
    ],
)
def regress(workspace: Workspace, call: Call) -> None:
    if call.options["absorb"]:
        workspace.interpreter.execute("areg" + retyped(call).removeprefix("regress"), call.by)
    else:
        run_estimator(call, _estimate, _show, _REPORTING, relatives=["anova"])


def _estimate(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    rows = model_sample(call, read_vce(call, _VCE), [depvar], terms, normalised=True)
    sampling, y = rows.sampling, rows.values(depvar)
    if sampling.whole_nobs < 2:
        raise StataError(2001, "insufficient observations")
    report_weights(workspace.out, rows.sample)
    vce = "robust" if rows.vce.cluster else rows.vce.kind
    constant = not options["noconstant"] or options["hascons"]
    candidates = expand(terms, data, rows.sample.rows, constant=constant)
    regressors, columns = rows.regressors(candidates, constant)
    fit = fit_regressors(regressors, y, sampling, vce)
    summary = fit_summary(fit, sampling, rows.vce.robust, y if options["tsscons"] else None)
    if options["hascons"]:
        own, own_columns = rows.regressors(candidates, constant=False)
        if own.width == regressors.width:
            regressors, columns, constant = own, own_columns, False
            fit = fit_regressors(own, y, sampling, vce)
        else:
            workspace.out.line("note: option hascons false.")
    report_dropped(workspace.out, columns)
    bread = fit.coordinates.original_variance(fit.working_bread)
    stored: dict[str, Stored] = {
        **summary,
        "cmdline": f"regress {call.rest.strip()}",
        "title": "Linear regression",
        "marginsok": "XB default",
        "vce": rows.vce.kind,
        "depvar": depvar,
        "cmd": "regress",
        "properties": "b V",
        "predict": "regres_p",
        "model": "ols",
        "estat_cmd": "regress_estat",
        **rows.stored(),
        **_extra_matrices(rows, columns, fit, bread, regressors.squares, y),
    }
    columns += [CONSTANT] * constant
    model = LeastSquaresModel(bread.diagonal()[: len(fit.kept)] * regressors.squares)
    b, variance, mask = fit.coefficients, fit.variance, rows.sample.mask
    post_estimates(workspace, stored, columns, b, variance, mask, "", model, fit.precise_variance)
    advise(workspace, multiway_advice(fit, sampling), "e")


def _extra_matrices(
    rows: ModelSample,
    columns: list[Column],
    fit: LeastSquares,
    bread: Array,
    squares: Array,
    y: Array,
) -> dict[str, Matrix]:
    matrices, places = {}, estimated_places(columns)
    if columns:
        betas, total = np.zeros(len(columns)), squares_around_mean(y, rows.sampling.weights)
        betas[places] = fit.coefficients[: len(places)] * np.sqrt(squares * ratio(1, total))
        matrices["beta"] = Matrix.of(betas, ["y1"], [column.marked_name for column in columns])
    if rows.vce.robust:
        everything = columns + [CONSTANT] * fit.coordinates.constant
        matrices["V_modelbased"] = spread_variance(everything, bread)
    return matrices


def _header(e: Mapping[str, float], robust: bool) -> Table:
    statistics = fit_statistics(e)
    if robust:
        del statistics[4]
        return header(["Linear regression"], statistics, 17, 10)
    return header(anova_lines((e["mss"], e["df_m"]), (e["rss"], e["df_r"])), statistics, 15, 9)


def _show(workspace: Workspace, call: Call) -> None:
    e, out, options = workspace.e, workspace.out, call.options
    model = table_of_estimates(workspace, call, options["eform"] or "")
    if options["beta"]:
        if "clustvar" in e.macros:
            raise StataError(184, "options vce(cluster clustvar) and beta may not be combined")
        betas = e.matrices["beta"].values[0] if "beta" in e.matrices else []
        model = replace(model, betas=np.append(betas, MISSING))
    if not options["noheader"]:
        out.line()
        out.table(_header(e.scalars, "vcetype" in e.macros))
        out.line()
    if not options["notable"]:
        show_table(workspace, model)
