"""Writing a file so that a kill or a full disk leaves the old one whole."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stcmd.errors import StataError

_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def writing(path: Path, replace: bool) -> Iterator[Path]:
    """Give a temporary path to write to; it takes the place of `path` when the block ends well."""
    _check_target(path, replace)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".stcmd-{os.urandom(6).hex()}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno in _OUT_OF_ROOM:
            hint = f"{os.strerror(error.errno)}; no file was changed"
            raise StataError(693, f"file {path} could not be written", hint) from error
        reason = error.strerror if path.parent.is_dir() else f"there is no folder {path.parent}"
        raise StataError(603, f"file {path} could not be opened", reason) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _check_target(path: Path, replace: bool) -> None:
    """A rename would put a file in the place of a device, or of one that is write-protected."""
    if not path.exists():
        return
    if not path.is_file():
        raise StataError(603, f"file {path} could not be opened", "it is a folder or a device")
    if not replace:
        raise StataError(602, f"file {path} already exists", "add the option replace")
    if not os.access(path, os.W_OK):
        raise StataError(608, f"file {path} is read-only; cannot be modified or erased")
