import codecs

import pytest

from stcmd.data.files.decoding import decode_text
from stcmd.errors import StataError

TEXT = "name,price\nZoë’s café,5 €\n"


@pytest.mark.parametrize(
    ("raw", "name"),
    [
        (TEXT.encode(), "UTF-8"),
        (TEXT.encode("utf-8-sig"), "UTF-8"),
        (codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"), "UTF-16LE"),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), "UTF-16BE"),
        (codecs.BOM_UTF32_LE + TEXT.encode("utf-32-le"), "UTF-32LE"),
        (TEXT.encode("utf-16-le"), "UTF-16LE"),
        (TEXT.encode("utf-16-be"), "UTF-16BE"),
        (TEXT.encode("cp1252"), "Windows-1252"),
    ],
)
def test_the_encoding_is_found(raw, name):
    assert decode_text(raw) == (TEXT, name)


def test_one_stray_byte_does_not_spoil_the_accents_of_utf8():
    assert decode_text("Zürich Málaga ".encode() + b"\xe9") == ("Zürich Málaga é", "UTF-8")


def test_a_named_encoding_is_used():
    assert decode_text("Łódź".encode("cp1250"), "windows-1250")[0] == "Łódź"


def test_bytes_that_windows_1252_leaves_undefined_are_kept():
    assert decode_text(b"\x81\xe9")[0] == "\x81é"


def test_text_that_is_not_in_the_named_encoding_is_refused_with_its_line():
    with pytest.raises(StataError, match="line 2 is not valid utf-8"):
        decode_text(b"a\n\xe9\n", "utf-8")


@pytest.mark.parametrize("name", ["klingon", "hex", "a\0"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(StataError, match="invalid encoding"):
        decode_text(b"a", name)
