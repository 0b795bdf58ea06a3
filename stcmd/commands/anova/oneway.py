"""oneway."""

import math

import numpy as np

from stcmd.commands.anova.tables import anova_table, bartlett_lines, comparison_table
from stcmd.commands.descriptive.group_means import factor_axis, one_way_means
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.engines.anova import (
    Anova,
    Bartlett,
    analyse_variance,
    bartlett_test,
    compare_means,
)
from stcmd.engines.group_moments import summarise_groups
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Option, Varlist, command
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_COMPARISONS = ("bonferroni", "scheffe", "sidak")


@command(
    "ONeway",
    "One-way analysis of variance",
    usage="response_var factor_var",
    varlist=Varlist(2, 2),
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        Option("Bonferroni", "compare all pairs of means, with Bonferroni's adjustment"),
        Option("SCheffe", "the same with Scheffe's"),
        Option("SIdak", "the same with Sidak's"),
        Option("Tabulate", "show the mean, standard deviation and size of each group"),
        Option("noAnova", "leave out the analysis of variance"),
    ],
    examples=["sysuse apple\noneway weight treatment, tabulate bonferroni"],
)
def oneway(workspace: Workspace, call: Call) -> None:
    data, out = workspace.data, workspace.out
    response, factor = (data[name] for name in call.varlist)
    sample = call.sample(call.varlist)
    y = response.doubles(sample.rows)
    if not sample.count:
        raise no_observations()
    levels, codes = level_codes(factor, sample.rows)
    labels = [data.shown_value(factor, level) for level in levels]
    groups = summarise_groups(y, codes, None, False)
    anova, bartlett = analyse_variance(groups), bartlett_test(groups)
    blocks = []
    if call.options["tabulate"]:
        blocks.append(
            one_way_means(
                response,
                factor_axis(data, factor, levels, True),
                groups,
                ["means", "standard", "freq"],
            )
        )
    if not call.options["noanova"]:
        blocks += [anova_table(anova), *bartlett_lines(bartlett)]
    for method in filter(call.options.get, _COMPARISONS):
        title = f"Comparison of {response.title} by {factor.title}"
        blocks.append(
            comparison_table(title, method, labels, *compare_means(groups, anova, method))
        )
    for block in blocks:
        out.line()
        out.table(block)
    workspace.r = Results() if call.options["noanova"] else _results(anova, bartlett)


def _results(anova: Anova, bartlett: Bartlett) -> Results:
    table = np.full((3, 5), math.nan)
    table[:, 0] = anova.between, anova.within, anova.between + anova.within
    table[:, 1] = anova.between_df, anova.within_df, anova.between_df + anova.within_df
    np.divide(table[:, 0], table[:, 1], out=table[:, 2], where=table[:, 1] > 0)
    table[0, 3:] = anova.f, anova.p
    rows = ["Between groups", "Within groups", "Total"]
    return Results(
        {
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
    )
