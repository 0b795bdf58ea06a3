"""stack and xpose."""

from functools import reduce

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.formats import parse_format
from stcmd.data.storage import common_type, smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations, type_mismatch
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.files.sources import CLEAR, protect_unsaved_data
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.options import FORMAT, integer, raw
from stcmd.language.workspace import Workspace


@command(
    "stack",
    "Replace the data with groups of variables, one below the other",
    varlist=Varlist(1),
    qualifiers="if in",
    options=[
        Option("Into", "the new variables", raw("newvars")),
        Option("Group", "the number of groups; the first gives the names", integer(1)),
        Option("WIde", "keep the old variables too, each in the rows of its group"),
        CLEAR,
    ],
    examples=["sysuse auto\nstack mpg weight turn length, into(y x) clear"],
)
def stack(workspace: Workspace, call: Call) -> None:
    data, options, old = workspace.data, call.options, call.varlist
    if bool(options["into"]) == bool(options["group"]):
        raise StataError(198, "specify either into() or group()")
    names = old[: len(old) // (options["group"] or 1)]
    if options["into"]:
        names = [name for _, name in parse_new_variables(options["into"], Dataset())]
    if not names or len(old) % (options["group"] or len(names)):
        raise StataError(198, "incorrect number of variables", "the groups must be of one size")
    protect_unsaved_data(workspace, call)
    rows, width = np.flatnonzero(call.selected()), len(names)
    groups = np.repeat(np.arange(len(old) // width), len(rows))
    stacked = Dataset([Variable.of("_stack", groups + 1.0, smallest_type(groups + 1.0))])
    for place, name in enumerate(names):
        parts = [data[source] for source in old[place::width]]
        if len({part.is_string for part in parts}) > 1:
            raise type_mismatch(f"{name} would hold both strings and numbers")
        storage = reduce(common_type, (part.storage for part in parts))
        stacked.add(Variable.of(name, np.concatenate([p.read(rows) for p in parts]), storage))
    for name in dict.fromkeys(old) if options["wide"] else ():
        if name not in stacked:
            own = np.isin(groups, [i // width for i, source in enumerate(old) if source == name])
            picked = np.where(own, np.tile(rows, len(old) // width), -1)
            stacked.add(data[name].taken_or_missing(picked))
            stacked.value_labels = data.value_labels.copy()
    workspace.data = stacked


@command(
    "xpose",
    "Turn observations into variables, and variables into observations",
    options=[
        Option("clear", "confirm that the data are to be replaced", required=True),
        Option("Varname", "keep the old names in _varname"),
        Option("Format", "a format for all; alone, the widest of the old ones", FORMAT, bare="*"),
        Option("PROMote", "use a type that keeps every digit"),
    ],
    notes="Strings become missing. A variable _varname supplies the new names.",
    examples=["sysuse auto\nkeep price mpg\nkeep in 1/3\nxpose, clear varname\nlist"],
)
def xpose(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    named = "_varname" in data and data["_varname"].is_string
    old = [variable for variable in data if not (named and variable.name == "_varname")]
    if not (data.nobs and old):
        raise no_observations()
    if data.nobs > 120_000:
        raise StataError(900, "no room to add more variables", "the limit is 120,000")
    names = data["_varname"].read().tolist() if named else [f"v{i + 1}" for i in range(data.nobs)]
    numeric = [variable for variable in old if not variable.is_string]
    storage, shown = workspace.settings.type, options["format"]
    if options["promote"]:
        storage = reduce(common_type, (variable.storage for variable in numeric), "byte")
    if shown == "*":
        shown = max((v.format for v in numeric), key=lambda f: parse_format(f).width, default=None)
    table = np.array([np.full(data.nobs, np.nan) if v.is_string else v.doubles() for v in old])
    turned = Dataset(nobs=len(old))
    for name, values in zip(names, table.T, strict=True):
        variable = Variable.of(name, values.copy(), storage)
        turned.add(variable.but(format=shown or variable.format))
    if options["varname"]:
        turned.add(Variable.of("_varname", np.array([v.name for v in old], dtype=object)))
    workspace.data = turned
