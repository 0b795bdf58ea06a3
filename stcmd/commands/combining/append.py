"""append."""

from dataclasses import replace

import numpy as np

from stcmd.commands.combining.using import (
    FORCE,
    NOLABEL,
    NONOTES,
    align_types,
    copy_descriptions,
    typed_using,
)
from stcmd.data.dataset import Dataset
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.options import NEWVAR, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import typed_words
from stcmd.language.workspace import Workspace


@command(
    "APpend",
    "Add the observations of one or more files",
    qualifiers="using",
    options=[
        Option("GENerate", "mark each observation's source: 0 memory, 1 the first file", NEWVAR),
        Option("keep", "take only these variables from the files", raw("varlist")),
        NOLABEL,
        NONOTES,
        FORCE,
    ],
    examples=["sysuse auto\nsave cars\nappend using cars, generate(copy)\ncount"],
)
def append(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    sizes = [data.nobs]
    for name in typed_words(typed_using(call)):
        using = read_named_dta(name)
        if options["keep"]:
            using.drop(set(using.names) - set(parse_varlist(options["keep"], using)))
        align_types(workspace, using, options["force"], keys=[])
        copy_descriptions(workspace, using, options)
        _add_rows(data, using)
        sizes.append(using.nobs)
    if options["generate"]:
        sources = np.repeat(np.arange(len(sizes), dtype=np.float64), sizes)
        data.add(Variable.of(options["generate"], sources, smallest_type(sources)))


def _add_rows(data: Dataset, using: Dataset) -> None:
    before = data.nobs
    tops = {variable.name: variable for variable in data}
    data.extend(before + using.nobs)
    for theirs in using:
        ours = tops.get(theirs.name) or replace(theirs, values=theirs.missing_values(before))
        data.put(replace(ours, values=np.concatenate([ours.values, theirs.values])))
