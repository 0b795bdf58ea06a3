"""The progress bar of long runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from rich.console import Console

from stcmd.output.text import harmless

_bars: list[None] = []  # one entry for each that is showing


@contextmanager
def progress_bar(stream: TextIO, title: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar with the time left, which vanishes when the work is done."""
    from rich.markup import escape
    from rich.progress import Progress, SpinnerColumn

    columns, console = (SpinnerColumn(), *Progress.get_default_columns()), Console(file=stream)
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    with _taking_the_line(), bar:
        task = bar.add_task(escape(harmless(title)), total=total)
        yield lambda: bar.advance(task)


@contextmanager
def spinner(stream: TextIO, title: str) -> Iterator[None]:
    """It vanishes when the work is done. A bar has a spinner of its own, and gets no second."""
    from rich.live import Live
    from rich.spinner import Spinner

    if _bars:
        yield
        return
    picture, console = Spinner("dots", title), Console(file=stream)
    with Live(picture, console=console, transient=True, redirect_stdout=False):
        yield


@contextmanager
def _taking_the_line() -> Iterator[None]:
    _bars.append(None)
    try:
        yield
    finally:
        _bars.pop()
