"""Writing a file so that a kill or a full disk leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stcmd.errors import OUT_OF_ROOM, StataError, file_error


@contextmanager
def writing(path: Path, replace: bool) -> Iterator[Path]:
    """Give a temporary path to write to; it takes the place of `path` when the block ends well."""
    _check_target(path, replace)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".stcmd-{os.urandom(6).hex()}{path.suffix}")
    try:
        # The old file may be private, so its draft is until it takes over the permissions.
        draft.touch(0o600 if target.exists() else 0o666, exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            _copy_permissions(target, draft)
        try:
            draft.replace(target)
        except PermissionError as error:  # Windows does not replace a file that is open
            hint = "close it in any program that has it open, or choose another name"
            raise StataError(608, f"file {path} cannot be modified or erased", hint) from error
    except BrokenPipeError:
        raise
    except OSError as error:
        failure = file_error(error, path)
        if error.errno in OUT_OF_ROOM:
            failure.hint = f"{failure.hint}; no file was changed"
        elif not path.parent.is_dir():
            failure.hint = f"there is no folder {path.parent}"
        raise failure from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _copy_permissions(old: Path, new: Path) -> None:
    """With the group, or else the group's rights would go to other people."""
    with suppress(OSError, AttributeError):  # not a member of it, or on Windows
        os.chown(new, -1, old.stat().st_gid)
    shutil.copymode(old, new)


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
