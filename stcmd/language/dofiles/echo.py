"""Showing a do-file's commands as Stata's log does."""

from collections.abc import Sequence

from stcmd.language.dofiles.blocks import flatten
from stcmd.language.dofiles.statements import Block, Statement
from stcmd.output.text import Span
from stcmd.output.transcript import Transcript, Writer


def echo_lines(out: Transcript, typed: Sequence[str], prompt: str = ". ") -> None:
    """Lines after the first, and what is past the line size, start with `> `."""
    out.finish_line()
    for line in typed:
        text = prompt + line.expandtabs()
        while len(text) > out.linesize:
            out.line(Span(text[: out.linesize], "input"))
            text = "> " + text[out.linesize :]
        out.line(Span(text, "input"), end="")  # which keeps the space after a lone dot
        out.line()
        prompt = "> "


def echo_numbered(out: Transcript, block: Block, number: int) -> None:
    """The body of a loop or program. A comment or blank line uses up no number."""
    prompt = f"{number:3d}. "
    for statement in flatten(block):
        echo_lines(out, statement.typed, prompt)
        number += bool(statement.text and statement.typed)
        prompt = f"{number:3d}. " if statement.text else ". "


def echo_to_logs(out: Transcript, statement: Statement) -> None:
    """A log holds the commands even where the screen does not, as at the prompt."""
    if out.logs and statement.text:
        screen, out.screen = out.screen, Writer(None)
        try:
            out.line()
            for each in (statement, *(flatten(statement.block) if statement.block else ())):
                echo_lines(out, each.typed)
        finally:
            out.screen = screen
