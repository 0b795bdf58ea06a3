"""foreach, forvalues, while and continue."""

import math
import re
from collections.abc import Iterable, Iterator

from stcmd.commands.programming.control import code_after_brace
from stcmd.commands.programming.loop_bodies import steps_of
from stcmd.data.formats import macro_text
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.dofiles.expansion import expand_macros
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.dofiles.prepared import prepared_expression
from stcmd.language.expressions.evaluator import check_functions, evaluate_number
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import parse_number, parse_numlist, stepped
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates, split_words
from stcmd.language.workspace import Workspace

_FOREACH = re.compile(r"(\S+)\s+(?:in(?![^\s\"`])|of\s+(\w+))(.*)", re.DOTALL)
_LIST_KINDS = ("LOCal", "GLObal", "VARlist", "NEWlist", "NUMlist")
_NUMBER = r"\s*([^\s/()\[\]:t]+)\s*"
_RANGE = re.compile(
    rf"(\w+)\s*={_NUMBER}(?:/|[(\[]{_NUMBER}[)\]]|\s{_NUMBER}(?:to|:)){_NUMBER}",
)
_WHILE = re.compile(r"\bwhile\b")
_SYNTAX: Syntax = {"form": Form.RAW, "atomic": False, "takes_block": True}


class _NextTurn(Exception):
    """Raised by `continue`. Its argument says whether to leave the loop."""


def _heading(rest: str) -> str:
    """What stands between a loop's name and its brace."""
    rest = rest.strip()
    if not rest.endswith("{"):
        raise code_after_brace() if "{" in rest else StataError(100, "{ required")
    return rest[:-1].strip()


def _repeat(workspace: Workspace, call: Call, name: str, values: Iterable[str]) -> None:
    interpreter, macros, block = Interpreter.of(workspace), workspace.macros, call.block
    if block is None:
        raise StataError(100, "{ required", "the brace cannot come from a macro")
    interpreter.show_stored(block, 2)
    frame, steps = interpreter.invocation, steps_of(block)
    frame.open_loops += 1
    try:
        with interpreter.echo_set_to(False):
            for value in values:
                macros.set_local(name, value)
                interpreter.branch_taken = None
                try:
                    for step in steps:
                        step(interpreter)
                except _NextTurn as turn:
                    if turn.args[0]:
                        break
    finally:
        frame.open_loops -= 1
        interpreter.branch_taken = None
        macros.set_local(name, "")


def _read_foreach(rest: str) -> tuple[str, str, str]:
    """The local's name, the kind of list, and the list."""
    found = _FOREACH.fullmatch(_heading(rest))
    kinds = [kind for kind in _LIST_KINDS if found and abbreviates(found[2] or "", kind)]
    if found is None or (found[2] and not kinds):
        hint = "write `in` and a list, or `of` and local, global, varlist, newlist or numlist"
        raise StataError(198, "invalid syntax", hint)
    check_macro_name(found[1])
    return found[1], kinds[0].lower() if kinds else "", found[3].strip()


def _check_foreach(rest: str) -> None:
    _, kind, items = _read_foreach(rest)
    if kind == "numlist":
        parse_numlist(items)


@command(
    "foreach",
    "Repeat a block for each item of a list",
    usage="name {in list | of local|global|varlist|newlist|numlist list} { ... }",
    check=_check_foreach,
    examples=["sysuse auto\nforeach v of varlist price mpg {\n    generate log_`v' = ln(`v')\n}"],
    shared=_SYNTAX,
)
def foreach(workspace: Workspace, call: Call) -> None:
    name, kind, items = _read_foreach(call.rest)
    if kind in ("varlist", "newlist") and not items:
        raise StataError(100, "varlist required")
    if kind in ("local", "global"):
        if len(items.split()) > 1:
            raise StataError(198, "invalid syntax", f"give the name of one {kind}, without quotes")
        macros = workspace.macros.locals if kind == "local" else workspace.macros.globals
        values = split_words(macros.get(items, ""))
    elif kind == "varlist":
        values = parse_varlist(items, workspace.data)
    elif kind == "newlist":
        values = [new for _, new in parse_new_variables(items, workspace.data)]
    elif kind == "numlist":
        values = [macro_text(number) for number in parse_numlist(items)]
    else:
        values = split_words(items)
    _repeat(workspace, call, name, values)


def _read_range(rest: str) -> tuple[str, float, float, float]:
    """The local's name, and the first value, the step and the last value."""
    found = _RANGE.fullmatch(_heading(rest))
    typed = [parse_number(text) for text in found.groups()[1:] if text] if found else []
    numbers = [number for number in typed if number is not None and number < MISSING]
    if found is None or len(numbers) < len(typed):
        hint = "write a range of numbers such as i = 1/10 or i = 0(5)100; `=exp' computes one"
        raise StataError(198, "invalid syntax", hint)
    step = numbers[1] if found[3] else numbers[1] - numbers[0] if found[4] else 1
    if step == 0:
        raise StataError(198, "invalid syntax", "the step is zero")
    check_macro_name(found[1])
    return found[1], numbers[0], step, numbers[-1]


def _check_range(rest: str) -> None:
    _read_range(rest)


@command(
    "FORValues",
    "Repeat a block for each number of a range",
    usage="name = {#/# | #(#)# | # # to #} { ... }",
    check=_check_range,
    examples=["forvalues i = 1/3 {\n    display `i'^2\n}"],
    shared=_SYNTAX,
)
def forvalues(workspace: Workspace, call: Call) -> None:
    name, first, step, last = _read_range(call.rest)
    values: Iterable[str]
    if first == int(first) and step == int(step):
        stop = math.floor(last) + 1 if step > 0 else math.ceil(last) - 1
        values = map(str, range(int(first), stop, int(step)))
    else:
        values = map(macro_text, stepped(first, step, last))
    _repeat(workspace, call, name, values)


def _check_while(rest: str) -> None:
    check_functions(_heading(rest), "expression")


@command(
    "while",
    "Repeat a block as long as an expression is true",
    usage="exp { ... }",
    check=_check_while,
    examples=["local i = 1\nwhile `i' < 100 {\n    local i = 2 * `i'\n}\ndisplay `i'"],
    shared=_SYNTAX,
)
def while_(workspace: Workspace, call: Call) -> None:
    def turns() -> Iterator[str]:
        condition = _heading(call.rest)
        # The condition's macros are expanded anew for each turn.
        typed = _WHILE.split(call.block.head if call.block else "", maxsplit=1)[-1]
        prepared = prepared_expression(typed.removesuffix("{"))
        value = evaluate_number(workspace, condition)
        while value != 0:
            yield ""
            if prepared and (quick := prepared(workspace)) is not None:
                value = quick
            else:
                value = evaluate_number(workspace, _heading(expand_macros(typed, workspace)))

    _repeat(workspace, call, "", turns())


@command(
    "continue",
    "Go on with the next turn of a loop, or leave it",
    options=[Option("BReak", "leave the loop")],
    atomic=False,
    examples=["forvalues i = 1/9 {\n    if `i' > 2 continue, break\n    display `i'\n}"],
)
def continue_(workspace: Workspace, call: Call) -> None:
    if not workspace.interpreter.invocation.open_loops:
        raise StataError(198, "continue not allowed outside of a loop")
    raise _NextTurn(call.options["break"])
