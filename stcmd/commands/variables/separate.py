"""separate."""

import numpy as np

from stcmd.data.formats import macro_text
from stcmd.data.grouping import level_codes
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.parsing.options import TEXT, raw
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace


@command(
    "separate",
    "Split a variable into one for each group",
    varlist=Varlist(1, 1),
    qualifiers="if in",
    options=[
        Option("by", "a variable, or a true-or-false expression", raw("exp"), required=True),
        Option("Generate", "the stem of the new names; the default is the old name", TEXT),
        Option("SEQuential", "number the variables 1, 2, ..., and not by the groups' values"),
        Option("MISSing", "make a variable for the missing group too"),
        Option("SHORTlabel", "leave the old name out of the labels"),
        Option("VERYSHORTlabel", "label them with the group alone"),
    ],
    stores={"r(varlist)": "the new variables"},
    examples=["sysuse auto\nseparate mpg, by(foreign)"],
)
def separate(workspace: Workspace, call: Call) -> None:
    data, options, by = workspace.data, call.options, call.options["by"]
    source, key = data[call.varlist[0]], data[by] if by.isidentifier() else None
    groups = key or Variable.of("by", evaluate_column(by, call.scope(slice(None))), "double")
    rows = np.flatnonzero(call.selected() & (options["missing"] | ~groups.is_missing()))
    if not len(rows):
        raise no_observations()
    levels, codes = level_codes(groups, rows)
    if key is None and not set(levels.tolist()) <= {0, 1}:
        raise StataError(198, "by() must be a variable or a true-or-false expression")
    suffixes = [level if groups.is_string else macro_text(level) for level in levels.tolist()]
    if options["sequential"] or groups.is_string or not all(map(str.isdecimal, suffixes)):
        suffixes = [str(number + 1) for number in range(len(levels))]
    names = [(options["generate"] or source.name) + suffix for suffix in suffixes]
    for code, (name, level) in enumerate(zip(names, levels.tolist(), strict=True)):
        own, picked = rows[codes == code], np.full(data.nobs, -1)
        picked[own] = own
        shown = data.shown_value(groups, level)
        label = f"{key.name} == {shown}" if key else by if level else f"!({by})"
        if options["veryshortlabel"] and key:
            label = shown
        elif not (options["shortlabel"] or options["veryshortlabel"]):
            label = f"{source.name}, {label}"
        part = source.taken_or_missing(picked)
        if not part.is_string:
            part = part.recast(integer_type(part.doubles()) or part.storage)
        data.add(part.but(name=name, label=label[:80], format=source.format))
    workspace.interpreter.execute("describe " + " ".join(names))
    workspace.r = Results({"varlist": " ".join(names)})
