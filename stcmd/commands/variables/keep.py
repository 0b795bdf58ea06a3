"""keep and drop."""

import numpy as np

from stcmd.commands.wording import counted
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Varlist, command
from stcmd.language.workspace import Workspace

_SYNTAX = {"varlist": Varlist(), "qualifiers": "if in", "by": By.OWN}


@command("keep", "Keep variables or observations, and drop the rest", **_SYNTAX)
@command("drop", "Drop variables or observations", **_SYNTAX)
def keep_or_drop(workspace: Workspace, call: Call) -> None:
    data, arguments = workspace.data, call.arguments
    keeping = call.command.name == "keep"
    of_rows = arguments.condition is not None or arguments.range is not None
    if of_rows and arguments.main:
        raise StataError(198, "invalid syntax", "give variables or if/in, not both")
    if of_rows:
        kept = np.flatnonzero(call.selected() == keeping)
        workspace.out.line(f"({counted(data.nobs - len(kept), 'observation')} deleted)")
        if len(kept) < data.nobs:
            data.take(kept)
    elif arguments.main:
        data.drop(set(data.names) - set(call.varlist) if keeping else call.varlist)
    else:
        raise StataError(100, "varlist or in range required")
