"""set."""

from typing import Any

from stcmd.engines.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, command
from stcmd.language.options import integer, real
from stcmd.language.workspace import Workspace


def setting(workspace: Workspace, call: Call, kind: Argument) -> Any:
    """The value after `set name`."""
    try:
        return kind.read(call.arguments.body, workspace)
    except ValueError as error:
        raise StataError(198, "invalid syntax", str(error), call.arguments.body) from None


@command("set SEed", "Start the random-number stream from a seed", usage="#")
def set_seed(workspace: Workspace, call: Call) -> None:
    workspace.random = RandomStream(setting(workspace, call, integer()))


@command("set rngstate", "Return the random-number stream to a stored state", usage="state")
def set_rngstate(workspace: Workspace, call: Call) -> None:
    workspace.random = RandomStream.from_state(call.arguments.body)


@command("set LInesize", "Set the width of the output", usage="#")
def set_linesize(workspace: Workspace, call: Call) -> None:
    workspace.out.linesize = setting(workspace, call, integer(40, 255))


@command("set Level", "Set the default confidence level", usage="#")
def set_level(workspace: Workspace, call: Call) -> None:
    workspace.settings.level = setting(workspace, call, real(10, 99.99))


@command("set OBs", "Add empty observations up to a number", usage="#")
def set_obs(workspace: Workspace, call: Call) -> None:
    before, nobs = workspace.data.nobs, setting(workspace, call, integer(0))
    if nobs < before:
        raise StataError(198, "observation number out of range", f"there are already {before:,}")
    workspace.data.extend(nobs)
    workspace.out.line(f"Number of observations (_N) was {before:,}, now {nobs:,}.")
