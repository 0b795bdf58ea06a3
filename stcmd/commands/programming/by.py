"""by and bysort: repeating a command on groups of rows."""

from itertools import pairwise

from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Groups, sort_by
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import Command, command
from stcmd.language.declaration import By, Form, Option, Syntax
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.sample import ByGroups
from stcmd.language.workspace import Workspace
from stcmd.output.text import frame

_SYNTAX: Syntax = {
    "usage": "varlist [(varlist)]: command",
    "form": Form.PREFIX,
    "options": [
        Option("Sort", "sort the data first"),
        Option("rc0", "go on with the next group after an error"),
    ],
    "notes": "Variables in parentheses order the rows within each group.",
}


@command(
    "by",
    "Repeat a command on each group of sorted rows",
    examples=["sysuse auto\nby foreign, sort: generate place = _n"],
    shared=_SYNTAX,
)
@command(
    "BYSort",
    "Sort, then repeat a command on each group of rows",
    examples=["sysuse auto\nbysort foreign (price): generate cheapest = price[1]"],
    shared=_SYNTAX,
)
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
    inner = _innermost(workspace, text)
    rule = inner.by
    if rule not in (By.EACH_GROUP, By.SILENT_GROUPS):
        workspace.interpreter.execute(text, ByGroups(groups))
        return
    for start, stop in pairwise(groups.bounds.tolist()):
        if rule is By.EACH_GROUP and not workspace.out.quiet:
            if start == 0 or inner.name != "count":  # count's groups follow without a gap
                workspace.out.line()
            _print_heading(workspace, data, names, start)
        try:
            workspace.interpreter.execute(text, ByGroups(groups, slice(start, stop)))
        except StataError as error:
            if error.code == 2000:  # an empty group stops no other
                workspace.out.line(error.message)
            elif call.options["rc0"]:
                workspace.out.error(error)
            else:
                raise


def _innermost(workspace: Workspace, text: str) -> Command:
    """The command that takes `by`, looking through prefixes such as quietly."""
    inner, rest = Interpreter.of(workspace).find(text)
    if inner.by is By.INNER and inner.check:
        return _innermost(workspace, inner.check(rest) or "")
    return inner


def _print_heading(workspace: Workspace, data: Dataset, names: list[str], row: int) -> None:
    out = workspace.out
    values = (
        data.shown_value(data[name], data[name].read(slice(row, row + 1))[0]) for name in names
    )
    out.line(frame("-" * out.linesize))
    out.line("-> " + ", ".join(f"{n} = {v}" for n, v in zip(names, values, strict=True)))
