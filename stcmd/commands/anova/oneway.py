"""oneway."""

import math

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.anova.groups import read_groups
from stcmd.commands.anova.tables import anova_table, bartlett_lines, comparison_table, welch_line
from stcmd.data.matrix import Matrix
from stcmd.engines.descriptive import anova as engine
from stcmd.engines.descriptive.group_moments import GroupSummary
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import Table
from stcmd.summaries import group_means
from stcmd.summaries.columns import short_label

_METHODS = {
    "bonferroni": "Bonferroni",
    "scheffe": "Scheffe",
    "sidak": "Sidak",
    "tukey": "Tukey-Kramer",
    "gameshowell": "Games-Howell",
}
_MOST_COMPARED = 1000


@command(
    "ONeway",
    "One-way analysis of variance",
    usage="response_var factor_var",
    varlist=Varlist(2, 2),
    qualifiers="if in",
    weights=["aweight", "fweight", "iweight"],
    by=By.EACH_GROUP,
    options=[
        Option("Bonferroni", "compare all pairs of means, with Bonferroni's adjustment"),
        Option("SCheffe", "the same with Scheffé's"),
        Option("SIdak", "the same with Šidák's"),
        Option("TUKey", "the same with Tukey and Kramer's (not in Stata)"),
        Option(
            "GAMEShowell", "the same with Games and Howell's, for unequal variances (not in Stata)"
        ),
        Option("WELch", "add Welch's F test, which allows unequal variances (not in Stata)"),
        Option("Tabulate", "show the mean, standard deviation and size of each group"),
        *group_means.STATISTIC_OPTIONS,
        Option("noAnova", "leave out the analysis of variance, and its stored results"),
        Option("noLabel", "show numbers in place of value labels"),
        Option("Wrap", "do not cut a wide table of comparisons into panels"),
        Option("MIssing", "treat missing values of the factor as groups"),
    ],
    notes="""The factor may be a string. Naming any of means, standard, freq and obs gives the table
of groups with only those columns. With weights, Freq. is the sum of the weights.

Bartlett's test leaves out groups that do not vary. When it rejects, the usual F test may mislead,
most of all with groups of unequal size; welch and gameshowell do not assume equal variances.
A Games-Howell pair is missing if one of its groups has a single observation, or neither varies.""",
    stores={
        "r(N)": "number of observations",
        "r(mss)": "sum of squares between groups",
        "r(df_m)": "its degrees of freedom",
        "r(rss)": "sum of squares within groups",
        "r(df_r)": "its degrees of freedom",
        "r(F)": "F statistic",
        "r(chi2bart)": "Bartlett's chi-squared",
        "r(df_bart)": "its degrees of freedom",
        "r(F_welch)": "Welch's F",
        "r(df_m_welch)": "its numerator degrees of freedom",
        "r(df_r_welch)": "its denominator degrees of freedom",
        "r(p_welch)": "its p-value",
        "r(ANOVA)": "the analysis of variance, as a matrix",
        "r(diff)": "row mean minus column mean, with any comparison",
        "r(p_bonferroni)": "adjusted p-values; likewise r(p_scheffe), r(p_sidak), r(p_tukey) and "
        "r(p_gameshowell)",
    },
    examples=[
        "sysuse apple\noneway weight treatment, tabulate bonferroni",
        "sysuse auto\noneway mpg rep78, welch tukey\nmatrix list r(p_tukey)",
    ],
)
def oneway(workspace: Workspace, call: Call) -> None:
    data, out, options = workspace.data, workspace.out, call.options
    response, factor = (data[name] for name in call.varlist)
    if response.is_string:
        raise type_mismatch(response.why_not_numeric())
    sample, levels, raw_groups = read_groups(call, response, factor)
    groups = raw_groups.normalised()
    anova = engine.analyse_variance(groups)
    blocks: list[Table] = []
    stored: dict[str, Stored] = {}

    statistics = group_means.chosen_statistics(options, sample)
    named = any(options[option.name] is not None for option in group_means.STATISTIC_OPTIONS)
    if statistics and (options["tabulate"] or named) and not out.quiet:
        axis = group_means.factor_axis(data, factor, levels, not options["nolabel"])
        blocks.append(group_means.one_way_means(response, axis, raw_groups, statistics))
    if not options["noanova"]:
        bartlett = engine.bartlett_test(groups)
        blocks += [anova_table(anova), *bartlett_lines(bartlett)]
        stored |= _anova_results(anova, bartlett)
    if options["welch"]:
        welch = engine.welch_test(groups)
        blocks.append(welch_line(welch, anova.between_df))
        stored |= {"F_welch": welch.f, "df_m_welch": anova.between_df}
        stored |= {"df_r_welch": welch.within_df, "p_welch": welch.p}
    if any(map(options.get, _METHODS)) and len(levels) > 1:
        stored |= _compare(workspace, call, levels, groups, anova, blocks)
    for block in blocks:
        out.line()
        out.table(block)
    workspace.r = Results(stored)


def _compare(
    workspace: Workspace,
    call: Call,
    levels: Array,
    groups: GroupSummary,
    anova: engine.Anova,
    blocks: list[Table],
) -> dict[str, Stored]:
    """Add a table of comparisons to `blocks` for each method, and return their matrices."""
    data, out, options = workspace.data, workspace.out, call.options
    response, factor = (data[name] for name in call.varlist)
    if len(levels) > _MOST_COMPARED:
        hint = f"{factor.name} has {len(levels):,} groups; up to {_MOST_COMPARED:,} can be compared"
        raise StataError(134, "too many values", hint)
    labelled = not options["nolabel"]
    names = [data.shown_value(factor, level, labelled) for level in levels.tolist()]
    names = [name.replace(":", "_")[:32] or "." for name in names]
    labels = [short_label(data, factor, level, labelled, 8) for level in levels.tolist()]
    differences = engine.mean_differences(groups)
    stored: dict[str, Stored] = {"diff": Matrix.of(differences, names, names)}
    texts = [
        [
            group_means.statistic_text(value, response, 8, is_level=False, commas=False)
            for value in row[:i]
        ]
        for i, row in enumerate([] if out.quiet else differences)
    ]
    linesize = None if options["wrap"] else out.linesize
    for method in filter(options.get, _METHODS):
        p_values = engine.adjusted_p_values(groups, anova, method)
        stored[f"p_{method}"] = Matrix.of(p_values, names, names)
        if texts:
            titles = f"Comparison of {response.title} by {factor.title}", f"({_METHODS[method]})"
            blocks.append(comparison_table(titles, labels, texts, p_values, linesize))
    return stored


def _anova_results(anova: engine.Anova, bartlett: engine.Bartlett) -> dict[str, Stored]:
    table = np.full((3, 5), math.nan)
    table[:, 0] = anova.between, anova.within, anova.between + anova.within
    table[:, 1] = anova.between_df, anova.within_df, anova.between_df + anova.within_df
    np.divide(table[:, 0], table[:, 1], out=table[:, 2], where=table[:, 1] > 0)
    table[0, 3:] = anova.f, anova.p
    rows = ["Between groups", "Within groups", "Total"]
    return {
        "N": table[2, 1] + 1,
        "mss": anova.between,
        "df_m": anova.between_df,
        "rss": anova.within,
        "df_r": anova.within_df,
        "F": anova.f,
        "chi2bart": bartlett.chi2,
        "df_bart": bartlett.df,
        "ANOVA": Matrix.of(table, rows, ["SS", "df", "MS", "F", "p"]),
    }
