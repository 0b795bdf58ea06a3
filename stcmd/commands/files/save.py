"""save."""

import time

from stcmd.commands.files.paths import file_path, typed_file_name
from stcmd.data.files.atomic import writing
from stcmd.data.files.dta_writer import write_dta
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option, command
from stcmd.language.workspace import Workspace


@command(
    "SAve",
    "Save the data as a .dta file",
    usage="[filename]",
    options=[Option("replace", "overwrite the file"), Option("emptyok", "save even no variables")],
    examples=["sysuse auto\nsave cars, replace"],
)
def save(workspace: Workspace, call: Call) -> None:
    data = workspace.data
    path = file_path(typed_file_name(call) or data.filename, ".dta")
    if not data.names and not call.options["emptyok"]:
        raise StataError(111, "no variables defined")
    if not data.nobs:
        workspace.out.line("(dataset contains 0 observations)")
    if call.options["replace"] and not path.exists():
        workspace.out.line(f"(file {path} not found)")
    data.timestamp = time.strftime("%e %b %Y %H:%M")
    with writing(path, call.options["replace"]) as draft:
        write_dta(data, draft)
    data.filename, data.changed = str(path), False
    workspace.out.line(f"file {path} saved" + ("" if path.suffix == ".dta" else " as .dta format"))
