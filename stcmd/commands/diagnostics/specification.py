"""Tests of a model's form: estat ovtest, estat imtest and linktest."""

from itertools import combinations_with_replacement

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.diagnostics.samples import FIT, regression_sample
from stcmd.data.formats import format_value
from stcmd.data.variable import Variable
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.auxiliary import FittedSample
from stcmd.estimation.fitted import fitted_model
from stcmd.estimation.indexes import index_of, indexes_of
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import statistic_and_p
from stcmd.output.text import BAR, Table, result

_POWERS = np.array([2, 3, 4])[:, None]
_RHS = Option("Rhs", "use powers of the regressors, not of the fitted values")
_WHITE = Option("WHite", "also show White's test on its own")
_OVTEST: Syntax = {"options": [_RHS], "stores": {"r(F), r(df), r(df_r), r(p)": "the test"}}
_IMTEST: Syntax = {
    "options": [_WHITE, Option("Preserve", "accepted; the data never change")],
    "stores": {"r(chi2_h), r(df_h)": "heteroskedasticity; _s skewness, _k kurtosis, _t in all"},
}


def _standardised(x: Array) -> Array:
    spread = np.ptp(x, axis=-1, keepdims=True)
    return (x - x.mean(axis=-1, keepdims=True)) / np.where(spread > 0, spread, 1)


@command(
    "estat OVTest",
    "Ramsey's RESET test of the last regression's functional form",
    examples=[FIT + "estat ovtest"],
    shared=_OVTEST,
)
@command("ovtest", "The older name of estat ovtest", shared=_OVTEST)
def ovtest(workspace: Workspace, call: Call) -> None:
    sample, out = regression_sample(call), workspace.out
    x, residuals = sample.values(sample.slopes), sample.residuals()
    bases = x if call[_RHS] else sample.cases.indexes
    wider = sample.regress(residuals, x, *(base**_POWERS for base in _standardised(bases)))
    tested = len(wider.kept) - len(x)
    freedom = sample.sampling.whole_nobs - len(wider.coefficients)
    if tested < 1 or freedom < 1 or not wider.residual_squares:
        raise StataError(
            499, "the powers add nothing to test", "the regressors have too few values"
        )
    f = wider.model_squares / tested / (wider.residual_squares / freedom)
    p = upper_tail(f, tested, freedom)
    depvar = workspace.e.macros["depvar"]
    out.line()
    out.line("Ramsey RESET test for omitted variables")
    out.line(
        "Omitted: Powers of ",
        "independent variables" if call[_RHS] else f"fitted values of {depvar}",
    )
    out.line()
    out.line("H0: Model has no omitted variables")
    out.line()
    out.table(statistic_and_p(f"F({tested}, {freedom})", f, "Prob > F", p))
    workspace.r = Results({"p": p, "F": f, "df_r": freedom, "df": tested})


@command(
    "estat IMTest",
    "Information-matrix test of the last regression: variance, skewness and kurtosis",
    examples=[FIT + "estat imtest, white"],
    shared=_IMTEST,
)
@command("imtest", "The older name of estat imtest", shared=_IMTEST)
def imtest(workspace: Workspace, call: Call) -> None:
    sample, out = regression_sample(call), workspace.out
    if "wtype" in workspace.e.macros:
        raise StataError(101, "imtest does not support weights")
    x, residuals = _standardised(sample.values(sample.slopes)), sample.residuals()
    e = residuals / (residuals.std() or 1)
    products = np.array([a * b for a, b in combinations_with_replacement(x, 2)])
    parts = {
        "Heteroskedasticity": _moment_test(sample, e**2 - 1, x, products),
        "Skewness": _moment_test(sample, e**3 - 3 * e, x),
        "Kurtosis": (_moment_test(sample, e**4 - 6 * e**2 + 3)[0], 1),
    }
    parts["Total"] = sum(chi2 for chi2, _ in parts.values()), sum(df for _, df in parts.values())
    if call[_WHITE]:
        chi2, df = parts["Heteroskedasticity"]
        for line in (
            "",
            "White's test",
            "H0: Homoskedasticity",
            "Ha: Unrestricted heteroskedasticity",
            "",
        ):
            out.line(line)
        out.table(statistic_and_p(f"chi2({df})", chi2, "Prob > chi2", upper_tail(chi2, df, None)))
    table, stored = Table(), dict[str, Stored]()
    table.rule(50)
    table.add(f"{'Source':>20} ", BAR, f"{'chi2':>11}{'df':>7}{'p':>10}")
    for name, (chi2, df) in parts.items():
        if name in ("Heteroskedasticity", "Total"):
            table.rule(21, 28)
        cells = f"{chi2:11.2f}{df:7}{format_value(upper_tail(chi2, df, None), '%10.4f')}"
        table.add(f"{name:>20} ", BAR, result(cells))
        stored |= {f"chi2_{name[0].lower()}": chi2, f"df_{name[0].lower()}": df}
    table.rule(50)
    out.line()
    out.line("Cameron & Trivedi's decomposition of IM-test")
    out.line()
    out.table(table)
    workspace.r = Results(stored)


def _moment_test(sample: FittedSample, moment: Array, *blocks: Array) -> tuple[float, int]:
    """N times the uncentred R-squared, and the number of slopes."""
    fit = sample.regress(moment, *blocks)
    return len(moment) * (1 - fit.residual_squares / sample.squares(moment)), len(fit.kept)


@command(
    "linktest",
    "Fit the last model again on its own index and that index's square",
    qualifiers="if in",
    other_options=True,
    notes="If the square matters, the model's form is wrong. Options go to the model's command.",
    stores={"r(t), r(df)": "the test statistic of _hatsq, and its degrees of freedom"},
    examples=[FIT + "linktest"],
)
def linktest(workspace: Workspace, call: Call) -> None:
    e, data, macros = workspace.e, workspace.data, workspace.e.macros
    fitted_model(e, "linktest")
    equations = [index for index in indexes_of(e) if not index.name.startswith("/")]
    if (
        len(equations) > 1
        or {"endog", "lasso_depvars", "allvars"} & set(macros)
        or "cmd" not in macros
    ):
        raise StataError(321, "linktest not valid", "it follows a model with one equation")
    narrowed = call.arguments.condition or call.arguments.range
    rows, index = (
        np.flatnonzero(call.selected() if narrowed else data.marked(e.sample)),
        np.full(data.nobs, np.nan),
    )
    index[rows] = index_of(e, data, rows)
    workspace.data = data.copy()
    for name, values in (("_hat", index), ("_hatsq", index**2)):
        workspace.data.add(Variable.of(name, values, "double"))
    weight = f"[{macros['wtype']}{macros['wexp']}]" if "wtype" in macros else ""
    options = " ".join(map(str, call.other_options))
    workspace.interpreter.execute(
        f"{macros['cmd']} {macros['depvar']} _hat _hatsq {weight}, {options}"
    )
    table, refit = workspace.r.matrices["table"].values, workspace.e
    freedom = {"df": refit.scalars["df_r"]} if "df_r" in refit.scalars else {}
    workspace.r = Results({"t": table[2, refit.place_of("_hatsq", workspace.data)], **freedom})
    workspace.data, workspace.e = data, e
