"""misstable summarize."""

import numpy as np

from stcmd.data.formats import general
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive.moments import Moments
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.results import Results, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, frame, result

_MOST_UNIQUE = 500
_EXOK = Option("exok", "count .a to .z as not missing")


@command(
    "misstable SUMmarize",
    "Count each variable's missing values",
    usage="[varlist]",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    options=[
        Option("all", "also list variables with no missing values, and strings"),
        Option("SHOWzeros", "show counts of 0"),
        Option(
            "GENerate",
            "make an indicator of missing values for each variable that has any; "
            "with exok, .a to .z do not count",
            raw("stub [, exok]"),
        ),
    ],
    stores={
        "r(N_eq_dot)": "how often the last variable is .",
        "r(N_gt_dot)": "how often it is .a to .z",
        "r(N_lt_dot)": "how often it is not missing",
        "r(K_uniq)": "its number of distinct values; missing if over 500",
        "r(min)": "its minimum",
        "r(max)": "its maximum",
        "r(vartype)": "numeric, string or none",
    },
    examples=["sysuse auto\nmisstable summarize"],
)
def misstable_summarize(workspace: Workspace, call: Call) -> None:
    options, sample = call.options, call.sample()
    rows = Table()
    stored: dict[str, Stored] = {"vartype": "none"}
    for variable in [workspace.data[name] for name in call.varlist]:
        stub = f"{abbreviate(variable.name, 12):>14} "
        if variable.is_string:
            if options["all"]:
                rows.add(stub, BAR, "   (string variable)".ljust(32), BAR)
                stored = {"vartype": "string"}
            continue
        values = variable.doubles(sample.rows)
        present = Moments(values[values < MISSING])
        if present.count == len(values) and not options["all"]:
            continue
        counts = [int(np.sum(values == MISSING)), int(np.sum(values > MISSING)), present.count]
        unique = len(np.unique(present.values))
        cells = "".join((f"{n:,}" if n or options["showzeros"] else "").rjust(10) for n in counts)
        shown = str(unique) if unique <= _MOST_UNIQUE else f">{_MOST_UNIQUE}"
        ends = f"{general(present.smallest):>11}{general(present.largest):>12}"
        rows.add(stub, BAR, result(cells + "  "), BAR, result(f"{shown:>7}{ends}"))
        stored = dict(zip(("N_eq_dot", "N_gt_dot", "N_lt_dot"), counts, strict=True))
        stored["K_uniq"] = unique if unique <= _MOST_UNIQUE else MISSING
        stored |= {"min": present.smallest, "max": present.largest, "vartype": "numeric"}
        if options["generate"] is not None:
            _add_indicator(workspace, options["generate"], variable, sample)
    if rows.lines:
        workspace.out.table(_framed(rows))
    else:
        workspace.out.line("(variables nonmissing or string)")
    workspace.r = Results(stored)


def _framed(rows: Table) -> Table:
    table = Table()
    table.add("Obs<.".rjust(68))
    table.add(" " * 48, frame("+" + "-" * 30))
    table.add(" " * 15, BAR, " " * 32, BAR, " Unique")
    counts, values = "     Obs=.     Obs>.     Obs<.  ", " values        Min         Max"
    table.add("      Variable ", BAR, counts, BAR, values)
    table.rule(13, 32, 30, indent=2)
    table.lines += rows.lines
    table.rule(77, indent=2)
    return table


def _add_indicator(workspace: Workspace, text: str, variable: Variable, sample: Sample) -> None:
    arguments = parse_arguments(text)
    only_dot = read_options(arguments.options, [_EXOK], workspace)["exok"]
    values = variable.doubles()
    missing = values == MISSING if only_dot else values >= MISSING
    if missing[sample.rows].any():
        label = f"({variable.name}{'==' if only_dot else '>='}.)"
        indicator = np.where(sample.mask, missing, np.nan)
        workspace.data.add(Variable.of(arguments.body + variable.name, indicator, "byte", label))
