"""confirm: stopping unless something exists or has a certain form."""

import os
from collections.abc import Callable

from stcmd.data.formats import parse_format
from stcmd.data.missing import MISSING
from stcmd.data.storage import is_storage_type
from stcmd.data.variable import Variable, is_valid_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.dofiles.macro_functions.session import find_matrix
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.frames import frame_data
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates, next_word
from stcmd.language.system_values import named_result
from stcmd.language.workspace import Workspace

_EXACT = Option("EXact", "do not accept abbreviated variable names")


def _unexpected(found: str, wanted: str, code: int = 7) -> StataError:
    return StataError(code, f"'{found}' found where {wanted} expected", culprit=found)


def _existence(workspace: Workspace, kind: str, text: str) -> None:
    if not text:
        raise _unexpected("", "something", 6)


def _file(workspace: Workspace, kind: str, text: str) -> None:
    if not text:
        raise _unexpected("", "filename")
    path = file_path(text)
    if not kind:
        if not path.is_dir():  # Stata on Unix confirms folders too, and do-files rely on it
            existing_file(text)
    elif path.exists():
        raise StataError(602, f"file {path} already exists")
    elif not os.access(path.parent, os.W_OK):
        raise StataError(603, f"file {path} could not be opened")


def _format(workspace: Workspace, kind: str, text: str) -> None:
    try:
        found = parse_format(text)
    except StataError:
        raise _unexpected(text, "format") from None
    fits = {"numeric": found.kind != "s", "string": found.kind == "s", "date": found.is_date}
    if not fits.get(kind, True):
        raise _unexpected(text, f"{kind} format")


def _names(workspace: Workspace, kind: str, text: str) -> None:
    for name in text.split() or [""]:
        if not is_valid_name(name):
            raise StataError(7, f"{name} invalid name") if name else _unexpected("", "name")


def _number(workspace: Workspace, kind: str, text: str) -> None:
    number = parse_number(text)
    if number is None or number >= MISSING or (kind and number != int(number)):
        raise _unexpected(text, kind or "number")


def _frame(workspace: Workspace, kind: str, text: str) -> None:
    _names(workspace, kind, text)
    if not kind:
        frame_data(workspace, text)
    elif text in workspace.frames:
        raise StataError(110, f"frame {text} already defined", culprit=text)


def _matrix(workspace: Workspace, kind: str, text: str) -> None:
    for name in text.split() or [""]:
        find_matrix(workspace, name)


def _scalar(workspace: Workspace, kind: str, text: str) -> None:
    stored, _, name = text.rstrip(")").partition("(")
    is_stored = stored in ("r", "e", "c") and name
    if not (
        isinstance(named_result(workspace, stored, name), float)
        if is_stored
        else text in workspace.scalars
    ):
        raise StataError(111, f"scalar {text} not found", culprit=text)


def _variable(workspace: Workspace, kind: str, text: str) -> None:
    arguments, data = parse_arguments(text), workspace.data
    exact = read_options(arguments.options, [_EXACT], workspace)["exact"]
    if not arguments.body:
        raise _unexpected("", "varname")
    if kind == "new":
        parse_new_variables(arguments.body, data)
        return
    for name in arguments.body.split() if exact else []:
        if name not in data:
            raise StataError(111, f"variable {name} not found", culprit=name)
    for name in parse_varlist(arguments.body, data):
        if kind and kind not in _kinds_of(data[name]):
            raise _unexpected(name, f"{kind} variable")


def _kinds_of(variable: Variable) -> list[str]:
    if not variable.is_string:
        return ["numeric", variable.storage]
    return ["string", variable.storage, "strL" if variable.storage == "strL" else "str#"]


_Test = Callable[[Workspace, str, str], None]
# What can be confirmed, each with the words that may come before it.
_SUBJECTS: dict[str, tuple[_Test, tuple[str, ...]]] = {
    "Existence": (_existence, ()),
    "File": (_file, ("new",)),
    "FOrmat": (_format, ("NUMeric", "STRing", "date")),
    "frame": (_frame, ("new",)),
    "NAMEs": (_names, ()),
    "Number": (_number, ("INTeger",)),
    "MATrix": (_matrix, ()),
    "SCAlar": (_scalar, ()),
    "Variable": (_variable, ("new", "NUMeric", "STRing", "str#")),
}


def _read(rest: str) -> tuple[_Test, str, str]:
    """The test, the word that narrows it, and the text to test."""
    first = next_word(rest)
    second = next_word(rest, first.end)
    for subject, (test, kinds) in _SUBJECTS.items():
        if abbreviates(second.text, subject):
            known = [kind.lower() for kind in kinds if abbreviates(first.text, kind)]
            if known or (test is _variable and is_storage_type(first.text)):
                return test, known[0] if known else first.text, rest[second.end :].strip()
    for subject, (test, _) in _SUBJECTS.items():
        if abbreviates(first.text, subject):
            return test, "", rest[first.end :].strip()
    raise StataError(198, "invalid syntax", "confirm takes " + ", ".join(_SUBJECTS).lower())


def _check(rest: str) -> None:
    _read(rest)


@command(
    "CONFirm",
    "Stop unless something exists or has a certain form",
    usage="[new|numeric|string|type] variable varlist | [new] file name | [integer] number text | "
    "[numeric|string|date] format text | names text | matrix name | scalar name | "
    "[new] frame name | existence text",
    form=Form.RAW,
    options=[_EXACT],
    atomic=False,
    check=_check,
    examples=["sysuse auto\ncapture confirm numeric variable make\ndisplay _rc"],
)
def confirm(workspace: Workspace, call: Call) -> None:
    test, kind, text = _read(call.rest)
    test(workspace, kind, text)
