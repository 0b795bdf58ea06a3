"""syntax: checking a program's arguments against a description, and putting them into locals."""

import re

import numpy as np

from stcmd.commands.programming.lists import written_out
from stcmd.data.formats import macro_text
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call, announce_default_weight, check_variable_count
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.expressions.syntax_tree import parse_expression
from stcmd.language.parsing.arguments import (
    Arguments,
    TypedOption,
    parse_arguments,
    split_pieces,
    unquote,
)
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import NumlistRule
from stcmd.language.parsing.options import integer, not_allowed, real
from stcmd.language.parsing.program_syntax import Description, Element, read_description
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates, string_end
from stcmd.language.sample import in_range, weight_kind
from stcmd.language.workspace import Workspace

_BOUND = re.compile(r"[<>]=?\s*[-+.\deE]+")


def _check_description(rest: str) -> None:
    read_description(rest)


@command(
    "syntax",
    "Check a program's arguments against a description, and put the parts into locals",
    usage="[varlist | namelist | anything] [if] [in] [using] [=exp] [weights] [, options]",
    form=Form.RAW,
    check=_check_description,
    notes="Brackets mark what is optional, and capitals an option's shortest abbreviation. An "
    "option takes integer, real, numlist, string, varlist, varname, namelist, name, passthru or "
    "cilevel; * collects the other options in `options'.",
    examples=[
        "program show\n    syntax varlist(numeric) [if] [, Times(real 1)]\n"
        "    display \"`varlist' `times'\"\nend\nsysuse auto\nshow mp pri, t(2)"
    ],
)
def syntax(workspace: Workspace, call: Call) -> None:
    description = read_description(call.rest)
    typed = workspace.macros.locals.get("0", "")
    try:
        found = _match(description, parse_arguments(typed), typed, workspace)
    except StataError as error:
        error.command = f"{workspace.interpreter.invocation.program} {typed}".strip()
        raise
    for name, text in found.items():
        workspace.macros.set_local(name, text)


def _match(
    description: Description, arguments: Arguments, typed: str, workspace: Workspace
) -> dict[str, str]:
    leading = description.parts.get("list")
    text = arguments.main
    clauses = {"if": arguments.condition, "in": arguments.range, "using": arguments.using}
    clauses["exp"] = arguments.assigned
    if leading and leading.word == "anything" and leading.has("equalok"):
        text, clauses["exp"] = arguments.body, None
    if leading and leading.word == "anything" and leading.has("everything"):
        text, clauses = _before_options(typed), dict.fromkeys(clauses)
    if text and leading is None:
        raise StataError(101, "varlist not allowed", culprit=text)
    found = _leading_list(leading, text, workspace) if leading else {}
    for word, clause in clauses.items():
        found |= _clause(word, description.parts.get(word), clause, workspace)
    if description.weights:
        found = {"weight": "", "exp": ""} | found
    if arguments.weight:
        allowed = list(description.weights)
        found["weight"] = weight_kind(arguments.weight[0], allowed)
        announce_default_weight(arguments.weight[0], allowed, workspace)
        bare = any(element.bare for element in description.weights.values())
        found["exp"] = "= " * (not bare) + arguments.weight[1]
    return found | _options(description, list(arguments.options), workspace)


def _before_options(typed: str) -> str:
    commas = (piece.start for piece in split_pieces(typed) if piece.text == ",")
    return typed[: next(commas, None)].strip()


def _clause(
    word: str, element: Element | None, text: str | None, workspace: Workspace
) -> dict[str, str]:
    title = {"in": "in range", "exp": "=exp"}.get(word, word)
    if element is None:
        if text is not None:
            raise StataError(101, f"{title} not allowed", culprit=word)
        return {}
    if text is None:
        if not element.optional:
            raise StataError(100, f"{title} required")
        return {word: ""}
    if not text:
        raise StataError(198, "invalid syntax", f"something must follow {title}")
    if word == "in":
        rows = in_range(text, workspace.data.nobs)
        text = f"{rows.start + 1}/{rows.stop}" if "/" in text else str(rows.stop)
    elif word == "using" and element.bare:
        text = unquote(text)
    elif word != "using":
        parse_expression(text)
    return {word: text if element.bare else f"{'=' if word == 'exp' else word} {text}"}


def _leading_list(element: Element, text: str, workspace: Workspace) -> dict[str, str]:
    kind = element.word
    local = element.setting("name") or {"any": "anything", "nam": "namelist"}.get(
        kind[:3], "varlist"
    )
    if not text and not element.optional:
        title = element.setting("id") or ("something" if kind == "anything" else kind)
        raise StataError(
            100, f"{title.replace('newvar', 'var').replace('varname', 'varlist')} required"
        )
    if kind == "anything":
        return {local: text}
    if kind.startswith("newvar"):
        return _new_variables(element, text, workspace)
    if not text and kind == "varlist" and element.setting("default") != "none":
        wanted = [v.name for v in workspace.data if _has_wanted_type(element, v)]
        return {local: " ".join(wanted)}
    return {local: " ".join(_names(kind, element, text, workspace)) if text else ""}


