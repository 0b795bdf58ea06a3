"""egen."""

from dataclasses import replace

import numpy as np

from stcmd.commands.egen import across_rows, categories, within_groups  # noqa: F401
from stcmd.commands.egen.function import FUNCTIONS, Function, Generated, Request
from stcmd.data.value_labels import widened
from stcmd.data.variable import Variable
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, read_new_variable
from stcmd.language.declaration import By, Option
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.options import VARLIST, find_option, not_allowed, read_options
from stcmd.language.workspace import Workspace

_BY = Option("by", "compute within the groups of these variables, without sorting", VARLIST)
_OLD_NAMES = {
    "sum": "total",
    "rsum": "rowtotal",
    "robs": "rownonmiss",
    "eqany": "anymatch",
    "neqany": "anycount",
    **{f"r{name}": f"row{name}" for name in ("mean", "min", "max", "sd", "miss", "first", "last")},
}


def _help_line(name: str, entry: Function) -> str:
    options = " ".join(option.name + ("()" if option.argument else "") for option in entry.options)
    return f"{name}({entry.argument}): {entry.help}" + (f" [{options}]" if options else "")


def _check(rest: str) -> None:
    """Refuse an unknown function, or an option that is not the function's, without data."""
    arguments = parse_arguments(rest)
    if arguments.assigned:
        entry = FUNCTIONS[_read_call(arguments.assigned)[0]]
        known = [*entry.options, *[_BY] * entry.takes_by]
        for typed in arguments.options:
            if find_option(typed, known) is None:
                raise not_allowed(typed, known)


@command(
    "egen",
    "Create a variable from a statistic of groups, of rows, or from categories",
    usage="[type] newvar = function(arguments)",
    assignment=True,
    qualifiers="if in",
    by=By.OWN,
    options=[_BY],
    other_options=True,
    check=_check,
    notes="\n\n".join(_help_line(name, FUNCTIONS[name]) for name in sorted(FUNCTIONS)),
    examples=[
        "sysuse auto\nbysort foreign: egen mean_price = mean(price)\n"
        "egen cell = group(foreign rep78), label\negen size = rowmean(length turn)"
    ],
)
def egen(workspace: Workspace, call: Call) -> None:
    storage, name = read_new_variable(call.arguments.main, workspace)
    _check(call.rest)
    function_name, argument = _read_call(call.arguments.assigned or "")
    entry = FUNCTIONS[function_name]
    if call.by and (call.options["by"] or not entry.takes_by):
        what = "by() option" if entry.takes_by else f"egen ... {function_name}()"
        raise StataError(190, f"{what} may not be combined with by")
    options = read_options(call.other_options, entry.options, workspace) | call.options
    sample = call.sample()
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows becomes missing
        made = entry.compute(Request(call, name, argument, options, sample.rows, sample.count))
    made = made if isinstance(made, Generated) else Generated(made)
    column, nobs = made.values, workspace.data.nobs
    is_text = column.dtype.kind == "O"
    if sample.count < nobs:
        column = np.full(nobs, "", dtype=object) if is_text else np.full(nobs, made.elsewhere)
        column[sample.rows] = made.values
    storage = storage or made.storage or (None if is_text else workspace.settings.type)
    variable = Variable.of(name, column, storage, made.label[:80])
    variable = replace(variable, value_label=made.value_label)
    add_variable(workspace, widened(variable, workspace.data))


def _read_call(text: str) -> tuple[str, str]:
    pieces = split_pieces(text)
    name = _OLD_NAMES.get(pieces[0].text, pieces[0].text)
    if name not in FUNCTIONS:
        hint = did_you_mean(name, FUNCTIONS) or "`generate` takes ordinary expressions"
        raise StataError(133, f"unknown egen function {name}()", hint, name)
    if len(pieces) != 2 or pieces[1].inside is None:
        raise StataError(198, "invalid syntax", "egen takes one function and nothing around it")
    return name, pieces[1].inside
