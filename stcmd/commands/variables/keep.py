"""keep and drop."""

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import keep_rows
from stcmd.language.declaration import By, Syntax, Varlist
from stcmd.language.workspace import Workspace

_SYNTAX: Syntax = {"varlist": Varlist(), "qualifiers": "if in", "by": By.OWN}


@command(
    "keep",
    "Keep variables or observations, and drop the rest",
    examples=["sysuse auto\nkeep make price foreign\nbysort foreign (price): keep if _n == 1"],
    shared=_SYNTAX,
)
@command(
    "drop",
    "Drop variables or observations",
    examples=["sysuse auto\ndrop if missing(rep78)\ndrop t*"],
    shared=_SYNTAX,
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
