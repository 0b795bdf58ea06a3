"""Changing a workbook's XML as text, so that what is not changed keeps its bytes."""

import re
from xml.sax.saxutils import escape

_NOT_IN_XML = re.compile(
    r"[\x00-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]|_(?=x[0-9A-Fa-f]{4}(?:_|[^ -~]))"
)
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ATTRIBUTES = r"""(?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""


def element(name: str) -> re.Pattern[str]:
    """Finds the elements of this name, under any prefix. They must not nest in one another."""
    return re.compile(
        rf"(?P<start><(?P<prefix>(?:[\w.-]+:)?){name}{_ATTRIBUTES})"
        rf"(?:/>|>(?P<inside>.*?)</(?P=prefix){name}\s*>)",
        re.DOTALL,
    )


def attribute(start: str, name: str) -> str | None:
    """The value, as it is written, in a start tag."""
    found = re.search(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", start)
    return found[2] if found else None


def with_attribute(start: str, name: str, value: object) -> str:
    """A start tag, given without its `>`, with this attribute set; None removes it."""
    start = re.sub(rf"""\s{name}\s*=\s*(["']).*?\1""", "", start).rstrip()
    return start if value is None else f'{start} {name}="{quoted(str(value))}"'


def closed(start: str, inside: str | None) -> str:
    """The whole element of a start tag that is given without its `>`."""
    return f"{start}>{inside}</{start[1:].split()[0]}>" if inside else f"{start}/>"


def replaced(xml: str, found: re.Match[str], new: str) -> str:
    return xml[: found.start()] + new + xml[found.end() :]


def quoted(text: str) -> str:
    return escape(text, {'"': "&quot;"})


def escape_controls(text: str) -> str:
    """`_x000D_` stands for a character in a workbook, so such text is escaped itself."""
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def encode_text(text: str) -> str:
    return escape(escape_controls(text))


def decode_text(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
