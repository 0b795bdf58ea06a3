"""Declaring a command: its syntax, and the function that runs it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Unpack

from stcmd.language.binding import Call
from stcmd.language.declaration import Declaration, Syntax
from stcmd.language.workspace import Workspace

Run = Callable[[Workspace, Call], None]


@dataclass(frozen=True, kw_only=True)
class Command(Declaration):
    run: Run


DECLARED: dict[str, Command] = {}


def command(
    spelling: str, summary: str, shared: Syntax | None = None, **own: Unpack[Syntax]
) -> Callable[[Run], Run]:
    """Declare a command. `spelling` must be a literal: the registry finds it without importing.

    `shared` is syntax that several commands have in common; `own` adds to it or overrides it.
    """
    syntax: Syntax = {**(shared or Syntax()), **own}

    def declare(run: Run) -> Run:
        DECLARED[spelling] = Command(spelling, summary, run=run, **syntax)
        return run

    return declare
