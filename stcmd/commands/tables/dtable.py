"""dtable: the table that describes a sample, by group and with tests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.tables.arguments import WORDS, listing
from stcmd.commands.tables.cells import value_cell
from stcmd.commands.tables.collect import EXPORT, Collection, Collections, export, preview
from stcmd.commands.tables.table_cells import Crossing, Request
from stcmd.commands.tables.table_statistics import (
    NFORMAT,
    SFORMAT,
    Kind,
    kind_named,
    statistic_cell,
)
from stcmd.data.dataset import Dataset
from stcmd.data.missing import MISSING, number_or_missing
from stcmd.engines.descriptive import contingency
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.options import TEXT, VARNAME, choice, read_options
from stcmd.language.parsing.varlists import parse_terms, parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.tables.model import Cell, PaperTable, Row, TextLayout

_STATISTICS = Option("STATistics", "", WORDS)
_GROUPS = listing(
    "varname[, tests nototals missing]",
    Option("TESTs", "", negatable=True),
    Option("TOTals", "", default=True, negatable=True),
    Option("TESTNOTEs", "", default=True, negatable=True),
    Option("MISSing", ""),
)
BY = Option("by", "a column for each group; tests compares them", _GROUPS)
CONTINUOUS = Option(
    "CONTinuous",
    "statistics and a test (regress, kwallis or none) for these continuous variables, or for all",
    listing(
        "[varlist][, statistics() test()]",
        _STATISTICS,
        Option("test", "", choice("REGress", "KWALlis", "none")),
    ),
    repeatable=True,
)
FACTOR = Option(
    "FACTor",
    "statistics and a test (pearson, lrchi2, fisher or none) for these factors, or for all",
    listing(
        "[varlist][, statistics() test()]",
        _STATISTICS,
        Option("test", "", choice("pearson", "lrchi2", "fisher", "none")),
    ),
    repeatable=True,
)
NO_SAMPLE = Option("nosample", "leave out the row of sample sizes")
SAMPLE = Option(
    "sample",
    "the label and statistics of that row",
    listing(
        '["label"][, statistics() place()]',
        _STATISTICS,
        Option("place", "", choice("items", "inlabels", "seplabels"), "items"),
    ),
    bare={"words": [], "statistics": None, "place": "items"},
)
_HEADINGS = [
    Option("by", "", choice("hide", "label")),
    *(Option(name, "", TEXT) for name in ("TOTal", "TEST", "SUMmary")),
]
COLUMN = Option(
    "COLumn",
    "headings: by(hide), total(), test() and summary()",
    Argument("options", lambda text, w: read_options(parse_options(text), _HEADINGS, w)),
)
TITLE = Option("title", "the table's title", TEXT, "")
NOTES = Option("NOTEs", "a note under the table", TEXT, repeatable=True)
_FORMATS = [
    ("%21.3fc", []),
    ("%21.0fc", ["frequency", "fvfrequency", "count"]),
    ("%9.1f", ["percent", "fvpercent"]),
]
_TEMPLATES = [("(%s)", ["sd"]), ("(%s%)", ["percent", "fvpercent"])]


@dataclass(frozen=True)
class _Described:
    name: str
    is_factor: bool
    kinds: Sequence[Kind]
    test: str


@command(
    "dtable",
    "Describe a sample: means of continuous variables and shares of factors, by group",
    usage="[varlist]",
    qualifiers="if in",
    weights=["fweight", "aweight"],
    options=[
        BY,
        CONTINUOUS,
        FACTOR,
        NO_SAMPLE,
        SAMPLE,
        COLUMN,
        NFORMAT,
        SFORMAT,
        TITLE,
        NOTES,
        EXPORT,
    ],
    notes="Mark factors with i. Each variable is described on the rows where it is not missing.",
    examples=[
        "sysuse auto\ndtable price mpg i.rep78, by(foreign, tests) export(one.docx, replace)"
    ],
)
def dtable(workspace: Workspace, call: Call) -> None:
    data, by = workspace.data, call[BY] or {"tests": False, "missing": False, "totals": True}
    factors = [VARNAME.read(" ".join(by["words"]), workspace)] if call[BY] else []
    described = _described(call)
    sample = call.sample([] if by["missing"] else factors)
    if not sample.count:
        raise no_observations()
    if by["tests"] and sample.weight_kind == "aweight":
        raise StataError(101, "aweights not allowed with tests")
    crossing = Crossing(data, factors, sample)
    margins: list[frozenset[str]] = [frozenset(factors)]
    margins += [frozenset()] if factors and by["totals"] else []
    of_sizes, headings = call[SAMPLE] or SAMPLE.bare, call[COLUMN] or {}
    kinds = of_sizes["statistics"] or ["frequency", "percent"][: 1 + len(factors)]
    if {kind_named(name).name for name in kinds} - {"frequency", "percent", "proportion"}:
        raise StataError(198, "sample() takes the statistics frequency, percent and proportion")
    sizes = _cells(call, crossing, margins, "", kinds)[None]
    place = "" if call[NO_SAMPLE] else of_sizes["place"]
    body = [Row(Cell(" ".join(of_sizes["words"]) or "N"), sizes)] * (place == "items")
    for one in described:
        variable = data[one.name]
        test = [_p_cell(_p_value(one, crossing))] if by["tests"] and one.test != "none" else []
        if one.is_factor:
            body.append(Row(Cell(variable.title)))
        for level, cells in _cells(
            call, crossing, margins, one.name, [k.name for k in one.kinds]
        ).items():
            label = variable.title if level is None else data.shown_value(variable, level)
            body.append(Row(Cell(label), cells + test, one.is_factor))
            test = []
    total, summary, tested = (headings.get(n.lower()) or n for n in ("Total", "Summary", "Test"))
    titles = [*crossing.labels[0], *[total] * by["totals"]] if factors else [summary]
    if place == "inlabels":
        titles = [f"{title} {size.text}" for title, size in zip(titles, sizes, strict=True)]
    titles += [tested] * bool(by["tests"])
    named = [] if headings.get("by") == "hide" else factors
    over = [Row(Cell(), [Cell(data[n].title, span=len(titles), centred=True)]) for n in named]
    header = [*over, Row(Cell(), [Cell(title, centred=True) for title in titles])]
    header += [Row(Cell(), sizes)] * (place == "seplabels")
    notes = [Cell(note) for note in call[NOTES]]
    table = PaperTable(header, body, title=call[TITLE], notes=notes, text_layout=TextLayout())
    for note in _test_notes(described, factors[0]) if by["tests"] and by["testnotes"] else []:
        workspace.out.line(note)
    collection = Collection("DTable", finished=table)
    preview(workspace, collection)
    if call[EXPORT]:
        export(workspace, collection, *call.options["export"])
    workspace.state(Collections).current = collection


def _described(call: Call) -> list[_Described]:
    data = call.workspace.data
    usual = {
        False: _Described("", False, [kind_named("mean"), kind_named("sd")], "regress"),
        True: _Described("", True, [kind_named("fvfreq"), kind_named("fvpercent")], "pearson"),
    }
    options = [(False, one) for one in call[CONTINUOUS]] + [(True, one) for one in call[FACTOR]]
    for is_factor, chosen in options:
        if not chosen["words"]:
            usual[is_factor] = _changed(usual[is_factor], chosen)
    found = {key: replace(usual[key[1]], name=key[0]) for key in _typed(call.arguments.body, data)}
    for is_factor, chosen in options:
        for word in chosen["words"]:
            for name in parse_varlist(word.removeprefix("i." if is_factor else "c."), data):
                found[name, is_factor] = replace(_changed(usual[is_factor], chosen), name=name)
    return list(found.values())


def _typed(text: str, data: Dataset) -> Iterator[tuple[str, bool]]:
    for term in parse_terms(text, data) if text else []:
        if len(term) != 1 or term[0].levels:
            raise StataError(198, "interactions and single levels are not supported by stcmd here")
        yield term[0].name, term[0].categorical


def _changed(usual: _Described, chosen: dict[str, Any]) -> _Described:
    kinds = [kind_named(word) for word in chosen["statistics"] or []]
    for kind in kinds:
        if not (kind.of_levels if usual.is_factor else kind.summary):
            raise StataError(198, f"statistic {kind.name} not allowed for such a variable")
    return replace(usual, kinds=kinds or usual.kinds, test=chosen["test"] or usual.test)


def _cells(
    call: Call, crossing: Crossing, margins: list[frozenset[str]], name: str, kinds: list[str]
) -> dict[float | None, list[Cell]]:
    """For each level of a factor, or for None, the cells of the groups and the total."""
    parts: dict[float | None, dict[tuple[int, ...], list[Cell]]] = {}
    formats, templates = _FORMATS + call[NFORMAT], _TEMPLATES + call[SFORMAT]
    for kind in map(kind_named, kinds):
        for value in (v for kept in margins for v in crossing.values(Request(kind, name), kept)):
            cell = statistic_cell(value.number, kind, formats, templates)
            parts.setdefault(value.category, {}).setdefault(value.levels, []).append(cell)
    return {
        level: [
            Cell(" ".join(cell.text for cell in some), numeric=True) if some[1:] else some[0]
            for some in groups.values()
        ]
        for level, groups in parts.items()
    }


@np.errstate(all="ignore")
def _p_value(one: _Described, crossing: Crossing) -> float:
    sample = crossing.sample
    column = crossing.data[one.name].doubles(sample.rows)
    weights = np.ones(sample.count) if sample.weights is None else sample.weights
    cells = crossing.cells(frozenset(crossing.factors)).values()
    groups = [own for rows in cells if len(own := rows[column[rows] < MISSING])]
    levels, codes = np.unique(np.minimum(column, MISSING), return_inverse=True)
    levels = levels[levels < MISSING]
    if len(groups) < 2 or len(levels) < 2:
        return MISSING
    counts = np.array([np.bincount(codes[g], weights[g], len(levels)) for g in groups])
    if one.test == "fisher":
        return contingency.fisher_exact(counts.astype(np.int64))
    if one.is_factor:
        terms = (
            contingency.pearson_terms
            if one.test == "pearson"
            else contingency.likelihood_ratio_terms
        )
        return special.chdtrc((len(groups) - 1) * (len(levels) - 1), terms(counts).sum())
    ties, total, df = counts.sum(axis=0), counts.sum(), len(groups) - 1
    between, within = _squares(
        counts, ties.cumsum() - ties / 2 if one.test == "kwallis" else levels
    )
    if one.test == "kwallis":
        return special.chdtrc(df, (total - 1) * between / (between + within))
    return special.fdtrc(df, total - df - 1, between / df / (within / (total - df - 1)))


def _squares(counts: Array, scores: Array) -> tuple[float, float]:
    """Between and within groups, from how often each group has each score."""
    scores = scores - np.average(scores, weights=counts.sum(axis=0))
    sizes = counts.sum(axis=1)
    means = counts @ scores / sizes
    return sizes @ means**2, (counts * (scores - means[:, None]) ** 2).sum()


def _p_cell(p: float) -> Cell:
    cell = value_cell(number_or_missing(p), "%9.3f")
    return Cell("<0.001", numeric=True) if p < 0.001 else cell


def _test_notes(described: list[_Described], factor: str) -> Iterator[str]:
    for test in dict.fromkeys(one.test for one in described if one.test != "none"):
        *others, last = (one.name for one in described if one.test == test)
        names = ", ".join(others) + "," * (len(others) > 1) + " and " * bool(others) + last
        yield f"note: using test {test} across levels of {factor} for {names}."
