"""ranksum and kwallis."""

import math

import numpy as np

from stcmd.commands.comparisons import shared
from stcmd.data.formats import format_value
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.ranks import Ranking, rank_sum_tails
from stcmd.engines.descriptive.tails import chi2_tail
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, frame, result
from stcmd.summaries.samples import read_by_groups


@command(
    "ranksum",
    "Wilcoxon's rank-sum test of two groups (Mann and Whitney)",
    shared.ONE_VARIABLE,
    options=[
        shared.BY,
        Option("exact", "the exact p-value, for up to 1,000 observations; the default up to 200"),
        Option("porder", "the chance that a value of the first group exceeds one of the second"),
    ],
    stores={
        "r(N), r(N_1), r(N_2)": "the numbers of observations",
        "r(sum_obs), r(sum_exp), r(Var_a)": "the first group's rank sum, its mean and variance",
        "r(z)": "z statistic",
        **shared.TAILS,
        "r(p_exact)": "the exact one; likewise r(p_l_exact) and r(p_u_exact)",
        "r(group1)": "the first group's value",
        "r(porder)": "the chance that porder shows",
    },
    examples=["sysuse auto\nranksum mpg, by(foreign) porder"],
)
def ranksum(workspace: Workspace, call: Call) -> None:
    found = read_by_groups(call, call.varlist[0], pair=True)
    ranking, count = Ranking.of(found.values), len(found.values)
    sizes, sums = np.bincount(found.codes).astype(np.float64), ranking.sums(found.codes, 2)
    expected, variance = sizes * (count + 1) / 2, sizes.prod() * (count + 1) / 12
    stored = {"N": count, "N_1": sizes[0], "N_2": sizes[1]}
    stored |= {"sum_obs": sums[0], "sum_exp": expected[0]}
    stored["Var_a"] = variance * (1 - ranking.tied_share)
    stored |= shared.normal_tails(sums[0] - expected[0], stored["Var_a"])
    stored["group1"] = 1 if found.factor.is_string else found.levels[0]
    if shared.wants_exact(call, count, 1000):
        exact = rank_sum_tails(ranking.ranks, int(sizes[0]), sums[0])
        if math.isnan(exact[0]):
            hint = "with groups this large the normal approximation is close"
            raise StataError(498, "the exact p-value would take too long", hint)
        stored |= shared.tails(*exact, "_exact")
    table = shared.totalled_table(
        "Two-sample Wilcoxon rank-sum (Mann\N{EN DASH}Whitney) test",
        abbreviate(found.factor.name, 12),
        ["Obs", "Rank sum", "Expected"],
        list(zip(found.labels, np.column_stack([sizes, sums, expected]).tolist(), strict=True)),
        "Combined",
    )
    name, factor = (abbreviate(each, 8) for each in (call.varlist[0], found.factor.name))
    sides = [f"{name}({factor}=={label})" for label in found.labels]
    parts = {"Unadjusted variance": variance, "Adjustment for ties": stored["Var_a"] - variance}
    shared.add_variance_and_test(table, parts, " = ".join(sides), stored)
    if call.options["porder"]:
        stored["porder"] = (sums[0] - sizes[0] * (sizes[0] + 1) / 2) / sizes.prod()
        table.add()
        table.add(f"P{{{' > '.join(sides)}}} = ", result(f"{stored['porder']:.3f}"))
    workspace.out.table(table)
    workspace.r = Results(stored)


@command(
    "kwallis",
    "Kruskal and Wallis's rank test of several groups",
    shared.ONE_VARIABLE,
    options=[shared.BY],
    stores={
        "r(chi2), r(df), r(p)": "the test",
        "r(chi2_adj), r(p_adj)": "the same, allowing for ties",
    },
    examples=["sysuse auto\nkwallis mpg, by(rep78)"],
)
def kwallis(workspace: Workspace, call: Call) -> None:
    found = read_by_groups(call, call.varlist[0], 20)
    ranking, count, df = Ranking.of(found.values), len(found.values), len(found.levels) - 1
    if not df:
        raise StataError(498, "1 group found, at least 2 required")
    sizes, sums = np.bincount(found.codes), ranking.sums(found.codes, df + 1)
    chi2 = 12 / count / (count + 1) * np.sum((sums - sizes * (count + 1) / 2) ** 2 / sizes)
    adjusted = chi2 / (1 - ranking.tied_share) if ranking.tied_share < 1 else math.nan
    rows = [(abbreviate(found.factor.name, 12), "Obs", "Rank sum")]
    rows += zip(found.labels, map("{:,}".format, sizes), map("{:.2f}".format, sums), strict=True)
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    edge, table = frame("+" + "-" * (sum(widths) + 2) + "+"), Table()
    table.add()
    table.add("Kruskal\N{EN DASH}Wallis equality-of-populations rank test")
    table.add()
    table.add("  ", edge)
    for i, row in enumerate(rows):
        cells = [f"{text} ".rjust(width) for text, width in zip(row, widths, strict=True)]
        table.add("  ", BAR, *(s for cell in cells for s in (result(cell) if i else cell, BAR)))
        if not i:
            table.add("  ", frame("|" + "+".join("-" * width for width in widths) + "|"))
    table.add("  ", edge)
    stored: dict[str, float] = {"df": df}
    for suffix, words, value in (("", "", chi2), ("_adj", " with ties", adjusted)):
        label, p = f"  chi2({df}){words} = ", chi2_tail(df, value)
        stored |= {f"chi2{suffix}": value, f"p{suffix}": p}
        table.add()
        table.add(label, result(format_value(value, "%12.3f").strip().rjust(6)))
        table.add("Prob = ".rjust(len(label)), result(format_value(max(p, 1e-4), "%6.4f")))
    workspace.out.table(table)
    workspace.r = Results(stored)
