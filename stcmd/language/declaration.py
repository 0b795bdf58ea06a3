"""How a command declares its syntax. Validation, help, completion and --check all read this.

Capitals mark the shortest abbreviation, as in Stata's `syntax`: "ONeway", "noAnova".
A name without capitals cannot be abbreviated.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stcmd.language.binding import Call
    from stcmd.language.workspace import Workspace


def abbreviates(typed: str, spelling: str) -> bool:
    capitals = [i + 1 for i, letter in enumerate(spelling) if letter.isupper()]
    return len(typed) >= max(capitals, default=len(spelling)) and spelling.lower().startswith(typed)


@dataclass(frozen=True)
class Argument:
    """What an option takes in parentheses. `read` may raise ValueError for a bad one."""

    placeholder: str
    read: Callable[[str, Workspace], Any]
    needs_no_data: bool = False  # so --check can read it


@dataclass(frozen=True)
class Option:
    """Without an argument an option reads True or False; with one, its value or `default`."""

    spelling: str
    help: str
    argument: Argument | None = None
    default: Any = None
    bare: Any = None  # if set, the argument may be left out, and this is the value
    negatable: bool = False  # [no]name: True, False, or `default` when neither is typed
    repeatable: bool = False  # reads as a list
    required: bool = False

    @property
    def name(self) -> str:
        return self.spelling.lower()


@dataclass(frozen=True)
class Varlist:
    fewest: int = 0
    most: int | None = None
    numeric: bool = False
    all_by_default: bool = False
    time_series: bool = False  # L.x and its kin are allowed


class Form(Enum):
    STANDARD = "standard"  # the parts of command.lark
    PREFIX = "prefix"  # such parts, a colon, and a command
    RAW = "raw"  # the command reads `call.rest` itself


class By(Enum):
    NO = "no"
    EACH_GROUP = "each group"  # run once per group, under a heading; `call.sample()` narrows
    SILENT_GROUPS = "each group, without headings"
    OWN = "own"  # run once, with `call.groups`
    INNER = "inner"  # a prefix that hands `by` on to its command


@dataclass(frozen=True)
class Command:
    """One command or subcommand ("LAbel VARiable"), and the function that runs it."""

    spelling: str
    summary: str
    run: Callable[[Workspace, Call], None]
    usage: str = ""  # what follows the name in help, without the qualifiers and options
    form: Form = Form.STANDARD
    varlist: Varlist | None = None  # if None, the command reads its `usage` from `call.arguments`
    assignment: bool = False  # `= exp` is required
    qualifiers: str = ""  # any of "if in using"
    weights: Sequence[str] = ()  # the first is what `[weight=]` means
    by: By = By.NO
    options: Sequence[Option] = ()
    other_options: bool = False  # undeclared options go to `call.other_options`
    atomic: bool = True  # False for commands that run other commands or never touch data
    takes_block: bool = False  # lines in braces or up to `end` may follow; see `call.block`
    # For --check: raises if the text after the name is wrong whatever the data hold.
    # A command that runs another returns that one's text.
    check: Callable[[str], str | None] | None = None
    notes: str = ""
    stores: Mapping[str, str] = field(default_factory=dict)
    examples: Sequence[str] = ()  # each runs alone, so it starts by loading sample data

    @property
    def name(self) -> str:
        return self.spelling.lower()


DECLARED: dict[str, Command] = {}
_Run = Callable[["Workspace", "Call"], None]


def command(spelling: str, summary: str, **syntax: Any) -> Callable[[_Run], _Run]:
    """Declare a command. `spelling` must be a literal: the registry finds it without importing."""

    def declare(run: _Run) -> _Run:
        DECLARED[spelling] = Command(spelling, summary, run, **syntax)
        return run

    return declare
