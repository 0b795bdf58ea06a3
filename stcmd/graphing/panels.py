"""The option by(): one panel for each group."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import distinct, level_codes
from stcmd.errors import StataError, no_observations
from stcmd.graphing.options.overall import OVERALL, PAGE, SCALE
from stcmd.graphing.options.rules import (
    Rule,
    apply,
    changed,
    flag,
    lacks,
    sets,
    typed_options,
    within,
)
from stcmd.graphing.options.texts import SHAPE, TITLES
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.plots.plot import PlotList
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Grid, Titles, plain_text

_MOST_PANELS = 200
_HOLES = Argument("numlist", lambda text, w: tuple(parse_integers(text)))
GRID = [
    *within("titles", TITLES),
    *SHAPE,
    sets("iscale", "the size of text and markers in each part", SCALE, "scale"),
    sets("HOLes", "cells to leave empty", _HOLES, "holes"),
    *lacks("IMargin STYle COMpact altshrink"),
]
BY_RULES = [
    *within("grid", [*GRID, flag("XRescale", "", "common_x", False)]),
    flag("YRescale", "", "grid.common_y", False),
    Rule(
        Option("Rescale", ""),
        lambda graph, *_: changed(changed(graph, "grid.common_x", False), "grid.common_y", False),
    ),
    flag("noXRescale", "", "grid.common_x"),
    flag("noYRescale", "", "grid.common_y"),
    Rule(
        Option("noRescale", ""),
        lambda graph, *_: changed(changed(graph, "grid.common_x", True), "grid.common_y", True),
    ),
    *PAGE,
    *(rule for rule in OVERALL if rule.option.name in ("legend", "plotregion")),
    *lacks(
        "IXAxes IYAxes NOIXAxes NOIYAxes IXTitle IYTitle NOIXTitle NOIYTitle IXLabel IYLabel "
        "NOIXLabel NOIYLabel IXTIck IYTIck NOIXTIck NOIYTIck EDGElabel NOEDGElabel clegend"
    ),
]


@dataclass(frozen=True)
class Group:
    heading: str = ""
    mask: Array | None = None


def split_by(workspace: Workspace, graph: Graph, plots: PlotList) -> tuple[Graph, list[Group]]:
    """The graph laid out as by() asks, and the groups among the rows that the plots use."""
    typed, *again = [by for _, plot in plots if (by := plot.call.options["by"]) is not None] or [
        None
    ]
    if typed is None:
        return graph, [Group()]
    if any(other != typed for other in again):
        raise StataError(198, "option by() not allowed", "by() is given twice")
    used = np.zeros(workspace.data.nobs, dtype=bool)
    for _, plot in plots:
        if plot.call.varlist:
            used |= plot.sample().mask
    data, (varlist, suboptions) = workspace.data, split_at_comma(typed)
    if not varlist:
        raise StataError(100, "varlist required", "by() takes the variables that form the groups")
    names = parse_varlist(varlist, data)
    rest: list[TypedOption] = []
    flags = [Option("Total", ""), Option("MISSing", "")]
    chosen = read_options(typed_options(suboptions), flags, workspace, rest)
    for name in [] if chosen["missing"] else names:
        used = used & ~data[name].is_missing()
    groups = _groups(data, names, used) + [Group("Total", used)] * chosen["total"]
    note = plain_text("Graphs by " + " and ".join(data[name].title for name in names))
    graph = replace(graph, grid=Grid(Titles(note=note)))
    return apply(workspace, graph, rest, BY_RULES), groups


def _groups(data: Dataset, names: Sequence[str], used: Array) -> list[Group]:
    if not used.any():
        raise no_observations()
    rows = np.flatnonzero(used)
    codes = np.zeros(len(rows), np.intp)
    for name in names:
        levels, own = level_codes(data[name], rows)
        codes = distinct(codes * len(levels) + own)[1]
    if codes.max() >= _MOST_PANELS:
        hint = f"by() would draw {codes.max() + 1:,} panels; the most is {_MOST_PANELS}"
        raise StataError(134, "too many values", hint)
    groups = []
    for code in range(codes.max() + 1):
        members, mask = rows[codes == code], np.zeros(data.nobs, dtype=bool)
        mask[members] = True
        values = (data.shown_value(data[n], data[n].read(members[:1])[0]).strip() for n in names)
        groups.append(Group(", ".join(values), mask))
    return groups


COMBINED = [*within("grid", GRID), *PAGE, *lacks("PLOTRegion COMmonscheme")]
