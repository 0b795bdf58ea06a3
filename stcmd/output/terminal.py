"""The transcript on a terminal, through rich: colour, drawn lines and progress bars."""

from collections.abc import Sequence
from typing import TextIO

from rich.cells import cell_len
from rich.color import ColorSystem
from rich.console import Console
from rich.style import Style

from stcmd.output.line_drawing import LineDrawer
from stcmd.output.text import Line, Span, harmless
from stcmd.output.transcript import Writer

_STYLES = {
    "result": Style(bold=True),
    "heading": Style(bold=True, color="blue"),
    "error": Style(color="red"),
    "input": Style(color="cyan"),
    "frame": Style(dim=True),
    "hint": Style(color="yellow"),
}


class TerminalWriter(Writer):
    """Text never passes through rich's markup, so brackets in a label stay brackets."""

    def __init__(self, stream: TextIO, hints: TextIO) -> None:
        super().__init__(stream, hints)
        console = Console(file=stream)
        plain = console.no_color or console.legacy_windows  # which would print the escape codes
        self._coloured = console.color_system is not None and not plain
        self._drawer = LineDrawer(cell_len) if console.encoding.startswith("utf") else None

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        assert self.stream is not None
        drawn = self._drawer.draw(lines) if self._drawer else lines
        texts = ("".join(map(self._styled, _trimmed(line) if end else line)) for line in drawn)
        self.stream.write("\n".join(texts) + end)
        self.stream.flush()

    def hint(self, text: str) -> None:
        on_terminal = self.hints is not None and self.hints.isatty()
        super().hint(self._styled(Span(text, "hint")) if on_terminal else text)

    def _styled(self, span: Span) -> str:
        text, style = harmless(span.text), _STYLES.get(span.style)
        if self._coloured and style and text.strip():
            return style.render(text, color_system=ColorSystem.STANDARD)
        return text


def _trimmed(line: Line) -> Line:
    """Without the padding at the end, which could make a line wrap."""
    while line and not line[-1].text.strip(" "):
        line = line[:-1]
    return (*line[:-1], Span(line[-1].text.rstrip(" "), line[-1].style)) if line else line
