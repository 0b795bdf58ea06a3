"""Turning the bytes of a text file into text."""

import codecs
from contextlib import suppress

from stcmd.errors import StataError

# UTF-32LE comes before UTF-16LE, whose mark is the start of its own.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
}
# Python refuses five bytes that Windows reads as the Latin-1 characters with their numbers.
_WINDOWS_1252 = "".join(bytes([n]).decode("cp1252", "ignore") or chr(n) for n in range(256))
_STRAY_BYTES = {0xDC00 + n: _WINDOWS_1252[n] for n in range(128, 256)}


def decode_text(raw: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, without a byte-order mark, and the name of its encoding.

    `encoding` settles it; then a byte-order mark; then UTF-16, UTF-8 and
    Windows-1252 are tried in that order.
    """
    if encoding:
        check_encoding(encoding)
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            if encoding and not codecs.lookup(name).name.startswith(codecs.lookup(encoding).name):
                return _decode_as(raw[len(mark) :], encoding), encoding
            return _decode_as(raw, name).lstrip("\ufeff"), name
    if encoding := encoding or _unmarked_utf16(raw):
        return _decode_as(raw, encoding), encoding
    with suppress(UnicodeDecodeError):
        return raw.decode(), "UTF-8"
    text = raw.decode(errors="surrogateescape")
    stray = len(raw) - len(raw.decode(errors="ignore").encode())
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * stray:
        return text.translate(_STRAY_BYTES), "UTF-8"  # with a few bytes pasted in from elsewhere
    return from_windows_1252(raw), "Windows-1252"


def as_utf8(raw: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """`decode_text`, in UTF-8. Plain ASCII is not copied, and is named as Stata names it."""
    if not encoding and raw.isascii() and not _unmarked_utf16(raw):
        return raw, "ISO-8859-1"
    text, name = decode_text(raw, encoding)
    return text.encode(errors="replace"), name


def from_windows_1252(raw: bytes) -> str:
    return codecs.charmap_decode(raw, "strict", _WINDOWS_1252)[0]


def check_encoding(name: str) -> None:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        hint = "some common ones are utf-8, utf-16, windows-1252, latin1, macroman and gb18030"
        raise StataError(198, f"{name} invalid encoding", hint, name) from None


def _unmarked_utf16(raw: bytes) -> str | None:
    """Text in a Latin alphabet shows UTF-16 by a zero in every second byte."""
    even, odd = raw[:2000:2], raw[1:2000:2]
    if len(raw) % 2 == 0:
        for name, high, low in (("UTF-16LE", odd, even), ("UTF-16BE", even, odd)):
            if high.count(0) > len(high) / 3 and low.count(0) <= len(low) / 20:
                return name
    return None


def _decode_as(raw: bytes, encoding: str) -> str:
    if codecs.lookup(encoding).name == "cp1252":
        return from_windows_1252(raw)
    try:
        return raw.decode(encoding)
    except UnicodeError as error:
        line = raw[: getattr(error, "start", 0)].decode(encoding, "ignore").count("\n") + 1
        hint = "the file is cut off, or is in another encoding"
        raise StataError(198, f"line {line} is not valid {encoding}", hint) from None