def _new_variables(element: Element, text: str, workspace: Workspace) -> dict[str, str]:
    typed = parse_new_variables(text, workspace.data)
    if text:
        _check_count(element.word, element, len(typed))
    types = [storage or workspace.settings.type for storage, _ in typed]
    names = [name for _, name in typed]
    for storage, name in zip(types, names, strict=True) if element.has("GENerate") else []:
        blank = np.nan if storage in NUMERIC_TYPES else ""
        workspace.data.add(Variable.of(name, np.full(workspace.data.nobs, blank), storage))
    return {"varlist": " ".join(names), "typlist": " ".join(types)}


def _names(kind: str, element: Element, text: str, workspace: Workspace) -> list[str]:
    """The words of a varlist, varname, newvarlist, namelist or name."""
    data = workspace.data
    if kind.startswith("name"):
        names = text.split()
        for name in names:
            (check_macro_name if element.has("local") else check_name)(name)
    elif kind.startswith("new"):
        names = [name for _, name in parse_new_variables(text, data)]
    else:
        operators = element.has("fv") or element.has("ts")
        names = written_out(text, workspace) if operators else parse_varlist(text, data)
        for name in names:
            if name in data and not _has_wanted_type(element, data[name]):
                what = "string" if data[name].is_string else "numeric"
                message = f"{what} variables not allowed in varlist;\n{name} is a {what} variable"
                raise StataError(109, message, culprit=name)
    _check_count(kind, element, len(names))
    return names


def _has_wanted_type(element: Element, variable: Variable) -> bool:
    return not element.has("NUMeric" if variable.is_string else "STRing")


def _limit(element: Element, name: str) -> int | None:
    typed = element.setting(name)
    if typed is not None and not typed.isdecimal():
        raise StataError(197, "invalid syntax", f"{name}= takes a whole number", typed)
    return None if typed is None else int(typed)


def _check_count(kind: str, element: Element, count: int) -> None:
    most = 1 if kind.endswith("name") else _limit(element, "max")
    noun = "names" if kind.startswith("name") else "variables"
    check_variable_count(count, _limit(element, "min") or 0, most, noun)


def _options(
    description: Description, typed: list[TypedOption], workspace: Workspace
) -> dict[str, str]:
    found: dict[str, str] = {}
    for element in description.options:
        name = element.word.lower()
        if element.detail is None:
            found |= _switch(element, typed)
            continue
        given = next(
            (o for o in typed if o.argument is not None and abbreviates(o.name, element.word)), None
        )
        if given:
            typed.remove(given)
        if not (given and given.argument) and not element.optional:
            raise StataError(198, f"option {name}() required")
        try:
            found[name] = _argument(element, given.argument or "" if given else "", workspace)
        except ValueError as error:
            message = f"option {name}() incorrectly specified"
            raise StataError(198, message, str(error), str(given)) from None
        except StataError as error:
            error.message = (
                f"{name}() invalid -- {error.message}"
                if element.kind == "numlist"
                else f"{error.message}\n(error in option {name}())"
            )
            raise
    if description.takes_other_options:
        return found | {"options": " ".join(map(str, typed))}
    if typed:
        raise not_allowed(typed[0])
    return found


def _switch(element: Element, typed: list[TypedOption]) -> dict[str, str]:
    """`noCONStant` fills the local `constant`, and `NOCONStant` the local `noconstant`."""
    spelling = element.word
    is_negative = spelling.startswith("no") and len(spelling) > 2
    name = spelling.lower()[2 * is_negative :]
    given = [o for o in typed if o.argument is None and abbreviates(o.name, spelling)]
    if not given and not element.optional:
        raise StataError(198, f"option {spelling.lower()} required")
    opposite = [o for o in typed if o.argument is None and abbreviates(o.name, spelling[2:])]
    for option in given or (opposite if is_negative else []):
        typed.remove(option)
    return {name: spelling.lower() if given else ""}


def _argument(element: Element, text: str, workspace: Workspace) -> str:
    kind = element.kind
    if kind == "cilevel":
        return macro_text(
            real(10, 99.99).read(text, workspace) if text else workspace.settings.level
        )
    if kind in ("integer", "real"):
        if text and not (kind == "real" and text == "."):
            (integer() if kind == "integer" else real()).read(text, workspace)
        return text or "".join(element.flags[1:2])
    if not text:
        return ""
    if kind == "passthru":
        return f"{element.word.lower()}({text})"
    if kind == "string":
        return text if element.has("asis") or string_end(text, 0) != len(text) else unquote(text)
    if kind != "numlist":
        return " ".join(_names(kind, element, text, workspace))
    flags = ("ASCending", "DESCending", "INTeger", "MISSingokay", "sort")
    rule = NumlistRule(
        _limit(element, "min") or 1,
        _limit(element, "max"),
        " ".join(_BOUND.findall(element.detail or "")),
        **{flag.lower(): element.has(flag) for flag in flags},
    )
    return " ".join(map(macro_text, rule.read(text)))
