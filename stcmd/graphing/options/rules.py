"""Graph options as tables of rules. Unlike other options they may repeat, and apply in turn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeVar

from stcmd.errors import StataError
from stcmd.language.command import DECLARED
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import (
    TypedOption,
    parse_arguments,
    parse_options,
)
from stcmd.language.parsing.options import find_option, not_allowed, raw
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

Target = TypeVar("Target")
Typed = str | Iterable[TypedOption] | None
Edit = Callable[[Any, str, Workspace], Any]


class UnknownStyle(Exception):
    """A name of a colour, size or the like that we do not have. The default is used."""


@dataclass(frozen=True)
class Rule:
    """An option, and how it changes a part of the graph. Without `edit` it is one that we lack."""

    option: Option
    edit: Edit | None


def changed(target: Target, path: str, value: Any) -> Target:
    """A copy with the field at a dotted path set."""
    name, _, deeper = path.partition(".")
    value = changed(getattr(target, name), deeper, value) if deeper else value
    return replace(target, **{name: value})  # type: ignore[type-var]


def sets(spelling: str, help: str, argument: Argument, *paths: str) -> Rule:
    def edit(target: Any, text: str, workspace: Workspace) -> Any:
        value = argument.read(text, workspace)
        return reduce(lambda result, path: changed(result, path, value), paths, target)

    return Rule(Option(spelling, help, argument), edit)


def flag(spelling: str, help: str, path: str, value: Any = True) -> Rule:
    return Rule(Option(spelling, help), lambda target, *_: changed(target, path, value))


def edits(spelling: str, help: str, placeholder: str, edit: Edit, path: str = "") -> Rule:
    rule = Rule(Option(spelling, help, raw(placeholder)), edit)
    return within(path, [rule])[0] if path else rule


def lacks(spellings: str) -> list[Rule]:
    """Purely cosmetic options that we do not have."""
    return [Rule(Option(spelling, ""), None) for spelling in spellings.split()]


def within(path: str, rules: Iterable[Rule]) -> list[Rule]:
    """The same rules, for a part of the target."""

    def deeper(edit: Edit) -> Edit:
        def edit_part(target: Any, text: str, workspace: Workspace) -> Any:
            part = reduce(getattr, path.split("."), target)
            return changed(target, path, edit(part, text, workspace))

        return edit_part

    return [Rule(rule.option, rule.edit and deeper(rule.edit)) for rule in rules]


def nests(spelling: str, help: str, rules: Sequence[Rule], path: str = "") -> Rule:
    """An option whose argument is more options."""
    return edits(spelling, help, "options", lambda t, text, w: apply(w, t, text, rules), path)


def documented(*tables: Iterable[Rule]) -> list[Option]:
    """The options of these rules, for a declaration's help."""
    options = {rule.option.name: rule.option for table in tables for rule in table if rule.edit}
    return [option for option in options.values() if option.help]


def typed_options(typed: Typed) -> list[TypedOption]:
    return list(parse_options(typed) if isinstance(typed, str) else typed or ())


def rule_for(typed: TypedOption, rules: Sequence[Rule]) -> Rule | None:
    for rule in rules:
        if rule.edit is None and abbreviates(typed.name, rule.option.spelling):
            return rule
        if rule.edit and find_option(typed, [rule.option]):
            return rule
    return None


def take(
    workspace: Workspace, target: Target, typed: Typed, rules: Sequence[Rule]
) -> tuple[Target, list[TypedOption]]:
    """Apply the options that these rules know, and return the others."""
    others = []
    for option in typed_options(typed):
        rule = rule_for(option, rules)
        if rule is None:
            others.append(option)
        elif rule.edit is None:
            remark(workspace, f"stcmd lacks the graph option {option}; drawn without it")
        else:
            try:
                target = rule.edit(target, option.argument or "", workspace)
            except UnknownStyle:
                remark(workspace, f"stcmd lacks the style in {option}; the default is used")
            except ValueError as error:
                message = f"option {rule.option.name}() incorrectly specified"
                raise StataError(198, message, str(error), str(option)) from None
    return target, others


def apply(workspace: Workspace, target: Target, typed: Typed, rules: Sequence[Rule]) -> Target:
    """Apply options, and refuse any that these rules do not know."""
    target, others = take(workspace, target, typed, rules)
    if others:
        raise not_allowed(others[0], [rule.option for rule in rules if rule.edit])
    return target


def check_options(
    typed: Iterable[TypedOption], declared: Sequence[Option], rules: Sequence[Rule]
) -> None:
    """For --check: refuse an option that is neither declared nor in the rules."""
    for option in typed:
        if not (find_option(option, declared) or rule_for(option, rules)):
            raise not_allowed(option, [*declared, *documented(rules)])


def option_check(spelling: str, *tables: Sequence[Rule]) -> Callable[[str], None]:
    """The `check` of a command whose other options go to these rules."""
    rules = [rule for table in tables for rule in table]
    return lambda rest: check_options(
        parse_arguments(rest).options, DECLARED[spelling].options, rules
    )


class Remarks(set[str]):
    """What has been said about the graph in the making, so that by() does not repeat it."""


def remark(workspace: Workspace, text: str) -> None:
    said = workspace.state(Remarks)
    if text not in said:
        said.add(text)
        workspace.out.hint(f"note: {text}")
