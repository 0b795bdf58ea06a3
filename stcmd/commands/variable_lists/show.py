"""vl dir and vl list."""

from collections.abc import Mapping
from typing import Any

from stcmd.commands.variable_lists import tables
from stcmd.commands.variable_lists.store import Lists
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace

KINDS = [
    Option("SYStem", "only the lists that vl set makes"),
    Option("user", "only your own lists"),
]
LIST_OPTIONS = [
    *KINDS,
    Option("MINimum", "show each variable's minimum"),
    Option("MAXimum", "show each variable's maximum"),
    Option("OBServations", "show the number of values that are not missing"),
    Option("sort", "sort by list and then by variable"),
    Option("strok", "allow string variables in a varlist"),
]
COUNTS = {
    "r(k_system)": "the number of variables in the system lists",
    "r(k_user)": "the number of variables in your own lists",
    "r(k_NAME)": "the number of variables in each list",
    "r(vlsysnames)": "the names of the system lists",
    "r(vlusernames)": "the names of your own lists",
}


def chosen_kinds(options: Mapping[str, Any]) -> tuple[bool, bool]:
    """Whether system lists, and whether user lists, are meant; both if neither is typed."""
    return options["system"] or not options["user"], options["user"] or not options["system"]


def chosen_lists(lists: Lists, options: Mapping[str, Any]) -> list[str]:
    system, user = chosen_kinds(options)
    return lists.system * system + lists.user * user


def existing_lists(workspace: Workspace) -> Lists:
    lists = Lists.of(workspace.data)
    if not lists.system + lists.user:
        raise StataError(111, "vl not initialized", "start with `vl set` or `vl create`")
    return lists


def counts(lists: Lists) -> Results:
    stored: dict[str, Stored] = {}
    for kind, names in (("system", lists.system), ("user", lists.user)):
        sizes = {f"k_{name}": len(lists.members[name]) for name in names if name in lists.members}
        distinct = {variable for name in names for variable in lists.members.get(name, [])}
        stored |= {f"k_{kind}": len(distinct), **sizes}
    names_by_kind = {"vlsysnames": " ".join(lists.system), "vlusernames": " ".join(lists.user)}
    return Results(stored | names_by_kind)


@command(
    "vl dir",
    "Show the lists of variables and their sizes",
    options=KINDS,
    stores=COUNTS,
    examples=["sysuse auto\nvl set\nvl dir"],
)
def vl_dir(workspace: Workspace, call: Call) -> None:
    lists = existing_lists(workspace)
    workspace.out.table(tables.directory(lists, *chosen_kinds(call.options)))
    workspace.r = counts(lists)


@command(
    "vl List",
    "Show the variables in lists, or the lists that variables are in",
    usage="[vlnames | (varlist)]",
    options=LIST_OPTIONS,
    stores={"r(k)": "the number of variables shown"} | COUNTS,
    examples=["sysuse auto\nvl set\nvl list vluncertain, min max\nvl list (mpg foreign)"],
)
def vl_list(workspace: Workspace, call: Call) -> None:
    show_members(workspace, existing_lists(workspace), call.arguments.body, call.options)


def show_members(
    workspace: Workspace, lists: Lists, typed: str, options: Mapping[str, Any]
) -> None:
    data = workspace.data
    names = [name for name in chosen_lists(lists, options) if name in lists.members]
    rows = [] if typed else [(v, name) for name in names for v in lists.members[name]]
    for piece in split_pieces(typed):
        variables = lists.variables_of(piece, data)
        if piece.inside is None:
            rows += [(variable, piece.text) for variable in variables]
            continue
        for variable in variables:
            if data[variable].is_string and not options["strok"]:
                if piece.inside in ("*", "_all"):
                    continue
                raise StataError(109, "string variables not allowed", "add the option strok")
            holders = [name for name in names if variable in lists.members[name]]
            rows += [(variable, name) for name in holders or [""]]
    if options["sort"]:
        rows.sort(key=lambda row: row[::-1])
    workspace.out.table(tables.listing(rows, lists, data, options))
    workspace.r = Results({"k": len({variable for variable, _ in rows}), **counts(lists).values})
