"""aorder, move and renpfix, which order and rename replaced; and the community's renvars."""

from collections.abc import Callable
from typing import Any

from stcmd.commands.variables.order import natural_order
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.expressions.evaluator import evaluate_scalar
from stcmd.language.parsing.options import TEXT, integer, one_of, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.parsing.words import split_words
from stcmd.language.workspace import Workspace


@command(
    "aorder",
    "Move variables to the front, in alphabetical order",
    varlist=Varlist(all_by_default=True),
    examples=["sysuse auto\naorder\nds"],
)
def aorder(workspace: Workspace, call: Call) -> None:
    workspace.data.reorder([*sorted(call.varlist, key=natural_order), *workspace.data.names])
    workspace.data.changed = bool(call.varlist)


@command(
    "move",
    "Move the first variable to the place of the second",
    varlist=Varlist(2, 2),
    examples=["sysuse auto\nmove foreign price\nds"],
)
def move(workspace: Workspace, call: Call) -> None:
    names, (moved, target) = workspace.data.names, call.varlist
    place = names.index(target)
    names.remove(moved)
    workspace.data.reorder([*names[:place], moved, *names[place:]])
    workspace.data.changed = True


@command(
    "renpfix",
    "Change or remove the start of variable names",
    usage="old [new]",
    examples=["sysuse auto\nrenpfix m car_m\nds"],
)
def renpfix(workspace: Workspace, call: Call) -> None:
    words = split_words(call.arguments.body)
    if len(words) not in (1, 2):
        raise StataError(198, "invalid syntax", "type renpfix old [new]")
    old, new = words[0], "".join(words[1:])
    names = parse_varlist(old + "*", workspace.data)
    workspace.data.rename({name: new + name.removeprefix(old) for name in names})


def _pair(text: str) -> tuple[str, str]:
    words = split_words(text)
    if len(words) not in (1, 2):
        raise StataError(198, "invalid syntax", "give the old text, and perhaps a new one", text)
    return words[0], "".join(words[1:])


_CHANGES: dict[str, Callable[[str, Any], str]] = {
    "upper": lambda name, _: name.upper(),
    "lower": lambda name, _: name.lower(),
    "prefix": lambda name, text: text + name,
    "postfix": lambda name, text: name + text,
    "suffix": lambda name, text: name + text,
    "presub": lambda n, t: n.replace(*_pair(t), 1) if n.startswith(_pair(t)[0]) else n,
    "postsub": lambda n, t: _pair(t)[1].join(n.rsplit(_pair(t)[0], n.endswith(_pair(t)[0]))),
    "subst": lambda name, text: name.replace(*_pair(text)),
    "predrop": lambda name, count: name[count:],
    "postdrop": lambda name, count: name[:-count],
    "trim": lambda name, count: name[:count],
    "trimend": lambda name, count: name[-count:],
}


@command(
    "renvars",
    "Rename several variables, by a list or by one rule",
    usage="[varlist] [\\ newnames]",
    options=[
        Option("Upper", "make the names upper case"),
        Option("Lower", "make them lower case"),
        Option("PREFix", "put this before them", TEXT),
        Option("POSTFix", "put this after them", TEXT),
        Option("SUFFix", "the same", TEXT),
        Option("PRESub", "replace a start", raw("old [new]")),
        Option("POSTSub", "replace an end", raw("old [new]")),
        Option("SUBst", "replace a text wherever it occurs", raw("old [new]")),
        Option("PREDrop", "remove the first # characters", integer(1)),
        Option("POSTDrop", "remove the last # characters", integer(1)),
        Option("TRim", "keep the first # characters", integer(1)),
        Option("TRIMEnd", "keep the last # characters", integer(1)),
        Option("Map", "a string expression in which @ is the old name", raw("exp")),
        Option("Display", "show each change"),
        Option("test", "only show the changes"),
    ],
    examples=["sysuse auto\nrenvars price mpg, prefix(car_)\nrenvars make turn \\ model circle"],
)
def renvars(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    typed, _, listed = call.arguments.body.replace("/", "\\").partition("\\")
    old = parse_varlist(typed, data) if typed.strip() else data.names
    rule, new = one_of(options, *_CHANGES, "map"), listed.split()
    if bool(rule) == bool(new) or (new and len(new) != len(old)):
        raise StataError(198, "invalid syntax", "give one new name for each old one, or one rule")
    if rule == "map":
        new = [str(evaluate_scalar(workspace, options[rule].replace("@", f'"{n}"'))) for n in old]
    elif rule:
        new = [_CHANGES[rule](name, options[rule]) for name in old]
    names = dict(zip(old, new, strict=True))
    (data.copy() if options["test"] else data).rename(names)
    for name in old if options["display"] or options["test"] else ():
        workspace.out.line(f"{name:>20} -> {names[name]}")
