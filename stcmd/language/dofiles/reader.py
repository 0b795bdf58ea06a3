"""Reading a do-file into statements with their blocks."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from stcmd.data.files.decoding import decode_text, from_windows_1252
from stcmd.errors import StataError
from stcmd.language.dofiles.blocks import nest
from stcmd.language.dofiles.statements import Splitter, Statement

_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def read_do_file(path: Path) -> list[str]:
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise StataError(601, f"file {path} not found") from None
    return do_file_lines(raw, str(path))


def do_file_lines(raw: bytes, name: str) -> list[str]:
    """The lines of a do-file in any usual encoding, with any line end."""
    text, encoding = decode_text(raw)
    if encoding == "Windows-1252":
        # A file that went through two editors holds both encodings, so keep what is valid UTF-8.
        text = _STRAY_BYTES.sub(
            lambda stray: from_windows_1252(stray[0].encode(errors="surrogateescape")),
            raw.decode(errors="surrogateescape"),
        )
    if "\0" in text:
        raise StataError(610, f"file {name} is not a do-file", "it holds binary data")
    lines = re.split(r"\r*\n|\r", text.rstrip("\x1a"))
    return lines if lines[-1] else lines[:-1]


def statements(lines: Iterable[str], source: str = "") -> Iterator[Statement]:
    """Take lines only as they are needed, so that a prompt can feed this too."""
    return nest(Splitter(source).split(lines))


def is_complete(lines: list[str]) -> bool:
    """Whether typed lines form whole statements, with no open block, comment or continuation."""
    splitter = Splitter()
    try:
        blocks = [statement.block for statement in nest(splitter.split(lines))]
    except StataError:
        return True  # running them reports the fault
    return not splitter.cut_short and not (blocks and blocks[-1] and not blocks[-1].closing)
