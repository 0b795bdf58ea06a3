"""summarize."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, expand
from stcmd.data.formats import format_value, general
from stcmd.data.time_series import row_label, split_operator
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.options import integer
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.frequencies import wrapped
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.columns import in_own_format, moments_of, weighted_moments

_PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_HEADING = "        Obs        Mean    Std. dev.       Min        Max"
_WEIGHTED_HEADING = "     Obs      Weight        Mean   Std. dev.       Min        Max"


@dataclass(frozen=True)
class _Row:
    label: str
    title: str  # over the detailed table
    moments: Moments
    styled: Variable | None = None  # whose display format to use
    term: str = ""  # the factor term or lagged variable that the row belongs to

    def shown(self, value: float, is_level: bool = True) -> str:
        if self.styled is None:
            return general(value)
        return in_own_format(value, self.styled, "%9.0g", is_level)


@command(
    "SUmmarize",
    "Means, standard deviations and ranges",
    usage="[varlist]",
    qualifiers="if in",
    weights=["aweight", "fweight", "iweight"],
    by=By.EACH_GROUP,
    options=[
        Option("Detail", "add percentiles, extreme values, skewness and kurtosis"),
        Option("MEANonly", "print nothing, and store all but the variance"),
        Option("Format", "show the statistics in each variable's format", negatable=True),
        Option("vsquish", "leave out the blank rows around factor terms"),
        Option("FVLABel", "show levels by their labels; the default", negatable=True, default=True),
        Option("BASElevels", "show base levels; always so").also("ALLBASElevels"),
        Option("noEMPTYcells", "leave out empty cells; always so"),
        Option("SEParator", "draw a rule after every # variables; 0 for none", integer(0), 5),
    ],
    notes="The varlist may hold factor terms and lags. r() describes the last variable.",
    stores={
        "r(N)": "number of observations",
        "r(sum_w)": "sum of the weights",
        "r(mean)": "mean",
        "r(Var)": "variance",
        "r(sd)": "standard deviation",
        "r(min)": "minimum",
        "r(max)": "maximum",
        "r(sum)": "sum",
        "r(skewness)": "skewness, with detail",
        "r(kurtosis)": "kurtosis, with detail",
        "r(p#)": "percentiles 1, 5, 10, 25, 50, 75, 90, 95 and 99, with detail",
    },
    examples=[
        "sysuse auto\nsummarize price mpg i.rep78",
        "sysuse auto\nsummarize price if foreign, detail",
    ],
)
def summarize(workspace: Workspace, call: Call) -> None:
    out, options, sample = workspace.out, call.options, call.sample()
    if options["detail"] and options["meanonly"]:
        raise StataError(198, "options detail and meanonly may not be combined")
    if options["detail"] and sample.weight_kind == "iweight":
        raise StataError(101, "iweights not allowed", "detail takes aweights and fweights")
    weighted = sample.weight_kind in ("aweight", "iweight")
    heading = _WEIGHTED_HEADING if weighted else _HEADING
    table, stored, term = Table(), {}, ""
    for i, row in enumerate(_rows(workspace.data, call, sample)):
        stored = _stored(row.moments, options["meanonly"], options["detail"])
        if weighted:
            stored["N"] = len(row.moments.values)
        if options["meanonly"] or out.quiet:
            continue
        if options["detail"]:
            _add_detail(table, row, stored)
            continue
        if not i:
            table.add()
            table.add("    Variable ", BAR, heading)
        if not i or (options["separator"] and i % options["separator"] == 0):
            table.rule(13, len(heading))
        elif row.term != term and not options["vsquish"]:
            table.add(" " * 13, BAR)
        for line in _term_lines(row.term) if row.term != term else []:
            table.add(line.rjust(12) + " ", BAR)
        term = row.term
        table.add(row.label.rjust(12) + " ", BAR, result(_cells(row, stored, weighted)))
    out.table(table)
    workspace.r = Results(stored)


def _rows(data: Dataset, call: Call, sample: Sample) -> Iterator[_Row]:
    terms = parse_terms(call.arguments.body or "_all", data)
    operated = {split_operator(term[0].name)[1] for term in terms if "." in term[0].name}
    for term in terms:
        if len(term) == 1 and not term[0].categorical:
            variable = data[term[0].name]
            styled = variable if call.options["format"] else None
            operator, name = split_operator(term[0].name)
            label, group = (row_label(operator), name) if name in operated else (name, "")
            moments = moments_of(variable, sample)
            yield _Row(abbreviate(label, 12), variable.title, moments, styled, group)
            continue
        name = "#".join(("" if factor.categorical else "c.") + factor.name for factor in term)
        for column in expand([term], data, sample.rows, bases=False):
            values = column.values(data, sample.rows)
            moments = weighted_moments(values, ~np.isnan(values), sample)
            if levels := _level_labels(data, column, call.options["fvlabel"]):
                yield _Row(levels[:11] + " ", column.name, moments, term=name)
            else:
                *above, last = _term_lines(name)
                yield _Row(last, column.name, moments, term="".join(above) or " ")


def _level_labels(data: Dataset, column: Column, labelled: bool) -> str:
    indicators = [part for part in column.parts if part.level is not None]
    labels = [data.label_of(data[p.name], p.level or 0) if labelled else None for p in indicators]
    texts = [label or str(part.level) for label, part in zip(labels, indicators, strict=True)]
    joined = ("#" if any(labels) else " ").join(texts)
    return joined if len(joined) <= 11 else joined[:9] + ".."


def _term_lines(term: str) -> list[str]:
    if len(term) <= 12:
        return [term] if term.strip() else []
    *others, last = term.split("#")
    return [abbreviate(name, 11) + "#" for name in others] + [abbreviate(last, 12)] * bool(last)


def _stored(moments: Moments, mean_only: bool, detail: bool) -> dict[str, float]:
    sizes = {"N": moments.count, "sum_w": moments.weight}
    if not len(moments.values):
        return sizes | {"sum": 0}
    total, ends = {"sum": moments.total}, {"min": moments.smallest, "max": moments.largest}
    if mean_only:
        return sizes | total | {"mean": moments.mean} | ends
    spread = {"mean": moments.mean, "Var": moments.variance, "sd": moments.deviation}
    if not detail:
        return sizes | spread | ends | total
    shape = {"skewness": moments.skewness, "kurtosis": moments.kurtosis}
    found = percentiles(moments.values, _PERCENTS, moments.weights)
    cuts = {f"p{percent}": value for percent, value in zip(_PERCENTS, found, strict=True)}
    return sizes | spread | shape | total | ends | cuts


def _cells(row: _Row, stored: dict[str, float], weighted: bool) -> str:
    if weighted:
        sizes = f"{stored['N']:8,}{general(stored['sum_w'], 11):>12}"
    else:
        sizes = f"{stored['N']:11,.0f}"
    if "mean" not in stored:
        return sizes
    mean, low, high = (row.shown(stored[name]) for name in ("mean", "min", "max"))
    deviation = row.shown(stored["sd"], is_level=False).rjust(10 if weighted else 11)
    return f"{sizes} {mean:>11} {deviation} {low:>10} {high:>10}"


def _add_detail(table: Table, row: _Row, stored: dict[str, float]) -> None:
    table.add()
    for line in wrapped(row.title, 60):
        table.add(" " * ((62 - len(line)) // 2) + line)
    table.rule(61)
    if "mean" not in stored:
        table.add("no observations")
        return
    values = row.moments.values
    if len(values) > 8:
        values = np.partition(values, [3, -4])[[0, 1, 2, 3, -4, -3, -2, -1]]
    ordered, gaps = np.sort(values).tolist(), [math.nan] * 4
    extremes = [row.shown(value) for value in (ordered + gaps)[:4] + (gaps + ordered)[-4:]]
    extremes.insert(4, "")
    beside = {
        10: ("Obs", f"{stored['N']:,.0f}"),
        25: ("Sum of wgt.", format_value(stored["sum_w"], "%11.0gc").strip()),
        50: ("Mean", row.shown(stored["mean"])),
        90: ("Variance", row.shown(stored["Var"], is_level=False)),
        95: ("Skewness", row.shown(stored["skewness"], is_level=False)),
        99: ("Kurtosis", row.shown(stored["kurtosis"], is_level=False)),
    }
    table.add("      Percentiles      Smallest")
    for percent, extreme in zip(_PERCENTS, extremes, strict=True):
        if percent == 50:
            table.add()
        name, value = beside.get(percent, ("", ""))
        cells = result(f"{row.shown(stored[f'p{percent}']):>13}{extreme:>15}")
        table.add(f"{percent:2}%", cells, f"       {name:11}", result(value.rjust(12)))
        if percent == 50:
            deviation = result(row.shown(stored["sd"], is_level=False).rjust(14))
            table.add("Largest".rjust(31) + "       Std. dev.", deviation)
