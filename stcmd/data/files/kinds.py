"""Telling kinds of file apart by their first bytes, to say which command reads one."""

import gzip
import io
import zlib
from pathlib import Path
from typing import BinaryIO

from stcmd.errors import StataError

_ADVICE_BY_START = {
    b"<stata_dta>": "it is a .dta file; `use` reads it",
    b"PK\x03\x04": "it is a workbook, which `import excel` reads, or a zip archive to unpack first",
    b"PAR1": "it is a Parquet file; `import parquet` reads it",
    b"\xd0\xcf\x11\xe0": "it is an .xls or password-protected workbook; save it as plain .xlsx",
    b"%PDF-": "it is a PDF document",
    b"<!DOCTYPE html": "it is a web page, perhaps saved in place of the file that it links to",
    b"<html": "it is a web page, perhaps saved in place of the file that it links to",
    b"version https://git-lfs": "it is a Git LFS pointer; `git lfs pull` fetches the data",
}


def recognise(start: bytes) -> str | None:
    """What a file that starts so is, and what to do with it."""
    start = start.lstrip().lower()
    known = (advice for mark, advice in _ADVICE_BY_START.items() if start.startswith(mark.lower()))
    return next(known, None)


def looks_delimited(start: bytes) -> bool:
    """Whether a file starts as a table of text does."""
    has_controls = any(byte < 32 and byte not in b"\t\r\n" for byte in start)
    return not has_controls and any(mark in start for mark in b",;\t|")


def open_unpacked(path: Path) -> BinaryIO:
    """Open a file for reading, unpacked if it is gzipped."""
    with path.open("rb") as file:
        packed = file.read(3) == b"\x1f\x8b\x08"
    if not packed:
        return path.open("rb")
    try:
        return io.BytesIO(gzip.decompress(path.read_bytes()))
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise StataError(612, "unexpected end of file", "its gzip packing is damaged") from error
