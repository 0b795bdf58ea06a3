"""One run of stcmd, as the flags describe it."""

import sys
from argparse import Namespace
from contextlib import ExitStack, suppress
from pathlib import Path

from stcmd.commands.files.paths import existing_file, file_path
from stcmd.commands.registry import Registry
from stcmd.errors import StataError
from stcmd.language.interpreter import Exit
from stcmd.language.workspace import Workspace
from stcmd.output.transcript import Transcript, Writer


def run(flags: Namespace) -> int:
    """Return the exit status."""
    with ExitStack() as files:
        workspace = Workspace(Registry(), Transcript(_screen(flags)))
        try:
            if flags.check:
                return _check(workspace, flags.check)
            if flags.batch:
                log = Path(existing_file(flags.words[0], ".do").stem + ".log")
                stream = files.enter_context(log.open("w", encoding="utf-8"))
                workspace.out.screen = Writer(stream, sys.stderr)
            _run_commands(workspace, flags)
            if flags.graph:
                workspace.graphs.export(file_path(flags.graph), replace=True)
        except StataError as error:
            workspace.interpreter.report(error)
        except OSError as error:
            if isinstance(error, BrokenPipeError):
                raise
            workspace.interpreter.report(
                StataError(603, f"file {error.filename} could not be opened")
            )
    failure = workspace.interpreter.last_failure
    if flags.json:
        from stcmd.ui.json_results import results_as_json

        print(results_as_json(workspace))
        if failure:
            print(failure, file=sys.stderr)
    return 1 if failure else 0


def _screen(flags: Namespace) -> Writer:
    if flags.json:
        return Writer(None, sys.stderr)
    if sys.stdout.isatty():
        from stcmd.output.terminal import TerminalWriter

        return TerminalWriter(sys.stdout, sys.stderr)
    return Writer(sys.stdout, sys.stderr)


def _run_commands(workspace: Workspace, flags: Namespace) -> None:
    interpreter = workspace.interpreter
    if flags.use:
        from stcmd.commands.files.use import load_any

        load_any(workspace, flags.use)
    with suppress(Exit):
        if flags.words:
            path = existing_file(flags.words[0], ".do")
            interpreter.run_file(path, flags.words[1:], not flags.quiet, flags.nostop)
        elif flags.command:
            interpreter.run_lines("\n".join(flags.command).splitlines(), nostop=flags.nostop)
        elif sys.stdin.isatty():
            from stcmd.ui.repl import repl

            repl(workspace)
        else:
            lines = sys.stdin.read().splitlines()
            interpreter.run_lines(lines, "<stdin>", not flags.quiet, flags.nostop)


def _check(workspace: Workspace, name: str) -> int:
    from stcmd.language.checker import check_lines
    from stcmd.language.reader import read_do_file

    path = existing_file(name, ".do")
    faults = list(check_lines(read_do_file(path), workspace.interpreter))
    for line, error in faults:
        workspace.out.line(f"{path}:{line}: {error.message}")
    return 1 if faults else 0
