"""split."""

import re

import numpy as np

from stcmd.commands.variables.destring import NUMBER_OPTIONS, destring_variable
from stcmd.data.grouping import distinct
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import integer, raw
from stcmd.language.parsing.words import split_words
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.names import names_in_columns


@command(
    "split",
    "Split a string variable into parts",
    varlist=Varlist(1, 1),
    qualifiers="if in",
    options=[
        Option("Generate", "the stub of the new names; by default the old name", raw("stub")),
        Option("Parse", "the separators; by default blanks", raw("strings"), default=""),
        Option("Limit", "create at most # variables", integer(1)),
        Option("NOTrim", "keep the blanks around the original"),
        Option("destring", "turn the parts into numbers where possible"),
        *NUMBER_OPTIONS,
    ],
    stores={"r(k_new)": "the number of new variables", "r(varlist)": "their names"},
    examples=["sysuse auto\nsplit make, generate(word) limit(2)"],
)
def split(workspace: Workspace, call: Call) -> None:
    data, options, source = workspace.data, call.options, workspace.data[call.varlist[0]]
    if not source.is_string:
        raise StataError(107, "not possible with numeric variable")
    if not options["destring"] and any(options[option.name] for option in NUMBER_OPTIONS):
        raise StataError(198, "options for converting to numbers require option destring")
    separators = split_words(options["parse"])
    levels, codes = distinct(np.where(call.selected(), source.values, ""))
    parts = _parts(levels.tolist(), list(filter(None, separators)) or [" "], not options["notrim"])
    longest = max(map(len, parts), default=0)
    if not longest:
        raise no_observations()
    stub = options["generate"] or source.name
    names = [f"{stub}{i + 1}" for i in range(min(longest, options["limit"] or longest))]
    for i, name in enumerate(names):
        texts = np.array([words[i] if i < len(words) else "" for words in parts], dtype=object)
        data.add(Variable.of(name, texts[codes]))
    verb = "born" if options["destring"] else "created"
    workspace.out.line(f"variable{'s' * (len(names) > 1)} {verb} as string: ")
    workspace.out.table(names_in_columns(names, workspace.out.linesize))
    for name in names if options["destring"] else []:
        destring_variable(workspace, data[name], None, options)
    workspace.r = Results(
        {"k_new": len(names), "nvars": str(len(names)), "varlist": " ".join(names)}
    )


def _parts(texts: list[str], separators: list[str], trim: bool) -> list[list[str]]:
    longest_first = sorted(separators, key=len, reverse=True)
    pattern = re.compile(
        "|".join(" +" if trim and s == " " else re.escape(s) for s in longest_first)
    )
    parts = (pattern.split(text.strip(" ") if trim else text) for text in texts)
    return [words if words[-1] else words[:-1] for words in parts]
