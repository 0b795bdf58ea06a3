"""format."""

from dataclasses import replace

from stcmd.data.formats import parse_format
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.text import Table, result


@command(
    "FORMat",
    "Set or show the display formats of variables",
    usage="[varlist] [%fmt]",
    form=Form.RAW,
    notes="The format may also come first. Without one, the present formats are listed.",
    examples=["sysuse auto\nformat price %9.2fc\nlist price in 1/3\nformat price mpg"],
)
def format_(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, [unquote(word) for word in call.rest.replace("%", " %").split()]
    formats = [word for word in words if word.startswith("%")]
    typed = " ".join(word for word in words if not word.startswith("%"))
    if not formats:
        _list_formats(workspace, parse_varlist(typed, data) if typed else data.names)
        return
    if len(formats) > 1:
        raise StataError(198, f"{formats[1]} invalid name", "give one format at a time")
    if not typed:
        raise StataError(100, "varlist required")
    for_strings = parse_format(formats[0]).kind == "s"
    for name in parse_varlist(typed, data):
        if data[name].is_string != for_strings:
            kind = "numeric" if for_strings else "string"
            raise StataError(120, f"{kind} %fmt required for {kind} variables", f"{name} is {kind}")
        data.put(replace(data[name], format=formats[0]))


def _list_formats(workspace: Workspace, names: list[str]) -> None:
    table, width = Table(), max(map(len, ["Variable name", *names])) + 2
    table.add()
    table.add("  " + "Variable name".ljust(width) + "Display format")
    table.rule(width + 14, indent=2)
    for name in names:
        table.add("  " + name.ljust(width), result(workspace.data[name].format))
    table.rule(width + 14, indent=2)
    workspace.out.table(table)
