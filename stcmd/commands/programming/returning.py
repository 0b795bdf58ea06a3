"""Storing a program's results: return, ereturn and sreturn."""

import re
from dataclasses import replace

from stcmd.commands.programming.macros import macro_value, read_definition
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.dofiles.macro_functions.session import find_matrix
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.results import Estimates, Results, Stored
from stcmd.language.workspace import Workspace

_MATRIX = re.compile(r"\s*(\w+)\s*[=\s]\s*([^\s,]+)\s*(,\s*copy\s*)?")
_SCALAR: Syntax = {"usage": "name = exp", "form": Form.RAW}
_LOCAL: Syntax = {"usage": "name [text | = exp | : function]", "form": Form.RAW}
_MOVE: Syntax = {
    "usage": "name [=] matrix",
    "form": Form.RAW,
    "options": [Option("copy", "keep the matrix under its own name too")],
}
_CODES = {"r": 151, "e": 152, "s": 153}


def _in_program(kind: str, line: str) -> list[str]:
    return [f"program demo, {kind}class\n    {line}\nend\ndemo\n{kind.strip('r')}return list"]


def require_class(workspace: Workspace, kind: str) -> None:
    if workspace.interpreter.invocation.result_class != kind:
        hint = f"define the program with the option {kind}class"
        raise StataError(_CODES[kind], f"non {kind}-class program may not set {kind}()", hint)


def _store(workspace: Workspace, call: Call, name: str, value: Stored) -> None:
    kind = call.command.name[0]
    require_class(workspace, kind)
    if kind == "r":
        workspace.interpreter.invocation.returned[name] = value
    elif kind == "s":
        workspace.s = Results({name: value} | {**workspace.s.values, name: value})
    elif name in ("b", "V", "sample"):
        raise StataError(507, "name conflict", f"e({name}) is set by ereturn post", name)
    else:
        # Stata lists scalars oldest first, and the others newest first.
        first = {} if isinstance(value, float) else {name: value}
        workspace.e = replace(workspace.e, values={**first, **workspace.e.values, name: value})


@command(
    "RETurn SCAlar",
    "Store a number in r()",
    examples=_in_program("r", "return scalar n = 1"),
    shared=_SCALAR,
)
@command(
    "ERETurn SCAlar",
    "Store a number in e()",
    examples=_in_program("e", "ereturn scalar n = 1"),
    shared=_SCALAR,
)
def return_scalar(workspace: Workspace, call: Call) -> None:
    step, name, text = read_definition(call.rest, local=False)
    if step or not text.startswith("="):
        raise StataError(198, "invalid syntax", f"write {call.command.name} name = exp")
    _store(workspace, call, name, evaluate_number(workspace, text[1:]))


@command(
    "RETurn LOCal",
    "Store text in r()",
    examples=_in_program("r", "return local a b"),
    shared=_LOCAL,
)
@command(
    "ERETurn LOCal",
    "Store text in e()",
    examples=_in_program("e", "ereturn local a b"),
    shared=_LOCAL,
)
@command(
    "SRETurn LOCal",
    "Store text in s()",
    examples=_in_program("s", "sreturn local a b"),
    shared=_LOCAL,
)
def return_local(workspace: Workspace, call: Call) -> None:
    _, name, text = read_definition(call.rest, local=False)
    _store(workspace, call, name, macro_value(workspace, text))


@command(
    "RETurn MATrix",
    "Move a matrix into r()",
    examples=_in_program("r", "matrix A = I(2)\n    return matrix A = A"),
    shared=_MOVE,
)
@command(
    "ERETurn MATrix",
    "Move a matrix into e()",
    examples=_in_program("e", "matrix A = I(2)\n    ereturn matrix A = A"),
    shared=_MOVE,
)
def return_matrix(workspace: Workspace, call: Call) -> None:
    found = _MATRIX.fullmatch(call.rest)
    if found is None:
        raise StataError(198, "invalid syntax", f"write {call.command.name} name = matrix")
    _store(workspace, call, found[1], find_matrix(workspace, found[2]))
    if not found[3]:
        workspace.matrices.pop(found[2], None)


@command(
    "RETurn add",
    "Add what r() now holds to the program's results",
    examples=_in_program("r", 'numlist "1/3"\n    return add'),
)
def return_add(workspace: Workspace, call: Call) -> None:
    require_class(workspace, "r")
    workspace.interpreter.invocation.returned.update(reversed(list(workspace.r.values.items())))


@command("RETurn clear", "Forget the program's results, or else r()", examples=["return clear"])
def return_clear(workspace: Workspace, call: Call) -> None:
    if workspace.interpreter.invocation.result_class == "r":
        workspace.interpreter.invocation.returned.clear()
    else:
        workspace.r = Results()


@command("ERETurn clear", "Forget e()", examples=["ereturn clear"])
def ereturn_clear(workspace: Workspace, call: Call) -> None:
    workspace.e = Estimates()


@command("SRETurn clear", "Forget s()", examples=["sreturn clear"])
def sreturn_clear(workspace: Workspace, call: Call) -> None:
    workspace.s = Results()
