"""frame put and frame post."""

import numpy as np

from stcmd.commands.frames.frame import check_new_frame
from stcmd.data.storage import promoted_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Varlist
from stcmd.language.frames import frame_data, put_frame
from stcmd.language.parsing.options import TEXT
from stcmd.language.parsing.words import next_word
from stcmd.language.posted_rows import posted_row
from stcmd.language.workspace import Workspace

_INTO = Option("into", "the name of the new frame", TEXT, required=True)


@command(
    "FRAMEs put",
    "Copy some variables or observations into a new frame",
    varlist=Varlist(all_by_default=True),
    qualifiers="if in",
    options=[_INTO],
    examples=["sysuse auto\nframe put make mpg if foreign, into(imports)"],
)
def put(workspace: Workspace, call: Call) -> None:
    check_new_frame(workspace, call[_INTO])
    part, rows = workspace.data.copy(), np.flatnonzero(call.selected())
    part.drop(set(part.names) - set(call.varlist))
    part.reorder(call.varlist)
    if len(rows) < part.nobs:
        part.take(rows)
    part.filename = part.timestamp = ""
    put_frame(workspace, call[_INTO], part)


@command(
    "FRAMEs post",
    "Add one observation to a frame",
    usage="name (exp) (exp) ...",
    form=Form.RAW,
    examples=["frame create squares n square\nframe post squares (3) (3^2)\nframe squares: list"],
)
def post(workspace: Workspace, call: Call) -> None:
    name = next_word(call.rest, 0, " (")
    old = frame_data(workspace, name.text)
    if not old.names:
        raise StataError(111, "no variables defined", f"frame {name.text} has none to post to")
    row = posted_row(workspace, call.rest[name.end :], {v.name: v.storage for v in old})
    data = old.copy()
    data.extend(old.nobs + 1)
    for variable, value in zip(old, row, strict=True):
        cell = np.array([value], dtype=object if variable.is_string else float)
        # A type too small for the value is widened, as replace does.
        storage = promoted_type(variable.storage, cell)
        roomy, last = variable.recast(storage), Variable.of(variable.name, cell, storage)
        data.put(roomy.but(values=np.concatenate([roomy.values, last.values])))
    put_frame(workspace, name.text, data)
