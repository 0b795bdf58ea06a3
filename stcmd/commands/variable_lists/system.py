"""vl set and vl move: the lists that sort variables by their kind of values."""

from typing import Any

from stcmd.commands.variable_lists import tables
from stcmd.commands.variable_lists.profile import Profile
from stcmd.commands.variable_lists.show import (
    COUNTS,
    LIST_OPTIONS,
    counts,
    existing_lists,
    show_members,
)
from stcmd.commands.variable_lists.store import SYSTEM_LISTS, Lists
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Varlist
from stcmd.language.parsing.arguments import parse_options, split_pieces
from stcmd.language.parsing.options import integer, read_options
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_NO_LIMIT = 2**31


def _levels(text: str, workspace: Workspace) -> int:
    return _NO_LIMIT if text == "." else integer(0).read(text, workspace)


def _list_options(text: str, workspace: Workspace) -> dict[str, Any]:
    return read_options(parse_options(text), LIST_OPTIONS, workspace)


@command(
    "vl set",
    "Sort variables into categorical, continuous and uncertain ones",
    varlist=Varlist(all_by_default=True),
    options=[
        Option(
            "CATegorical", "the most levels of a categorical variable; 10", Argument("#", _levels)
        ),
        Option("UNCERtain", "the most levels of an uncertain one; 100", Argument("#", _levels)),
        Option("DUMmy", "put 0/1 variables into a list of their own"),
        Option("clear", "forget the present system lists first"),
        Option("redo", "sort variables again that are in a system list already"),
        Option("update", "keep the lists as they are, and show them"),
        Option("NONOTEs", "leave out the note under the table"),
        Option(
            "LIst",
            "show the variables, as vl list does",
            Argument("options", _list_options),
            bare={option.name: False for option in LIST_OPTIONS},
        ),
    ],
    notes="It sets the globals $vlcategorical, $vlcontinuous, $vluncertain, $vlother and, with "
    "dummy, $vldummy. Only integers from 0 up can be categorical. Strings are left out.",
    stores=COUNTS,
    examples=["sysuse auto\nvl set, categorical(6) uncertain(0)\nsummarize $vlcontinuous"],
)
def vl_set(workspace: Workspace, call: Call) -> None:
    data, given = workspace.data, call.options
    lists = Lists.of(data)
    variables = [name for name in dict.fromkeys(call.varlist) if not data[name].is_string]
    if not variables:
        raise StataError(102, "no numeric variables")
    if given["clear"] + given["redo"] + given["update"] > 1:
        raise StataError(184, "only one of clear, redo and update is allowed")
    removed = lists.system if given["clear"] else []
    for name in removed:
        lists.remove(name)
    sorted_already = {variable for name in lists.system for variable in lists.members[name]}
    if given["update"]:
        variables = [name for name in variables if name not in sorted_already]
    elif sorted_already & set(variables) and not given["redo"]:
        hint = "add the option clear to start afresh, or redo to sort these variables again"
        raise StataError(110, "one or more already classified variables specified", hint)
    if variables:
        _set_limits(lists, given["categorical"], given["uncertain"])
    for name in SYSTEM_LISTS:
        if name != "vldummy" or given["dummy"]:
            lists.members.setdefault(name, [])
    limits = lists.most_categorical, lists.most_uncertain, "vldummy" in lists.members
    _assign(lists, {name: Profile.of(data[name]).system_list(*limits) for name in variables})
    lists.publish(workspace, removed)
    if given["list"]:
        show_members(workspace, lists, "", given["list"] | {"system": True})
    workspace.out.table(tables.directory(lists, user=False))
    if not given["nonotes"]:
        workspace.out.note(
            "these lists are guesses from the values. Look them over with vl list, and correct "
            "them with vl move (varlist) vlname. Other commands take a list as $vlname."
        )
    workspace.r = counts(lists)


@command(
    "vl MOVe",
    "Move variables from one system list to another",
    usage="(varlist) vlname | vlname vlname",
    stores=COUNTS,
    examples=["sysuse auto\nvl set\nvl move (price weight) vlcontinuous"],
)
def vl_move(workspace: Workspace, call: Call) -> None:
    data, lists = workspace.data, existing_lists(workspace)
    pieces = split_pieces(call.arguments.body)
    if len(pieces) != 2 or pieces[1].text not in SYSTEM_LISTS:
        hint = "type vl move (varlist) and one of " + ", ".join(SYSTEM_LISTS)
        raise StataError(198, "invalid syntax", hint)
    variables, target = lists.variables_of(pieces[0], data), pieces[1].text
    lists.members.setdefault(target, [])
    before = {name: list(lists.members[name]) for name in lists.system}
    known = {variable for members in before.values() for variable in members}
    for variable in variables:
        if variable not in known:
            hint = f"`vl set {variable}` puts a numeric variable into one"
            raise StataError(111, f"variable {variable} is in no system list", hint, variable)
        if not Profile.of(data[variable]).suits(target):
            needed = "0 and 1" if target == "vldummy" else "integers from 0 up"
            message = f"variable {variable} cannot be moved to {target}"
            raise StataError(459, message, f"it has values other than {needed}", variable)
    moved = [variable for variable in variables if variable not in before[target]]
    _assign(lists, dict.fromkeys(moved, target))
    lists.publish(workspace)
    specified = counted(len(variables), "variable")
    workspace.out.line(f"note: {specified} specified and {counted(len(moved), 'variable')} moved.")
    gains = {name: len(lists.members[name]) - len(members) for name, members in before.items()}
    workspace.out.table(tables.changes(gains))
    workspace.r = counts(lists)


def _set_limits(lists: Lists, categorical: int | None, uncertain: int | None) -> None:
    categorical = Lists.most_categorical if categorical is None else categorical
    if categorical < 2:
        raise StataError(198, "categorical() must be at least 2")
    if uncertain and uncertain < categorical:
        raise StataError(198, "uncertain() must be 0, or at least categorical()")
    lists.most_categorical = categorical
    lists.most_uncertain = max(
        Lists.most_uncertain if uncertain is None else uncertain, categorical
    )


def _assign(lists: Lists, targets: dict[str, str]) -> None:
    """Take each variable out of its system list, and put it at the end of its target."""
    for name in lists.system:
        lists.members[name] = [v for v in lists.members[name] if v not in targets]
    for variable, name in targets.items():
        lists.members[name].append(variable)
