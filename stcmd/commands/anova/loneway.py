"""loneway."""

from stcmd.commands.anova.groups import read_groups
from stcmd.data.formats import format_value, general
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.anova import Anova, analyse_variance
from stcmd.engines.descriptive.intraclass import intraclass_correlation
from stcmd.errors import StataError, type_mismatch
from stcmd.estimation.anova.table import Squares
from stcmd.estimation.linear_summary import ratio
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import LEVEL, one_of
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text
from stcmd.output.text import Table, result

_EXACT = Option("exact", "an interval from the F distribution; needs groups of one size")


@command(
    "loneway",
    "One-way analysis of variance with random effects, and the intraclass correlation",
    usage="response_var group_var",
    varlist=Varlist(2, 2),
    qualifiers="if in",
    weights=["aweight"],
    by=By.EACH_GROUP,
    options=[
        Option("MEAn", "compare F with its mean under no correlation, in place of 1"),
        Option("MEDian", "compare it with its median"),
        _EXACT,
        LEVEL,
    ],
    stores={
        "r(N)": "number of observations",
        "r(rho), r(se), r(lb), r(ub)": "the intraclass correlation, its error and its limits",
        "r(sd_b), r(sd_w)": "the standard deviations between and within groups",
        "r(rho_t)": "the reliability of a group's mean",
    },
    examples=["sysuse auto\nloneway mpg rep78"],
)
def loneway(workspace: Workspace, call: Call) -> None:
    out, centre = workspace.out, one_of(call.options, "mean", "median")
    response, factor = (workspace.data[name] for name in call.varlist)
    if response.is_string:
        raise type_mismatch(response.why_not_numeric())
    sample, _, groups = read_groups(call, response, factor)
    groups = groups.normalised()
    anova = analyse_variance(groups)
    if not anova.between_df or anova.within_df <= 0:
        hint = "it needs two groups, and one with two observations"
        raise StataError(2001, "insufficient observations", hint)
    exact = call[_EXACT] and bool(groups.weights.min() == groups.weights.max())
    found = intraclass_correlation(anova, groups.weights, centre, exact, call.level)
    name, table = abbreviate(factor.name, 12), Table()
    title = f"One-way analysis of variance for {response.name}: {response.label}".rstrip(": ")
    table.add()
    table.add(title.center(74).rstrip())
    table.add()
    table.add("Number of obs = ".rjust(62), result(count_text(sample.nobs).rjust(11)))
    share = ratio(anova.between, anova.between + anova.within)
    table.add("R-squared = ".rjust(62), result(format_value(share, "%11.4f")))
    table.add()
    _add_squares(table, anova, name)
    table.add()
    table.add("         Intraclass       Asy." + "        ------ Exact -----" * exact)
    table.add(f"         correlation      S.E.       [{general(call.level)}% conf. interval]")
    table.rule(48, indent=9)
    rho, error, low, high = (
        format_value(value, "%10.5f") for value in (found.rho, found.error, found.low, found.high)
    )
    truncated = bool(found.rho == 0)
    table.add(result(f"         {rho}{' *'[truncated]} {error}    {low}  {high}"))
    table.add()
    for label, text in (
        (f"Estimated SD of {name} effect", general(found.between)),
        (f"Estimated SD within {name}", general(found.within)),
        (f"Est. reliability of a {name} mean", format_value(found.reliability, "%9.5f")),
    ):
        table.add(f"         {label:39}", result(text.rjust(9)))
    table.add("              (evaluated at n=", result(f"{found.size:.2f}"), ")")
    if truncated:
        table.add()
        table.add("(*) Truncated at zero.")
    out.table(table)
    if call[_EXACT] and not exact:
        out.note("The groups differ in size, so the interval is the asymptotic one.")
    stored = {"N": sample.nobs, "rho": found.rho, "rho_t": found.reliability}
    stored |= {"sd_b": found.between, "sd_w": found.within, "se": found.error}
    workspace.r = Results(stored | {"lb": found.low, "ub": found.high})


def _add_squares(table: Table, anova: Anova, name: str) -> None:
    def add(source: Squares, test: str = "") -> None:
        cells = f"{general(source.total, 10):>11}{source.df:7.0f}{general(source.mean, 10):>13}"
        table.add(source.name.ljust(21), result(cells + test))

    table.add("    Source                SS         df      MS            F     Prob > F")
    table.rule(73)
    test = f" {format_value(anova.f, '%9.2f')}{format_value(anova.p, '%11.4f')}"
    add(Squares(f"Between {name}", anova.between, anova.between_df), test)
    add(Squares(f"Within {name}", anova.within, anova.within_df))
    table.rule(73)
    add(Squares("Total", anova.between + anova.within, anova.between_df + anova.within_df))
