"""save and saveold."""

import datetime
from pathlib import Path

from stcmd.data.files.dta_layout import LONGEST_CHARACTERISTIC
from stcmd.data.files.dta_writer import overlong_characteristics, write_dta
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import typed_file_name
from stcmd.language.files.targets import REPLACE, saving, target_path
from stcmd.language.parsing.options import integer
from stcmd.language.workspace import Workspace
from stcmd.resources import bundled

_OPTIONS = [
    REPLACE,
    Option("NOLabel", "leave out the value labels"),
    Option("Orphans", "keep value labels that no variable uses, as is done by default"),
    Option("emptyok", "save even if there are no variables"),
]
_OLD_VERSIONS = {
    11: (115, "Stata 12 format, which Stata 11 can read"),
    12: (115, "Stata 12 format, which can be read by Stata 11 or 12"),
    13: (117, "Stata 13 format"),
}
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@command(
    "SAve",
    "Save the data as a .dta file",
    usage="[filename]",
    qualifiers="using",
    options=_OPTIONS,
    notes="Without a name it saves under the name that the data were last loaded or saved with, as "
    "it was typed: after `cd`, a relative name means a file in the new folder. An old file stays "
    "whole until the new one is complete. Stata 14 and later can read the file.",
    examples=["sysuse auto\nsave cars, replace"],
)
def save(workspace: Workspace, call: Call) -> None:
    _save(workspace, call, None)


@command(
    "saveold",
    "Save the data for Stata 11, 12 or 13",
    usage="filename",
    qualifiers="using",
    options=[Option("Version", "the version of Stata; 13 by default", integer(11, 19)), *_OPTIONS],
    notes="Versions 11 and 12 hold strings of up to 244 bytes; a longer one is refused, not cut.",
    examples=["sysuse auto\nsaveold cars, version(12)"],
)
def saveold(workspace: Workspace, call: Call) -> None:
    version = call.options["version"] or 13
    release, wording = _OLD_VERSIONS.get(version, (None, "Stata 14 format"))
    workspace.out.line(f"(saving in {wording})")
    _save(workspace, call, release)


def _save(workspace: Workspace, call: Call, release: int | None) -> None:
    data = workspace.data
    path = target_path(typed_file_name(call) or _own_file(data.filename), ".dta")
    if not data.names and not call.options["emptyok"]:
        raise StataError(111, "no variables defined")
    if not data.nobs:
        workspace.out.line("(dataset contains 0 observations)")
    now = datetime.datetime.now()
    data.timestamp = f"{now.day:2} {_MONTHS.split()[now.month - 1]} {now:%Y %H:%M}"
    written = data.copy()
    if call.options["nolabel"]:
        written.value_labels = {}
    with saving(workspace, path, call.options["replace"]) as draft:
        cut_labels = write_dta(written, draft, release)
    data.filename, data.changed = str(path), False
    remarks = [
        f'the label "{label}" is too long for this format and was cut' for label in cut_labels
    ]
    remarks += [
        f"the characteristic {name} exceeds the format's {LONGEST_CHARACTERISTIC:,} bytes; "
        "it was saved whole, but other programs may refuse the file"
        for name in overlong_characteristics(data)
    ]
    for remark in remarks:
        if workspace.out.quiet:
            workspace.out.hint(f"note: {remark}")
        workspace.out.note(f"{remark}.")
    workspace.out.line(f"file {path} saved" + ("" if path.suffix == ".dta" else " as .dta format"))


def _own_file(filename: str) -> str:
    if Path(filename).parent == bundled("sample_data"):
        raise StataError(608, "a sample data set cannot be overwritten", "give a file name")
    return filename
