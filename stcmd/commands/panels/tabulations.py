"""xttab and xttrans, and iis and tis, the older halves of xtset."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import distinct, sort_order
from stcmd.data.matrix import Matrix
from stcmd.data.time_series import Timing
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import BAR, as_line, result

_SYNTAX: Syntax = {"varlist": Varlist(1, 1, numeric=True), "qualifiers": "if", "by": By.EACH_GROUP}
_PANEL = "sysuse auto\ngenerate id = mod(_n, 10)\nbysort id: generate t = _n\nxtset id t\n"
_MOST_LEVELS = 500


def _read(call: Call) -> tuple[Array, Array, list[str]]:
    """In the order of panels and time: each row's panel and level. And the levels' labels."""
    data, timing = call.workspace.data, Timing.of(call.workspace.data)
    if not timing.panel:
        raise StataError(459, "must specify panelvar; use xtset")
    keys = [timing.panel, *filter(None, [timing.time])]
    order = sort_order([data[name] for name in keys])
    rows, variable = order[call.sample([*keys, *call.varlist]).mask[order]], data[call.varlist[0]]
    if not len(rows):
        raise no_observations()
    levels, codes = distinct(variable.doubles(rows))
    if len(levels) > _MOST_LEVELS:
        raise StataError(134, "too many values")
    labels = [data.shown_value(variable, level).strip() for level in levels]
    return distinct(data[timing.panel].doubles(rows))[1], codes, labels


@command(
    "xttab",
    "Tabulate a variable overall, between panels and within them",
    _SYNTAX,
    stores={"r(n)": "the number of panels", "r(results)": "the table, without its total"},
    examples=[_PANEL + "xttab foreign"],
)
def xttab(workspace: Workspace, call: Call) -> None:
    panels, codes, labels = _read(call)
    counts = np.zeros((panels.max() + 1, len(labels)))
    np.add.at(counts, (panels, codes), 1)
    overall, between = counts.sum(axis=0), (counts > 0).sum(axis=0)
    within = (counts / counts.sum(axis=1, keepdims=True)).sum(axis=0)
    overall, between, within = (np.append(own, own.sum()) for own in (overall, between, within))
    table = np.array(
        [
            overall,
            100 * overall / len(codes),
            between,
            100 * between / len(counts),
            100 * within / between,
        ]
    ).T
    *lines, total = ("{:8.0f}{:10.2f}{:10.0f}{:10.2f}{:15.2f}".format(*row) for row in table)
    heading = "    Freq.  Percent      Freq.  Percent        Percent"
    shown = named_rows(
        call.varlist[0], heading, dict(zip(labels, lines, strict=True)), {"Total": total}, stub=9
    )
    shown.lines.insert(
        1, as_line("                  Overall             Between            Within")
    )
    shown.add(f"{f'(n = {len(counts)})':>40}")
    workspace.out.table(shown)
    workspace.r = Results({"n": len(counts), "results": Matrix.of(table[:-1])})


@command(
    "xttrans",
    "Tabulate the moves of a variable from one observation of a panel to the next",
    _SYNTAX,
    options=[Option("Freq", "show counts as well as percentages")],
    notes="As in Stata, a gap in time is no break.",
    examples=[_PANEL + "xttrans foreign, freq"],
)
def xttrans(workspace: Workspace, call: Call) -> None:
    panels, codes, labels = _read(call)
    counts, follows = np.zeros((len(labels),) * 2), panels[1:] == panels[:-1]
    np.add.at(counts, (codes[:-1][follows], codes[1:][follows]), 1)
    table = named_rows(
        call.varlist[0], "".join(f"{text[:10]:>11}" for text in [*labels, "Total"]), {}
    )
    for label, row in zip([*labels, "Total"], [*counts, counts.sum(axis=0)], strict=True):
        if total := row.sum():
            lines = [cells([*row, total], "%10.0fc", 11)] * call.options["freq"]
            for i, line in enumerate([*lines, cells([*100 * row / total, 100], "%9.2f", 11)]):
                table.add(f"{'' if i else label[:12]:>12} ", BAR, result(line))
    workspace.out.table(table)


@command("iis", "Name the panel variable, as before xtset", varlist=Varlist(1, 1, numeric=True))
@command("tis", "Name the time variable, after iis", varlist=Varlist(1, 1, numeric=True))
def older_declaration(workspace: Workspace, call: Call) -> None:
    timing, (name,) = Timing.of(workspace.data), call.varlist
    panel, time = (name, timing.time) if call.command.name == "iis" else (timing.panel, name)
    workspace.interpreter.execute(f"quietly {'xtset' if panel else 'tsset'} {panel} {time}")
