"""sdtest, sdtesti and robvar."""

import math

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.comparisons import shared
from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.anova import analyse_variance
from stcmd.engines.descriptive.group_moments import summarise_groups
from stcmd.engines.descriptive.t_test import Summary, combined
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import LEVEL
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.summaries import group_means, samples
from stcmd.summaries.samples import Named

_STORES = {
    "r(N), r(sd)": "the number of observations, and their standard deviation",
    "r(chi2), r(df)": "the test of one sample",
    "r(F), r(df_1), r(df_2), r(sd_1), r(sd_2)": "the test of two, and their standard deviations",
    **shared.TAILS,
}


@command(
    "sdtest",
    "Test one standard deviation, or compare two",
    shared.ON_A_SAMPLE,
    usage="varname [== #|varname]",
    options=[shared.BY_PAIR, LEVEL],
    notes="These tests depend heavily on normality, even in large samples; robvar does not.",
    stores=_STORES,
    examples=["sysuse auto\nsdtest mpg == 5\nsdtest mpg, by(foreign)"],
)
def sdtest(workspace: Workspace, call: Call) -> None:
    name, right = samples.read_comparison(call)
    if call[shared.BY_PAIR]:
        _two_samples(call, "Group", samples.group_summaries(call, name))
    elif (null := parse_number(right)) is not None:
        _one_sample(call, "Variable", (name, samples.variable_summary(call, name)), null)
    else:
        names = name, samples.numeric_variable(workspace, right)
        _two_samples(call, "Variable", [(n, samples.variable_summary(call, n)) for n in names])


@command(
    "sdtesti",
    "The same from typed sizes and standard deviations",
    usage="#obs {#mean | .} #sd {#value | #obs2 {#mean2 | .} #sd2}",
    options=[LEVEL],
    stores=_STORES,
    examples=["sdtesti 75 . 6.5 6", "sdtesti 75 . 6.5 65 . 7.5"],
)
def sdtesti(workspace: Workspace, call: Call) -> None:
    typed = [parse_number(word) for word in call.arguments.body.split()]
    numbers = [n if n < MISSING else math.nan for n in typed if n is not None]
    if len(numbers) != len(typed) or len(numbers) not in (4, 6):
        raise StataError(198, "invalid syntax", "it takes four numbers or six")
    given = [Summary(*numbers[i : i + 3]) for i in range(0, len(numbers) - 2, 3)]
    if not all(s.count >= 2 and s.count % 1 == 0 and s.deviation >= 0 for s in given):
        hint = "sizes are whole numbers from 2, and standard deviations are not negative"
        raise StataError(198, "invalid syntax", hint)
    if len(given) == 1:
        _one_sample(call, "", ("x", given[0]), numbers[3])
    else:
        _two_samples(call, "", list(zip("xy", given, strict=True)))


def _one_sample(call: Call, corner: str, named: Named, null: float) -> None:
    if not 0 < null < MISSING:
        raise StataError(198, "the standard deviation to test must be positive")
    name, sample = named
    df, scaled = sample.count - 1, sample.deviation / null
    chi2 = df * scaled * scaled
    p = shared.tails(special.chdtr(df, chi2), special.chdtrc(df, chi2))
    table = samples.summaries_table("One-sample test of variance", corner, [[named]], call.level)
    samples.add_statistic(table, f"    sd = sd({name})", "c = chi2", format_value(chi2, "%8.4f"))
    samples.add_statistic(table, f"H0: sd = {general(null)}", "Degrees of freedom", general(df, 8))
    samples.add_alternatives(table, "sd", general(null), _named_tails("C", p))
    call.workspace.out.line()
    call.workspace.out.table(table)
    stored = {"N": sample.count, "sd": sample.deviation, "chi2": chi2, "df": df}
    call.workspace.r = Results(stored | p)


