"""quietly, noisily and capture."""

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import By, Form, command
from stcmd.language.workspace import Workspace

_PREFIX = {"usage": "[:] command", "form": Form.RAW, "atomic": False, "by": By.OWN}


def _run_rest(workspace: Workspace, call: Call) -> None:
    workspace.interpreter.execute(call.rest.lstrip().removeprefix(":"), call.by)


@command("QUIetly", "Run a command without its output", **_PREFIX)
def quietly(workspace: Workspace, call: Call) -> None:
    with workspace.out.volume(quiet=True, captured=workspace.out.captured):
        _run_rest(workspace, call)


@command("Noisily", "Run a command with its output, even under quietly or capture", **_PREFIX)
def noisily(workspace: Workspace, call: Call) -> None:
    with workspace.out.volume(quiet=False, captured=False):
        try:
            _run_rest(workspace, call)
        except StataError as error:
            workspace.out.error(error)
            raise


@command("CAPture", "Run a command silently and keep its return code in _rc", **_PREFIX)
def capture(workspace: Workspace, call: Call) -> None:
    try:
        with workspace.out.volume(quiet=True, captured=True):
            _run_rest(workspace, call)
    except StataError as error:
        workspace.last_code = error.code
    else:
        workspace.last_code = 0
