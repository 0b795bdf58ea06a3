"""newey: linear regression with Newey-West standard errors."""

from stcmd.data.factors import expand
from stcmd.data.time_series import Timing
from stcmd.engines.regression.least_squares import fit_regressors
from stcmd.errors import StataError
from stcmd.estimation.dependence import gaps_in, time_variable
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.linear_summary import fit_statistics, fit_summary, post_linear
from stcmd.estimation.models.linear import LinearModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import (
    NO_CONSTANT,
    STORES,
    model_sample,
    report_dropped,
    report_weights,
)
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import integer, required_option
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import header
from stcmd.output.text import as_line, result

_NAME = "Newey\N{EN DASH}West"
_LAG = Option("lag", "the longest lag of autocorrelation to allow for; required", integer(0))
_FORCE = Option("force", "accept gaps and panels; lags then count periods within a panel")


@command(
    "newey",
    "Linear regression with errors that allow for autocorrelation",
    usage="depvar [indepvars]",
    qualifiers="if in",
    weights=("aweight",),
    by=By.EACH_GROUP,
    options=[_LAG, NO_CONSTANT, _FORCE, *DISPLAY_OPTIONS],
    stores={**STORES, "e(F), e(df_m), e(df_r)": "the test of the slopes", "e(lag)": "the lag"},
    examples=["sysuse auto\ngenerate t = _n\ntsset t\nnewey price weight, lag(3)"],
)
def newey(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, lag, constant = workspace.data, call[_LAG], not call[NO_CONSTANT]
    if lag is None:
        raise required_option(_LAG)
    depvar, terms = split_depvar(parse_terms(call.arguments.body, data))
    vce = Vce("hac", kernel="bartlett", lags=lag) if lag else Vce("robust")
    timing = [name for name in (time_variable(data), Timing.of(data).panel) if name] if lag else []
    rows = model_sample(call, vce, [depvar], terms, True, timing)
    if rows.sample.count < 2:
        raise StataError(2001, "insufficient observations")
    gaps, where = gaps_in(data, rows.sample.rows) if lag else (0, "")
    if lag and not call[_FORCE]:
        panel = data[timing[-1]].doubles(rows.sample.rows)
        if not gaps and len(timing) > 1 and panel.min() < panel.max():
            where = f"the sample has several panels of {timing[1]}"
        if where:
            message = f"{timing[0]} is not regularly spaced"
            raise StataError(198, message, f"{where}; option force accepts that")
    report_weights(workspace.out, rows.sample)
    candidates = expand(terms, data, rows.sample.rows, constant=constant)
    regressors, columns = rows.regressors(candidates, constant)
    report_dropped(workspace.out, columns)
    fit = fit_regressors(regressors, rows.values(depvar), rows.sampling, "robust")
    summary = fit_summary(fit, rows.sampling, robust=True)
    stored: dict[str, Stored] = {
        **{name: summary[name] for name in ("N", "df_m", "df_r", "F", "rank")},
        "lag": lag,
        "title": f"Regression with {_NAME} standard errors",
        "vcetype": _NAME,
    }
    post_linear(call, rows, depvar, columns, fit, stored, LinearModel())
    text = f"{timing[0] if timing else ''} has gaps, which count as periods; {where}."
    advise(workspace, [Advice("gaps", text)] * bool(gaps), "e")


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        scalars = {"r2": 0.0, "r2_a": 0.0, "rmse": 0.0, **e.scalars}
        lag = as_line("Maximum lag = ", result(f"{e.scalars['lag']:.0f}"))
        statistics = fit_statistics(scalars, "F({:3.0f},{:10.0f})")[:3]
        out.line()
        out.table(header([e.macros["title"], lag], statistics, 17, 10))
        out.line()
    show_coefficients(workspace, call)
