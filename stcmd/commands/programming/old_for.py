"""for, the loop of Stata 6 and 7."""

import re

from stcmd.data.dataset import Dataset
from stcmd.data.formats import macro_text
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.parsing.new_names import parse_new_variables
from stcmd.language.parsing.numlists import parse_numlist
from stcmd.language.parsing.options import read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import abbreviates, split_words
from stcmd.language.workspace import Workspace

_LIST = re.compile(r"\s*(?:(\S+)\s+in\s+)?(\w+)\s+(.*)")
_NEXT_COMMAND = re.compile(r'\\(?=(?:[^"]*"[^"]*")*[^"]*$)')  # outside quotes
_OPTIONS = [Option("noHeader", "do not show each command"), Option("Dryrun", "only show them")]


def _items(kind: str, text: str, data: Dataset) -> list[str]:
    if abbreviates(kind, "VARlist"):
        return parse_varlist(text, data)
    if abbreviates(kind, "NEWlist"):
        return [name for _, name in parse_new_variables(text, data)]
    if abbreviates(kind, "NUMlist"):
        return [macro_text(number) for number in parse_numlist(text)]
    if abbreviates(kind, "ANYlist"):
        return split_words(text)
    raise StataError(198, f"{kind} invalid list type", "it is var, new, num or any", kind)


@command(
    "for",
    "Repeat commands with X, Y, Z standing for the items of lists",
    usage="[id in] var|new|num|any list [\\ ...] : command [\\ command ...]",
    form=Form.RAW,
    options=_OPTIONS,
    atomic=False,
    examples=["sysuse auto\nfor var price mpg: generate log_X = ln(X)"],
)
def for_(workspace: Workspace, call: Call) -> None:
    head, _, body = call.rest.partition(":")
    head, _, typed = head.partition(",")
    options, lists = read_options(parse_options(typed), _OPTIONS, workspace), {}
    for default, text in zip("XYZABCDEF", head.split("\\"), strict=False):
        if not (found := _LIST.fullmatch(text)) or not body.strip():
            raise StataError(198, "invalid syntax", "type, say, for var a b: summarize X")
        lists[found[1] or default] = _items(found[2], found[3], workspace.data)
    if len({len(items) for items in lists.values()}) > 1:
        raise StataError(198, "lists have unequal numbers of elements")
    ids = re.compile("|".join(map(re.escape, lists)))
    for place in range(len(next(iter(lists.values())))):
        for text in _NEXT_COMMAND.split(body):
            line = ids.sub(lambda found, at=place: lists[found[0]][at], text).strip()
            if not options["noheader"]:
                workspace.out.line()
                workspace.out.line(f"->  {line}")
            if not options["dryrun"]:
                workspace.interpreter.execute(line)
