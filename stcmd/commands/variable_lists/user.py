"""vl create, modify, substitute and label: lists of your own."""

from stcmd.commands.variable_lists.factor_lists import expansion
from stcmd.commands.variable_lists.store import SYSTEM_LISTS, Lists
from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.workspace import Workspace
from stcmd.wording import counted

_SUM = "vlname = (varlist) | vlname [+|- (varlist) | vlname ...]"


@command(
    "vl CReate",
    "Make a list of variables, as a global macro",
    usage=_SUM,
    examples=["sysuse auto\nvl set\nvl create controls = vluncertain - (price)\nsum $controls"],
)
def vl_create(workspace: Workspace, call: Call) -> None:
    lists = Lists.of(workspace.data)
    name, formula = _definition(call)
    if name in lists.user:
        raise StataError(110, f"{name} already defined", "`vl modify` changes a list", name)
    lists.members[name] = _evaluated(formula, lists, workspace.data)
    lists.publish(workspace)
    size = counted(len(lists.members[name]), "variable")
    workspace.out.line(f"note: ${name} initialized with {size}.")


@command(
    "vl MODify",
    "Change a list of your own",
    usage=_SUM,
    examples=["sysuse auto\nvl create size = (weight length)\nvl modify size = size + (trunk)"],
)
def vl_modify(workspace: Workspace, call: Call) -> None:
    lists = Lists.of(workspace.data)
    name, formula = _definition(call)
    if lists.check_known(name) in lists.formulas:
        raise StataError(198, f"{name} is a factor-variable list", "`vl substitute` changes it")
    before = set(lists.members[name])
    after = lists.members[name] = _evaluated(formula, lists, workspace.data)
    lists.publish(workspace)
    added, removed = len(set(after) - before), len(before - set(after))
    if added or not removed:
        workspace.out.line(f"note: {counted(added, 'variable')} added to ${name}.")
    if removed:
        workspace.out.line(f"note: {counted(removed, 'variable')} removed from ${name}.")


@command(
    "vl SUBstitute",
    "Make a list with factor operators from other lists",
    usage="vlname = i.vlname c.vlname##i.vlname ...",
    notes="After the lists that it names have changed, `vl rebuild` brings it up to date.",
    examples=["sysuse auto\nvl set\nvl substitute terms = i.vlcategorical##c.vlcontinuous"],
)
def vl_substitute(workspace: Workspace, call: Call) -> None:
    lists = Lists.of(workspace.data)
    name, formula = _definition(call)
    if name in lists.members:
        raise StataError(110, f"{name} already defined", f"`vl drop {name}` first", name)
    lists.expansions.pop(name, None)
    lists.expansions[name] = expansion(formula, lists, workspace.data)
    lists.formulas[name] = formula
    lists.publish(workspace)


@command(
    "vl LABel",
    "Describe a list of your own, for vl dir",
    usage='vlname ["label"]',
    examples=['sysuse auto\nvl create size = (weight length)\nvl label size "How big"\nvl dir'],
)
def vl_label(workspace: Workspace, call: Call) -> None:
    lists = Lists.of(workspace.data)
    name, _, label = call.arguments.body.partition(" ")
    lists.labels.pop(lists.check_known(_own_name(name)), None)
    if unquote(label):
        lists.labels[name] = unquote(label)
    lists.publish(workspace)


def _own_name(name: str) -> str:
    check_macro_name(name, local=False)
    if name in SYSTEM_LISTS:
        raise StataError(198, f"{name} is a system list", "`vl move` changes those", name)
    if name.startswith("_"):
        raise StataError(198, f"{name} invalid name", culprit=name)
    return name


def _definition(call: Call) -> tuple[str, str]:
    if not (call.arguments.main and call.arguments.assigned):
        raise StataError(198, "invalid syntax", f"type {call.command.name} {call.command.usage}")
    return _own_name(call.arguments.main), call.arguments.assigned


def _evaluated(formula: str, lists: Lists, data: Dataset) -> list[str]:
    """The variables in a sum and difference of lists, from left to right."""
    pieces = split_pieces(_spaced(formula))
    signs = ["+", *(piece.text for piece in pieces[1::2])]
    if len(pieces) % 2 == 0 or set(signs) - {"+", "-"}:
        raise StataError(198, "invalid syntax", "join lists and (varlists) by + or -")
    chosen: dict[str, None] = {}
    for sign, piece in zip(signs, pieces[::2], strict=True):
        for variable in lists.variables_of(piece, data):
            if sign == "+":
                chosen[variable] = None
            else:
                chosen.pop(variable, None)
    return list(chosen)


def _spaced(formula: str) -> str:
    """Put spaces around the signs outside parentheses; inside, `-` makes a range."""
    return " ".join(
        piece.text.replace("+", " + ").replace("-", " - ") if piece.inside is None else piece.text
        for piece in split_pieces(formula)
    )
