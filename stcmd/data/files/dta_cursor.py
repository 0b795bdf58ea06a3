"""Reading the fields of a .dta file in order, never past its end."""

import os
from typing import BinaryIO, Literal

from stcmd.data.files.decoding import from_windows_1252
from stcmd.data.files.dta_layout import LAYOUTS, Verbatim


class Cursor:
    """Reads the release and byte order on creation. A damaged file raises ValueError."""

    def __init__(self, file: BinaryIO, encoding: str | None) -> None:
        self.file = file
        self.encoding = encoding
        self.size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self.tagged = self.skip("<stata_dta>")
        self.tag("<header><release>")
        release = int(self.take(3)) if self.tagged else self.take(1)[0]
        if self.tagged and release > max(LAYOUTS):
            raise ValueError(f"format {release} is newer than any that stcmd knows")
        if release not in LAYOUTS or LAYOUTS[release].tagged != self.tagged:
            raise ValueError("it does not start as a .dta file does")
        self.layout = LAYOUTS[release]
        self.tag("</release><byteorder>")
        mark = self.take(3)
        if not (mark in (b"MSF", b"LSF") if self.tagged else mark[0] <= 2 and mark[1] == 1):
            raise ValueError("it does not start as a .dta file does")
        self.tag("</byteorder>")
        big = mark == b"MSF" or mark[0] == 1
        self.order: Literal["big", "little"] = "big" if big else "little"
        self.prefix = ">" if big else "<"

    @property
    def remaining(self) -> int:
        return self.size - self.file.tell()

    def take(self, size: int) -> bytes:
        raw = self.file.read(size) if 0 <= size <= self.size else None
        if raw is None or len(raw) < size:
            raise ValueError("it ends too early")
        return raw

    def skip(self, tag: str) -> bool:
        """Pass over a tag if it comes next."""
        found = self.file.read(len(tag))
        if found != tag.encode():
            self.file.seek(-len(found), os.SEEK_CUR)
        return found == tag.encode()

    def tag(self, tag: str) -> None:
        if self.tagged and self.take(len(tag)) != tag.encode():
            raise ValueError(f"{tag} is not in its place")

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), self.order)

    def integers(self, count: int, size: int) -> list[int]:
        return [int.from_bytes(raw, self.order) for raw in self._fields(count, size)]

    def text(self, size: int) -> str:
        return self.decode_field(self.take(size))

    def texts(self, section: str, count: int, size: int) -> list[str]:
        self.tag(f"<{section}>")
        texts = [self.decode_field(raw) for raw in self._fields(count, size)]
        self.tag(f"</{section}>")
        return texts

    def decode_field(self, raw: bytes) -> str:
        """A zero ends a field, and what follows it is junk."""
        return self.decode(raw.partition(b"\0")[0])

    def decode(self, raw: bytes) -> str:
        """Files of every release hold UTF-8 or a code page, and none says which."""
        try:
            return raw.decode(self.encoding or "utf-8")
        except UnicodeError as error:
            if self._is_cut_utf8(raw, error):
                return Verbatim(raw.decode(errors="replace"), raw)
            if self.encoding:
                raise ValueError(f"its text is not {self.encoding}") from None
            return from_windows_1252(raw)

    def _is_cut_utf8(self, raw: bytes, error: UnicodeError) -> bool:
        """Stata cuts a string to its width in bytes, even inside a character."""
        if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
            return False
        if error.reason != "unexpected end of data":
            return False
        if self.encoding or not raw[: error.start].isascii():
            return True
        # One last byte may as well be the é of a code page; Ã and its neighbours end few words.
        return self.layout.release >= 118 and (len(raw) - error.start > 1 or raw[-1] <= 0xC5)

    def _fields(self, count: int, size: int) -> list[bytes]:
        raw = self.take(count * size)
        return [raw[start : start + size] for start in range(0, len(raw), size)]
