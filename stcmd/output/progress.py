"""The progress bar of long runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from rich.console import Console

from stcmd.output.text import harmless


@contextmanager
def progress_bar(stream: TextIO, title: str, total: int) -> Iterator[Callable[[], None]]:
    """A bar with the time left, which vanishes when the work is done."""
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(file=stream), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(harmless(title)), total=total)
        yield lambda: bar.advance(task)
