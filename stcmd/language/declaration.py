"""How a command declares its syntax. Validation, help, completion and --check all read this.

Capitals mark the shortest abbreviation, as in Stata's `syntax`: "ONeway", "noAnova".
A name without capitals cannot be abbreviated.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar, overload

from stcmd.language.workspace import Workspace

_Value = TypeVar("_Value", covariant=True)
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class Argument(Generic[_Value]):
    """What an option takes in parentheses. `read` may raise ValueError for a bad one."""

    placeholder: str
    read: Callable[[str, Workspace], _Value]
    needs_no_data: bool = False  # so --check can read it


@dataclass(frozen=True)
class Option(Generic[_Value]):
    """Without an argument an option reads True or False; with one, its value or `default`.

    `call[OPTION]` gives that value with its type.
    """

    spelling: str
    help: str
    argument: Argument | None = None
    default: Any = None
    bare: Any = None  # if set, the argument may be left out, and this is the value
    negatable: bool = False  # [no]name: True, False, or `default` when neither is typed
    repeatable: bool = False  # reads as a list
    required: bool = False
    other_spellings: tuple[str, ...] = ()  # older or looser names that Stata also takes

    if TYPE_CHECKING:  # the type of the value follows from how the option is declared

        @overload
        def __init__(self: Option[bool], spelling: str, help: str) -> None: ...
        @overload
        def __init__(
            self: Option[_Read | None], spelling: str, help: str, argument: Argument[_Read]
        ) -> None: ...
        @overload
        def __init__(
            self: Option[_Read], spelling: str, help: str, argument: Argument[_Read], default: _Read
        ) -> None: ...
        @overload
        def __init__(
            self: Option[list[_Read]],
            spelling: str,
            help: str,
            argument: Argument[_Read],
            *,
            repeatable: Literal[True],
        ) -> None: ...
        @overload
        def __init__(
            self: Option[Any],
            spelling: str,
            help: str,
            argument: Argument | None = ...,
            default: Any = ...,
            bare: Any = ...,
            negatable: bool = ...,
            repeatable: bool = ...,
            required: bool = ...,
        ) -> None: ...
        def __init__(self, *arguments: Any, **named: Any) -> None: ...

    @property
    def name(self) -> str:
        return self.spelling.lower()

    def also(self, *spellings: str) -> Option[_Value]:
        return replace(self, other_spellings=spellings)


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
class Declaration:
    """One command, subcommand ("LAbel VARiable") or plot type."""

    spelling: str
    summary: str
    usage: str = ""  # what follows the name in help, without the qualifiers and options
    form: Form = Form.STANDARD
    varlist: Varlist | None = None  # if None, the command reads its `usage` from `call.arguments`
    replays: bool = False  # a prefix that may stand alone, to show its last results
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


class Syntax(TypedDict, total=False):
    """The optional fields of a Declaration, as keyword arguments."""

    usage: str
    form: Form
    varlist: Varlist | None
    replays: bool
    assignment: bool
    qualifiers: str
    weights: Sequence[str]
    by: By
    options: Sequence[Option]
    other_options: bool
    atomic: bool
    takes_block: bool
    check: Callable[[str], str | None] | None
    notes: str
    stores: Mapping[str, str]
    examples: Sequence[str]
