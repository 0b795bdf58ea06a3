"""exit."""

from stcmd.language.binding import Call
from stcmd.language.declaration import Option, command
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace


@command(
    "Exit",
    "Leave the do-file, or stcmd",
    options=[Option("clear", "leave even if the data have unsaved changes")],
    atomic=False,
)
def exit_(workspace: Workspace, call: Call) -> None:
    raise Exit(call.options["clear"])
