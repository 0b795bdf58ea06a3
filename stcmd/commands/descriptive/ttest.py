"""ttest and ttesti."""

from collections.abc import Sequence
from dataclasses import dataclass

from stcmd.data.formats import format_value, general
from stcmd.data.missing import MISSING
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive import t_test
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.t_test import Estimate, Summary
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import LEVEL, VARNAME
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.summaries.columns import moments_of
from stcmd.summaries.samples import (
    Named,
    add_alternatives,
    add_statistic,
    group_summaries,
    numeric_variable,
    read_comparison,
    summaries_table,
    summary_of,
    variable_summary,
)

_VARIANCES = (
    Option("UNEqual", "do not assume equal variances; Satterthwaite's degrees of freedom"),
    Option("Welch", "the same with Welch's"),
)
_STORES = {
    "r(t)": "t statistic",
    "r(df_t)": "its degrees of freedom",
    "r(p)": "two-sided p-value; r(p_l) and r(p_u) are the one-sided ones",
    "r(se)": "standard error",
    "r(N_1)": "size of the first sample; r(N_2) that of the second",
    "r(mu_1)": "its mean; likewise r(mu_2)",
    "r(sd_1)": "its standard deviation; likewise r(sd_2)",
    "r(sd)": "standard deviation of two independent samples together",
    "r(level)": "confidence level",
}


@dataclass(frozen=True)
class _Test:
    title: str
    corner: str
    blocks: Sequence[Sequence[Named]]
    estimate: Estimate
    subject: str  # "mean", "diff" or "mean(diff)"
    definition: str
    null: float = 0
    df_name: str = "Degrees of freedom"


@command(
    "ttest",
    "t tests of one mean, two means, or paired differences",
    usage="varname [== #|varname]",
    qualifiers="if in",
    by=By.EACH_GROUP,
    options=[
        Option("by", "compare the two groups of this variable", VARNAME),
        Option("reverse", "with by(), take the first group from the second"),
        Option("UNPaired", "treat two variables as independent samples"),
        *_VARIANCES,
        LEVEL,
    ],
    stores=_STORES,
    examples=["sysuse auto\nttest mpg == 20", "sysuse auto\nttest mpg, by(foreign) unequal"],
)
def ttest(workspace: Workspace, call: Call) -> None:
    name, right = read_comparison(call)
    if call.options["by"]:
        test = _two_samples(
            call, "Group", *group_summaries(call, name)[:: -1 if call.options["reverse"] else 1]
        )
    elif (null := parse_number(right)) is not None:
        _refuse(call, "reverse unpaired unequal welch")
        test = _one_sample("Variable", name, variable_summary(call, name), null)
    elif any(call.options[option] for option in ("unpaired", "unequal", "welch")):
        _refuse(call, "reverse")
        other, sample = numeric_variable(workspace, right), call.sample()
        samples = [(n, summary_of(moments_of(workspace.data[n], sample))) for n in (name, other)]
        test = _two_samples(call, "Variable", *samples)
    else:
        _refuse(call, "reverse")
        test = _paired(call, name, numeric_variable(workspace, right))
    _report(workspace, test, call.level)


@command(
    "ttesti",
    "t tests from typed sizes, means and standard deviations",
    usage="#obs #mean #sd {#value | #obs2 #mean2 #sd2}",
    options=[*_VARIANCES, LEVEL],
    stores=_STORES,
    examples=["ttesti 24 62.6 15.8 75", "ttesti 20 20 5 32 15 4, unequal"],
)
def ttesti(workspace: Workspace, call: Call) -> None:
    typed = [parse_number(word) for word in call.arguments.body.split()]
    numbers = [number for number in typed if number is not None and number < MISSING]
    if len(numbers) != len(typed) or len(numbers) not in (4, 6):
        raise StataError(198, "invalid syntax", "it takes four numbers or six")
    samples = [Summary(*numbers[i : i + 3]) for i in range(0, len(numbers) - 2, 3)]
    if any(s.count < 1 or s.count % 1 or s.deviation < 0 for s in samples):
        hint = "sizes are positive whole numbers, and standard deviations are not negative"
        raise StataError(198, "invalid syntax", hint)
    if len(samples) == 1:
        _refuse(call, "unequal welch")
        test = _one_sample("", "x", samples[0], numbers[3])
    else:
        test = _two_samples(call, "", ("x", samples[0]), ("y", samples[1]))
    _report(workspace, test, call.level)


