"""The prompt: read, run, report, until the user leaves."""

from stcmd import __version__
from stcmd.errors import StataError
from stcmd.language.dofiles.reader import statements
from stcmd.language.frames import unsaved_frames
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace
from stcmd.output.text import Span
from stcmd.ui.bugs import as_bug
from stcmd.ui.prompt import line_editor
from stcmd.ui.screen import LinesizeFollower


def repl(workspace: Workspace, linesize: LinesizeFollower) -> None:
    out, editor = workspace.out, line_editor(workspace)
    out.line(f"stcmd {__version__}. Type help for the commands, and exit to leave.")
    warned = False
    while True:
        out.finish_line()
        out.line()
        try:
            out.raise_postponed()
        except StataError as error:
            _show(workspace, error)
        out.screen.flush()
        try:
            text = editor.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            if warned or not unsaved_frames(workspace):
                return
            _show(workspace, _unsaved(workspace, "press Ctrl-D again"))
            warned = True
            continue
        warned = False
        linesize.follow()
        if not _run(workspace, text.split("\n")):
            return


def _run(workspace: Workspace, lines: list[str]) -> bool:
    """Run what was typed. Return whether to go on."""
    try:
        # In pasted text, each command shows above its output.
        several = sum(bool(statement.text) for statement in statements(lines)) > 1
        for log in [] if several else workspace.out.logs:
            log.write(
                [(Span(("> " if i else ". ") + line, "input"),) for i, line in enumerate(lines)]
            )
        workspace.interpreter.run_lines(lines, echo=several)
    except Exit as leaving:
        if leaving.args[0] or not unsaved_frames(workspace):
            return False
        _show(workspace, _unsaved(workspace, "type exit, clear"))
    except StataError as error:
        _show(workspace, error)
    except KeyboardInterrupt:
        workspace.out.line()
        _show(workspace, StataError(1, "--Break--"))
    except BrokenPipeError:
        raise
    except Exception as cause:
        _show(workspace, as_bug(cause))
    return True


def _unsaved(workspace: Workspace, way_out: str) -> StataError:
    where = f" of frame {', '.join(unsaved_frames(workspace))}" * bool(workspace.frames.others)
    hint = f"save the data{where}, or {way_out} to leave without them"
    return StataError(4, "no; dataset in memory has changed since last saved", hint)


def _show(workspace: Workspace, error: StataError) -> None:
    workspace.out.error(error)
    workspace.out.return_code(error.code)
