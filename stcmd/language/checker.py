"""--check: finding the lines that could not run, without running any."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path

from stcmd.errors import StataError
from stcmd.language.binding import check_syntax
from stcmd.language.command import Command
from stcmd.language.declaration import By, Form
from stcmd.language.dofiles.ado_path import AdoPath
from stcmd.language.dofiles.blocks import flatten, is_cut_short, unclosed_block
from stcmd.language.dofiles.pasted import suspect_character
from stcmd.language.dofiles.reader import read_do_file, statements
from stcmd.language.dofiles.statements import Block, Statement
from stcmd.language.expressions.evaluator import check_functions
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.arguments import Arguments
from stcmd.language.parsing.options import find_option, option_value, required_option
from stcmd.language.parsing.words import split_words
from stcmd.language.workspace import Workspace

_MACRO = re.compile(r"""(?<!\\)(?:`(?!")[^`']*'|\$\{[^{}]*\}|\$[^\W\d]\w*)""")
_UNKNOWN = "_macro_"  # stands for whatever a macro will hold
_PROGRAM_NAME = re.compile(r"\bpr[ogram]*\s+(?:de[fine]*\s+)?(\w+)")
_EXIT = re.compile(r"e(x|xi|xit)?\s*(,\s*(clear|STATA|\s)+)?")
_RUNS_A_FILE = ("do", "run", "include")
_STEERS_THE_SEARCH = ("adopath", "sysdir")
_MOST_LISTED = 15
_HOLDS_NO_COMMANDS = ("input",)


def check_file(path: Path, workspace: Workspace) -> int:
    """Print what could not run in a do-file and in those that it calls. Returns the exit status."""
    return 1 if _report(path, workspace) else 0


def check_folder(folder: Path, workspace: Workspace) -> int:
    """Check every do-file in and below a folder, each with the ado-files beside it."""
    paths = sorted(path for path in folder.rglob("*.do") if path.is_file())
    if not paths:
        raise StataError(601, f"no do-files found in {folder}")
    search, out, passed, stopped = workspace.state(AdoPath), workspace.out, 0, Counter[str]()
    usual = list(search.entries)
    for path in paths:
        search.entries = [str(path.parent), str(folder), *usual]
        try:
            causes = _report(path, workspace)
        except (StataError, OSError) as error:
            out.line(f"{path}: {error}")
            causes = {"(unreadable)"}
        passed += not causes
        stopped.update(sorted(causes))
    out.line()
    out.line(f"{passed} of {len(paths)} files pass ({passed / len(paths):.0%})")
    if stopped:
        out.line("Commands that stop the most files:")
    for name, count in stopped.most_common(_MOST_LISTED):
        out.line(f"{count:6d}  {name}")
    return 1 if stopped else 0


def _report(path: Path, workspace: Workspace) -> set[str]:
    """Returns the commands that could not run."""
    checker, out = _Checker(workspace), workspace.out
    checker.read(path)
    for statement, error in checker.faults:
        hint = error.hint or suspect_character(statement.text)
        message = " ".join(error.message.splitlines()) + (f" ({hint})" if hint else "")
        out.line(f"{statement.source}:{statement.line}: {message}")
    for source in dict.fromkeys(statement.source for statement in checker.unjudged):
        lines = [str(each.line) for each in checker.unjudged if each.source == source]
        which = f"line{'s' * (len(lines) > 1)} {', '.join(lines)}"
        out.line(f"{source}: could not judge {which} in full, because of macros")
    count = len(checker.faults)
    verdict = f"{count} line{'s' * (count > 1)} could not run" if count else "no faults found"
    out.line(f"{path}: {verdict}")
    return checker.stopped_by


class _Checker:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.faults: list[tuple[Statement, StataError]] = []
        self.unjudged: list[Statement] = []  # because of their macros
        self.stopped_by: set[str] = set()
        self._command = ""  # the innermost of the statement in hand
        self._programs: set[str] = set()
        self._files: set[Path] = set()
        self._called: list[Path] = []
        self._skip_block = False

    def read(self, path: Path) -> None:
        if path.resolve() not in self._files:
            self._files.add(path.resolve())
            self._check(list(statements(read_do_file(path), str(path))))

    def _check(self, body: list[Statement]) -> None:
        # What follows a plain `exit` never runs, and is often prose.
        body = list(takewhile(lambda statement: not _EXIT.fullmatch(statement.text.strip()), body))
        # A program may call one that is defined further down.
        for top in body:
            for statement in (top, *(flatten(top.block) if top.block else ())):
                if statement.block and (name := _PROGRAM_NAME.search(statement.text)):
                    self._programs.add(name[1])
        self._walk(body)

    def _walk(self, body: Iterable[Statement]) -> None:
        follows_if = False
        for statement in (statement for statement in body if statement.text):
            self._skip_block, known = False, len(self.faults)
            self._command = statement.text.split()[0]
            try:
                if is_cut_short(statement):
                    raise unclosed_block(statement)
                if re.match(r"else\b", statement.text) and not follows_if:
                    raise StataError(199, "else does not follow an if")
                if statement.block and re.fullmatch(r"mata\s*:?", statement.text):
                    self._judge_mata(statement.block)
                else:
                    self._judge(statement)
            except StataError as error:
                self.faults.append((statement, error))
                self._skip_block |= bool(re.search(r"\b(mata|python|java)\b", statement.text))
            except RecursionError:
                self.faults.append((statement, StataError(130, "expression too long")))
            self.stopped_by |= {self._command} if len(self.faults) > known else set()
            follows_if = bool(re.search(r"\bif\b|[`$]", statement.text))
            if statement.block and not self._skip_block:
                self._walk(statement.block.body)
            while self._called:
                self.read(self._called.pop())

    def _judge(self, statement: Statement) -> None:
        text, count = statement.text, 1
        while count:
            text, count = _MACRO.subn(_UNKNOWN, text)
        inner: str | None = text
        by = False
        while inner and inner.strip() != "{":
            name = re.match(r"\s*(\w*)", inner)[1]  # type: ignore[index]
            if name in self._programs or _UNKNOWN in name:
                break
            self._command = name or self._command
            command, rest = self._find(inner)
            if command is None:
                break
            self._command = command.name
            if by and command.by is By.NO:
                raise StataError(190, f"{command.name} may not be combined with by")
            by |= command.name in ("by", "bysort")
            inner = self._judge_command(command, rest)
        if _UNKNOWN in text:
            self.unjudged.append(statement)

    def _judge_mata(self, block: Block) -> None:
        self._skip_block, self._command = True, "mata"
        for line in [each.text for each in flatten(block) if each.text][:-1]:
            self._judge_command(Interpreter.of(self.workspace).find("mata")[0], line)

    def _find(self, text: str) -> tuple[Command | None, str]:
        interpreter = Interpreter.of(self.workspace)
        try:
            return interpreter.find(text, loading=False)
        except StataError as error:
            if path := interpreter.ado_file_instead(error):
                self._called.append(path)
                return None, ""
            if _UNKNOWN in (error.culprit or ""):  # a subcommand that a macro names
                return None, ""
            raise

    def _judge_command(self, command: Command, rest: str) -> str | None:
        """Raise for a sure fault. Returns the command that this one runs, if any."""
        self._skip_block |= command.name in _HOLDS_NO_COMMANDS
        if command.name in _RUNS_A_FILE:
            self._note_called_file(rest)
        if command.name in _STEERS_THE_SEARCH and _UNKNOWN not in rest:
            with self.workspace.out.volume(quiet=True, captured=False):
                self.workspace.interpreter.execute(f"{command.name} {rest}")
        try:
            inner = command.check(rest) if command.check else None
            if command.form is Form.RAW:
                return inner
            arguments = check_syntax(command, rest)
        except StataError as error:
            if _UNKNOWN in rest and not _is_sure_despite_macros(error):
                return None
            raise
        if _UNKNOWN not in rest:
            self._judge_parts(command, arguments)
        return inner or arguments.command

    def _judge_parts(self, command: Command, arguments: Arguments) -> None:
        if arguments.condition:
            check_functions(arguments.condition)
        if arguments.assigned and command.name in ("generate", "replace"):
            check_functions(arguments.assigned)
        rule = command.varlist
        if rule and rule.fewest and not rule.all_by_default and not arguments.main:
            raise StataError(100, "varlist required")
        given = set()
        for typed in arguments.options:
            if found := find_option(typed, command.options):
                option = found[0]
                given.add(option.name)
                if option.argument and option.argument.needs_no_data:
                    option_value(option, typed, self.workspace)
        for option in command.options:
            if option.required and option.name not in given:
                raise required_option(option)

    def _note_called_file(self, rest: str) -> None:
        for name in split_words(rest, " ,")[:1]:
            path = Path(name.replace("\\", "/"))
            path = path if path.suffix else Path(f"{path}.do")
            if _UNKNOWN not in name and path.is_file():
                self._called.append(path)


def _is_sure_despite_macros(error: StataError) -> bool:
    """An option that is spelt out is unknown whatever the macros hold."""
    unknown_option = error.message.startswith("option ") and error.message.endswith("not allowed")
    return unknown_option and _UNKNOWN not in error.message
