"""mvdecode and mvencode."""

from collections.abc import Iterator

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import macro_text
from stcmd.data.missing import MISSING_BY_NAME
from stcmd.data.variable import Variable, abbreviate
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Varlist
from stcmd.language.parsing.numlists import parse_number, parse_numlist
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_Changes = dict[float, float]


def _read_decodings(text: str, workspace: Workspace) -> _Changes:
    changes: _Changes = {}
    for rule in text.split("\\"):
        numbers, _, code = rule.partition("=")
        missing = MISSING_BY_NAME.get(code.strip() or ".")
        if missing is None or not numbers.strip():
            raise ValueError("it takes numbers, or rules such as 98=.a \\ 99=.b")
        changes = dict.fromkeys(parse_numlist(numbers), missing) | changes
    return changes


def _read_encodings(text: str, workspace: Workspace) -> _Changes:
    changes: _Changes = {}
    for rule in text.split("\\"):
        code, _, typed = (part.strip() for part in rule.rpartition("="))
        number = parse_number(typed)
        if number is None or code not in (*MISSING_BY_NAME, "", "else", "*"):
            raise ValueError("it takes a number, or rules such as .a=98 \\ else=99")
        codes = [MISSING_BY_NAME[code]] if code in MISSING_BY_NAME else MISSING_BY_NAME.values()
        changes = dict.fromkeys(codes, number) | changes
    return changes


@command(
    "mvdecode",
    "Turn numeric codes into missing values",
    varlist=Varlist(1),
    qualifiers="if in",
    options=[
        Option(
            "mv", "numbers, or numbers=.a \\ ...", Argument("rules", _read_decodings), required=True
        )
    ],
    examples=["sysuse auto\nmvdecode rep78, mv(1=.a \\ 2=.b)"],
)
def mvdecode(workspace: Workspace, call: Call) -> None:
    selected = call.selected()
    for variable in _numeric_variables(call):
        _change(workspace, variable, selected, call.options["mv"], "generated")


@command(
    "mvencode",
    "Turn missing values into numeric codes",
    varlist=Varlist(1),
    qualifiers="if in",
    options=[
        Option(
            "mv", "a number, or .a=# \\ else=#", Argument("rules", _read_encodings), required=True
        ),
        Option("Override", "go ahead even if the number already occurs"),
    ],
    examples=["sysuse auto\nmvencode rep78, mv(-9)"],
)
def mvencode(workspace: Workspace, call: Call) -> None:
    selected, changes = call.selected(), call.options["mv"]
    for variable in _numeric_variables(call):
        at_risk = not call.options["override"] and variable.is_missing()[selected].any()
        for number in dict.fromkeys(changes.values()) if at_risk else []:
            if count := np.count_nonzero(variable.doubles(selected) == variable.as_held(number)):
                already = f"already {macro_text(number)} in {counted(count, 'observation')}"
                raise StataError(9, _about(variable, already), "override allows this")
        _change(workspace, variable, selected, changes, "recoded")


def _numeric_variables(call: Call) -> Iterator[Variable]:
    for variable in (call.workspace.data[name] for name in call.varlist):
        if variable.is_string:
            call.workspace.out.line(_about(variable, "string variable ignored"))
        else:
            yield variable


def _change(
    workspace: Workspace, variable: Variable, selected: Array, changes: _Changes, verb: str
) -> None:
    changes = {variable.as_held(old): new for old, new in changes.items()}
    values = variable.doubles().copy()
    rows = np.flatnonzero(selected & np.isin(values, list(changes)))
    if len(rows):
        olds, codes = np.unique(values[rows], return_inverse=True)
        values[rows] = np.array([changes[old] for old in olds.tolist()])[codes]
        workspace.data.put(variable.with_numbers(values))
        workspace.out.line(_about(variable, f"{counted(len(rows), 'missing value')} {verb}"))


def _about(variable: Variable, text: str) -> str:
    return f"{abbreviate(variable.name, 12):>12}: {text}"
