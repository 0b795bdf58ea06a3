"""The prompt."""

from collections.abc import Iterator

from stcmd import __version__
from stcmd.errors import StataError
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace


def repl(workspace: Workspace) -> None:
    out = workspace.out
    out.line(f"stcmd {__version__}. Type exit to leave.")
    while True:
        try:
            workspace.interpreter.run_lines(_typed_lines())
        except StataError as error:
            out.error(error)
            out.return_code(error.code)
        except KeyboardInterrupt:
            out.error_line("--Break--\nr(1);")
        except EOFError:
            return
        except Exit as leaving:
            if not workspace.data.changed or leaving.args[0]:
                return
            out.error_line("no; dataset in memory has changed since last saved\nr(4);")


def _typed_lines() -> Iterator[str]:
    while True:
        yield input("\n. ")
