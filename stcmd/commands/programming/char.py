"""char: named texts that are saved with a variable or with the data."""

import re

from stcmd.data.notes import set_characteristics
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Syntax
from stcmd.language.parsing.arguments import unquote
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_TARGET = re.compile(r"\s*(?:(\w+)\[(\w*)\])?(.*)", re.DOTALL)
_SYNTAX: Syntax = {
    "form": Form.RAW,
    "examples": ['sysuse auto\nchar mpg[unit] miles\nchar list mpg[]\ndisplay "`mpg[unit]\'"'],
}
_SETTING = "varname[name] [text] | _dta[name] [text]"


def _read(workspace: Workspace, call: Call) -> tuple[str, str, str]:
    """The variable or `_dta`, the characteristic's name, and the text after them."""
    owner, name, text = _TARGET.match(call.rest).groups("")  # type: ignore[union-attr]
    return owner if owner in ("", "_dta") else workspace.data[owner].name, name, text.strip()


@command("char", "Set or remove a characteristic", usage=_SETTING, shared=_SYNTAX)
@command("char define", "Set or remove a characteristic", usage=_SETTING, shared=_SYNTAX)
def char(workspace: Workspace, call: Call) -> None:
    owner, name, text = _read(workspace, call)
    if not name:
        raise StataError(198, "invalid syntax", "write char varname[name] text")
    if name == "omit" and owner != "_dta":
        workspace.out.hint(f"note: factor terms ignore {owner}[omit]; write ib#.{owner}")
    set_characteristics(workspace.data, owner, {name: unquote(text)})


@command("char List", "List characteristics", usage="[varname[[name]]]", shared=_SYNTAX)
def char_list(workspace: Workspace, call: Call) -> None:
    wanted, wanted_name, rest = _read(workspace, call)
    if rest:
        raise StataError(198, "invalid syntax", "write char list varname[]")
    for owner, known in workspace.data.characteristics.items():
        for name, text in known.items():
            if wanted in ("", owner) and wanted_name in ("", name):
                workspace.out.line(f"  {f'{owner}[{name}]:':<30}", result(text))
