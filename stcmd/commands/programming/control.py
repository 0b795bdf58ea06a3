"""if, else and the delimiter."""

import re

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Syntax
from stcmd.language.expressions.evaluator import check_functions, evaluate_number
from stcmd.language.expressions.syntax_tree import parse_expression
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.words import group_end, string_end
from stcmd.language.workspace import Workspace

# An operand is never followed by a word, so there the expression ends and the command starts.
_BOUNDARY = re.compile(r"""`"|["(\[]|(?:(?<=[\w.])\s+|(?<=[)"'])\s*|(?<=\])\s+)(?=[^\W\d]|\{)""")
_OPENS_BLOCK = re.compile("for|while|qui|cap|noi|if")
_ELSE_IF = re.compile(r"\s*if\b")
_SYNTAX: Syntax = {"form": Form.RAW, "atomic": False, "takes_block": True}


def split_condition(text: str) -> tuple[str, str]:
    """The expression after `if` or `while`, and the command or `{` that follows it."""
    text, at = text.strip(), 0
    if text.endswith("{") and not _OPENS_BLOCK.search(text):
        return text[:-1], "{"
    while found := _BOUNDARY.search(text, at):
        if not found[0].strip():
            return text[: found.start()], text[found.end() :]
        skip = group_end if found[0] in "([" else string_end
        at = skip(text, found.start()) or len(text)
    if text.endswith("{"):
        return text[:-1], "{"
    parse_expression(text)
    raise StataError(198, "{ required", "a command or { must follow the condition")


def _check_condition(rest: str) -> str:
    condition, branch = split_condition(rest)
    check_functions(condition, "expression")
    return branch


@command(
    "if",
    "Run a command or block when an expression is true",
    usage="exp command | exp { ... }",
    check=_check_condition,
    notes="The expression is judged once; a variable in it stands for its first row. "
    "To choose rows, put `if` after the command.",
    examples=['sysuse auto\nif _N > 50 {\n    display "large"\n}\nelse display "small"'],
    shared=_SYNTAX,
)
def if_(workspace: Workspace, call: Call) -> None:
    interpreter = Interpreter.of(workspace)
    condition, branch = split_condition(call.rest)
    if branch.startswith("{") and branch != "{":
        raise code_after_brace()
    taken = evaluate_number(workspace, condition) != 0
    try:
        if taken and call.block and branch == "{":
            interpreter.run_block(call.block)
        elif taken:
            interpreter.execute(branch, None, call.block)
        else:
            interpreter.skip_block(call.block)
    except StataError:
        interpreter.branch_taken = taken  # under --nostop, the else must not run
        raise
    interpreter.branch_taken = taken


@command(
    "else",
    "Run a command or block when the if before it did not",
    usage="command | { ... }",
    check=str.strip,
    examples=['if 1 > 2 display "odd"\nelse if 2 > 1 display "as expected"\nelse display "odd"'],
    shared=_SYNTAX,
)
def else_(workspace: Workspace, call: Call) -> None:
    interpreter = Interpreter.of(workspace)
    if interpreter.branch_taken is None:
        raise StataError(199, "command else is unrecognized", "no if comes just before it", "else")
    if interpreter.branch_taken:
        interpreter.skip_block(call.block)
    else:
        interpreter.execute(call.rest, None, call.block)
    if not _ELSE_IF.match(call.rest):
        interpreter.branch_taken = None


def code_after_brace() -> StataError:
    return StataError(198, "program error:  code follows on the same line as open brace")


def _check_delimiter(rest: str) -> None:
    if rest.strip() not in (";", "cr"):
        raise StataError(198, "invalid syntax", "the delimiter is ; or cr")


@command(
    "#delimit",
    "End commands with a semicolon, or again with the line",
    usage="; | cr",
    form=Form.RAW,
    atomic=False,
    check=_check_delimiter,
    examples=["#delimit ;\ndisplay 1 +\n    2;\n#delimit cr"],
)
def delimit(workspace: Workspace, call: Call) -> None:
    # The reader has already switched; all that is left is to say so.
    _check_delimiter(call.rest)
    if Interpreter.of(workspace).echoing:
        workspace.out.line(f"delimiter now {call.rest.strip()}")
