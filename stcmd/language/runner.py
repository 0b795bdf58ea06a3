"""The little of the interpreter that commands in general may use."""

from collections.abc import Iterable
from typing import Protocol

from stcmd.language.dofiles.invocation import Invocation
from stcmd.language.dofiles.statements import Block
from stcmd.language.sample import ByGroups


class Runner(Protocol):
    """Commands that steer the run itself, such as loops, take `Interpreter.of(workspace)`."""

    invocations: list[Invocation]  # the do-files and programs now running, the innermost last

    @property
    def invocation(self) -> Invocation: ...

    def execute(self, text: str, by: ByGroups | None = None, block: Block | None = None) -> None:
        """Run one command whose macros are expanded."""

    def run_lines(
        self, lines: Iterable[str], source: str = "", echo: bool = False, nostop: bool = False
    ) -> None:
        """Run do-file text."""
