"""Checking a parsed command against its declaration, which gives the call that it runs with."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from stcmd.arrays import Array
from stcmd.data.grouping import Groups
from stcmd.data.variable import ALL_ROWS, Rows
from stcmd.errors import StataError, type_mismatch
from stcmd.language.declaration import By, Declaration, Form, Option, Varlist
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.evaluator import Scope
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.arguments import Arguments, TypedOption, parse_arguments, split_pieces
from stcmd.language.parsing.options import find_option, not_allowed, read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.sample import ByGroups, Sample, in_range, read_weights, weight_kind

if TYPE_CHECKING:
    from stcmd.language.dofiles.statements import Block
    from stcmd.language.workspace import Workspace

_Value = TypeVar("_Value")
_NO_ARGUMENTS = Arguments()
_QUOTED = re.compile(r'''`".*"'|"[^"]*"''')
_SINGLE_EQUALS = re.compile(r"[^=!~<>\s]\s*=(?!=)")


@dataclass(slots=True)
class Call:
    """One command as typed and checked."""

    workspace: Workspace
    command: Declaration
    line: str
    rest: str  # the line after the command's name
    arguments: Arguments = _NO_ARGUMENTS
    varlist: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    other_options: list[TypedOption] = field(default_factory=list)
    by: ByGroups | None = None
    block: Block | None = None

    def __getitem__(self, option: Option[_Value]) -> _Value:
        """The value of a declared option, with its type."""
        return self.options[option.name]

    @property
    def groups(self) -> Groups | None:
        return self.by.groups if self.by else None

    @property
    def level(self) -> float:
        return self.options.get("level") or self.workspace.settings.level

    def selected(self) -> Array:
        """The mask of rows that pass `if` and `in` and lie in the current by-group."""
        nobs, arguments = self.workspace.data.nobs, self.arguments
        rows = self.by.rows if self.by else ALL_ROWS
        if arguments.range is not None:
            rows = in_range(arguments.range, nobs)
        mask = np.zeros(nobs, dtype=bool)
        if arguments.condition is None:
            mask[rows] = True
        else:
            mask[rows] = numeric(evaluate_column(arguments.condition, self.scope(rows))) != 0
        return mask

    def scope(self, rows: Rows) -> Scope:
        return Scope(self.workspace, rows, self.groups)

    def sample(self, needed: list[str] | None = None) -> Sample:
        """The selected rows that have a positive weight and no missing value in `needed`."""
        mask = self.selected()
        rows = self.by.rows if self.by else ALL_ROWS
        for name in needed or []:
            mask[rows] &= ~self.workspace.data[name].is_missing(rows)
        if self.arguments.weight is None:
            return Sample(mask)
        typed, expression = self.arguments.weight
        kind = weight_kind(typed, self.command.weights)
        values = numeric(evaluate_column(expression, self.scope(np.flatnonzero(mask))))
        return read_weights(mask, kind, expression, values)


def bind(
    command: Declaration,
    line: str,
    rest: str,
    workspace: Workspace,
    by: ByGroups | None,
    block: Block | None = None,
) -> Call:
    if by and command.by is By.NO:
        raise StataError(190, f"{command.name} may not be combined with by")
    if command.form is Form.RAW:
        return Call(workspace, command, line, rest, _NO_ARGUMENTS, [], {}, [], by, block)
    arguments = check_syntax(command, rest)
    if by and arguments.range is not None:
        raise StataError(190, "'in' may not be combined with 'by'")
    varlist = _varlist(command.varlist, arguments.main, workspace) if command.varlist else []
    others: list[TypedOption] = []
    options = read_options(arguments.options, command.options, workspace, others)
    if arguments.weight and not (by and by.rows.start):
        announce_default_weight(arguments.weight[0], command.weights, workspace)
    return Call(workspace, command, line, rest, arguments, varlist, options, others, by, block)


def check_syntax(command: Declaration, rest: str) -> Arguments:
    """Parse the arguments and refuse what the command does not take. Needs no data."""
    alone = command.replays and all(piece.text != ":" for piece in split_pieces(rest))
    arguments = parse_arguments(rest, prefix=command.form is Form.PREFIX and not alone)
    qualifiers = {"if": arguments.condition, "in": arguments.range, "using": arguments.using}
    for word, text in qualifiers.items():
        if text is not None and word not in command.qualifiers.split():
            raise StataError(
                101, f"{'in range' if word == 'in' else word} not allowed", culprit=word
            )
        if text == "":
            raise StataError(198, "invalid syntax", f"something must follow `{word}`", word)
    if "=" in (arguments.condition or ""):
        _refuse_single_equals(command, arguments.condition or "")
    if command.assignment and arguments.assigned is None and "==" in arguments.main:
        raise StataError(198, "== invalid name", "one = assigns; == compares", "==")
    if arguments.weight:
        weight_kind(arguments.weight[0], command.weights)
    if command.assignment and arguments.assigned == "" and arguments.condition:
        raise StataError(111, "if not found", "an expression must follow the =", "if")
    if command.assignment and not arguments.assigned:
        raise StataError(100, "=exp required")
    if not command.assignment and command.varlist and arguments.assigned is not None:
        raise StataError(101, "=exp not allowed")
    if arguments.body and not (command.varlist or command.usage):
        raise StataError(101, "varlist not allowed", culprit=arguments.body)
    for typed in arguments.options:
        if not command.other_options and find_option(typed, command.options) is None:
            raise not_allowed(typed, command.options)
    return arguments


def _refuse_single_equals(command: Declaration, condition: str) -> None:
    """`if x = 1`, which to Stata is a condition and then an assignment."""
    if _SINGLE_EQUALS.search(_QUOTED.sub('""', condition)):
        hint = "write == to compare"
        if command.name in ("count", "list", "summarize", "tabulate"):
            raise StataError(101, "=exp not allowed", hint)
        raise StataError(198, "invalid syntax", hint)


def _varlist(rule: Varlist, text: str, workspace: Workspace) -> list[str]:
    data = workspace.data
    if not text and rule.all_by_default:
        return [variable.name for variable in data if not (rule.numeric and variable.is_string)]
    if not text and rule.fewest:
        raise StataError(100, "varlist required")
    names = parse_varlist(text, data, rule.time_series) if text else []
    check_variable_count(len(names), rule.fewest, rule.most)
    for name in names if rule.numeric else []:
        if data[name].is_string:
            raise type_mismatch(data[name].why_not_numeric())
    return names


def check_variable_count(
    count: int, fewest: int, most: int | None, noun: str = "variables"
) -> None:
    if count < fewest:
        raise StataError(102, f"too few {noun} specified")
    if most is not None and count > most:
        raise StataError(103, f"too many {noun} specified")


def announce_default_weight(typed: str, allowed: Sequence[str], workspace: Workspace) -> None:
    if "weight".startswith(typed):
        words = {"a": "analytic", "f": "frequency", "p": "sampling", "i": "importance"}
        workspace.out.line(f"({words[allowed[0][0]]} weights assumed)")
