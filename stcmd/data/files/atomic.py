"""Writing a file so that a kill or a full disk leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stcmd.errors import StataError


@contextmanager
def writing(path: Path, replace: bool) -> Iterator[Path]:
    """Give a temporary path to write to; it takes the place of `path` when the block ends well."""
    if path.exists() and not replace:
        raise StataError(602, f"file {path} already exists", "add the option replace")
    target = path.resolve()
    draft = target.with_name(f".stcmd-{os.urandom(6).hex()}{path.suffix}")
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise StataError(603, f"file {path} could not be opened", error.strerror) from error
    finally:
        if draft.exists():
            draft.unlink()
