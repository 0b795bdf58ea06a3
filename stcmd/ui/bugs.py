"""The last resort: an exception that stcmd did not expect, as an error that a user can read."""

import os
import traceback
from pathlib import Path

from stcmd import __version__
from stcmd.errors import StataError

UNEXPECTED_FAILURE = 9000  # Stata keeps the 9000s for faults of its own
_PACKAGE = Path(__file__).parents[1]


def as_bug(cause: Exception) -> StataError:
    ours = [
        f for f in traceback.extract_tb(cause.__traceback__) if _PACKAGE in Path(f.filename).parents
    ]
    place = ""
    if ours:
        place = f" at {Path(ours[-1].filename).relative_to(_PACKAGE).as_posix()}:{ours[-1].lineno}"
    detail = f"{type(cause).__name__}{place}: {str(cause)[:200]}"
    if os.environ.get("STCMD_DEBUG"):
        detail = "".join(traceback.format_exception(cause)).rstrip()
    hint = f"please report it, with the command and this (stcmd {__version__}):\n{detail}"
    return StataError(UNEXPECTED_FAILURE, "internal error: this is a bug in stcmd", hint)
