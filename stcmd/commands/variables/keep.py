"""keep and drop."""

from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.wording import counted
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Varlist, command
from stcmd.language.workspace import Workspace

_SYNTAX: dict[str, Any] = {"varlist": Varlist(), "qualifiers": "if in", "by": By.OWN}


@command(
    "keep",
    "Keep variables or observations, and drop the rest",
    examples=["sysuse auto\nkeep make price foreign\nbysort foreign (price): keep if _n == 1"],
    **_SYNTAX,
)
@command(
    "drop",
    "Drop variables or observations",
    examples=["sysuse auto\ndrop if missing(rep78)\ndrop t*"],
    **_SYNTAX,
)
def keep_or_drop(workspace: Workspace, call: Call) -> None:
    data, arguments = workspace.data, call.arguments
    keeping = call.command.name == "keep"
    of_rows = arguments.condition is not None or arguments.range is not None
    if of_rows and arguments.main:
        raise StataError(198, "invalid syntax", "give variables or if/in, not both")
    if of_rows:
        keep_rows(workspace, call.selected() == keeping)
    elif arguments.main == "_all" and not keeping:
        workspace.data = Dataset()
        workspace.data.value_labels = data.value_labels
    elif arguments.main:
        data.drop(set(data.names) - set(call.varlist) if keeping else call.varlist)
    else:
        raise StataError(100, "varlist or in range required")


def keep_rows(workspace: Workspace, mask: Array) -> None:
    """Drop the other rows, and say how many they were."""
    data, kept = workspace.data, np.flatnonzero(mask)
    workspace.out.line(f"({counted(data.nobs - len(kept), 'observation')} deleted)")
    if len(kept) < data.nobs:
        data.take(kept)
