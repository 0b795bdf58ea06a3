"""rreg: regression that resists outliers."""

import numpy as np

from stcmd.data.factors import expand
from stcmd.data.formats import general
from stcmd.data.variable import Variable
from stcmd.engines.regression.least_squares import fit_regressors
from stcmd.engines.regression.resistant import resistant_fit
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import LINEAR_STORES, fit_statistics, fit_summary, post_linear
from stcmd.estimation.models.linear import PlainLinearModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import STORES, model_sample, report_dropped
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import NEWVAR, real
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import header
from stcmd.output.text import result


@command(
    "rreg",
    "Regression that gives less weight to outliers",
    usage="depvar [indepvars]",
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        Option("TUne", "the biweight's reach, in median absolute deviations", real(1), 7),
        Option(
            "TOLerance", "stop when no weight changes by more", real(0, 1, exclusive=True), 0.01
        ),
        Option("Genwt", "store the weights", NEWVAR),
        Option("noLOg", "leave out the iteration log"),
        *DISPLAY_OPTIONS,
    ],
    notes="Observations with a Cook's distance above 1 are left out first.",
    stores={**STORES, **LINEAR_STORES},
    examples=["sysuse auto\nrreg mpg weight foreign, genwt(w)"],
)
def rreg(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _estimate(workspace: Workspace, call: Call) -> None:
    (depvar, terms), options = (
        split_depvar(parse_terms(call.arguments.body, workspace.data)),
        call.options,
    )
    rows = model_sample(call, Vce("ols"), [depvar], terms, normalised=True)
    x, _ = rows.regressors(expand(terms, rows.data, rows.sample.rows), constant=True)
    first = fit_regressors(x, rows.values(depvar), rows.sampling, "ols")
    if not first.residual_squares:
        raise StataError(2001, "insufficient observations", "or the fit is perfect")
    leverage = x.quadratic_forms(first.working_bread)
    limit = x.width * first.residual_squares / (len(leverage) - x.width) * (1 - leverage) ** 2
    rows = rows.narrowed((first.residuals**2 * leverage <= limit) | (leverage > 1 - 1e-10))
    x, columns = rows.regressors(expand(terms, rows.data, rows.sample.rows), constant=True)
    report_dropped(workspace.out, columns)
    found = resistant_fit(
        rows.design(columns), rows.values(depvar), options["tune"], options["tolerance"]
    )
    for number, (kind, change) in enumerate([] if options["nolog"] else found.log, 1):
        lead = f"{kind:>8} iteration {number}:  Maximum difference in weights = "
        workspace.out.line(lead, result(general(change, 10)))
    if options["genwt"]:
        weights = np.full(rows.data.nobs, np.nan)
        weights[rows.sample.rows] = found.weights
        rows.data.add(Variable.of(options["genwt"], weights, "double", "Robust Regression Weight"))
    fit = fit_regressors(x, found.pseudovalues, rows.sampling, "ols")
    stored = {k: v for k, v in fit_summary(fit, rows.sampling, False).items() if k[:2] != "ll"}
    post_linear(call, rows, depvar, columns, fit, stored, PlainLinearModel())


def _show(workspace: Workspace, call: Call) -> None:
    if not call.options["noheader"]:
        workspace.out.line()
        statistics = fit_statistics(workspace.e.scalars, "F({:3.0f}, {:10.0f})")[:3]
        workspace.out.table(header(["Robust regression"], statistics, 17, 10))
    workspace.out.line()
    show_coefficients(workspace, call)
