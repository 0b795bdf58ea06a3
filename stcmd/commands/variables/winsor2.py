"""winsor2, the community's command, from its documented behaviour."""

import numpy as np

from stcmd.data.grouping import Partition, stable_order
from stcmd.data.missing import MISSING
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import NUMLIST, TEXT, VARLIST, one_of
from stcmd.language.workspace import Workspace


@command(
    "winsor2",
    "Winsorize or trim variables at two percentiles",
    varlist=Varlist(1, numeric=True),
    qualifiers="if in",
    options=[
        Option("Cuts", "the two percentiles; the default is 1 99", NUMLIST, [1.0, 99.0]),
        Option("Suffix", "the end of the new names; the default is _w, or _tr", TEXT),
        Option("replace", "change the variables themselves"),
        Option("Trim", "make the extreme values missing"),
        Option("by", "work within these groups", VARLIST),
        Option("Label", "put the percentiles into the variable labels"),
    ],
    notes="Outside if and in, a new variable is missing and a replaced one keeps its values.",
    examples=["sysuse auto\nwinsor2 price, cuts(5 95)\nsummarize price*"],
)
def winsor2(workspace: Workspace, call: Call) -> None:
    data, options, cuts = workspace.data, call.options, sorted(call.options["cuts"])
    one_of(options, "suffix", "replace")
    if len(cuts) != 2 or cuts[0] < 0 or cuts[1] > 100:
        raise StataError(198, "option cuts() incorrectly specified", "give two from 0 to 100")
    for name in call.varlist:
        old, rows = data[name], np.flatnonzero(call.sample([name]).mask)
        groups = Partition.of([data[key] for key in options["by"] or ()], data.nobs, rows)
        values = old.doubles()
        new = np.where(options["replace"] | call.selected(), values, MISSING)
        for own in np.split(rows[stable_order(groups.codes)], np.cumsum(groups.sizes)[:-1]):
            inside = np.clip(values[own], *percentiles(values[own], cuts))
            new[own] = np.where(
                inside == values[own], inside, MISSING if options["trim"] else inside
            )
        variable = old.with_numbers(new)
        if options["label"]:
            done = f"{'Trim' if options['trim'] else 'Winsor'}(p{cuts[0]:g},p{cuts[1]:g})"
            variable = variable.but(label=f"{old.title}-{done}"[:80])
        if options["replace"]:
            data.put(variable)
        else:
            suffix = options["suffix"] or ("_tr" if options["trim"] else "_w")
            data.add(variable.but(name=name + suffix))
