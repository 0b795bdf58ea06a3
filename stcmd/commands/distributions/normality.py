"""swilk and sktest."""

import numpy as np

from stcmd.data.formats import format_value
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive import normality
from stcmd.errors import StataError, no_observations
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import NEWVAR
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, frame, result
from stcmd.summaries.columns import moments_of

_GENERATE = Option("Generate", "save the coefficients of W", NEWVAR)
_NO_TIES = Option("noTies", "give tied values ranks of their own, as R and scipy do")
_NO_ADJUSTMENT = Option("NOAdjust", "leave out Royston's adjustment of the joint test")
_SIZE = Advice("sample_size", "The p-value's approximation was made for 4 to 2,000 observations.")


@command(
    "swilk",
    "Shapiro and Wilk's test of normality",
    varlist=Varlist(1),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[_GENERATE, _NO_TIES],
    stores={
        "r(N), r(W), r(V), r(z), r(p)": "the last variable's row",
        "r(warnings)": "sample_size",
    },
    examples=["sysuse auto\nswilk mpg trunk"],
)
def swilk(workspace: Workspace, call: Call) -> None:
    data, table, counts = workspace.data, Table(), []
    if call[_GENERATE] and (len(call.varlist) > 1 or call.by):
        raise StataError(198, "option generate() takes one variable, and no by")
    table.add()
    table.add(" " * 19 + "Shapiro\N{EN DASH}Wilk W test for normal data")
    table.add()
    table.add("    Variable ", BAR, "        Obs       W           V         z       Prob>z")
    table.rule(13, 54)
    for name in call.varlist:
        sample = call.sample([name])
        values = moments_of(data[name], sample).values
        if len(values) > 2 and not np.ptp(values):
            raise StataError(2000, "no observations", f"{name} does not vary", name)
        coefficients = normality.shapiro_wilk_coefficients(values, not call[_NO_TIES])
        test = normality.shapiro_wilk(values, coefficients)
        cells = "".join(map(format_value, test, ("%11.5f", "%11.3f", "%10.3f", "%11.5f")))
        table.add(f"{abbreviate(name, 12):>12} ", BAR, result(f"{len(values):11,}{cells}"))
        counts.append(len(values))
    if not any(counts):
        raise no_observations()
    if new := call[_GENERATE]:
        column = np.full(data.nobs, np.nan)
        column[sample.rows] = coefficients
        data.add(Variable.of(new, column, label="W test coefficients"))
    workspace.out.table(table)
    workspace.r = Results({"N": counts[-1], "W": test.w, "V": test.v, "z": test.z, "p": test.p})
    advise(workspace, [_SIZE] * (max(counts) > 2000), "r")


@command(
    "sktest",
    "Test normality by skewness and kurtosis",
    varlist=Varlist(1, numeric=True),
    qualifiers="if in",
    weights=["aweight", "fweight"],
    by=By.EACH_GROUP,
    options=[_NO_ADJUSTMENT],
    notes="It needs 8 observations. The test of kurtosis is missing for tails so short that its "
    "approximation fails; such data are far from normal.",
    stores={
        "r(N), r(p_skew), r(p_kurt), r(chi2), r(p_chi2)": "the last variable's row",
        "r(table)": "all the rows",
    },
    examples=["sysuse auto\nsktest mpg trunk"],
)
def sktest(workspace: Workspace, call: Call) -> None:
    sample, adjusted, table, rows = call.sample(), not call[_NO_ADJUSTMENT], Table(), []
    table.add()
    table.add("Skewness and kurtosis tests for normality")
    table.add(" " * 57, frame("-----"), " Joint test ", frame("-----"))
    chi2 = "Adj chi2(2)" if adjusted else "chi2(2)"
    table.add(
        "    Variable ", BAR, f"       Obs   Pr(skewness)   Pr(kurtosis){chi2:>14}  Prob>chi2"
    )
    table.rule(13, 65)
    for name in call.varlist:
        own = moments_of(workspace.data[name], sample)
        shape = (own.skewness, own.kurtosis) if own.count else (np.nan, np.nan)
        rows.append([own.count, *normality.skewness_kurtosis(own.count, *shape, adjusted)])
        styles = "%10.0fc", "%15.4f", "%15.4f", "%14.2f", "%11.4f"
        table.add(
            f"{abbreviate(name, 12):>12} ",
            BAR,
            result("".join(map(format_value, rows[-1], styles))),
        )
    if not any(row[0] for row in rows):
        raise no_observations()
    workspace.out.table(table)
    names = ["N", "p_skew", "p_kurt", "chi2", "p_chi2"]
    last = dict(zip(names, rows[-1], strict=True))
    workspace.r = Results({**last, "table": Matrix.of(rows, call.varlist, names)})
