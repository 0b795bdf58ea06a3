"""Tests of the last regression's errors over time: estat bgodfrey, durbinalt, archlm, dwatson."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.diagnostics.samples import regression_sample
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.time_series import Timing, lagged_rows
from stcmd.engines.design import Design
from stcmd.engines.regression.least_squares import least_squares
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.engines.sandwich import Sampling
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import NUMLIST
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_SERIES = "sysuse auto\ngenerate t = _n\ntsset t\nregress price mpg\n"
_ORDERS = Option("Lags", "the orders to test; the default is 1", NUMLIST, [1.0])
_TITLES = {
    "bgodfrey": "Breusch\N{EN DASH}Godfrey LM test for autocorrelation",
    "durbinalt": "Durbin's alternative test for autocorrelation",
    "archlm": "LM test for autoregressive conditional heteroskedasticity (ARCH)",
}
_BGODFREY: Syntax = {
    "options": [
        _ORDERS,
        Option("NOMiss0", "drop the observations whose lags are missing, and do not put 0 there"),
        Option("Small", "report F in place of chi-squared"),
    ],
    "stores": {"r(chi2), r(F), r(df), r(p)": "the tests, one column for each order"},
}


def _series(call: Call) -> tuple[FittedSample, Array]:
    sample, data = regression_sample(call, full=False), call.workspace.data
    lagged_rows(data, 0)
    if (panel := Timing.of(data).panel) and np.ptp(data[panel].doubles(sample.cases.rows)) > 0:
        raise StataError(459, "sample may not include multiple panels")
    if "wtype" in call.workspace.e.macros:
        raise StataError(101, f"{call.command.name} does not support weights")
    return sample, sample.residuals()


def _lag(sample: FittedSample, residuals: Array, lag: int) -> Array:
    """NaN where that period is not in the sample."""
    data, rows = sample.cases.data, sample.cases.rows
    everywhere = np.full(data.nobs + 1, np.nan)
    everywhere[rows] = residuals
    return everywhere[lagged_rows(data, lag)[rows]]


@command(
    "estat BGOdfrey",
    "Breusch-Godfrey test for serial correlation in the last regression's errors",
    examples=[_SERIES + "estat bgodfrey, lags(1 4)"],
    shared=_BGODFREY,
)
@command("bgodfrey", "The older name of estat bgodfrey", shared=_BGODFREY)
@command(
    "estat DURbinalt",
    "Durbin's alternative test of the same",
    _BGODFREY,
    examples=[_SERIES + "estat durbinalt, small"],
)
@command("durbina", "The older name of estat durbinalt", shared=_BGODFREY)
@command(
    "estat ARCHlm",
    "Engle's test that the variance of those errors follows their past",
    options=[_ORDERS],
    stores={"r(arch), r(df), r(p)": "the tests, one column for each order"},
    examples=[_SERIES + "estat archlm, lags(1 2)"],
)
@command("archlm", "The older name of estat archlm", options=[_ORDERS])
def lagged_errors(workspace: Workspace, call: Call) -> None:
    (sample, residuals), options = _series(call), call.options
    test = next(name for name in _TITLES if name.startswith(call.command.name.split()[-1]))
    x, small, orders = sample.values(sample.slopes), options.get("small"), options["lags"]
    is_arch = test == "archlm"
    if is_arch:
        x, residuals = x[:0], residuals**2
    longest = len(residuals) - len(x) - 1
    if not orders or not all(order % 1 == 0 and 0 < order < longest for order in orders):
        raise StataError(
            198,
            "option lags() incorrectly specified",
            "the sample is too short, or a lag is not a positive whole number",
        )
    name, table, found = "F" if small else "chi2", Table(), []
    table.add(_TITLES[test])
    table.rule(75)
    table.add("    lags(p)  ", BAR, f"{name:>14}{'df':>17}{f'Prob > {name}':>28}")
    table.rule(13, 61)
    for order in map(int, orders):
        lags = np.array([_lag(sample, residuals, lag) for lag in range(1, order + 1)])
        usable = ~(np.isnan(lags).any(axis=0) & (is_arch or options["nomiss0"]))
        design, count = Design.of(np.vstack([x, np.nan_to_num(lags)])[:, usable]), int(usable.sum())
        if count <= design.width + 1:
            raise StataError(2001, "insufficient observations")
        fit = least_squares(
            design,
            residuals[usable],
            Sampling(np.ones(count)),
            "ols",
            sample.has_constant or is_arch,
        )
        chi2 = count * fit.model_squares / (fit.model_squares + fit.residual_squares)
        if test == "durbinalt":
            last = np.flatnonzero(fit.kept >= len(x))
            chi2 = wald_statistic(fit.coefficients[last], fit.variance[np.ix_(last, last)])[0]
        freedom = count - len(fit.coefficients) if small else None
        statistic = chi2 / order if small else chi2
        found.append((statistic, order, upper_tail(statistic, order, freedom)))
        df = f"({order:3}, {freedom:4} )".rjust(22) if small else f"{order:16}"
        table.add(
            f"{order:>8}     ",
            BAR,
            result(f"{statistic:15.3f}{df}".ljust(41) + f"{found[-1][2]:15.4f}"),
        )
    table.rule(75)
    table.add(" " * 24, "H0: no ARCH effects" if is_arch else "H0: no serial correlation")
    workspace.out.line()
    workspace.out.table(table)
    rows = dict(zip(("arch" if is_arch else name, "df", "p"), np.array(found).T, strict=True))
    workspace.r = Results({"N": count, **{key: Matrix.of(row) for key, row in rows.items()}})


@command(
    "estat DWAtson",
    "Durbin-Watson statistic of the last regression",
    stores={"r(dw), r(k), r(N)": "the statistic, and the coefficients and observations behind it"},
    examples=[_SERIES + "estat dwatson"],
)
@command("dwstat", "The older name of estat dwatson")
def dwatson(workspace: Workspace, call: Call) -> None:
    (sample, residuals), out = _series(call), workspace.out
    changes, count = residuals - _lag(sample, residuals, 1), len(residuals)
    with np.errstate(invalid="ignore"):
        statistic = np.nansum(changes**2) / (residuals @ residuals)
    gaps, rank = int(np.isnan(changes).sum()) - 1, len(sample.slopes) + sample.has_constant
    if gaps:
        out.line()
        out.line(f"Number of gaps in sample = {gaps}")
    out.line()
    out.line(
        f"Durbin\N{EN DASH}Watson d-statistic({rank:3},{count:6}) = ",
        result(general(statistic).rjust(9)),
    )
    workspace.r = Results({"N": count, "k": rank, "N_gaps": gaps, "dw": statistic})
