"""Marking the rows that a program uses: marksample, mark and markout."""

from dataclasses import replace

from stcmd.arrays import Array
from stcmd.commands.programming.temporary import temporary_name
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import Arguments
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.workspace import Workspace

_STROK = Option("Strok", "let string variables pass where they are not empty")
_SYSMISSOK = Option("SYSMISSok", "let . pass, though not .a to .z")
_MARKING = [
    Option("ZEROweight", "keep the rows whose weight is zero"),
    Option("noBY", "mark the rows of all by-groups, not only the current one"),
]


def _selected(call: Call, arguments: Arguments) -> Array:
    by = None if call.options["noby"] else call.workspace.interpreter.invocation.by
    marking = replace(call, arguments=arguments, by=by)
    if arguments.weight and call.options["zeroweight"]:
        weights = numeric(evaluate_column(arguments.weight[1], marking.scope(slice(None))))
        return marking.sample().mask | (marking.selected() & (weights == 0))
    return marking.sample().mask


def _complete(workspace: Workspace, varlist: str, call: Call) -> Array | bool:
    """Where no variable of the list is missing."""
    complete: Array | bool = True
    for term in parse_terms(varlist, workspace.data):
        for variable in (workspace.data[factor.name] for factor in term):
            if variable.is_string:
                complete = complete & ~variable.is_missing() & call.options["strok"]
            elif call.options.get("sysmissok"):
                complete = complete & (variable.doubles() <= MISSING)
            else:
                complete = complete & ~variable.is_missing()
    return complete


@command(
    "marksample",
    "Mark the rows that the locals from syntax select, in a temporary variable",
    usage="name",
    options=[
        Option("noVARlist", "keep the rows with missing values in `varlist'"),
        _STROK,
        *_MARKING,
    ],
    weights=("fweight", "aweight", "pweight", "iweight"),
    examples=[
        "program rows\n    syntax varlist [if] [in]\n    marksample touse\n    count if `touse'\n"
        "end\nsysuse auto\nrows rep78 if foreign"
    ],
)
def marksample(workspace: Workspace, call: Call) -> None:
    check_macro_name(call.arguments.body)
    typed = workspace.macros.locals

    def clause(name: str, keyword: str) -> str | None:
        return typed[name].strip().removeprefix(keyword).strip() if name in typed else None

    weight = (typed["weight"], clause("exp", "=") or "") if "weight" in typed else None
    parts = Arguments(condition=clause("if", "if "), range=clause("in", "in "), weight=weight)
    mask = _selected(call, parts)
    if not call.options["novarlist"]:
        mask = mask & _complete(workspace, typed.get("varlist", ""), call)
    name, changed = temporary_name(workspace), workspace.data.changed
    workspace.data.add(Variable.of(name, mask.astype(float), "byte"))
    workspace.data.changed = changed
    workspace.macros.set_local(call.arguments.body, name)


@command(
    "mark",
    "Create a variable that is 1 in the selected rows and 0 elsewhere",
    usage="newvar",
    qualifiers="if in",
    weights=("fweight", "aweight", "pweight", "iweight"),
    options=_MARKING,
    examples=["sysuse auto\nmark used if foreign"],
)
def mark(workspace: Workspace, call: Call) -> None:
    mask = _selected(call, call.arguments)
    workspace.data.add(Variable.of(call.arguments.body, mask.astype(float), "byte"))


@command(
    "markout",
    "Set a marking variable to 0 where other variables are missing",
    usage="markvar [varlist]",
    options=[_STROK, _SYSMISSOK],
    examples=["sysuse auto\nmark used\nmarkout used rep78"],
)
def markout(workspace: Workspace, call: Call) -> None:
    name, _, varlist = call.arguments.body.partition(" ")
    if not name:
        raise StataError(100, "varlist required")
    marker = workspace.data[name]
    kept = marker.doubles() * _complete(workspace, varlist, call)
    workspace.data.put(replace(marker, values=Variable.of(name, kept, marker.storage).values))
