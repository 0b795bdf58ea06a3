"""tabulate, tab1, tab2 and tabi."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.descriptive.association import TEST_OPTIONS
from stcmd.commands.descriptive.counts import CELL_OPTIONS, print_one_way, print_two_way
from stcmd.data.dataset import Dataset
from stcmd.data.formats import format_value
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, By, Option, Syntax, Varlist
from stcmd.language.parsing.options import VARNAME
from stcmd.language.results import Results
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.frequencies import Axis
from stcmd.summaries import group_means
from stcmd.summaries.columns import axis_of, column_axis


def _name(text: str, workspace: Workspace) -> str:
    check_name(text)
    return text


_NAME = Argument("name", _name)
_MEANS, _STANDARD, _FREQ, _OBS = group_means.STATISTIC_OPTIONS
_ALWAYS = (
    Option("Missing", "treat missing values like other values"),
    Option("noLabel", "show numbers in place of value labels"),
    _FREQ,
)
_MATRICES = (
    Option("matcell", "save the frequencies in a matrix", _NAME),
    Option("matrow", "save the values along the rows in a matrix", _NAME),
)
_ONE_WAY = (
    Option("sort", "one-way: the most frequent value first"),
    Option("Plot", "one-way: draw the frequencies as bars of stars"),
    Option("Generate", "one-way: make an indicator of each value: name1, name2, ...", _NAME),
    Option("SUBpop", "one-way: count only rows where this is not 0, but list all values", VARNAME),
)
_TWO_WAY = (
    *CELL_OPTIONS,
    *TEST_OPTIONS,
    Option("rowsort", "the most frequent row first"),
    Option("colsort", "the most frequent column first"),
    Option("matcol", "save the values along the columns in a matrix", _NAME),
)
_SUMMARIZE = (
    Option("SUmmarize", "show this variable's mean and standard deviation in each cell", VARNAME),
    _MEANS,
    _STANDARD,
    _OBS,
)
_SHARED: Syntax = {
    "qualifiers": "if in",
    "weights": ["fweight", "aweight", "iweight"],
    "by": By.EACH_GROUP,
}
_STORES = {"r(N)": "number of observations", "r(r)": "number of rows"}
_TWO_WAY_STORES = _STORES | {
    "r(c)": "number of columns",
    "r(chi2)": "Pearson's chi-squared; r(p) is its p-value",
    "r(chi2_lr)": "the likelihood-ratio chi-squared; r(p_lr) is its p-value",
    "r(CramersV)": "Cramér's V",
    "r(gamma)": "gamma; r(ase_gam) is its standard error",
    "r(taub)": "tau-b; r(ase_taub) is its standard error",
    "r(p_exact)": "Fisher's exact p-value; r(p1_exact) is the one-sided one of a 2 by 2 table",
}
_MOST_ROWS, _MOST_CELLS = 12_000, 1_000_000


@command(
    "TAbulate",
    "One- and two-way tables of frequencies or means",
    usage="rowvar [colvar]",
    varlist=Varlist(1, 2),
    options=[*_ALWAYS, *_TWO_WAY, *_ONE_WAY, *_MATRICES, *_SUMMARIZE],
    stores=_TWO_WAY_STORES,
    examples=[
        "sysuse auto\ntabulate rep78, missing",
        "sysuse auto\ntabulate foreign rep78, row chi2",
        "sysuse auto\ntabulate rep78, summarize(mpg)",
    ],
    shared=_SHARED,
)
def tabulate(workspace: Workspace, call: Call) -> None:
    if call.options["summarize"]:
        _refuse(call, [o for o in (*_ONE_WAY, *_TWO_WAY, *_MATRICES) if o.name != "wrap"])
        _means(workspace, call)
    elif len(call.varlist) == 1:
        _refuse(call, _TWO_WAY + _SUMMARIZE)
        _one_way(workspace, call, call.varlist[0])
    else:
        _refuse(call, _ONE_WAY + _SUMMARIZE)
        _two_way(workspace, call, call.varlist)


@command(
    "tab1",
    "A one-way table of each variable",
    usage="varlist",
    varlist=Varlist(1),
    options=[*_ALWAYS, *_ONE_WAY, *_MATRICES],
    stores=_STORES,
    examples=["sysuse auto\ntab1 rep78 foreign"],
    shared=_SHARED,
)
def tab1(workspace: Workspace, call: Call) -> None:
    for name in call.varlist:
        _announce(workspace, call, name)
        _one_way(workspace, call, name)


@command(
    "tab2",
    "A two-way table of each pair of variables",
    usage="varlist",
    varlist=Varlist(2),
    options=[
        *_ALWAYS,
        *_TWO_WAY,
        *_MATRICES,
        Option("FIRSTonly", "only the pairs that include the first variable"),
    ],
    stores=_TWO_WAY_STORES,
    examples=["sysuse auto\ntab2 foreign rep78 headroom, firstonly chi2"],
    shared=_SHARED,
)
def tab2(workspace: Workspace, call: Call) -> None:
    for pair in combinations(call.varlist, 2):
        if pair[0] == call.varlist[0] or not call.options["firstonly"]:
            _announce(workspace, call, " by ".join(pair))
            _two_way(workspace, call, list(pair))


@command(
    "tabi",
    "A two-way table from typed counts",
    usage="#11 #12 [...] \\ #21 #22 [...] [\\ ...]",
    options=[
        _FREQ,
        *CELL_OPTIONS,
        *TEST_OPTIONS,
        Option("replace", "put the table in place of the data, as row, col and pop"),
    ],
    notes="With no options, a 2 by 2 table gets Fisher's exact test and a larger one Pearson's.",
    stores=_TWO_WAY_STORES,
    examples=["tabi 30 18 \\ 38 14, chi2"],
)
def tabi(workspace: Workspace, call: Call) -> None:
    rows = [row.split() for row in call.arguments.body.split("\\")]
    if len(rows) < 2 or len(rows[0]) < 2 or any(len(row) != len(rows[0]) for row in rows):
        raise StataError(198, "invalid syntax", "give two or more rows of equal length")
    for word in (word for row in rows for word in row if not word.isdecimal()):
        raise StataError(7, f"'{word}' found where a count expected", culprit=word)
    counts = np.array(rows, dtype=np.float64)
    if call.options["replace"]:
        columns = (*(np.indices(counts.shape) + 1.0), counts)
        named = zip(("row", "col", "pop"), columns, strict=True)
        workspace.data = Dataset(Variable.of(name, own.ravel(), "long") for name, own in named)
    used = [np.flatnonzero(counts.sum(axis=1)), np.flatnonzero(counts.sum(axis=0))]
    counts = counts[np.ix_(*used)]
    if not counts.size:
        _no_observations(workspace, "N r c")
        return
    axes = [
        Axis(name, [str(i + 1) for i in places], 0)
        for name, places in zip(("row", "col"), used, strict=True)
    ]
    is_asked = len(call.arguments.options) > call.options["replace"]
    usual = {} if is_asked else {"exact" if counts.shape == (2, 2) else "chi2": 1}
    tests = print_two_way(workspace.out, axes, counts, call.options | usual)
    workspace.r = Results({"N": counts.sum(), "r": len(used[0]), "c": len(used[1])} | tests)


def _refuse(call: Call, options: Iterable[Option]) -> None:
    for option in options:
        value = call.options[option.name]
        if value or (option.negatable and value is not None):
            name = option.name + ("()" if option.argument and not option.bare else "")
            raise StataError(198, f"option {name} not allowed", "it is for another kind of table")


def _announce(workspace: Workspace, call: Call, subject: str) -> None:
    qualifiers = {"if": call.arguments.condition, "in": call.arguments.range}
    typed = "".join(f" {word} {text}" for word, text in qualifiers.items() if text)
    workspace.out.line()
    workspace.out.line(f"-> tabulation of {subject}{typed}")


def _no_observations(workspace: Workspace, stored: str) -> None:
    workspace.out.line("no observations")
    workspace.r = Results(dict.fromkeys(stored.split(), 0))


def _one_way(workspace: Workspace, call: Call, name: str) -> None:
    data, options = workspace.data, call.options
    sample = call.sample([] if options["missing"] else [name])
    if not sample.count:
        _no_observations(workspace, "N r")
        return
    levels, codes = level_codes(data[name], sample.rows)
    if len(levels) > _MOST_ROWS:
        raise StataError(134, "too many values", f"{name} has {len(levels):,}")
    weights = sample.normalised_weights()
    if options["subpop"]:
        inside = data[options["subpop"]].doubles(sample.rows) != 0
        weights = inside * (1.0 if weights is None else weights)
    counts = np.bincount(codes, weights).astype(np.float64)
    if not counts.any():
        _no_observations(workspace, "N r")
        return
    if options["generate"]:
        _add_indicators(workspace, call, data[name], levels, codes, sample)
    order = _order(counts, options["sort"])
    levels, counts = levels[order], counts[order]
    _save_matrices(workspace, call, matcell=counts[:, None], matrow=levels[:, None])
    if options["freq"] is not False:
        axis = axis_of(data, data[name], levels, not options["nolabel"])
        print_one_way(workspace.out, axis, counts, options["plot"])
    workspace.r = Results({"N": _total(counts), "r": len(levels)})


def _two_way(workspace: Workspace, call: Call, names: list[str]) -> None:
    data, options = workspace.data, call.options
    sample = call.sample([] if options["missing"] else names)
    if sample.weight_kind in ("aweight", "iweight"):
        tests = [option.name for option in TEST_OPTIONS if options[option.name]]
        if tests:
            hint = "tests need counts: no weights, or fweights"
            raise StataError(198, f"option {tests[0]} not allowed", hint)
    if not sample.count:
        _no_observations(workspace, "N r c")
        return
    (rows, columns), codes = _crossed(workspace, names, sample)
    cells = codes[0] * len(columns) + codes[1]
    counts = np.bincount(cells, sample.normalised_weights(), len(rows) * len(columns))
    counts = counts.reshape(len(rows), len(columns)).astype(np.float64)
    down = _order(counts.sum(axis=1), options["rowsort"])
    across = _order(counts.sum(axis=0), options["colsort"])
    rows, columns, counts = rows[down], columns[across], counts[np.ix_(down, across)]
    _save_matrices(workspace, call, matcell=counts, matrow=rows[:, None], matcol=columns[None])
    axes = [
        axis_of(data, data[names[0]], rows, not options["nolabel"]),
        column_axis(data, data[names[1]], columns, not options["nolabel"]),
    ]
    stored = print_two_way(workspace.out, axes, counts, options)
    workspace.r = Results({"N": _total(counts), "r": len(rows), "c": len(columns)} | stored)


def _means(workspace: Workspace, call: Call) -> None:
    data, out, options = workspace.data, workspace.out, call.options
    response = data[options["summarize"]]
    if response.is_string:
        raise type_mismatch(response.why_not_numeric())
    sample = call.sample([response.name, *([] if options["missing"] else call.varlist)])
    if sample.weight_kind == "iweight":
        raise StataError(101, "iweight not allowed", "summarize() takes aweights and fweights")
    workspace.r = Results()
    if not sample.count:
        out.line("no observations")
        return
    levels, codes = _crossed(workspace, call.varlist, sample)
    makers = group_means.factor_axis, column_axis
    axes = [
        make(data, data[name], own, not options["nolabel"])
        for make, name, own in zip(makers, call.varlist, levels, strict=False)
    ]
    statistics = group_means.chosen_statistics(options, sample)
    if not statistics:
        return
    if len(axes) == 1:
        groups = group_means.summarise(response.doubles(sample.rows), codes[0], sample)
        table = group_means.one_way_means(response, axes[0], groups, statistics)
    else:
        linesize = None if options["wrap"] else out.linesize
        table = group_means.two_way_means(response, axes, codes, sample, statistics, linesize)
    out.line()
    out.table(table)


def _crossed(
    workspace: Workspace, names: list[str], sample: Sample
) -> tuple[list[Array], list[Array]]:
    """Each variable's levels, and each variable's codes."""
    coded = [level_codes(workspace.data[name], sample.rows) for name in names]
    sizes = [len(levels) for levels, _ in coded]
    if max(sizes) > _MOST_ROWS or np.prod(sizes) > _MOST_CELLS:
        hint = "the table would be " + " by ".join(f"{size:,}" for size in sizes)
        raise StataError(134, "too many values", hint)
    return [levels for levels, _ in coded], [codes for _, codes in coded]


def _order(counts: Array, by_frequency: bool) -> Array:
    return np.argsort(-counts, kind="stable") if by_frequency else np.arange(len(counts))


def _total(counts: Array) -> float:
    """Scaled weights sum to the number of rows only up to rounding."""
    return float(f"{counts.sum():.14g}")


def _save_matrices(workspace: Workspace, call: Call, **contents: Array) -> None:
    wanted = {option: values for option, values in contents.items() if call.options[option]}
    for option, values in wanted.items():
        if values.dtype == object:
            raise StataError(198, f"option {option}() not allowed", "a matrix cannot hold strings")
    for option, values in wanted.items():
        workspace.matrices[call.options[option]] = Matrix.of(values)


def _add_indicators(
    workspace: Workspace, call: Call, source: Variable, levels: Array, codes: Array, sample: Sample
) -> None:
    data = workspace.data
    if call.by:
        raise StataError(190, "option generate() may not be combined with by")
    for place, level in enumerate(levels.tolist()):
        values = np.full(data.nobs, np.nan)
        values[sample.rows] = codes == place
        text = level if source.is_string else data.label_of(source, level)
        if text is None or (call.options["nolabel"] and not source.is_string):
            text = format_value(level, "%11.4f")
        indicator = Variable.of(f"{call.options['generate']}{place + 1}", values, "byte")
        data.add(replace(indicator, label=f"{source.name}=={text}"[:80]))
