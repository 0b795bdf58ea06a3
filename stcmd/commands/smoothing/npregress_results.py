"""npregress's tables, and npgraph."""

from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.variable import abbreviate
from stcmd.errors import StataError
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.fitted import record_of
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.styles import styled, take_style
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import raw
from stcmd.language.results import ModelRecord
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.text import BAR, Table, result

_LINE = Option("LINEOPts", "the look of the fit", raw("line_options"), "")


@dataclass(frozen=True)
class KernelFit(ModelRecord):
    x: Array  # the first covariate
    y: Array
    fit: Array

    def without_data(self) -> None:
        return None


def show_npregress(workspace: Workspace, call: Call, with_header: bool) -> None:
    e, out = workspace.e, workspace.out
    kinds = {
        title: e.matrices[key]
        for title, key in (("Mean", "meanbwidth"), ("Effect", "derivbwidth"))
        if key in e.matrices
    }
    rows = [
        (name, [own.values[0, j] for own in kinds.values()])
        for j, name in enumerate(kinds["Mean"].columns)
    ]
    if with_header:
        out.line()
        out.line("Bandwidth")
        out.table(_ruled("", list(kinds), {"": rows}))
        out.line()
        left = [
            e.macros["title"],
            f"Kernel   : {e.macros['kname']}",
            f"Bandwidth: {e.macros['bselector']}",
        ]
        counts = [
            ("Number of obs", count_text(e.scalars["N"])),
            ("E(Kernel obs)", count_text(e.scalars["nh"])),
        ]
        out.table(header(left, [*counts, ("R-squared", fixed_text(e.scalars["r2"]))], 18, 14))
    if "V" in e.matrices:
        show_table(workspace, replace(table_of_estimates(workspace, call), heading="estimate"))
    else:
        sections: dict[str, list[tuple[str, list[float]]]] = {}
        for equation, column, value in zip(
            e.equations, e.columns, e.matrices["b"].values[0], strict=True
        ):
            sections.setdefault(equation, []).append((column.name, [value]))
        out.table(_ruled(e.macros["depvar"], ["Estimate"], sections))
    if "Effect" in e.equations:
        out.note("Effects are averages of derivatives, or for a factor of contrasts with its base.")
    if "V" not in e.matrices:
        out.note("For standard errors, add reps() or vce(bootstrap).")


def _ruled(
    corner: str, headings: list[str], sections: dict[str, list[tuple[str, list[float]]]]
) -> Table:
    width, table = 11 * len(headings) + 1, Table()
    table.rule(14 + width)
    table.add(f"{abbreviate(corner, 12):>12} ", BAR, "".join(f"{text:>11}" for text in headings))
    for title, rows in sections.items():
        table.rule(13, width)
        if title:
            table.add(title.ljust(13), BAR)
        for name, values in rows:
            table.add(
                f"{abbreviate(name, 12):>12} ",
                BAR,
                result("".join(f"{general(v):>11}" for v in values)),
            )
    table.rule(14 + width)
    return table


@command(
    "npgraph",
    "Draw the fit of npregress with one covariate",
    options=[Option("noSCatter", "leave the data out"), _LINE, ADDPLOT],
    other_options=True,
    notes=TWOWAY_OPTIONS_NOTE,
    examples=["sysuse auto\nnpregress kernel mpg weight\nnpgraph"],
)
def npgraph(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    found, widths = record_of(e, KernelFit, "npgraph", "npregress kernel"), e.matrices["meanbwidth"]
    if len(widths.columns) > 1:
        raise StataError(198, "npgraph needs a model with one covariate")
    names = widths.columns[0], e.macros["depvar"]
    x_title, y_title = (workspace.data[n].title if n in workspace.data else n for n in names)
    points, others = take_style(
        workspace, Layer("scatter", found.x, found.y, y_title), call.other_options
    )
    order = np.argsort(found.x)
    line = styled(
        workspace, Layer("line", found.x[order], found.fit[order], "Mean function"), call[_LINE]
    )
    note = f"kernel = {e.macros['kname']}, bandwidth = {general(widths.values[0, 0])}"
    layers = [points] * (not call.options["noscatter"]) + [line]
    graph = Graph.of(
        layers, f"Mean function of {names[1]}", note, x_title, y_title, bool(call[ADDPLOT])
    )
    show(workspace, graph, others, call[ADDPLOT])
