"""Reading the value in a `set` command."""

from typing import Any

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument
from stcmd.language.workspace import Workspace


def setting(workspace: Workspace, call: Call, kind: Argument) -> Any:
    """The value after `set name`."""
    if call.options.get("permanently"):
        workspace.out.hint("note: the setting lasts for this session only")
    try:
        return kind.read(call.arguments.body, workspace)
    except ValueError as error:
        raise StataError(198, "invalid syntax", str(error), call.arguments.body) from None