def _refuse(call: Call, options: str) -> None:
    for option in filter(call.options.get, options.split()):
        raise StataError(198, f"option {option} not allowed", "it is for another kind of t test")


def _one_sample(corner: str, name: str, sample: Summary, null: float) -> _Test:
    if null >= MISSING:
        raise StataError(198, "invalid syntax", "the mean to test may not be missing")
    blocks = [[(name, sample)]]
    return _Test(
        "One-sample t test", corner, blocks, sample.estimate, "mean", f"mean({name})", null
    )


def _paired(call: Call, first: str, second: str) -> _Test:
    sample = call.sample([first, second])
    x, y = (call.workspace.data[name].doubles(sample.rows) for name in (first, second))
    difference = summary_of(Moments(x - y))
    blocks = [
        [(first, summary_of(Moments(x))), (second, summary_of(Moments(y)))],
        [("diff", difference)],
    ]
    definition = f"mean({abbreviate(first, 16)} - {abbreviate(second, 16)})"
    return _Test("Paired t test", "Variable", blocks, difference.estimate, "mean(diff)", definition)


def _two_samples(call: Call, corner: str, *samples: Named) -> _Test:
    (first_name, first), (second_name, second) = samples
    welch = call.options["welch"]
    if welch or call.options["unequal"]:
        kind, estimate = "unequal", t_test.unpooled_difference(first, second, welch)
        df_name = ("Welch" if welch else "Satterthwaite") + "'s degrees of freedom"
    else:
        kind, estimate = "equal", t_test.pooled_difference(first, second)
        df_name = "Degrees of freedom"
    blocks = [samples, [("Combined", t_test.combined(first, second))]]
    definition = f"mean({abbreviate(first_name, 16)}) - mean({abbreviate(second_name, 16)})"
    title = f"Two-sample t test with {kind} variances"
    return _Test(title, corner, blocks, estimate, "diff", definition, df_name=df_name)


def _report(workspace: Workspace, test: _Test, level: float) -> None:
    t, below, above = test.estimate.test(test.null)
    both = 2 * min(below, above)
    difference = test.estimate if test.subject == "diff" else None
    table = summaries_table(test.title, test.corner, test.blocks, level, difference)
    margin, null = " " * (test.subject == "mean(diff)"), general(test.null)
    for left, name, value in (
        (f"{margin}    {test.subject} = {test.definition}", "t", format_value(t, "%8.4f")),
        (f"{margin}H0: {test.subject} = {null}", test.df_name, general(test.estimate.df, 8)),
    ):
        add_statistic(table, left, name, value)
    add_alternatives(
        table, test.subject, null, {"Pr(T < t)": below, "Pr(|T| > |t|)": both, "Pr(T > t)": above}
    )
    workspace.out.line()
    workspace.out.table(table)

    samples = list(enumerate((sample for _, sample in test.blocks[0]), 1))[::-1]
    stored = {"level": level}
    if test.subject == "diff":
        stored["sd"] = test.blocks[1][0][1].deviation
    stored |= {f"sd_{i}": sample.deviation for i, sample in samples}
    stored |= {"se": test.estimate.error, "p_u": above, "p_l": below, "p": both}
    stored |= {"t": t, "df_t": test.estimate.df}
    for i, sample in samples:
        stored |= {f"mu_{i}": sample.mean, f"N_{i}": sample.count}
    workspace.r = Results(stored)
