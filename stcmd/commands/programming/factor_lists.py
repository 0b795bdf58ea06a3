"""Factor and time-series terms as names or as variables, for programs."""

from stcmd.commands.programming.temporary import temporary_name
from stcmd.data.factors import Column, expand, variables_in
from stcmd.data.time_series import split_operator
from stcmd.data.variable import Variable
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import TEXT, one_of
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_LIST = Option("List", "only name the variables that the terms are made of")
_STUB = Option("stub", "make lasting variables stub1, stub2, ...", TEXT)
_REVAR: Syntax = {
    "usage": "[varlist]",
    "qualifiers": "if in",
    "options": [_LIST, _STUB, Option("SUBstitute", "make temporary variables; the default")],
    "stores": {"r(varlist)": "the variables"},
}


def _columns(call: Call) -> list[Column]:
    data = call.workspace.data
    terms = parse_terms(call.arguments.body, data)
    return expand(terms, data, call.sample(variables_in(terms)).rows)


@command(
    "fvexpand",
    "Spell out the columns of factor and time-series terms",
    usage="[varlist]",
    qualifiers="if in",
    stores={"r(varlist)": "their names", "r(fvops), r(tsops)": "true, if there are such operators"},
    examples=["sysuse auto\nfvexpand i.rep78##c.mpg\ndisplay r(varlist)"],
)
def fvexpand(workspace: Workspace, call: Call) -> None:
    columns = _columns(call)
    kinds = {
        "fvops": any(len(c.parts) > 1 or c.parts[0].level is not None for c in columns),
        "tsops": any("." in part.name for column in columns for part in column.parts),
    }
    names = " ".join(column.marked_name for column in columns)
    workspace.r = Results({"varlist": names} | {key: "true" for key in kinds if kinds[key]})


@command(
    "fvrevar",
    "Make a variable for each column of factor and time-series terms",
    examples=["sysuse auto\nfvrevar i.rep78\nsummarize `r(varlist)'"],
    shared=_REVAR,
)
@command(
    "tsrevar",
    "The same as fvrevar",
    examples=["sysuse auto\ngenerate t = _n\ntsset t\ntsrevar L.mpg"],
    shared=_REVAR,
)
def fvrevar(workspace: Workspace, call: Call) -> None:
    data, names = workspace.data, []
    if one_of(call.options, "list", "stub", "substitute") == "list":
        used = variables_in(parse_terms(call.arguments.body, data))
        names = list(dict.fromkeys(split_operator(name)[1] for name in used))
        workspace.r = Results({"varlist": " ".join(names)})
        return
    changed, selected, made = data.changed, call.selected(), 0
    for column in _columns(call):
        if column.name in data.names and not column.status:
            names.append(column.name)
            continue
        made += 1
        names.append(f"{call[_STUB]}{made}" if call[_STUB] else temporary_name(workspace))
        values = column.values(data) * (not column.status)
        values[~selected] = float("nan")
        is_indicator = all(part.level is not None for part in column.parts)
        data.add(Variable.of(names[-1], values, "byte" if is_indicator else "double"))
    data.changed = changed or bool(call[_STUB] and made)
    workspace.r = Results({"varlist": " ".join(names)})
