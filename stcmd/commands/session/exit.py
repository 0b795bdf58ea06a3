"""exit and error."""

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.interpreter import Exit, Quit
from stcmd.language.workspace import Workspace

_MESSAGES = {
    1: "--Break--",
    4: "no; dataset in memory has changed since last saved",
    5: "not sorted",
    9: "assertion is false",
    100: "varlist required",
    101: "varlist not allowed",
    102: "too few variables specified",
    103: "too many variables specified",
    104: "nothing to input",
    107: "not possible with numeric variable",
    108: "not possible with string variable",
    109: "type mismatch",
    110: "already defined",
    111: "not found",
    119: "statement out of context",
    120: "invalid %format",
    121: "invalid numlist",
    122: "invalid numlist has too few elements",
    123: "invalid numlist has too many elements",
    124: "invalid numlist has elements out of order",
    125: "invalid numlist has elements outside of allowed range",
    126: "invalid numlist has noninteger elements",
    127: "invalid numlist has missing values",
    130: "expression too long",
    133: "unknown function",
    134: "too many values",
    184: "options may not be combined",
    190: "request may not be combined with by",
    197: "invalid syntax",
    198: "invalid syntax",
    199: "unrecognized command",
    301: "last estimates not found",
    321: "requested action not valid after most recent estimation command",
    401: "may not use noninteger frequency weights",
    402: "negative weights encountered",
    411: "nonpositive values encountered",
    416: "missing values encountered",
    430: "convergence not achieved",
    459: "something that should be true of your data is not",
    503: "conformability error",
    504: "matrix has missing values",
    505: "matrix not symmetric",
    506: "matrix not positive definite",
    601: "file not found",
    602: "file already exists",
    603: "file could not be opened",
    2000: "no observations",
    2001: "insufficient observations",
}


def _code(workspace: Workspace, text: str) -> int:
    code = evaluate_number(workspace, text.removeprefix("="))
    if not 0 <= code < 2**31:
        raise StataError(198, "invalid syntax", "a return code is a whole number from 0", text)
    return int(code)


@command(
    "Exit",
    "Leave the program or do-file, or stcmd; with a code other than 0, as a failure",
    usage="[exp]",
    options=[
        Option("clear", "leave even if the data have unsaved changes"),
        Option("STATA", "leave stcmd from inside a do-file or program"),
    ],
    atomic=False,
    examples=["program early\n    exit\n    display 1\nend\nearly"],
)
def exit_(workspace: Workspace, call: Call) -> None:
    if code := _code(workspace, call.arguments.body or "0"):
        raise StataError(code)
    raise (Quit if call.options["stata"] else Exit)(call.options["clear"])


@command(
    "ERRor",
    "Fail with a return code and its usual message; 0 does nothing",
    usage="exp",
    atomic=False,
    examples=["capture error 2000\ndisplay _rc"],
)
def error(workspace: Workspace, call: Call) -> None:
    if code := _code(workspace, call.arguments.body):
        raise StataError(code, _MESSAGES.get(code, ""))
