"""do, run and include."""

import re
from pathlib import Path

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.files.paths import existing_file
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.words import next_word
from stcmd.language.workspace import Workspace

_NOSTOP = re.compile(r",\s*nostop\s*$")
_SYNTAX: Syntax = {
    "usage": "filename [arguments]",
    "form": Form.RAW,
    "atomic": False,
    "options": [Option("nostop", "go on after an error")],
}
_WRITE_FILE = (
    'file open f using hello.do, write replace\nfile write f "display 42" _n\nfile close f\n'
)


def _file_and_arguments(call: Call) -> tuple[Path, str, bool]:
    text, nostop = _NOSTOP.subn("", call.rest)
    name = next_word(text)
    return existing_file(name.typed, ".do"), text[name.end :], bool(nostop)


@command(
    "do", "Run a do-file, showing its commands", examples=[_WRITE_FILE + "do hello"], shared=_SYNTAX
)
def do(workspace: Workspace, call: Call) -> None:
    path, arguments, nostop = _file_and_arguments(call)
    interpreter, out = Interpreter.of(workspace), workspace.out
    if interpreter.do_files_echo:
        out.line()
    interpreter.run_file(path, arguments, interpreter.do_files_echo, nostop)


@command("RUn", "Run a do-file silently", examples=[_WRITE_FILE + "run hello"], shared=_SYNTAX)
def run(workspace: Workspace, call: Call) -> None:
    path, arguments, nostop = _file_and_arguments(call)
    with workspace.out.volume(quiet=True, captured=workspace.out.captured):
        Interpreter.of(workspace).run_file(path, arguments, False, nostop)


@command(
    "include",
    "Run a do-file as if its lines stood here, sharing the locals",
    usage="filename",
    form=Form.RAW,
    atomic=False,
    examples=[_WRITE_FILE + "include hello.do"],
)
def include(workspace: Workspace, call: Call) -> None:
    path, arguments, nostop = _file_and_arguments(call)
    if arguments.strip() or nostop:
        raise StataError(198, "invalid syntax", "include takes a file name only")
    Interpreter.of(workspace).include_file(path)
