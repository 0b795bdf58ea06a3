"""local and global."""

import re

from stcmd.errors import StataError
from stcmd.language.arguments import unquote
from stcmd.language.binding import Call
from stcmd.language.declaration import Form, command
from stcmd.language.evaluator import evaluate_scalar
from stcmd.language.macros import as_macro
from stcmd.language.workspace import Workspace

_DEFINITION = re.compile(r"\s*(\w{1,32})(?![\w])\s*(.*)", re.DOTALL)
_SYNTAX = {"usage": "name [text | = exp]", "form": Form.RAW, "atomic": False}


@command("LOCal", "Define a macro for this do-file or program", **_SYNTAX)
@command("GLobal", "Define a macro for the whole session", **_SYNTAX)
def define(workspace: Workspace, call: Call) -> None:
    definition = _DEFINITION.fullmatch(call.rest)
    if definition is None or definition[2].startswith(":"):
        raise StataError(198, "invalid syntax")
    name, text = definition.groups()
    value = as_macro(evaluate_scalar(workspace, text[1:])) if text[:1] == "=" else unquote(text)
    macros = workspace.macros.locals if call.command.name == "local" else workspace.macros.globals
    if value:
        macros[name] = value
    else:
        macros.pop(name, None)
