"""stcmd's own formats: a zip file whose JSON index names the format and its version."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stcmd.errors import StataError

_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, AttributeError, LookupError, TypeError, ValueError,
)  # fmt: skip


@dataclass(frozen=True)
class ArchiveFormat:
    name: str
    version: int
    index: str  # the member that holds the JSON
    file_kind: str  # for messages, like `contents`
    contents: str

    @contextmanager
    def creating(self, path: Path, **entries: Any) -> Iterator[zipfile.ZipFile]:
        """Write the index with these entries; the caller adds the arrays."""
        index = {"format": self.name, "version": self.version, **entries}
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(self.index, json.dumps(index))
            yield archive

    @contextmanager
    def reading(self, path: Path) -> Iterator[tuple[Any, zipfile.ZipFile]]:
        """The index and the archive. What the caller fails to decode counts as damage too."""
        try:
            with zipfile.ZipFile(path) as archive:
                index = json.loads(archive.read(self.index))
                if index["format"] != self.name:
                    raise ValueError
                if index["version"] > self.version:
                    raise StataError(610, f"file {path} was saved by a newer version of stcmd")
                yield index, archive
        except _DAMAGE:
            own = f"stcmd reads only the {self.contents} that it saved itself"
            hint = f"it is damaged, or Stata saved it; {own}"
            raise StataError(610, f"file {path} not a {self.file_kind}", hint) from None
