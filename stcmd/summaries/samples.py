"""Reading one or two samples, and the table that ttest and its kin print."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stcmd.arrays import Array
from stcmd.data.formats import format_value, general
from stcmd.data.grouping import level_codes
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.t_test import Estimate, Summary
from stcmd.errors import StataError, no_observations, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import moments_of, short_label

Named = tuple[str, Summary]


@dataclass(frozen=True)
class Grouped:
    """A variable's values in the groups of by()."""

    values: Array
    codes: Array
    levels: Array
    labels: list[str]
    factor: Variable
    sample: Sample


def read_by_groups(call: Call, name: str, width: int = 12, pair: bool = False) -> Grouped:
    """`width` is that of the labels. A `pair` is exactly two groups."""
    data = call.workspace.data
    factor = data[call.options["by"]]
    sample = call.sample([name, factor.name])
    if not sample.count:
        raise no_observations()
    levels, codes = level_codes(factor, sample.rows)
    code = 499 if call.command.name == "ranksum" else 420
    if pair and len(levels) == 1:
        raise StataError(code, "1 group found, 2 required")
    if pair and len(levels) > 2:
        hint = "oneway, kwallis and robvar compare more"
        raise StataError(code, "more than 2 groups found, only 2 allowed", hint)
    labels = [short_label(data, factor, level, True, width) for level in levels.tolist()]
    return Grouped(data[name].doubles(sample.rows), codes, levels, labels, factor, sample)


def group_summaries(call: Call, name: str) -> list[Named]:
    found = read_by_groups(call, name, 8, pair=True)
    return [(found.labels[i], summary_of(Moments(found.values[found.codes == i]))) for i in (0, 1)]


def read_comparison(call: Call) -> tuple[str, str]:
    """The two sides of `varname == other`. With by() there is no other."""
    left, equals, right = call.arguments.body.partition("=")
    name = numeric_variable(call.workspace, left)
    if equals and call.options.get("by"):
        raise StataError(198, "may not combine = and option by()")
    if not equals and not call.options.get("by"):
        raise StataError(100, "by() option required" if "by" in call.options else "=exp required")
    return name, right.removeprefix("=").strip()


def numeric_variable(workspace: Workspace, text: str) -> str:
    names = parse_varlist(text, workspace.data, time_series=True) if text.strip() else []
    if len(names) != 1:
        raise (
            StataError(103, "too many variables specified")
            if names
            else StataError(100, "varlist required")
        )
    if workspace.data[names[0]].is_string:
        raise type_mismatch(workspace.data[names[0]].why_not_numeric())
    return names[0]


def summary_of(moments: Moments) -> Summary:
    if not moments.count:
        raise no_observations()
    return Summary(moments.count, moments.mean, moments.deviation)


def variable_summary(call: Call, name: str) -> Summary:
    return summary_of(moments_of(call.workspace.data[name], call.sample()))


def add_statistic(table: Table, left: str, name: str, value: str) -> None:
    table.add(left + f" {name} = ".rjust(70 - len(left)), result(value.rjust(8)))


def add_alternatives(table: Table, subject: str, null: str, tails: Mapping[str, float]) -> None:
    """`tails` are the lower, the two-sided and the upper p-value, under their names."""
    table.add()
    table.add(_spread([f"Ha: {subject} {sign} {null}" for sign in ("<", "!=", ">")]))
    table.add(_spread([f"{name} = {format_value(p, '%6.4f')}" for name, p in tails.items()]))


def summaries_table(
    title: str,
    corner: str,
    blocks: Sequence[Sequence[Named]],
    level: float,
    difference: Estimate | None = None,
) -> Table:
    def add_row(name: str, count: str, estimate: Estimate, deviation: str) -> None:
        numbers = estimate.value, estimate.error, *estimate.interval(level)
        mean, error, low, high = map(general, numbers)
        cells = f"{count:>8}{mean:>12}{error:>12}{deviation:>12}{low:>12}{high:>12}"
        table.add(f"{abbreviate(name, 8):>8} ", BAR, result(cells))

    table = Table()
    table.add(title)
    table.rule(78)
    interval = f"[{general(level)}% conf. interval]".rjust(23)
    table.add(f"{corner:>8} ", BAR, "     Obs        Mean    Std. err.   Std. dev." + interval)
    for block in blocks:
        table.rule(9, 68)
        for name, sample in block:
            count = format_value(sample.count, "%8.0fc" if sample.count < 1e6 else "%8.0f")
            add_row(name, count, sample.estimate, general(sample.deviation))
    if difference:
        table.rule(9, 68)
        add_row("diff", "", difference, "")
    table.rule(78)
    return table


def _spread(texts: list[str]) -> str:
    """Three texts, centred under the left, middle and right of the table."""
    line = ""
    for text, centre in zip(texts, (10, 39, 69), strict=True):
        line = (line + " " * bool(line)).ljust(centre - len(text) // 2) + text
    return line
