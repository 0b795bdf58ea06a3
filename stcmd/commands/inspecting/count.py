"""count."""

from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@command(
    "COUnt",
    "Count observations",
    qualifiers="if in",
    by=By.EACH_GROUP,
    stores={"r(N)": "the number of observations"},
    examples=["sysuse auto\ncount if missing(rep78)"],
)
def count(workspace: Workspace, call: Call) -> None:
    nobs = call.sample().count
    workspace.out.line("  ", result(f"{nobs:,}"))
    workspace.r = Results({"N": nobs})
