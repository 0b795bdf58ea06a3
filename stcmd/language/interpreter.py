"""Running commands: one line, or a whole do-file."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from stcmd.errors import StataError
from stcmd.language.binding import bind
from stcmd.language.macros import expand_macros
from stcmd.language.reader import Statement, read_do_file, statements

if TYPE_CHECKING:
    from stcmd.language.binding import ByGroups
    from stcmd.language.declaration import Command
    from stcmd.language.workspace import Workspace

_COMMAND_NAME = re.compile(r"\s*(\w+|\S)")


class CommandTable(Protocol):
    def find(self, name: str, rest: str) -> tuple[Command, str]:
        """The command, and the text after its name and any subcommand."""


class Exit(Exception):
    """Raised by `exit` to leave a do-file or the session."""


class Interpreter:
    def __init__(self, workspace: Workspace, commands: CommandTable) -> None:
        self.workspace = workspace
        self.commands = commands
        self.last_failure: StataError | None = None

    def run_file(self, path: Path, arguments: list[str], echo: bool, nostop: bool = False) -> None:
        lines = read_do_file(path)
        with self.workspace.macros.own_locals(arguments):
            try:
                self.run_lines(lines, str(path), echo, nostop)
            except Exit:
                return

    def run_lines(
        self, lines: Iterable[str], source: str = "", echo: bool = False, nostop: bool = False
    ) -> None:
        """Run do-file text. With `nostop` an error is reported and the next command runs."""
        for statement in statements(lines):
            if echo:
                self.workspace.out.echo(statement.typed)
            try:
                self._run_statement(statement)
            except StataError as error:
                if source and error.location is None:
                    error.location = f"{source}:{statement.line}"
                if not nostop:
                    raise
                self.report(error)

    def report(self, error: StataError) -> None:
        """End a failed command as Stata does: its message, then its return code."""
        self.last_failure = error
        self.workspace.out.error(error)
        self.workspace.out.return_code(error.code)

    def find(self, text: str) -> tuple[Command, str]:
        name = _COMMAND_NAME.match(text)
        if name is None:
            raise StataError(198, "invalid syntax", "a command is missing")
        return self.commands.find(name[1], text[name.end() :])

    def execute(self, text: str, by: ByGroups | None = None) -> None:
        """Run one command whose macros are expanded. If it fails, data and results stay."""
        workspace = self.workspace
        before = workspace.data, workspace.r, workspace.e
        command = None
        try:
            command, rest = self.find(text)
            if command.atomic:
                workspace.data = workspace.data.copy()
            command.run(workspace, bind(command, text.strip(), rest, workspace, by))
        except (Exception, KeyboardInterrupt) as cause:
            error = _as_stata_error(cause)
            if command and command.atomic and not (error and error.keep_changes):
                workspace.data, workspace.r, workspace.e = before
            if error is None:
                raise
            error.command = error.command or text.strip()
            raise error from (None if error is cause else cause)

    def _run_statement(self, statement: Statement) -> None:
        text = expand_macros(statement.text, self.workspace)
        if text.strip():
            self.execute(text)


def _as_stata_error(cause: BaseException) -> StataError | None:
    """What the machine or the user's files can cause. Anything else is not ours to handle."""
    if isinstance(cause, StataError):
        return cause
    if isinstance(cause, MemoryError):
        return StataError(909, "op. sys. refuses to provide memory")
    if isinstance(cause, RecursionError):
        return StataError(130, "expression too long", "something is nested too deeply")
    if isinstance(cause, OSError) and not isinstance(cause, BrokenPipeError):
        return StataError(603, f"file {cause.filename} could not be opened", cause.strerror)
    return None
