"""order."""

import re

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import VARNAME
from stcmd.language.workspace import Workspace


@command(
    "order",
    "Move variables to the front, or elsewhere",
    varlist=Varlist(1),
    options=[
        Option("first", "move them to the front; the default"),
        Option("last", "move them to the end"),
        Option("Before", "move them before this variable", VARNAME),
        Option("After", "move them after this variable", VARNAME),
        Option("ALPHAbetic", "put them into alphabetical order"),
        Option("SEQuential", "the same, with x2 before x10"),
    ],
    examples=["sysuse auto\norder foreign, after(make)\nds"],
)
def order(workspace: Workspace, call: Call) -> None:
    data, options, moved = workspace.data, call.options, list(dict.fromkeys(call.varlist))
    if sum(bool(options[name]) for name in ("first", "last", "before", "after")) > 1:
        raise StataError(198, "only one of first, last, before() and after() may be specified")
    if options["alphabetic"] or options["sequential"]:
        moved.sort(key=natural_order if options["sequential"] else str)
    chosen = set(moved)
    others = data.names_without(chosen)
    place = len(others) if options["last"] else 0
    if anchor := options["before"] or options["after"]:
        if anchor in chosen:
            where = "before" if options["before"] else "after"
            raise StataError(198, f"{anchor} may not be specified in both varlist and {where}()")
        place = others.index(anchor) + bool(options["after"])
    data.move(moved, place)
    data.changed = True


def natural_order(name: str) -> str:
    """A sort key under which x2 comes before x10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(32), name)
