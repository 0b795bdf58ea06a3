"""version."""

import re
from dataclasses import dataclass

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Form
from stcmd.language.dofiles.invocation import NEWEST_VERSION
from stcmd.language.workspace import Workspace

_FIRST_WITH_OUR_STREAM = 14
_VERSION = re.compile(
    r"\s*(\d+(?:\.\d*)?)(?:\.\d+)?\s*(?:,(?:\s*(?:user|missing|born\([^)]*\)))*\s*)?(?::(.*))?",
    re.DOTALL,
)


@dataclass
class OldVersionNote:
    given: bool = False


def _read(rest: str) -> tuple[float, str | None]:
    """The release, and the command after a colon."""
    found = _VERSION.fullmatch(rest)
    if found is None or float(found[1]) < 1:
        raise StataError(198, "invalid syntax", "write version # or version #: command")
    if float(found[1]) > NEWEST_VERSION:
        message = f"stcmd follows Stata {NEWEST_VERSION}; it cannot run version {found[1]} programs"
        raise StataError(9, message)
    return float(found[1]), found[2]


@command(
    "VERSion",
    "Say which release of Stata a do-file was written for",
    usage="[#] [: command]",
    form=Form.RAW,
    atomic=False,
    by=By.INNER,
    takes_block=True,
    check=lambda rest: _read(rest)[1] if rest.strip() else None,
    notes="Commands behave as in the newest release whatever the number. Releases up to 13 drew "
    "random numbers from another generator, so their draws differ from stcmd's.",
    examples=["version 17"],
)
def version(workspace: Workspace, call: Call) -> None:
    frame, note = workspace.interpreter.invocation, workspace.state(OldVersionNote)
    if not call.rest.strip():
        workspace.out.line(f"version {frame.version:.1f}")
        return
    release, prefixed = _read(call.rest)
    if release < _FIRST_WITH_OUR_STREAM and not note.given:
        note.given = True
        workspace.out.screen.hint(
            f"note: random numbers differ from those of Stata {release:g}; "
            f"stcmd has the generator of Stata {_FIRST_WITH_OUR_STREAM} and later"
        )
    before, frame.version = frame.version, release
    if prefixed is not None:
        try:
            workspace.interpreter.execute(prefixed, call.by, call.block)
        finally:
            frame.version = before
