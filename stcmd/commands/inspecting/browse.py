"""browse."""

import numpy as np

from stcmd.errors import no_observations
from stcmd.keyboard import has_keyboard
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.workspace import Workspace


@command(
    "BRowse",
    "Scroll through the data",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    options=[Option("NOLabel", "show numbers, not their labels")],
    atomic=False,
    notes="The grid is read-only, and opens only at the prompt; in a do-file there is a note.",
    examples=["sysuse auto\nbrowse make price if foreign"],
)
def browse(workspace: Workspace, call: Call) -> None:
    data, stream = workspace.data, workspace.out.screen.stream
    is_typed = len(workspace.interpreter.invocations) == 1 and has_keyboard()
    if not (is_typed and stream and stream.isatty()):
        workspace.out.note("browse opens its grid only at the prompt; list shows the data here.")
        return
    from stcmd.output.grid import Grid

    is_all = not (call.arguments.condition or call.arguments.range)
    rows = range(data.nobs) if is_all else np.flatnonzero(call.selected())
    if not len(rows) or not call.varlist:
        raise no_observations()

    def cells(column: int, shown: slice) -> list[str]:
        if column < 0:
            return [f"{row + 1}." for row in rows[shown]]
        variable, labels = data[call.varlist[column]], not call.options["nolabel"]
        values = variable.read(np.array(rows[shown])).tolist()
        return [data.shown_value(variable, value, labels) for value in values]

    Grid(call.varlist, len(rows), cells).show()