def _two_samples(call: Call, corner: str, pair: list[Named]) -> None:
    (_, first), (_, second) = pair
    both, df1, df2 = combined(first, second), first.count - 1, second.count - 1
    scaled = first.deviation / second.deviation if second.deviation else math.nan
    f = scaled * scaled
    p = shared.tails(special.fdtr(df1, df2, f), special.fdtrc(df1, df2, f))
    blocks = [pair, [("Combined", both)]]
    table = samples.summaries_table("Variance ratio test", corner, blocks, call.level)
    ratio = " / ".join(f"sd({abbreviate(name, 16)})" for name, _ in pair)
    samples.add_statistic(table, f"    ratio = {ratio}", "f", format_value(f, "%8.4f"))
    samples.add_statistic(table, "H0: ratio = 1", "Degrees of freedom", f"{df1:.0f}, {df2:.0f}")
    samples.add_alternatives(table, "ratio", "1", _named_tails("F", p))
    call.workspace.out.line()
    call.workspace.out.table(table)
    stored = {"N": both.count, "sd": both.deviation, "F": f, "df_1": df1, "df_2": df2}
    call.workspace.r = Results(stored | {"sd_1": first.deviation, "sd_2": second.deviation} | p)


def _named_tails(letter: str, p: dict[str, float]) -> dict[str, float]:
    below, above = (f"Pr({letter} {sign} {letter.lower()})" for sign in "<>")
    return {
        below: p["p_l"],
        f"2*{below if p['p_l'] < p['p_u'] else above}": p["p"],
        above: p["p_u"],
    }


@command(
    "robvar",
    "Levene's test of equal variances, and Brown and Forsythe's two",
    shared.ONE_VARIABLE,
    options=[shared.BY],
    notes="W0 measures from each group's mean, W50 from its median, W10 from its 10% trimmed mean.",
    stores={
        "r(N)": "number of observations",
        "r(w0), r(w50), r(w10)": "the F statistics; r(p_w0) and so on are their p-values",
        "r(df_1), r(df_2)": "their degrees of freedom",
    },
    examples=["sysuse auto\nrobvar mpg, by(rep78)"],
)
def robvar(workspace: Workspace, call: Call) -> None:
    data, out = workspace.data, workspace.out
    found = samples.read_by_groups(call, call.varlist[0])
    groups = summarise_groups(found.values, found.codes, None, False)
    axis = group_means.factor_axis(data, found.factor, found.levels, True)
    out.line()
    out.table(
        group_means.one_way_means(
            data[call.varlist[0]], axis, groups, ["means", "standard", "freq"]
        )
    )
    parts = np.split(
        found.values[np.argsort(found.codes)], np.cumsum(groups.counts[:-1], dtype=int)
    )
    parts = [np.sort(part) - part.min() for part in parts]
    codes = np.repeat(np.arange(len(parts)), groups.counts.astype(int))
    stored: dict[str, float] = {
        "N": len(codes),
        "df_1": len(parts) - 1,
        "df_2": len(codes) - len(parts),
    }
    for name, centre in (("W0", np.mean), ("W50", np.median), ("W10", _trimmed_mean)):
        distances = np.concatenate([np.abs(part - centre(part)) for part in parts])
        anova = analyse_variance(summarise_groups(distances, codes, None, False))
        # In groups of two the distances are equal, but for rounding.
        f, p = (
            (anova.f, anova.p)
            if anova.within > 1e-26 * (distances @ distances)
            else (math.nan,) * 2
        )
        stored |= {name.lower(): f, f"p_{name.lower()}": p}
        df = f"   df({anova.between_df}, {anova.within_df:.0f})     Pr > F = "
        out.line()
        out.line(
            f"{name:3} = ", result(format_value(f, "%11.8f")), df, result(format_value(p, "%10.8f"))
        )
    workspace.r = Results(stored)


def _trimmed_mean(ascending: Array) -> float:
    cut = len(ascending) // 10
    return float(ascending[cut : len(ascending) - cut].mean())
