"""joinby and cross: all pairs of observations."""

import numpy as np

from stcmd.commands.combining.matching import Matching, join
from stcmd.commands.combining.using import NOLABEL, align_types, copy_descriptions, typed_using
from stcmd.data.dataset import Dataset
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.options import NEWVAR, choice
from stcmd.language.workspace import Workspace

_KEPT_CODES = {"none": [3], "master": [1, 3], "using": [2, 3], "both": [1, 2, 3]}
_LABELS = {
    1.0: "only in master data",
    2.0: "only in using data",
    3.0: "both in master and using data",
}


@command(
    "joinby",
    "Form all pairs of observations with the same keys, from memory and a file",
    varlist=Varlist(),
    qualifiers="using",
    options=[
        Option(
            "UNMatched",
            "whose observations to keep when they have no partner",
            choice("None", "Both", "Master", "Using"),
            default="none",
        ),
        Option("_merge", "the variable that says where each observation is from", NEWVAR),
        NOLABEL,
    ],
    examples=[
        "sysuse auto\nkeep foreign make\nrename make rival\nsave rivals\n"
        "sysuse auto\njoinby foreign using rivals\ncount"
    ],
)
def joinby(workspace: Workspace, call: Call) -> None:
    data, options, using = workspace.data, call.options, read_named_dta(typed_using(call))
    keys = call.varlist or [name for name in data.names if name in using]
    if not keys:
        raise StataError(198, "no common variables in master and using data")
    for name in keys:
        if name not in using:
            raise StataError(111, f"variable {name} not found", f"it is not in {using.filename}")
    align_types(workspace, using, False, keys)
    copy_descriptions(workspace, using, options)
    pairs = _matching_that_fits(data, using, keys).all_pairs()
    codes = pairs.sources()
    kept = np.isin(codes, _KEPT_CODES[options["unmatched"]])
    join(data, using, pairs.where(kept))
    if options["_merge"] or options["unmatched"] != "none":
        data.value_labels["__MERGE"] = _LABELS
        name = options["_merge"] or "_merge"
        data.add(Variable(name, codes[kept], "byte", "%29.0g", "", "__MERGE"))
    data.sorted_by = tuple(keys)


@command(
    "cross",
    "Form all pairs of the observations in memory and in a file",
    qualifiers="using",
    examples=["set obs 3\ngenerate year = _n\nsave years\nrename year firm\ncross using years"],
)
def cross(workspace: Workspace, call: Call) -> None:
    data, using = workspace.data, read_named_dta(typed_using(call))
    for name in using.names:
        data.check_new_name(name)
    copy_descriptions(workspace, using, {})
    pairs = _matching_that_fits(data, using, []).all_pairs()
    join(data, using, pairs.where(pairs.sources() == 3))


def _matching_that_fits(data: Dataset, using: Dataset, keys: list[str]) -> Matching:
    matching = Matching(data, using, keys)
    working_bytes = 40  # the row numbers of both sides, while they are worked out
    data.require_room(int(matching.product_sizes.sum()), using.row_bytes + working_bytes)
    return matching
