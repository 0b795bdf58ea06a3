"""One run of stcmd, as the flags describe it."""

import sys
from argparse import Namespace
from contextlib import ExitStack, suppress
from pathlib import Path

from stcmd.commands.registry import Registry
from stcmd.errors import StataError
from stcmd.keyboard import has_keyboard
from stcmd.language.dofiles.reader import do_file_lines
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.interpreter import Exit, Interpreter, as_stata_error
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import FileWriter, Transcript
from stcmd.ui.numeric_warnings import without_numeric_warnings
from stcmd.ui.screen import LinesizeFollower, standard_screen

INTERRUPTED = 130


def run(flags: Namespace) -> int:
    """Return the exit status."""
    workspace = Workspace(Registry(), Transcript(standard_screen(silent=flags.json)))
    interpreter = Interpreter.of(workspace)
    with without_numeric_warnings(), ExitStack() as at_end:
        at_end.callback(workspace.close)
        if workspace.out.screen.shows_progress and not flags.batch:
            from stcmd.ui.compiling import spinner_while_compiling

            at_end.enter_context(spinner_while_compiling(sys.stderr))
        try:
            if flags.check:
                from stcmd.language.checker import check_file, check_folder

                if Path(flags.check).is_dir():
                    return check_folder(Path(flags.check), workspace)
                return check_file(existing_file(flags.check, ".do"), workspace)
            if flags.batch:
                at_end.callback(_open_batch_log(workspace, flags.words[0]).close)
            _run_commands(workspace, flags)
            _finish_graphs(workspace, flags.graph)
            workspace.out.raise_postponed()
        except BrokenPipeError:
            raise
        except KeyboardInterrupt:
            interpreter.report(StataError(1, "--Break--"))
            return INTERRUPTED
        except Exception as cause:
            interpreter.report(_as_error(cause))
        workspace.out.finish_line()
    if flags.json:
        from stcmd.ui.json_results import results_as_json

        print(results_as_json(workspace))
        if interpreter.last_failure:
            print(interpreter.last_failure, file=sys.stderr)
    return 1 if interpreter.last_failure else 0


def _open_batch_log(workspace: Workspace, do_file: str) -> FileWriter:
    """Make the log of -b the screen."""
    from stcmd.commands.session.log import OpenLogs

    def give_up(error: StataError) -> None:
        print(error, file=sys.stderr)
        Interpreter.of(workspace).last_failure = error
        workspace.out.postpone(error)

    path = Path(existing_file(do_file, ".do").stem + ".log")
    stream = path.open("w", encoding="utf-8", errors="replace")
    workspace.out.screen = writer = FileWriter(stream, path, give_up, sys.stderr)
    workspace.state(OpenLogs).batch_log = path.resolve()
    return writer


def _as_error(cause: Exception) -> StataError:
    if error := as_stata_error(cause):
        return error
    from stcmd.ui.bugs import as_bug

    return as_bug(cause)


def _run_commands(workspace: Workspace, flags: Namespace) -> None:
    interpreter, echo = Interpreter.of(workspace), not flags.quiet
    interpreter.do_files_echo = echo
    linesize = LinesizeFollower(workspace.out)
    linesize.follow()
    if sys.stdout.isatty() and not (flags.json or flags.batch or flags.graph):
        from stcmd.output.graphs.viewer import TerminalViewer

        workspace.graphs.viewer = TerminalViewer(sys.stdout)
    if flags.cluster:
        interpreter.execute(f"set cluster {flags.cluster}")
    if flags.use:
        from stcmd.commands.files.use import load_any

        load_any(workspace, flags.use)
    with suppress(Exit):
        if flags.words:
            path = existing_file(flags.words[0], ".do")
            interpreter.run_file(path, flags.words[1:], echo, flags.nostop)
        elif flags.command:
            interpreter.run_lines("\n".join(flags.command).splitlines(), nostop=flags.nostop)
        elif has_keyboard():
            from stcmd.ui.compiling import compiling_ahead
            from stcmd.ui.repl import repl

            with compiling_ahead():
                repl(workspace, linesize)
            interpreter.last_failure = None  # a mistake at the prompt does not fail the run
        else:
            lines = do_file_lines(sys.stdin.buffer.read(), "<stdin>")
            interpreter.run_lines(lines, "<stdin>", echo, flags.nostop)


def _finish_graphs(workspace: Workspace, name: str | None) -> None:
    if not name and "stcmd.output.graphs.gallery" not in sys.modules:
        return  # nothing was drawn, and a small run should not pay for the import
    remarks = workspace.graphs.export(file_path(name), replace=True) if name else []
    for remark in filter(None, [*remarks, workspace.graphs.reminder()]):
        workspace.out.hint(remark)
