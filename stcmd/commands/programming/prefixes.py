"""quietly, noisily and capture."""

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Form, Syntax
from stcmd.language.interpreter import Interpreter
from stcmd.language.workspace import Workspace


def _prefixed(rest: str) -> str:
    return rest.lstrip().removeprefix(":").lstrip()


_PREFIX: Syntax = {
    "usage": "[:] command | { ... }",
    "form": Form.RAW,
    "atomic": False,
    "by": By.INNER,
    "takes_block": True,
    "check": _prefixed,
}


def _run_rest(workspace: Workspace, call: Call) -> None:
    if text := _prefixed(call.rest):
        workspace.interpreter.execute(text, call.by, call.block)


@command(
    "QUIetly",
    "Run a command without its output",
    examples=["sysuse auto\nquietly oneway mpg foreign\ndisplay r(F)"],
    shared=_PREFIX,
)
def quietly(workspace: Workspace, call: Call) -> None:
    interpreter, out = Interpreter.of(workspace), workspace.out
    with out.volume(quiet=True, captured=out.captured), interpreter.echo_set_to(False):
        _run_rest(workspace, call)


@command(
    "Noisily",
    "Run a command with its output, even under quietly or capture",
    examples=['quietly {\n    display "hidden"\n    noisily display "shown"\n}'],
    shared=_PREFIX,
)
def noisily(workspace: Workspace, call: Call) -> None:
    with workspace.out.volume(quiet=False, captured=False):
        try:
            _run_rest(workspace, call)
        except StataError as error:
            workspace.out.error(error)
            raise


@command(
    "CAPture",
    "Run a command silently and keep its return code in _rc",
    examples=["capture drop nothing\ndisplay _rc"],
    shared=_PREFIX,
)
def capture(workspace: Workspace, call: Call) -> None:
    try:
        with workspace.out.volume(quiet=True, captured=True):
            _run_rest(workspace, call)
    except StataError as error:
        workspace.last_code = error.code
        if error.code == 199 and "not supported by stcmd" in error.message and not error.shown:
            # Stata would have run it, so the do-file's author expects it to have had its effect.
            workspace.out.hint(f"note: capture hid this: {error.message}")
    else:
        workspace.last_code = 0


@command(
    "nobreak",
    "Run a command or block; unlike in Stata, Ctrl-C still stops it",
    examples=["nobreak display 1"],
    shared=_PREFIX,
)
def nobreak(workspace: Workspace, call: Call) -> None:
    _run_rest(workspace, call)
