"""describe."""

from stcmd.commands.inspecting.description import variable_table
from stcmd.data.dataset import Dataset
from stcmd.data.notes import notes_of
from stcmd.data.storage import storage_width
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.names import names_in_columns
from stcmd.output.text import frame, result
from stcmd.output.transcript import Transcript


@command(
    "Describe",
    "Describe the data in memory or in a file",
    usage="[varlist] [using filename]",
    qualifiers="in using",
    notes="A range is accepted, and changes nothing.",
    options=[
        Option("SImple", "show only the names"),
        Option("Short", "show only the size and the sort order"),
        Option("Fullnames", "do not abbreviate names"),
        Option("Numbers", "number the variables"),
        Option("VARList", "store r(varlist) and r(sortlist)"),
    ],
    stores={
        "r(N)": "the number of observations",
        "r(k)": "the number of variables",
        "r(width)": "the bytes in one observation",
        "r(changed)": "1 if the data have changed since they were saved",
        "r(datalabel)": "the label of the data",
    },
    examples=["sysuse auto\ndescribe\ndescribe m*\ndescribe, simple"],
)
def describe(workspace: Workspace, call: Call) -> None:
    data, out, options = workspace.data, workspace.out, call.options
    if call.arguments.using:
        data = read_named_dta(call.arguments.using)
    typed = call.arguments.body
    names = parse_varlist(typed, data) if typed else data.names
    if options["simple"]:
        out.table(names_in_columns(names, out.linesize, 32 if options["fullnames"] else 12))
    else:
        out.line()
        whole = options["short"] or not typed
        if whole:
            _print_heading(out, data, bool(call.arguments.using), options["short"])
        if names and not options["short"]:
            if whole:
                out.line(frame("-" * out.linesize))
            style = options["fullnames"], options["numbers"]
            out.table(variable_table(data, names, out.linesize, *style))
            if whole and any(notes_of(data, name) for name in names):
                out.line(" " * 44 + "* indicated variables have notes")
            if whole:
                out.line(frame("-" * out.linesize))
        if whole:
            out.line("Sorted by: ", result("  ".join(data.sorted_by)))
            if data.changed:
                out.line("     ", result("Note: Dataset has changed since last saved."))
    workspace.r = _results(data, names, options["varlist"])


def _print_heading(out: Transcript, data: Dataset, in_file: bool, short: bool) -> None:
    beside = [data.label, data.timestamp.strip() if data.filename or in_file else ""]
    if in_file:
        out.line("Contains data".ljust(46), result(beside.pop(0)))
    else:
        out.line("Contains data", " from " if data.filename else "", result(data.filename))
    sizes = {"Observations:": data.nobs, "Variables:": len(data.names)}
    for (title, size), text in zip(sizes.items(), [*beside, ""], strict=False):
        out.line(f"{title:>14}", result(f"{size:>14,}"), " " * 18, result(text))
    if notes_of(data, "_dta") and not (short or in_file):
        out.line(" " * 46, result("(_dta has notes)"))


def _results(data: Dataset, names: list[str], with_lists: bool) -> Results:
    values: dict[str, Stored] = {
        "changed": data.changed,
        "width": sum(storage_width(variable.storage) for variable in data),
        "k": len(data.names),
        "N": data.nobs,
        "datalabel": data.label,
    }
    if with_lists:
        values |= {"varlist": " ".join(names), "sortlist": " ".join(data.sorted_by)}
    return Results(values)
