"""fvset: the base level that a factor has unless a command names another."""

from collections.abc import Sequence

from stcmd.data.dataset import Dataset
from stcmd.data.factors import SET_BASE
from stcmd.data.notes import set_characteristics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Varlist
from stcmd.language.parsing.options import choice
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_RULES = choice("default", "first", "last", "FREQuent", "none")


def _set_base(data: Dataset, names: Sequence[str], rule: str) -> None:
    for name in names:
        set_characteristics(data, name, {**data.characteristics.get(name, {}), SET_BASE: rule})


@command(
    "fvset Base",
    "Choose the base level of factors",
    usage="#|default|first|last|frequent|none varlist",
    examples=["sysuse auto\nfvset base 3 rep78\nregress mpg i.rep78\nfvset report"],
)
def base(workspace: Workspace, call: Call) -> None:
    typed, _, names = call.arguments.body.partition(" ")
    try:
        rule = typed if typed.isdecimal() else _RULES.read(typed, workspace)
    except ValueError as error:
        raise StataError(198, f"invalid base {typed}", str(error), typed) from None
    if not names:
        raise StataError(100, "varlist required")
    rule = {"default": "", "frequent": "freq"}.get(rule, rule)
    _set_base(workspace.data, parse_varlist(names, workspace.data), rule)


@command("fvset clear", "Forget those choices", varlist=Varlist(1))
def clear(workspace: Workspace, call: Call) -> None:
    _set_base(workspace.data, call.varlist, "")


@command("fvset REPort", "List them", varlist=Varlist(all_by_default=True))
def report(workspace: Workspace, call: Call) -> None:
    workspace.out.line("Variable      Base")
    for name in call.varlist:
        if rule := workspace.data.characteristics.get(name, {}).get(SET_BASE):
            workspace.out.line(f"{name:<13} ", result(rule))
