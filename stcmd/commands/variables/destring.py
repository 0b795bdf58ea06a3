"""destring and tostring."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.grouping import level_codes
from stcmd.data.missing import MISSING
from stcmd.data.notes import set_characteristics
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Varlist
from stcmd.language.parsing.arguments import parse_arguments, split_pieces, unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import FORMAT, NEWVARS, read_options
from stcmd.language.workspace import Workspace
from stcmd.wording import counted


def _read_ignored(text: str, workspace: Workspace) -> str:
    """The characters in `"$,"`, in `$ ,` or in `"$" ","`."""
    if '"' not in text:
        return text.replace(" ", "")
    typed = parse_arguments(text)
    known = [Option("ASChars", "as characters"), Option("ILLEGAL", "invalid Unicode too")]
    illegal = "\ufffd" * read_options(typed.options, known, workspace)["illegal"]
    return "".join(unquote(piece.text) for piece in split_pieces(typed.body)) + illegal


_TARGETS = [
    Option("Generate", "put the results into new variables", NEWVARS),
    Option("replace", "convert the variables themselves"),
]
NUMBER_OPTIONS = [
    Option("Ignore", "remove these characters first", Argument('"chars"', _read_ignored), ""),
    Option("force", "make what is not a number missing"),
    Option("float", "store fractions as float, not double"),
    Option("percent", "remove % signs and, if there are any, divide by 100"),
    Option("dpcomma", "read a comma as the decimal point"),
]


@command(
    "destring",
    "Turn numbers that are stored as text into numbers",
    varlist=Varlist(all_by_default=True),
    options=[*_TARGETS, *NUMBER_OPTIONS],
    examples=['set obs 1\ngenerate price = "1,200"\ndestring price, replace ignore(",")'],
)
def destring(workspace: Workspace, call: Call) -> None:
    for source, new_name in _conversions(call):
        destring_variable(workspace, source, new_name, call.options)


def destring_variable(
    workspace: Workspace, source: Variable, new_name: str | None, options: dict[str, Any]
) -> None:
    """Convert into `new_name`, or in place, and say what happened."""
    out, refusal = workspace.out, "no generate" if new_name else "no replace"
    if not source.is_string:
        out.line(f"{source.name} already numeric; {refusal}")
        return
    levels, codes = level_codes(source)
    present = set("".join(levels))
    unwanted = options["ignore"] + "%" * options["percent"]
    removed = [character for character in dict.fromkeys(unwanted) if character in present]
    numbers = _read_numbers(levels, "".join(removed), options["dpcomma"])
    finding = _finding(removed, bool(np.isnan(numbers).any()), options)
    if np.isnan(numbers).any() and not options["force"]:
        out.line(f"{source.name}: {finding}; {refusal}")
        out.hint(f'hint: {source.name} holds "{levels[np.isnan(numbers)][0]}"')
        return
    if options["percent"] and "%" in removed:
        numbers = np.where(numbers < MISSING, numbers / 100, numbers)
    numbers = np.where(np.isnan(numbers), MISSING, numbers)
    if options["float"]:
        numbers = Variable.of(source.name, numbers, "float").doubles()
    storage = integer_type(numbers) or ("float" if options["float"] else "double")
    made = Variable.of(source.name, numbers[codes], storage, source.label)
    _store(workspace, replace(made, format="%10.0g"), new_name)
    action = f"{new_name} generated" if new_name else "replaced"
    out.line(f"{source.name}: {finding}; {action} as {storage}")
    if missing := np.count_nonzero(made.is_missing()):
        out.line(f"({counted(missing, 'missing value')} generated)")
    if any(t.isdecimal() and x < MISSING and int(t) != x for t, x in _large(levels, numbers)):
        out.hint(
            f"warning: {source.name} holds whole numbers too long for {storage}; digits are lost"
        )


def _large(texts: Array, numbers: Array) -> Iterator[tuple[str, float]]:
    large = numbers >= 2**24
    return zip(texts[large].tolist(), numbers[large].tolist(), strict=True)


def _read_numbers(texts: Array, removed: str, decimal_comma: bool) -> Array:
    """The numbers, with NaN for a text that is none."""
    changes: dict[str, str | None] = {",": ".", ".": "?"} if decimal_comma else {}
    table = str.maketrans(changes | dict.fromkeys(removed))
    cleaned = (t if t.strip() == "." else t.translate(table) for t in texts.tolist())
    numbers = (parse_number(text.strip() or ".") if text.isascii() else None for text in cleaned)
    return np.array([np.nan if number is None else number for number in numbers])


def _finding(removed: list[str], unreadable: bool, options: dict[str, Any]) -> str:
    if unreadable and options["ignore"]:
        return "contains characters not specified in ignore()"
    if unreadable:
        return "contains nonnumeric characters"
    if removed:
        shown = " ".join("space" if character == " " else character for character in removed)
        return f"character{'s' * (len(removed) > 1)} {shown} removed"
    return "all characters numeric"


@command(
    "tostring",
    "Turn numbers into text",
    varlist=Varlist(1),
    options=[
        *_TARGETS,
        Option("force", "convert even if digits are lost"),
        Option("Format", "the format; the default is %12.0g", FORMAT),
        Option("Usedisplayformat", "use each variable's display format"),
    ],
    examples=["sysuse auto\ntostring mpg, generate(code) format(%03.0f)"],
)
def tostring(workspace: Workspace, call: Call) -> None:
    out, options = workspace.out, call.options
    if options["format"] and options["usedisplayformat"]:
        raise StataError(198, "options format() and usedisplayformat may not be combined")
    for source, new_name in _conversions(call):
        refusal = "no generate" if new_name else "no replace"
        if source.is_string:
            out.line(f"{source.name} already string; {refusal}")
            continue
        format = source.format if options["usedisplayformat"] else options["format"] or "%12.0g"
        levels, codes = level_codes(source)
        texts = [format_value(value, format).strip() for value in levels.tolist()]
        reversible = list(map(parse_number, texts)) == levels.tolist()
        if not (reversible or options["force"]):
            out.line(f"{source.name} cannot be converted reversibly; {refusal}")
            continue
        made = Variable.of(source.name, np.array(texts, dtype=object)[codes], label=source.label)
        _store(workspace, made, new_name)
        was = f"{new_name} generated as" if new_name else f"{source.name} was {source.storage} now"
        out.line(f"{was} {made.storage}")
        if not reversible:
            out.line(f"{new_name or source.name} was forced to string; some loss of information")


def _conversions(call: Call) -> list[tuple[Variable, str | None]]:
    """Each variable, with the name of its new twin if it gets one."""
    new_names = call.options["generate"]
    if new_names and call.options["replace"]:
        raise StataError(198, "options generate and replace are mutually exclusive")
    if not (new_names or call.options["replace"]):
        raise StataError(198, "must specify either generate or replace option")
    if new_names and len(new_names) != len(call.varlist):
        message = "number of variables in varlist must equal number of variables in generate()"
        raise StataError(198, message)
    data = call.workspace.data
    return [(data[name], new_names and new_names[i]) for i, name in enumerate(call.varlist)]


def _store(workspace: Workspace, converted: Variable, new_name: str | None) -> None:
    data = workspace.data
    if new_name:
        data.add(replace(converted, name=new_name))
        set_characteristics(data, new_name, data.characteristics.get(converted.name, {}))
    else:
        data.put(converted)
