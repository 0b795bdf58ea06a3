"""Styled text and fixed-column tables, as data."""

from dataclasses import dataclass, field
from typing import NamedTuple

_STAND_INS = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n"}
_STAND_INS |= dict.fromkeys(range(0x7F, 0xA0), 0xFFFD)


class Span(NamedTuple):
    text: str
    style: str = "text"  # or "result", "error", "input", "frame", "heading"


def result(text: str) -> Span:
    return Span(text, "result")


def frame(text: str) -> Span:
    """Rules made of `-`, `|` and `+`, which a terminal draws as lines."""
    return Span(text, "frame")


BAR = frame("|")
Line = tuple[Span, ...]


def as_line(*parts: str | Span) -> Line:
    return tuple(part if isinstance(part, Span) else Span(part) for part in parts)


def harmless(text: str) -> str:
    """The text with a visible stand-in for each character that could steer a terminal."""
    return text if text.isprintable() else text.translate(_STAND_INS)


def plain(line: Line) -> str:
    return "".join(span.text for span in line)


@dataclass
class Table:
    """Lines whose cells are already padded to Stata's columns."""

    lines: list[Line] = field(default_factory=list)

    def add(self, *parts: str | Span) -> None:
        self.lines.append(as_line(*parts))

    def rule(self, *widths: int, indent: int = 0) -> None:
        """Runs of dashes, joined by `+`."""
        self.add(" " * indent, frame("+".join("-" * width for width in widths)))
