"""signrank and signtest."""

import numpy as np

from stcmd.commands.comparisons import shared
from stcmd.engines.descriptive.ranks import Ranking, signed_rank_tails
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_SIGNS = ("Positive", "Negative", "Zero")
_COUNTS = {"r(N), r(N_pos), r(N_neg), r(N_tie)": "the numbers of differences, by sign"}


def _counts(positive: int, negative: int, zero: int) -> dict[str, float]:
    return {"N": positive + negative + zero, "N_pos": positive, "N_neg": negative, "N_tie": zero}


@command(
    "signrank",
    "Wilcoxon's signed-rank test of matched pairs",
    shared.ON_A_SAMPLE,
    usage="varname = exp",
    options=[
        Option("exact", "the exact p-value, for up to 2,000 observations; the default up to 200")
    ],
    notes="Differences of zero are ranked, and then left out.",
    stores={
        **_COUNTS,
        "r(sum_pos), r(sum_neg), r(Var_a)": "the rank sums, and their variance",
        "r(z)": "z statistic",
        **shared.TAILS,
        "r(p_exact)": "the exact one; likewise r(p_l_exact) and r(p_u_exact)",
    },
    examples=["sysuse auto\nsignrank mpg = 20"],
)
def signrank(workspace: Workspace, call: Call) -> None:
    name, text, values, other = shared.variable_and_expression(call)
    differences, count = values - other, len(values)
    ranking = Ranking.of(np.abs(differences))
    codes = (differences <= 0).astype(np.uint8) + (differences == 0)
    sizes, sums = np.bincount(codes, minlength=3).tolist(), ranking.sums(codes, 3)
    zeros, expected = sizes[2], (sums[0] + sums[1]) / 2
    ties = ranking.ties[1:] if zeros > 1 else ranking.ties
    parts = {
        "Unadjusted variance": count * (count + 1) * (2 * count + 1) / 24,
        "Adjustment for ties": -np.sum(ties**3 - ties) / 48,
        "Adjustment for zeros": -zeros * (zeros + 1) * (2 * zeros + 1) / 24,
    }
    stored = _counts(*sizes) | {"sum_pos": sums[0], "sum_neg": sums[1]}
    stored["Var_a"] = sum(parts.values())
    stored |= shared.normal_tails(sums[0] - expected, stored["Var_a"])
    if shared.wants_exact(call, count, 2000):
        stored |= shared.tails(*signed_rank_tails(ranking.ranks[zeros:], sums[0]), "_exact")
    rows = np.column_stack([sizes, sums, [expected, expected, sums[2]]]).tolist()
    headings, named = ["Obs", "Sum ranks", "Expected"], list(zip(_SIGNS, rows, strict=True))
    table = shared.totalled_table("Wilcoxon signed-rank test", "Sign", headings, named, "All")
    shared.add_variance_and_test(table, parts, f"{name} = {text}", stored)
    workspace.out.table(table)
    workspace.r = Results(stored)


@command(
    "signtest",
    "The sign test of matched pairs",
    shared.ON_A_SAMPLE,
    usage="varname = exp",
    stores={**_COUNTS, **shared.TAILS},
    examples=["sysuse auto\nsigntest mpg = 20"],
)
def signtest(workspace: Workspace, call: Call) -> None:
    from scipy.special import bdtr

    name, text, values, other = shared.variable_and_expression(call)
    positive, negative = (int(np.count_nonzero(c)) for c in (values > other, values < other))
    trials = positive + negative
    zeros = len(values) - trials
    stored = _counts(positive, negative, zeros)
    stored |= shared.tails(bdtr(positive, trials, 0.5), bdtr(negative, trials, 0.5))
    rows: list[list[float]] = [[positive, trials / 2], [negative, trials / 2], [zeros, zeros]]
    named = list(zip(_SIGNS, rows, strict=True))
    table = shared.totalled_table("Sign test", "Sign", ["Observed", "Expected"], named, "All")
    subject, larger = f"median of {name} - {text}", max(positive, negative)
    either = f"#positive >= {larger} or #negative >= {larger}"
    for heading, sign, event, least, key in (
        ("One-sided tests:", ">", f"#positive >= {positive}", positive, "p_u"),
        ("", "<", f"#negative >= {negative}", negative, "p_l"),
        ("Two-sided test:", "!=", either, larger, "p"),
    ):
        chance = f"Binomial(n = {trials}, x >= {least}, p = 0.5)"
        if key != "p_u":
            table.add()
        if heading:
            table.add(heading)
        table.add(f"  H0: {subject} = 0 vs.")
        table.add(f"  Ha: {subject} {sign} 0")
        table.add(f"      Pr({event}) =")
        chance = f"min(1, 2*{chance})" if key == "p" else chance
        table.add(f"         {chance} = ", result(f"{stored[key]:.4f}"))
    workspace.out.table(table)
    workspace.r = Results(stored)
