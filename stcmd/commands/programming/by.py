"""by and bysort: repeating a command on groups of rows."""

from itertools import pairwise

from stcmd.data.grouping import Groups, sort_by
from stcmd.errors import StataError
from stcmd.language.binding import ByGroups, Call
from stcmd.language.declaration import By, Form, Option, command
from stcmd.language.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.text import frame

_SYNTAX = {
    "usage": "varlist [(varlist)]: command",
    "form": Form.PREFIX,
    "options": [Option("Sort", "sort the data first")],
}


@command("by", "Repeat a command on each group of sorted rows", **_SYNTAX)
@command("BYSort", "Sort, then repeat a command on each group of rows", **_SYNTAX)
def by(workspace: Workspace, call: Call) -> None:
    data = workspace.data
    keys, _, within = call.arguments.main.partition("(")
    names = parse_varlist(keys, data)
    if not names:
        raise StataError(100, "varlist required")
    order = names + (parse_varlist("(" + within, data) if within else [])
    if call.options["sort"] or call.command.name == "bysort":
        sort_by(data, order)
    elif data.sorted_by[: len(order)] != tuple(order):
        raise StataError(5, "not sorted", "bysort sorts first")
    groups = Groups.of(data, names)
    text = call.arguments.command
    if _innermost_rule(workspace, text) is not By.EACH_GROUP:
        workspace.interpreter.execute(text, ByGroups(groups))
        return
    for start, stop in pairwise(groups.bounds.tolist()):
        _print_heading(workspace, names, start)
        workspace.interpreter.execute(text, ByGroups(groups, slice(start, stop)))


def _innermost_rule(workspace: Workspace, text: str) -> By:
    """How the command takes `by`, looking through prefixes such as quietly."""
    inner, rest = workspace.interpreter.find(text)
    if inner.by is By.INNER and inner.check:
        return _innermost_rule(workspace, inner.check(rest) or "")
    return inner.by


def _print_heading(workspace: Workspace, names: list[str], row: int) -> None:
    data, out = workspace.data, workspace.out
    values = (
        data.shown_value(data[name], data[name].read(slice(row, row + 1))[0]) for name in names
    )
    out.line()
    out.line(frame("-" * out.linesize))
    out.line("-> " + ", ".join(f"{n} = {v}" for n, v in zip(names, values, strict=True)))
