"""ameans and pcorr."""

from collections.abc import Callable

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.data.factors import Column, Part
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.variable import abbreviate
from stcmd.engines.regression.least_squares import fit_regressors
from stcmd.errors import StataError
from stcmd.estimation.sample import model_sample
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Syntax, Varlist
from stcmd.language.parsing.options import LEVEL
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import weighted_moments
from stcmd.summaries.samples import summary_of

_VARIABLES: Syntax = {"qualifiers": "if in", "by": By.EACH_GROUP, "weights": ("aweight", "fweight")}


@command(
    "ameans",
    "Arithmetic, geometric and harmonic means",
    _VARIABLES,
    varlist=Varlist(numeric=True, all_by_default=True),
    options=[LEVEL],
    notes="The last two use only the positive values.",
    stores={"r(mean), r(mean_g), r(mean_h)": "the means; likewise r(N), r(lb), r(ub)"},
    examples=["sysuse auto\nameans price mpg"],
)
def ameans(workspace: Workspace, call: Call) -> None:
    sample, table, stored = call.sample(), Table(), dict[str, Stored]()
    table.add()
    interval = f"[{general(call.level)}% conf. interval]"
    table.add("    Variable ", BAR, f"    Type             Obs        Mean{interval:>27}")
    kinds: dict[str, tuple[str, Callable[[Array], Array], Callable[[Array], Array]]] = {
        "Arithmetic": ("", np.positive, np.positive),
        "Geometric": ("_g", np.log, np.exp),
        "Harmonic": ("_h", lambda x: -1 / x, lambda x: np.where(x < 0, -1 / x, np.nan)),
    }
    for name in call.varlist:
        values = workspace.data[name].doubles(sample.rows)
        table.rule(13, 63)
        for kind, (suffix, there, back) in kinds.items():
            usable = (values < MISSING) & ((values > 0) | (not suffix))
            own = weighted_moments(there(np.where(usable, values, 1)), usable, sample)
            mean, low, high = back(
                np.array([own.mean, *summary_of(own).estimate.interval(call.level)])
            )
            low = np.nan if np.isnan(high) else low
            numbers = (
                f"{own.count:14,.0f}"
                + cells([mean], "%9.0g", 12)
                + " " * 4
                + cells((low, high), "%9.0g", 11)
            )
            table.add(
                f"{abbreviate('' if suffix else name, 12):>12} ",
                BAR,
                f"{kind:>11}"[1:],
                result(numbers),
            )
            stored |= {"N_pos" if suffix else "N": own.count, f"mean{suffix}": mean}
            stored |= {f"lb{suffix}": low, f"ub{suffix}": high}
    table.rule(77)
    workspace.out.table(table)
    workspace.r = Results(stored)


@command(
    "pcorr",
    "Partial and semipartial correlations of the first variable with each other one",
    _VARIABLES,
    varlist=Varlist(2, numeric=True, time_series=True),
    stores={"r(p_corr), r(sp_corr)": "the correlations", "r(N), r(df)": "the size and freedom"},
    examples=["sysuse auto\npcorr price mpg weight"],
)
def pcorr(workspace: Workspace, call: Call) -> None:
    (first, *others), out = call.varlist, workspace.out
    rows = model_sample(call, Vce("ols"), call.varlist, [], normalised=True)
    x, _ = rows.regressors([Column((Part(name),)) for name in others], constant=True)
    fit, freedom = (
        fit_regressors(x, rows.values(first), rows.sampling, "ols"),
        rows.sampling.whole_nobs - x.width,
    )
    if not fit.residual_squares:
        raise StataError(2001, "insufficient observations", "or the fit is perfect")
    t, names = (
        (fit.coefficients / np.sqrt(fit.variance.diagonal()))[:-1],
        [others[j] for j in fit.kept],
    )
    unexplained = fit.residual_squares / (fit.residual_squares + fit.model_squares)
    partial, semipartial = t / np.sqrt(t**2 + freedom), t * np.sqrt(unexplained / freedom)
    numbers = [
        partial,
        semipartial,
        partial**2,
        semipartial**2,
        2 * special.stdtr(freedom, -abs(t)),
    ]
    out.line(f"(obs={rows.sampling.whole_nobs:,})")
    out.line()
    out.line(f"Partial and semipartial correlations of {first} with")
    heading = "      Partial  Semipartial    Partial^2   Semipar.^2      p-value"
    shown = {
        n: cells(own, "%9.4f", 13) for n, own in zip(names, np.transpose(numbers), strict=True)
    }
    out.table(named_rows("Variable", heading, shown))
    found = {
        "p_corr": Matrix.of(partial[:, None], names),
        "sp_corr": Matrix.of(semipartial[:, None], names),
    }
    workspace.r = Results({"N": rows.sampling.whole_nobs, "df": freedom, **found})
