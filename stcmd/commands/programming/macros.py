"""local, global and macro."""

import re
from fnmatch import fnmatchcase

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Syntax
from stcmd.language.dofiles.macro_functions import find_macro_function, macro_function
from stcmd.language.dofiles.macros import as_macro, check_macro_name
from stcmd.language.expressions.evaluator import check_functions, evaluate_scalar
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.words import string_end
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_DEFINITION = re.compile(r"""\s*(\+\+|--)?([^\s=:"`]*)\s*(.*)""", re.DOTALL)
_RAW: Syntax = {"form": Form.RAW, "atomic": False}


def read_definition(rest: str, local: bool = True) -> tuple[str, str, str]:
    """Any `++` or `--`, the macro's name, and what defines it."""
    step, name, text = _DEFINITION.match(rest).groups("")  # type: ignore[union-attr]
    if not name or (step and (text or not local)):
        raise StataError(198, "invalid syntax", "a macro's name must come first")
    check_macro_name(name, local)
    return step, name, text


def macro_value(workspace: Workspace, text: str) -> str:
    """The value of `= exp`, `: function` or plain text."""
    if text.startswith("="):
        return as_macro(evaluate_scalar(workspace, text[1:]))
    if text.startswith(":"):
        return macro_function(workspace, text[1:])
    # As in Stata, `"a" "b"` loses its outer quotes, but a list in compound quotes stays whole.
    return text if text.startswith('`"') and string_end(text, 0) != len(text) else unquote(text)


def _check_definition(rest: str) -> None:
    text = read_definition(rest)[2]
    if text.startswith("="):
        check_functions(text[1:])
    elif text.startswith(":"):
        find_macro_function(text[1:])


_DEFINING: Syntax = {
    "usage": "name [text | = exp | : function]",
    "check": _check_definition,
    **_RAW,
}


@command(
    "LOCal",
    "Define a macro for this do-file or program",
    notes="`local ++name` and `local --name` count up and down. The functions are word, piece, "
    "list, subinstr, copy, strlen, ustrlen, udstrlen, display, type, format, variable label, "
    "value label, data label, label, sortedby, char, permname, dir, pwd, environment, all, "
    "r(), e(), s(), and rownames, rowfullnames, roweq, rowsof, rownumb with their col twins.",
    examples=["local names price mpg\nlocal n : word count `names'\ndisplay `n'"],
    shared=_DEFINING,
)
def local(workspace: Workspace, call: Call) -> None:
    step, name, text = read_definition(call.rest)
    if step:
        workspace.macros.step(name, step)
    else:
        workspace.macros.set_local(name, macro_value(workspace, text))


@command(
    "GLobal",
    "Define a macro for the whole session",
    examples=['global controls weight length\ndisplay "$controls"'],
    shared=_DEFINING,
)
@command("MAcro DEfine", "Define a global macro", examples=["macro define n 5"], shared=_DEFINING)
def global_(workspace: Workspace, call: Call) -> None:
    _, name, text = read_definition(call.rest, local=False)
    workspace.macros.set_global(name, macro_value(workspace, text))


def _matching(workspace: Workspace, pattern: str) -> list[str]:
    """The macros that fit, newest first. A local's name starts with an underscore."""
    macros = workspace.macros
    names = [*reversed(macros.globals), *(f"_{name}" for name in reversed(macros.locals))]
    return [name for name in names if pattern == "_all" or fnmatchcase(name, pattern)]


@command(
    "MAcro drop",
    "Remove macros; a local is named with an underscore first",
    usage="names | patterns | _all",
    examples=["global a 1\nmacro drop _all"],
    shared=_RAW,
)
def macro_drop(workspace: Workspace, call: Call) -> None:
    if not call.rest.strip():
        raise StataError(198, "invalid syntax", "name the macros, or say _all")
    for pattern in call.rest.split():
        for name in _matching(workspace, pattern):
            # A do-file's arguments outlive `macro drop _all`, which often opens one.
            if not (pattern == "_all" and name[1:].isdecimal() and name[0] == "_"):
                workspace.macros.set_global(name, "")


@command("MAcro DIr", "List all macros", examples=["global a 1\nmacro dir"], shared=_RAW)
@command(
    "MAcro List", "List macros", usage="[names]", examples=["local a 1\nmacro list _a"], shared=_RAW
)
def macro_list(workspace: Workspace, call: Call) -> None:
    for pattern in call.rest.split() or ["_all"]:
        names = _matching(workspace, pattern)
        if not names and pattern != "_all":
            kind = (
                "local macro `" + pattern[1:] + "'"
                if pattern[0] == "_"
                else f"global macro ${pattern}"
            )
            raise StataError(111, f"{kind} not found", culprit=pattern)
        for name in names:
            workspace.out.line(f"{name + ':':<15} ", result(workspace.macros.global_text(name)))


@command(
    "MAcro SHift",
    "Move the numbered locals down, and put those that are left into `*'",
    usage="[#]",
    examples=['tokenize a b c\nmacro shift\ndisplay "`1\'"'],
    shared=_RAW,
)
def macro_shift(workspace: Workspace, call: Call) -> None:
    typed, macros = call.rest.strip() or "1", workspace.macros
    if not typed.isdecimal():
        raise StataError(198, "invalid syntax", "it takes a whole number", typed)
    macros.set_positional(macros.positional()[int(typed) :])


@command(
    "c_local",
    "Set a local of the do-file or program that called this one",
    usage='name ["text" | = exp | : function]',
    form=Form.RAW,
    atomic=False,
    examples=["program answer\n    c_local found 42\nend\nanswer\ndisplay `found'"],
)
def c_local(workspace: Workspace, call: Call) -> None:
    with workspace.macros.setting_callers_local(re.split(r"\W", call.rest.strip())[0]):
        workspace.interpreter.execute(f"local {call.rest}")
