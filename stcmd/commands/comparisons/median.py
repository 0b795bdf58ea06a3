"""median."""

import math

import numpy as np

from stcmd.commands.comparisons import shared
from stcmd.data.formats import format_value
from stcmd.engines.descriptive import contingency
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.descriptive.tails import chi2_tail
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import choice
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.frequencies import Axis, two_way_table
from stcmd.output.text import result
from stcmd.summaries.columns import column_axis
from stcmd.summaries.samples import read_by_groups

_TIES = Option(
    "MEDianties",
    "where values equal to the median go; split gives half of each group's to each side",
    choice("below", "above", "drop", "split"),
    "below",
)


@command(
    "median",
    "Test that groups have the same median",
    shared.ONE_VARIABLE,
    weights=["fweight"],
    options=[shared.BY, Option("Exact", "add Fisher's exact test"), _TIES],
    stores={
        "r(N), r(groups)": "the numbers of observations and of groups",
        "r(chi2), r(p)": "Pearson's test",
        "r(chi2_cc), r(p_cc)": "the same with a continuity correction, for two groups",
        "r(p_exact), r(p1_exact)": "Fisher's p-value; for two groups, also the one-sided one",
    },
    examples=["sysuse auto\nmedian mpg, by(foreign) exact"],
)
def median(workspace: Workspace, call: Call) -> None:
    found, out = read_by_groups(call, call.varlist[0]), workspace.out
    groups, weights = len(found.levels), found.sample.weights
    sides = 1 + np.sign(found.values - percentiles(found.values, [50], weights)[0]).astype(np.intp)
    below, tied, above = np.bincount(sides * groups + found.codes, weights, 3 * groups).reshape(
        3, -1
    )
    raised = {"above": tied, "split": tied // 2}.get(call[_TIES], 0 * tied)
    counts = np.array([below + (tied - raised) * (call[_TIES] != "drop"), above + raised], float)
    filled = counts.any(axis=0)
    counts, df = counts[:, filled], int(filled.sum()) - 1
    if df < 1:
        raise StataError(498, "at least 2 groups are required")
    with_totals = np.vstack([counts, counts.sum(axis=0)])
    with_totals = np.column_stack([with_totals, with_totals.sum(axis=1)])
    cells = [[f"{count:,.0f}" for count in row] for row in with_totals]
    columns = column_axis(workspace.data, found.factor, found.levels[filled], True)
    out.line()
    out.line("Median test")
    out.line()
    out.table(
        two_way_table(
            Axis("Greater than the median", ["no", "yes"], 3), columns, [cells], out.linesize
        )
    )
    out.line()

    def pearson(chi2: float, suffix: str) -> dict[str, float]:
        p, label = chi2_tail(df, chi2), f"Pearson chi2({df}) = ".rjust(28)
        out.line(
            label, result(format_value(chi2, "%8.4f")), "   Pr = ", result(format_value(p, "%5.3f"))
        )
        return {f"chi2{suffix}": chi2, f"p{suffix}": p}

    varies = counts.any(axis=1).all()
    stored = {"N": counts.sum(), "groups": df + 1}
    stored |= pearson(contingency.pearson_terms(counts).sum() if varies else math.nan, "")
    if not varies:
        out.note("All values fall on one side of the median. See the option medianties().")
    elif call.options["exact"]:
        if df == 1:
            stored["p_exact"], stored["p1_exact"] = contingency.fisher_two_by_two(counts)
        else:
            stored["p_exact"] = contingency.fisher_exact(counts)
        for name, key in (("Fisher's exact", "p_exact"), ("1-sided Fisher's exact", "p1_exact")):
            if key in stored:
                out.line(f"{name} = ".rjust(28), result(format_value(stored[key], "%21.3f")))
    if varies and df == 1:
        expected = contingency.expected_counts(counts)
        out.line()
        out.line("   Continuity corrected:")
        stored |= pearson(
            np.sum(np.maximum(abs(counts - expected) - 0.5, 0) ** 2 / expected), "_cc"
        )
    workspace.r = Results(stored)
