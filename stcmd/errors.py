"""The one error type."""

import errno
import os
import sys
from collections.abc import Iterable

from stcmd.wording import variables_named

OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class StataError(Exception):
    """A failure with Stata's return code and message.

    `hint` is advice that Stata would not print, and `culprit` the offending part of the command.
    With `keep_changes` the command's work stays in place although it failed.
    """

    def __init__(
        self,
        code: int,
        message: str = "",
        hint: str | None = None,
        culprit: str | None = None,
        keep_changes: bool = False,
    ) -> None:
        super().__init__(code, message, hint, culprit, keep_changes)
        self.code = code
        self.message = message
        self.hint = hint
        self.culprit = culprit
        self.keep_changes = keep_changes
        # Filled in by the interpreter as the error travels outwards.
        self.command: str | None = None
        self.location: str | None = None
        self.shown = False

    def __str__(self) -> str:
        return f"{self.message}\nr({self.code});".lstrip()


def did_you_mean(word: str, choices: Iterable[str]) -> str | None:
    """A hint that names the choice nearest to a misspelt word, if any is near."""
    from difflib import get_close_matches

    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lowercase, n=1)
    return f"did you mean {by_lowercase[nearest[0]]}?" if nearest else None


def file_error(cause: OSError, path: object = None) -> StataError:
    """The system's refusal, for the file at `path`. A failed write names no file by itself."""
    name = path or cause.filename
    reason = os.strerror(cause.errno) if cause.errno else str(cause)
    if cause.errno in OUT_OF_ROOM:
        what = f"file {name}" if name else "the output"
        return StataError(693, f"{what} could not be written", reason)
    if name:
        return StataError(603, f"file {name} could not be opened", reason)
    return StataError(691, "I/O error", cause.strerror or reason)


def needs_package(what: str, package: str) -> StataError:
    """For an extra that is not installed. The `pip` on the PATH may be another Python's."""
    by_pipx = os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json"))
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    installer = "pipx inject stcmd" if by_pipx else f"{python} -m pip install"
    hint = f"install it with: {installer} {package}"
    return StataError(199, f"{what} needs the package {package}", hint)


def no_observations() -> StataError:
    return StataError(2000, "no observations")


def type_mismatch(hint: str | None = None) -> StataError:
    return StataError(109, "type mismatch", hint)


def not_unique(names: list[str], what: str, code: int = 459) -> StataError:
    verb = "does" if len(names) == 1 else "do"
    hint = f"`duplicates list {' '.join(names)}` shows the repeats"
    return StataError(code, f"{variables_named(names)} {verb} not uniquely identify {what}", hint)
