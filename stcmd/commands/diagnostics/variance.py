"""Inflated and unequal variances in the last regression: estat vif and estat hettest."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.diagnostics.samples import FIT
from stcmd.data.factors import Column, expand
from stcmd.data.formats import format_value
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.fitted import record_of
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import one_of
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import NARROWEST_STUB, Stub, StubStyle, fitted
from stcmd.output.layouts.model_header import statistic_and_p
from stcmd.output.text import BAR, Table, result

_VIF_STORES = {"r(name_#), r(vif_#)": "each regressor and its factor, in the table's order"}
_HETTEST: Syntax = {
    "usage": "[varlist]",
    "options": [
        Option("Rhs", "let the variance depend on the regressors"),
        Option("NOrmal", "assume normal errors; the default"),
        Option("IId", "do not assume normal errors: the N*R-squared version"),
        Option("FStat", "do not assume normal errors: the F version"),
    ],
    "notes": "By default the variance may depend on the fitted values.",
    "stores": {
        "r(chi2), r(df)": "the statistic and its degrees of freedom",
        "r(F), r(df_m), r(df_r)": "the same with fstat",
        "r(p)": "the p-value",
    },
}


def _last_regression(workspace: Workspace, call: Call) -> tuple[LeastSquaresModel, list[Column]]:
    """The model, and its columns that have a slope."""
    model = record_of(workspace.e, LeastSquaresModel, call.command.name, "regress")
    slopes = [column for column in workspace.e.columns if column.parts and not column.status]
    if not (Column() in workspace.e.columns and slopes):
        raise StataError(301, f"{call.command.name} needs a model with a constant and a slope")
    return model, slopes


@command(
    "estat vif",
    "Variance inflation factors of the last regression",
    stores=_VIF_STORES,
    examples=[FIT + "estat vif"],
)
@command("vif", "The older name of estat vif", stores=_VIF_STORES, examples=[FIT + "vif"])
def vif(workspace: Workspace, call: Call) -> None:
    model, columns = _last_regression(workspace, call)
    factors = model.inflation
    if all(len(c.parts) == 1 and c.parts[0].level is None and "." not in c.name for c in columns):
        order = np.argsort(-factors.round(8), kind="stable")
        columns, factors = [columns[j] for j in order], factors[order]
    table = Table()
    table.add(fitted("Variable", NARROWEST_STUB), BAR, f"{'VIF':>10}{'1/VIF':>12}")
    table.rule(13, 22)
    for text, j in Stub(columns, lambda part: None, StubStyle(spaced=False)).rows(NARROWEST_STUB):
        cells = "" if j is None else _cell(factors[j], 10, 2) + _cell(1 / factors[j], 12, 6)
        table.add(text, BAR, result(cells))
    table.rule(13, 22)
    table.add(fitted("Mean VIF", NARROWEST_STUB), BAR, result(_cell(factors.mean(), 10, 2)))
    workspace.out.line()
    workspace.out.table(table)
    workspace.r = Results(
        {f"vif_{i}": float(factor) for i, factor in enumerate(factors, 1)}
        | {f"name_{i}": column.name for i, column in enumerate(columns, 1)}
    )


def _cell(value: float, width: int, decimals: int) -> str:
    return format_value(value, f"%9.{decimals}f").rjust(width)


@command(
    "estat HETTest",
    "Breusch-Pagan test that the last regression's errors have constant variance",
    examples=[FIT + "estat hettest\nestat hettest, rhs iid"],
    shared=_HETTEST,
)
@command("hettest", "The older name of estat hettest", examples=[FIT + "hettest"], shared=_HETTEST)
def hettest(workspace: Workspace, call: Call) -> None:
    slopes, e, options = _last_regression(workspace, call)[1], workspace.e, call.options
    one_of(options, "normal", "iid", "fstat")
    if "wtype" in e.macros or "clustvar" in e.macros:
        raise StataError(498, "hettest is not supported after weights or clusters")
    data = workspace.data
    rows = np.flatnonzero(data.marked(e.sample))
    typed = list[Column]()
    if call.arguments.body:
        terms = parse_terms(call.arguments.body, data)
        names = {factor.name for term in terms for factor in term}
        if any(data[name].is_string or data[name].is_missing()[rows].any() for name in names):
            raise StataError(416, "missing values encountered", "use complete numeric variables")
        typed = [column for column in expand(terms, data, rows) if not column.status]
    sample = FittedSample.of(workspace)
    index, squares = sample.cases.indexes[0], sample.residuals() ** 2
    columns = typed + slopes * options["rhs"]
    drivers = np.array([column.values(data, rows) for column in columns] or [index])
    stored = _breusch_pagan(squares, drivers, options["iid"], options["fstat"])
    described = [column.name for column in (columns if typed else [])]
    subject = " ".join(described) or (
        "All independent variables" if columns else f"Fitted values of {e.macros['depvar']}"
    )
    normal = not (options["iid"] or options["fstat"])
    out = workspace.out
    out.line()
    out.line("Breusch\N{EN DASH}Pagan/Cook\N{EN DASH}Weisberg test for heteroskedasticity")
    out.line(f"Assumption: {'Normal' if normal else 'i.i.d.'} error terms")
    out.line(f"Variable{'s' * (len(columns) > 1 or options['rhs'])}: ", result(subject))
    out.line()
    out.line("H0: Constant variance")
    out.line()
    if options["fstat"]:
        label, name = f"F({stored['df_m']:.0f}, {stored['df_r']:.0f})", "F"
    else:
        label, name = f"chi2({stored['df']:.0f})", "chi2"
    out.table(statistic_and_p(label, stored[name], f"Prob > {name}", stored["p"]))
    workspace.r = Results(stored)


def _breusch_pagan(squares: Array, drivers: Array, iid: bool, fstat: bool) -> dict[str, float]:
    """From the regression of the scaled squared residuals on the drivers (k, n)."""
    varying = drivers[np.ptp(drivers, axis=1) > 0]
    varying = varying / np.ptp(varying, axis=1, keepdims=True)  # so that no square underflows
    x = ((varying - varying.mean(axis=1, keepdims=True)) / varying.std(axis=1, keepdims=True)).T
    with np.errstate(divide="ignore", invalid="ignore"):
        y = np.nan_to_num(squares / squares.mean() - 1)
        slopes, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
        explained, total, tested = np.sum((x @ slopes) ** 2), y @ y, float(rank)
        if fstat:
            freedom = len(y) - tested - 1
            f = float(explained / tested / ((total - explained) / freedom))
            return {"F": f, "df_m": tested, "df_r": freedom, "p": upper_tail(f, tested, freedom)}
        chi2 = float(len(y) * explained / total if iid else explained / 2)
    return {"chi2": chi2, "df": tested, "p": upper_tail(chi2, tested, None)}
