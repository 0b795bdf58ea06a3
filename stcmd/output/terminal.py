"""The transcript on a terminal, through rich: colour, drawn lines and progress bars."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from rich.console import Console
from rich.text import Text

from stcmd.output.text import Line
from stcmd.output.transcript import Writer

_STYLES = {"result": "bold", "error": "red", "input": "cyan", "frame": "dim"}
_LINES = str.maketrans("-|+", "─│┼")


class TerminalWriter(Writer):
    def __init__(self, stream: TextIO, hints: TextIO) -> None:
        super().__init__(stream, hints)
        self._console = Console(file=stream, soft_wrap=True, highlight=False)

    def write(self, lines: Sequence[Line], end: str = "\n") -> None:
        self._console.print(Text("\n").join(map(_styled, lines)), end=end)


def _styled(line: Line) -> Text:
    return Text.assemble(
        *(
            (text.translate(_LINES) if style == "frame" else text, _STYLES.get(style, ""))
            for text, style in line
        )
    )


@contextmanager
def progress_bar(stream: TextIO, title: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar with the time left, which vanishes when the work is done."""
    from rich.progress import Progress

    with Progress(console=Console(file=stream), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total)
        yield lambda: bar.advance(task)
