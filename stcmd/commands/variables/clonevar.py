"""clonevar."""

from dataclasses import replace

import numpy as np

from stcmd.data.notes import set_characteristics
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable
from stcmd.language.workspace import Workspace


@command(
    "clonevar",
    "Copy a variable with its type, format, labels and notes",
    usage="newvar = varname",
    assignment=True,
    qualifiers="if in",
    examples=["sysuse auto\nclonevar origin = foreign\ndescribe origin"],
)
def clonevar(workspace: Workspace, call: Call) -> None:
    data, name = workspace.data, call.arguments.main
    source = data[call.arguments.assigned or ""]
    values = np.where(call.selected(), source.values, source.missing_values(1))
    add_variable(workspace, replace(source, name=name, values=values))
    set_characteristics(data, name, data.characteristics.get(source.name, {}))
