"""Telling kinds of file apart by their first bytes, to say which command reads one."""

import gzip
import io
import zlib
from pathlib import Path
from typing import BinaryIO

from stcmd.errors import StataError
from stcmd.memory import require_memory

_UNPACKED_AT_ONCE = 1 << 24
_ADVICE_BY_START = {
    b"<stata_dta>": "it is a .dta file; `use` reads it",
    b"PK\x03\x04": "it is a workbook, which `import excel` reads, or a zip archive to unpack first",
    b"PAR1\x15": "it is a Parquet file; `import parquet` reads it",
    b"$FL2@(#)": "it is an SPSS file; `import spss` reads it",
    b"$FL3@(#)": "it is an SPSS file; `import spss` reads it",
    bytes(12) + b"\xc2\xea\x81\x60": "it is a SAS file; `import sas` reads it",
    b"HEADER RECORD*******": "it is a SAS transport file; `import sasxport5` reads it",
    b"\xd0\xcf\x11\xe0": "it is an .xls workbook, which `import excel` reads, or has a password",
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


def open_unpacked(path: Path, growth: int = 0) -> BinaryIO:
    """Open a file, unpacked if it is gzipped, if `growth` times its size fit into memory."""
    with path.open("rb") as file:
        packed = file.read(3) == b"\x1f\x8b\x08"
    if not packed:
        require_memory(path.stat().st_size * growth, f"reading {path.name}")
        return path.open("rb")
    unpacked = io.BytesIO()
    try:
        with gzip.open(path) as packing:  # it does not record a size above 4 GB
            while unpacked.write(packing.read(_UNPACKED_AT_ONCE)):
                require_memory(unpacked.tell() * max(growth, 2), f"the start of {path.name} alone")
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise StataError(612, "unexpected end of file", "its gzip packing is damaged") from error
    unpacked.seek(0)
    return unpacked
