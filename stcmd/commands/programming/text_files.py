"""file: reading and writing text files line by line."""

import re
from contextlib import suppress
from io import StringIO
from typing import TextIO

from stcmd.data.files.decoding import decode_text
from stcmd.data.variable import check_name
from stcmd.errors import StataError, file_error
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.expressions.display_items import lay_out
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.files.targets import noting_new_file, open_text
from stcmd.language.parsing.words import next_word
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.smcl import Page
from stcmd.output.text import plain

# A count follows without a space: `_n (2)` is a new line and then the number 2.
_TAB_OR_NEWLINE = re.compile(r"""`".*?"'|"[^"]*"|\b(_tab\b(?:\((\d+)\))?|_n(?:ewline)?(?=\s+\())""")
_EXAMPLES = [
    'file open f using note.txt, write replace\nfile write f "n" _tab (6 * 7) _n\nfile close f\n'
    'file open f using note.txt, read\nfile read f line\nfile close f\ndisplay "`line\'"'
]


class OpenFiles(dict[str, TextIO]):
    def close(self) -> None:
        while self:
            _close(self.popitem()[1])


def _close(stream: TextIO) -> None:
    with suppress(OSError):  # each write was flushed, and a failure was reported then
        stream.close()


def _opened(workspace: Workspace, handle: str) -> TextIO:
    files = workspace.state(OpenFiles)
    if handle not in files:
        raise StataError(111, f"file handle {handle} not found", culprit=handle)
    return files[handle]


@command(
    "file open",
    "Open a text file under a handle",
    usage="handle",
    qualifiers="using",
    options=[
        Option("Read", "open it for file read"),
        Option("Write", "open it for file write"),
        Option("Text", "the default; binary files are not supported"),
        Option("replace", "overwrite the file if it exists"),
        Option("append", "add to the file if it exists"),
    ],
    examples=_EXAMPLES,
)
def file_open(workspace: Workspace, call: Call) -> None:
    handle, options, files = call.arguments.body, call.options, workspace.state(OpenFiles)
    check_name(handle)
    if call.arguments.using is None:
        raise StataError(100, "using required")
    if options["read"] == options["write"] or (options["replace"] and options["append"]):
        hint = "give read or write, and at most one of replace and append"
        raise StataError(198, "invalid syntax", hint)
    if handle in files:
        raise StataError(110, f"file handle {handle} already exists", culprit=handle)
    if options["read"]:
        text, _ = decode_text(existing_file(call.arguments.using).read_bytes())
        files[handle] = StringIO(text, newline=None)
        return
    path = file_path(call.arguments.using)
    with noting_new_file(workspace, path, options["replace"] or options["append"]):
        files[handle] = open_text(path, options["append"], options["replace"])


@command(
    "file Write",
    "Write strings, (expressions), _n and _tab to an open file",
    usage='handle ["text" | [%fmt] (exp) | _n | _tab ...]',
    form=Form.RAW,
    atomic=False,
    examples=_EXAMPLES,
)
def file_write(workspace: Workspace, call: Call) -> None:
    handle = next_word(call.rest)
    stream = _opened(workspace, handle.text)
    if isinstance(stream, StringIO):
        raise StataError(608, "file is not open for writing")

    def as_display(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        return f" _dup({found[2] or 1}) _char(9) " if "_tab" in found[1] else " _newline(1) "

    page = Page(workspace.out.linesize)
    lay_out(workspace, _TAB_OR_NEWLINE.sub(as_display, call.rest[handle.end :]), page, smcl=False)
    try:
        stream.write("\n".join(map(plain, page.finished())))
        stream.flush()
    except OSError as error:
        raise file_error(error, stream.name) from error


@command(
    "file Read",
    "Put the next line of an open file into a local",
    usage="handle name",
    stores={"r(eof)": "1 if the file had no more lines"},
    examples=_EXAMPLES,
)
def file_read(workspace: Workspace, call: Call) -> None:
    handle, _, name = call.arguments.body.partition(" ")
    stream = _opened(workspace, handle)
    if not isinstance(stream, StringIO):
        raise StataError(608, "file is not open for reading")
    check_macro_name(name.strip())
    line = stream.readline()
    workspace.macros.set_local(name.strip(), line.removesuffix("\n"))
    workspace.r = Results({"eof": not line})


@command("file close", "Close an open file", usage="handle | _all", examples=_EXAMPLES)
def file_close(workspace: Workspace, call: Call) -> None:
    files, handle = workspace.state(OpenFiles), call.arguments.body
    if handle == "_all":
        files.close()
    else:
        _close(_opened(workspace, handle))
        del files[handle]
