"""Writing lists out in full: unab, numlist and levelsof."""

import re
from operator import ne

import numpy as np

from stcmd.data.formats import macro_text
from stcmd.data.grouping import level_codes
from stcmd.data.matrix import Matrix
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call, check_variable_count
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax, Varlist
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.numlists import NumlistRule, parse_number
from stcmd.language.parsing.options import TEXT, integer, raw
from stcmd.language.parsing.varlists import parse_terms, parse_varlist
from stcmd.language.parsing.words import compound_quoted, next_word
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_LIMITS = [
    Option("min", "the fewest allowed", integer(0), 1),
    Option("max", "the most allowed", integer(0)),
]
_UNAB: Syntax = {
    "usage": "name : varlist",
    "options": [*_LIMITS, Option("name", "what an error calls the list", TEXT)],
}


def written_out(text: str, workspace: Workspace) -> list[str]:
    """A varlist with full names. Terms with operators are checked, and stay as typed."""
    words: list[str] = []
    plain, at, text = "", 0, re.sub(r"\.\s+", ".", text)  # `i. year` is one term
    while True:
        word = next_word(text, at, bind=True)
        at = word.end
        if word.typed and not set(word.typed) & set(".#"):
            plain += f" {word.typed}"
            continue
        words += parse_varlist(plain, workspace.data)
        if not word.typed:
            return words
        parse_terms(word.typed, workspace.data)
        words, plain = [*words, word.typed], ""


@command(
    "unab",
    "Put the full names of a varlist into a local",
    examples=['sysuse auto\nunab names : m*\ndisplay "`names\'"'],
    shared=_UNAB,
)
@command(
    "fvunab",
    "Like unab, with factor terms allowed",
    examples=["sysuse auto\nfvunab names : m* i.rep78"],
    shared=_UNAB,
)
@command(
    "tsunab",
    "Like unab, with time-series operators allowed",
    examples=["sysuse auto\ngenerate t = _n\ntsset t\ntsunab names : L(1/2).mpg"],
    shared=_UNAB,
)
def unab(workspace: Workspace, call: Call) -> None:
    name, colon, text = (part.strip() for part in call.arguments.body.partition(":"))
    if not colon:
        raise StataError(198, "invalid syntax", "write unab name : varlist")
    check_macro_name(name)
    factors, series = call.command.name == "fvunab", call.command.name == "tsunab"
    try:
        names = (
            written_out(text, workspace) if factors else parse_varlist(text, workspace.data, series)
        )
        if not text and call.options["min"]:
            raise StataError(100, "varlist required")
        check_variable_count(len(names), call.options["min"], call.options["max"])
    except StataError as error:
        if call.options["name"]:
            error.message = f"{call.options['name']}:  {error.message}"
        raise
    workspace.macros.set_local(name, " ".join(names))


@command(
    "numlist",
    "Write a list of numbers out in full",
    usage='"numlist"',
    options=[
        Option("ASCending", "require ascending order"),
        Option("DESCending", "require descending order"),
        Option("INTeger", "require whole numbers"),
        Option("MISSingokay", "allow missing values"),
        Option("Range", "bounds such as >0 <=10", raw("bounds"), ""),
        Option("sort", "sort the result"),
        *_LIMITS,
    ],
    stores={"r(numlist)": "the numbers"},
    examples=['numlist "1/3 10(5)20"\ndisplay "`r(numlist)\'"'],
)
def numlist(workspace: Workspace, call: Call) -> None:
    options = dict(call.options)
    rule = NumlistRule(options.pop("min"), options.pop("max"), options.pop("range"), **options)
    numbers = rule.read(unquote(call.arguments.body))
    workspace.r = Results({"numlist": " ".join(map(macro_text, numbers))})


@command(
    "levelsof",
    "List the distinct values of a variable",
    varlist=Varlist(1, 1),
    qualifiers="if in",
    options=[
        Option("Clean", "leave out the quotes around strings"),
        Option("Local", "also put the list into this local", raw("name")),
        Option("MISSing", "include missing values"),
        Option("Separate", "what stands between the values; a space by default", TEXT, " "),
        Option("matcell", "store the frequencies in this matrix", raw("name")),
        Option("matrow", "store the values in this matrix", raw("name")),
    ],
    stores={"r(levels)": "the values", "r(r)": "how many they are", "r(N)": "rows used"},
    examples=["sysuse auto\nlevelsof rep78, local(records)"],
)
def levelsof(workspace: Workspace, call: Call) -> None:
    variable, options = workspace.data[call.varlist[0]], call.options
    sample = call.sample([] if options["missing"] else call.varlist)
    levels, codes = level_codes(variable, sample.rows)
    if not variable.is_string:
        words = [macro_text(level) for level in levels.tolist()]
        _warn_of_rounding(workspace, variable, levels.tolist(), words)
    elif options["matrow"]:
        raise StataError(198, "option matrow() not allowed with a string variable")
    else:
        words = [text if options["clean"] else compound_quoted(text) for text in levels]
    text = (options["separate"] or " ").join(words)
    columns = {options["matcell"]: np.bincount(codes), options["matrow"]: levels}
    for name in filter(None, columns):
        check_name(name)
    if options["local"]:
        check_macro_name(options["local"])
        workspace.macros.set_local(options["local"], text)
    for name in filter(None, columns if words else []):
        workspace.matrices[name] = Matrix.of(columns[name][:, None])
    if text:
        workspace.out.line(text)
    workspace.r = Results({"N": sample.count, "r": len(words), "levels": text})


def _warn_of_rounding(
    workspace: Workspace, variable: Variable, levels: list[float], words: list[str]
) -> None:
    """As in Stata, a loop's `if x == level` passes over the values that their text misses."""
    if inexact := sum(map(ne, map(parse_number, words), levels)):
        cure = (
            f"compare {variable.name} with float() of each"
            if variable.storage == "float"
            else "`egen group()` numbers them exactly"
        )
        workspace.out.hint(
            f"note: as text, {counted(inexact, 'value')} of {variable.name} "
            f"will not equal the stored number; {cure}"
        )
