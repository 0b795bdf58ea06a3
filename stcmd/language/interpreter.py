"""Running commands: one line, a block, or a whole do-file."""

from __future__ import annotations

import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from stcmd.cores import core_limit
from stcmd.errors import StataError, file_error
from stcmd.language.binding import bind
from stcmd.language.command import Command
from stcmd.language.declaration import By
from stcmd.language.dofiles.ado_path import AdoPath
from stcmd.language.dofiles.blocks import flatten, is_cut_short, unclosed_block
from stcmd.language.dofiles.echo import echo_lines, echo_numbered, echo_to_logs
from stcmd.language.dofiles.expansion import expand_macros
from stcmd.language.dofiles.invocation import Invocation
from stcmd.language.dofiles.pasted import suspect_character, unlike_typed
from stcmd.language.dofiles.reader import read_do_file, statements
from stcmd.language.frames import put_frame
from stcmd.language.parsing.words import quote_if_needed

if TYPE_CHECKING:
    from stcmd.language.dofiles.statements import Block, Statement
    from stcmd.language.sample import ByGroups
    from stcmd.language.workspace import Workspace

DEEPEST_CALL = 64
_PYTHON_FRAMES_PER_CALL = 500  # room for the deepest blocks inside each do-file or program
_COMMAND_NAME = re.compile(r"\s*(#?\w+|\S)")


class CommandTable(ABC):
    by_first_word: dict[str, Command]  # a short cut past `find`, for loops

    @abstractmethod
    def find(self, name: str, rest: str) -> tuple[Command, str]:
        """The command, and the text after its name and any subcommand."""

    def interpreter_for(self, workspace: Workspace) -> Interpreter:
        return Interpreter(workspace, self)


class Exit(Exception):
    """Raised by `exit` to leave a program, a do-file or the session. Its argument is `clear`."""


class Quit(Exit):
    """Leaves the session from any depth."""


