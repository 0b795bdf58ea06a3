"""Matching typed options with declared ones, and the usual kinds of argument."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from stcmd.data.formats import parse_format
from stcmd.data.missing import MISSING
from stcmd.errors import StataError, did_you_mean
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption, unquote
from stcmd.language.parsing.numlists import parse_number, parse_numlist
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates

if TYPE_CHECKING:
    from stcmd.language.workspace import Workspace


def find_option(typed: TypedOption, declared: Sequence[Option]) -> tuple[Option, bool] | None:
    """The declared option that was meant, and whether it was typed with `no`."""
    for option in declared:
        if typed.argument is None:
            fits = option.argument is None or option.bare is not None
        else:
            fits = option.argument is not None
        # A few options are typed in capitals, as in `list, N`.
        if fits and (
            abbreviates(typed.name, option.spelling)
            or (typed.name.isupper() and typed.name == option.spelling)
            or any(abbreviates(typed.name, other) for other in option.other_spellings)
        ):
            return option, False
        if fits and option.negatable and abbreviates(typed.name, "no" + option.spelling):
            return option, True
    return None


def not_allowed(typed: TypedOption, declared: Sequence[Option] = ()) -> StataError:
    shown = typed.name if typed.argument is None else f"{typed.name}()"
    meant = next((option for option in declared if abbreviates(typed.name, option.spelling)), None)
    if meant is None:
        hint = did_you_mean(typed.name, [option.name for option in declared])
    elif meant.argument is None:
        hint = f"{meant.name} takes no argument"
    else:
        hint = f"it needs an argument: {meant.name}({meant.argument.placeholder})"
    return StataError(198, f"option {shown} not allowed", hint, typed.name)


def read_options(
    typed_options: Iterable[TypedOption],
    declared: Sequence[Option],
    workspace: Workspace,
    others: list[TypedOption] | None = None,
) -> dict[str, Any]:
    """Every declared option's value, by name. Undeclared ones go to `others`, or are refused."""
    values = {option.name: _unset(option) for option in declared}
    seen: set[str] = set()
    for typed in typed_options:
        found = find_option(typed, declared)
        if found is None:
            if others is None:
                raise not_allowed(typed, declared)
            others.append(typed)
            continue
        option, negated = found
        value = option_value(option, typed, workspace) if option.argument else not negated
        if option.repeatable:
            values[option.name].append(value)
        elif option.name in seen and option.bare is not None and typed.argument is None:
            continue  # as in `se(3) se`
        elif option.name in seen and values[option.name] not in (value, option.bare):
            raise StataError(198, not_allowed(typed).message, f"{option.name} is given twice")
        else:
            values[option.name] = value
        seen.add(option.name)
    for option in declared:
        if option.required and option.name not in seen:
            raise required_option(option)
    return values


def required_option(option: Option) -> StataError:
    return StataError(198, f"option {option.name}{'()' if option.argument else ''} required")


def _unset(option: Option) -> Any:
    if option.repeatable:
        return []
    return option.default if option.argument or option.negatable else False


def option_value(option: Option, typed: TypedOption, workspace: Workspace) -> Any:
    assert option.argument is not None
    if typed.argument is None:
        return option.bare
    try:
        return option.argument.read(typed.argument, workspace)
    except ValueError as error:
        message = f"option {option.name}() incorrectly specified"
        raise StataError(198, message, str(error), str(typed)) from None


def real(low: float = -MISSING, high: float = MISSING, exclusive: bool = False) -> Argument[float]:
    def read(text: str, workspace: Workspace) -> float:
        value = parse_number(text)
        if value is None or value >= MISSING:
            raise ValueError("it takes a number")
        if value < low or (exclusive and value == low):
            raise ValueError(f"it must be {'above' if exclusive else 'at least'} {low:g}")
        if value > high or (exclusive and value == high):
            raise ValueError(f"it must be {'below' if exclusive else 'at most'} {high:g}")
        return value

    return Argument("#", read, needs_no_data=True)


def integer(low: float = -(2**31), high: float = 2**31 - 1) -> Argument[int]:
    def read(text: str, workspace: Workspace) -> int:
        value = real(low, high).read(text, workspace)
        if value != int(value):
            raise ValueError("it takes a whole number")
        return int(value)

    return Argument("#", read, needs_no_data=True)


def choice(*spellings: str) -> Argument[str]:
    """One of some words, each with its abbreviation; reads as the full word."""
    names = [spelling.lower() for spelling in spellings]

    def read(text: str, workspace: Workspace) -> str:
        for spelling in spellings:
            if abbreviates(text, spelling):
                return spelling.lower()
        raise ValueError("it takes one of " + ", ".join(names))

    return Argument("|".join(names), read, needs_no_data=True)


def raw(placeholder: str) -> Argument[str]:
    """The argument as typed, for the command to read."""
    return Argument(placeholder, lambda text, workspace: text)


def _one_variable(text: str, workspace: Workspace) -> str:
    names = parse_varlist(text, workspace.data)
    if len(names) != 1:
        raise ValueError("it takes one variable")
    return names[0]


def _new_names(text: str, workspace: Workspace) -> list[str]:
    names = text.split()
    for i, name in enumerate(names):
        workspace.data.check_new_name(name)
        if name in names[:i]:
            raise StataError(110, f"variable {name} already defined", culprit=name)
    return names


def _new_name(text: str, workspace: Workspace) -> str:
    if len(text.split()) != 1:
        raise ValueError("it takes one new name")
    return _new_names(text, workspace)[0]


def _format(text: str, workspace: Workspace) -> str:
    parse_format(unquote(text))
    return unquote(text)


TEXT = Argument("text", lambda text, workspace: unquote(text))
VARNAME = Argument("varname", _one_variable)
VARLIST = Argument("varlist", lambda text, workspace: parse_varlist(text, workspace.data))
NEWVAR = Argument("newvar", _new_name)
NEWVARS = Argument("newvars", _new_names)
NUMLIST = Argument("numlist", lambda text, workspace: parse_numlist(text), needs_no_data=True)
FORMAT = Argument("%fmt", _format, needs_no_data=True)
LEVEL = Option("Level", "confidence level in percent; the default is `set level`", real(10, 99.99))


def one_of(options: Mapping[str, Any], *names: str) -> str | None:
    """Which of some rival options was given."""
    given = [name for name in names if options.get(name)]
    if len(given) > 1:
        raise StataError(198, f"options {given[0]} and {given[1]} may not be combined")
    return given[0] if given else None
