"""sort and gsort."""

import re
from itertools import takewhile

import numpy as np

from stcmd.data.grouping import Partition, joint_key, sort_by, sort_key, sort_order, stable_order
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import NEWVAR
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace


@command(
    "SOrt",
    "Sort the observations in ascending order",
    varlist=Varlist(1),
    qualifiers="in",
    options=[Option("stable", "keep ties in their present order, as stcmd always does")],
    notes="Missing values sort above every number, and empty strings below every text.",
    examples=["sysuse auto\nsort foreign price\nlist make foreign price in 1/3"],
)
def sort(workspace: Workspace, call: Call) -> None:
    data = workspace.data
    if call.arguments.range is None:
        sort_by(data, call.varlist)
        return
    rows, order = np.flatnonzero(call.selected()), np.arange(data.nobs)
    order[rows] = rows[sort_order([data[name].taken(rows) for name in call.varlist])]
    data.take(order)
    data.sorted_by = ()


@command(
    "gsort",
    "Sort the observations, each variable in ascending or descending order",
    usage="[+|-]varname [[+|-]varname ...]",
    options=[
        Option("Generate", "number the groups of equal values", NEWVAR),
        Option("Mfirst", "in descending order, put missing values first and not last"),
    ],
    examples=["sysuse auto\ngsort foreign -price\nlist make foreign price in 1/3"],
)
def gsort(workspace: Workspace, call: Call) -> None:
    data, changed = workspace.data, workspace.data.changed
    typed = re.findall(r"([+-]?)\s*([^\s+-]+)", call.arguments.body)
    wanted = [(name, sign == "-") for sign, text in typed for name in parse_varlist(text, data)]
    if not wanted:
        raise StataError(198, "invalid syntax", "name the variables to sort by")
    keys = []
    for name, descending in wanted:
        key, bound = sort_key(data[name].column)
        if descending:
            keys.append(((data[name].is_missing() != call.options["mfirst"]).astype(np.intp), 2))
        keys.append((bound - 1 - key if descending else key, bound))
    key, bound = joint_key(keys)
    order = stable_order(key)
    data.take(order)
    data.sorted_by = tuple(name for name, _ in takewhile(lambda pair: not pair[1], wanted))
    data.changed = changed
    if name := call.options["generate"]:
        numbers = Partition.of_keys(key[order], bound).codes + 1.0
        data.add(Variable.of(name, numbers, smallest_type(numbers)))
        data.sorted_by = (name,)