class Interpreter:
    def __init__(self, workspace: Workspace, commands: CommandTable) -> None:
        self.workspace = workspace
        self.commands = commands
        self.programs: dict[str, Command] = {}
        self.ado_files: dict[str, dict[str, Command]] = {}  # the programs of each that was used
        self.invocations = [Invocation()]
        self.last_failure: StataError | None = None
        self.do_files_echo = True  # whether `do` shows the commands of its file
        self.echoing = False  # whether the statements now running are shown
        # Whether the `if` just before ran its branch; None if no `if` came just before.
        self.branch_taken: bool | None = None
        self._open_includes = 0
        self._pasted_remarks: set[tuple[str, str]] = set()

    @staticmethod
    def of(workspace: Workspace) -> Interpreter:
        assert isinstance(workspace.interpreter, Interpreter)
        return workspace.interpreter

    @property
    def invocation(self) -> Invocation:
        return self.invocations[-1]

    def run_file(
        self, path: Path, arguments: Sequence[str] | str, echo: bool, nostop: bool = False
    ) -> None:
        """Run a do-file with locals of its own. `arguments` are words, or the text as typed."""
        lines = read_do_file(path)
        if not isinstance(arguments, str):
            arguments = " ".join(map(quote_if_needed, arguments))
        out, outer = self.workspace.out, self.do_files_echo
        self.do_files_echo = echo
        try:
            with self.invoked(Invocation(self.invocation.version), arguments):
                self.run_lines(lines, str(path), echo, nostop)
                if echo:
                    echo_lines(out, [""])
        except StataError as error:
            if echo and not out.quiet:
                out.error(error)
                out.return_code(error.code)
                out.line()
                out.line("end of do-file")
            raise
        finally:
            self.do_files_echo = outer
        if echo:
            out.line("end of do-file")

    def include_file(self, path: Path) -> None:
        """Run a do-file in the invocation of its caller."""
        if self._open_includes >= DEEPEST_CALL:
            raise _too_deep()
        self._open_includes += 1
        try:
            if self.echoing:
                self.workspace.out.line()
            self.run_lines(read_do_file(path), str(path), self.echoing)
        finally:
            self._open_includes -= 1

    command_log: Callable[[Statement], None] | None = None  # told of each typed command

    def run_lines(
        self, lines: Iterable[str], source: str = "", echo: bool = False, nostop: bool = False
    ) -> None:
        """Run do-file text. With `nostop` an error is reported and the next command runs."""
        with self.echo_set_to(echo):
            for statement in statements(lines, source):
                if not echo and not self.invocation.program:
                    echo_to_logs(self.workspace.out, statement)
                if self.command_log and not source:
                    self.command_log(statement)
                try:
                    self.run_statement(statement)
                    self.workspace.out.raise_postponed()
                except StataError as error:
                    if not nostop:
                        raise
                    self.report(error)
                except Exit:
                    self._end_echo(statement)
                    raise
                self._end_echo(statement)

    def run_block(self, block: Block) -> None:
        self.branch_taken = None
        for statement in block.body:
            self.run_statement(statement)
        if self.echoing and block.closing:
            echo_lines(self.workspace.out, block.closing.typed)

    def skip_block(self, block: Block | None) -> None:
        """A branch that is not taken still shows in the log."""
        if self.echoing and block:
            for statement in flatten(block):
                echo_lines(self.workspace.out, statement.typed)

    def show_stored(self, block: Block, first_number: int) -> None:
        """Echo the body of a loop or program, which is read whole before it runs."""
        if self.echoing:
            echo_numbered(self.workspace.out, block, first_number)

    def run_statement(self, statement: Statement) -> None:
        if self.echoing:
            echo_lines(self.workspace.out, statement.typed)
        if not statement.text:
            return
        try:
            if statement.pasted:
                self._mention_pasted(statement)
            if statement.block and is_cut_short(statement):
                raise unclosed_block(statement)
            text = expand_macros(statement.text, self.workspace).lstrip()
            if text and text[0] != "*":
                self.execute(text, None, statement.block)
        except StataError as error:
            if error.location is None and statement.source:
                error.location = f"{statement.source}:{statement.line}"
            error.command = error.command or statement.text
            if error.code in (170, 601, 603) and re.search(r"(?<!\\)\\[`$]", statement.text):
                error.hint = "a backslash just before a macro keeps it from expanding; use /"
            error.hint = error.hint or suspect_character(error.command)
            raise

    def execute(self, text: str, by: ByGroups | None = None, block: Block | None = None) -> None:
        """Run one command whose macros are expanded. If it fails, data and results stay."""
        workspace = self.workspace
        workspace.data.abbreviations = workspace.settings.varabbrev
        core_limit.set(workspace.settings.processors)
        before = workspace.data, workspace.frames, workspace.r, workspace.e
        command = None
        try:
            if block and text.strip() == "{":
                self.run_block(block)
                return
            command, rest = self.find(text)
            if command.spelling != "else" and command.by is not By.INNER:  # as in `quietly else`
                self.branch_taken = None
            if block and not command.takes_block:
                raise StataError(198, "invalid '{'", f"{command.name} opens no block", "{")
            if command.atomic:
                workspace.data = workspace.data.copy()
            command.run(workspace, bind(command, text.strip(), rest, workspace, by, block))
        except (Exception, KeyboardInterrupt) as cause:
            error = as_stata_error(cause)
            if command and command.atomic and not (error and error.keep_changes):
                workspace.data, workspace.frames, workspace.r, workspace.e = before
            if error is None:
                raise
            error.command = error.command or text.strip()
            raise error from (None if error is cause else cause)

    def find(self, text: str, loading: bool = True) -> tuple[Command, str]:
        word = text.partition(" ")[0]
        private = self.ado_files.get(self.invocations[-1].ado_file, {})
        command = private.get(word) or self.programs.get(word)
        if command := command or self.commands.by_first_word.get(word):
            return command, text[len(word) :]
        found = _COMMAND_NAME.match(text)
        if found is None:
            raise StataError(198, "invalid syntax", "a command is missing")
        name, rest = found[1], text[found.end() :]
        loaded = self.ado_files.get(name, {})
        if command := private.get(name) or self.programs.get(name) or loaded.get(name):
            return command, rest
        try:
            return self.commands.find(name, rest)
        except StataError as error:
            if not loading or (path := self.ado_file_instead(error)) is None:
                raise
        return self._load(name, path), rest

    def ado_file_instead(self, error: StataError) -> Path | None:
        """The file for a command that is unknown or refused."""
        is_lacking = error.code == 199 and error.message.startswith("command ")
        return self.workspace.state(AdoPath).find(error.culprit or "") if is_lacking else None

    def forget_ado_files(self) -> None:
        """All but those that are running."""
        running = {each.ado_file for each in self.invocations}
        self.ado_files = {name: own for name, own in self.ado_files.items() if name in running}

    def _load(self, name: str, path: Path) -> Command:
        """The file's other programs are seen only by its own."""
        outer, own = self.programs, dict[str, Command]()
        self.programs = own
        try:
            with self.invoked(Invocation(ado_file=name), ""), self.echo_set_to(False):
                for statement in statements(read_do_file(path), str(path)):
                    self.run_statement(statement)
        finally:
            self.programs = outer
        if name not in own:
            raise StataError(199, f"command {name} not defined by {path.name}", culprit=name)
        self.ado_files[name] = own
        return own[name]

    def forget_dropped_frames(self) -> None:
        """What was preserved in a frame goes with it."""
        for invocation in self.invocations:
            kept = invocation.preserved.items()
            invocation.preserved = {n: data for n, data in kept if n in self.workspace.frames}

    def report(self, error: StataError) -> None:
        """End a failed command as Stata does: its message, then its return code."""
        self.last_failure = error
        self.workspace.out.error(error)
        self.workspace.out.return_code(error.code)

    @contextmanager
    def invoked(self, invocation: Invocation, arguments: str) -> Iterator[None]:
        """Run as a do-file or program: private locals, and a clean-up however it ends."""
        if len(self.invocations) > DEEPEST_CALL:
            raise _too_deep()
        self.invocations.append(invocation)
        sys.setrecursionlimit(sys.getrecursionlimit() + _PYTHON_FRAMES_PER_CALL)
        try:
            with self.workspace.macros.own_locals(arguments):
                yield
        except Exit as leaving:
            if isinstance(leaving, Quit):
                raise
        finally:
            sys.setrecursionlimit(sys.getrecursionlimit() - _PYTHON_FRAMES_PER_CALL)
            self.invocations.pop()
            self.branch_taken = None
            for name, data in invocation.preserved.items():
                put_frame(self.workspace, name, data)
            for clean_up in reversed(invocation.at_end):
                with suppress(OSError):
                    clean_up()

    @contextmanager
    def echo_set_to(self, echo: bool) -> Iterator[None]:
        before, self.echoing = self.echoing, echo
        try:
            yield
        finally:
            self.echoing = before

    def _end_echo(self, statement: Statement) -> None:
        if self.echoing and statement.text and not statement.text.startswith("#"):
            self.workspace.out.finish_line()
            self.workspace.out.line()

    def _mention_pasted(self, statement: Statement) -> None:
        remark = (
            unlike_typed(statement.text) or "curly quotes and special spaces are read as plain ones"
        )
        if (statement.source, remark) not in self._pasted_remarks:
            self._pasted_remarks.add((statement.source, remark))
            place = f"{statement.source}:{statement.line}: " if statement.source else ""
            self.workspace.out.hint(place + remark)


def _too_deep() -> StataError:
    hint = f"do-files and programs nest at most {DEEPEST_CALL} deep"
    return StataError(1000, "system limit exceeded", hint)


def as_stata_error(cause: BaseException) -> StataError | None:
    """What the machine or the user's files can cause. Anything else is not ours to handle."""
    if isinstance(cause, StataError):
        return cause
    if isinstance(cause, MemoryError):
        return StataError(909, "op. sys. refuses to provide memory")
    if isinstance(cause, RecursionError):
        return StataError(130, "expression too long", "something is nested too deeply")
    if isinstance(cause, OSError) and not isinstance(cause, BrokenPipeError):
        return file_error(cause)
    return None
