"""dfuller: the augmented Dickey-Fuller test."""

import numpy as np
from scipy import special

from stcmd.commands.time_series.series import EXAMPLE, ONE_SERIES, periods_of
from stcmd.data.factors import Column, Part
from stcmd.engines.descriptive.autocorrelation import (
    complete_fit,
    dickey_fuller_limits,
    dickey_fuller_p,
)
from stcmd.engines.regression.least_squares import LeastSquares
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.post import post_estimates
from stcmd.estimation.sample import CONSTANT
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.layouts.named_rows import cells
from stcmd.output.text import frame, result

_LAGS = Option("Lags", "add this many lagged differences", integer(0, 1000), 0)


@command(
    "dfuller",
    "Test a series for a unit root",
    ONE_SERIES,
    options=[
        _LAGS,
        Option("noCONstant", "leave the constant out"),
        Option("TRend", "add a time trend"),
        Option("DRift", "let the random walk drift, which makes the statistic Student's t"),
        Option("REGress", "show the regression"),
    ],
    notes="Critical values are interpolated in Fuller's tables, and the p-value is MacKinnon's.",
    stores={"r(Zt), r(p), r(N), r(lags)": "the test", "r(cv_1), r(cv_5), r(cv_10)": "its limits"},
    examples=[EXAMPLE + "dfuller accel, lags(2) trend regress"],
)
def dfuller(workspace: Workspace, call: Call) -> None:
    data, (name,), lags = workspace.data, call.varlist, call[_LAGS]
    kind = one_of(call.options, "noconstant", "trend", "drift")
    operators = ["D", "L", *(f"L{lag}D" for lag in range(1, lags + 1))]
    names = parse_varlist(" ".join(f"{operator}.{name}" for operator in operators), data, True)
    rows = np.flatnonzero(call.sample(names).mask)
    periods = periods_of(call, rows)
    y, *x = (data[each].doubles(rows) for each in names)
    x += [periods + 1.0 + lags] * (kind == "trend")
    if (fit := complete_fit(y, x, kind != "noconstant")) is None or not fit.residual_squares:
        raise StataError(2001, "insufficient observations", "or the series hardly varies")
    statistic, freedom = fit.coefficients[0] / fit.variance[0, 0] ** 0.5, len(y) - len(fit.variance)
    terms = {"noconstant": "none", "trend": "trend"}.get(kind or "", "constant")
    if kind == "drift":
        limits, p = special.stdtrit(freedom, [0.01, 0.05, 0.1]), special.stdtr(freedom, statistic)
    else:
        limits = dickey_fuller_limits(terms, len(y))
        p = np.nan if terms == "none" else dickey_fuller_p(terms, statistic)
    _report(call, kind, len(y), [statistic, *limits], p)
    if call.options["regress"]:
        columns = [Column((Part(each),)) for each in names[1:] + ["_trend"] * (kind == "trend")]
        columns += [CONSTANT] * (kind != "noconstant")
        _show_regression(call, names[0], columns, fit, freedom)
    critical = dict(zip(("cv_1", "cv_5", "cv_10"), limits, strict=True))
    workspace.r = Results({**critical, "p": p, "N": len(y), "lags": lags, "Zt": statistic})


def _report(call: Call, kind: str | None, count: int, numbers: list[float], p: float) -> None:
    out, name = call.workspace.out, "Dickey\N{EN DASH}Fuller"
    walk = {"trend": "with or without drift", "drift": "with drift, d = 0"}.get(kind or "")
    sizes = [("Number of obs", count_text(count)), ("Number of lags", str(call[_LAGS]))]
    out.line()
    out.line("Augmented " * bool(call[_LAGS]) + f"{name} test for unit root")
    out.table(header([f"Variable: {call.varlist[0]}"], sizes, width=47))
    out.line()
    out.line("H0: Random walk ", walk or f"without drift, {'a = 0, ' * bool(kind)}d = 0")
    out.line()
    out.line(" " * 39, "t-distribution" if kind == "drift" else name)
    out.line("                   Test      -------- critical value ---------")
    out.line("              statistic           1%           5%          10%")
    out.line(frame("-" * 62))
    out.line(" Z(t)     ", result(cells(numbers, "%9.3f", 13)))
    out.line(frame("-" * 62))
    if kind != "noconstant":
        source = "" if kind == "drift" else "MacKinnon approximate "
        out.line(f"{source}p-value for Z(t) = ", result(f"{p:.4f}"), "." * bool(source))


def _show_regression(
    call: Call, depvar: str, columns: list[Column], fit: LeastSquares, freedom: int
) -> None:
    workspace, earlier = call.workspace, call.workspace.e
    about: dict[str, Stored] = {"depvar": depvar, "df_r": freedom}
    post_estimates(workspace, about, columns, fit.coefficients, fit.variance, call.selected())
    workspace.out.line()
    workspace.out.line("Regression table")
    show_coefficients(workspace, call)
    workspace.e = earlier
