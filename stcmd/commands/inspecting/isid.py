"""isid."""

from stcmd.data.grouping import Partition, sort_by
from stcmd.errors import StataError, not_unique
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.sources import read_named_dta
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.wording import variables_named


@command(
    "isid",
    "Check that variables identify the observations",
    usage="varlist [using filename]",
    qualifiers="using",
    options=[Option("Sort", "sort by them too"), Option("Missok", "allow missing values")],
    examples=["sysuse auto\nisid make"],
)
def isid(workspace: Workspace, call: Call) -> None:
    using = call.arguments.using
    if not call.arguments.body:
        raise StataError(100, "varlist required")
    if using and call.options["sort"]:
        raise StataError(198, "option sort may not be combined with using", "it would rewrite it")
    data = read_named_dta(using) if using else workspace.data
    names = parse_varlist(call.arguments.body, data)
    keys = [data[name] for name in names]
    if not call.options["missok"] and any(key.is_missing().any() for key in keys):
        raise StataError(459, f"{variables_named(names)} should never be missing")
    if Partition.of(keys, data.nobs).count < data.nobs:
        raise not_unique(names, "the observations")
    if call.options["sort"] and data.sorted_by[: len(names)] != tuple(names):
        sort_by(data, names)
        workspace.out.line(f"(data now sorted by {' '.join(names)})")
