"""Macro functions that describe the data."""

from itertools import chain, count

from stcmd.data.formats import macro_text
from stcmd.data.variable import Variable, check_name
from stcmd.errors import StataError
from stcmd.language.dofiles.macro_functions.text import matched
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

_LABEL = r"l(?:a|ab|abe|abel)?\b\s*(.*)"


def _variable(workspace: Workspace, text: str) -> Variable:
    if not text.strip():
        raise StataError(198, "nothing found where name expected")
    names = parse_varlist(text, workspace.data)
    if len(names) != 1:
        raise StataError(103, "too many variables specified", culprit=text)
    return workspace.data[names[0]]


def storage_type(workspace: Workspace, text: str) -> str:
    return _variable(workspace, text).storage


def display_format(workspace: Workspace, text: str) -> str:
    return _variable(workspace, text).format


def variable_label(workspace: Workspace, text: str) -> str:
    return _variable(workspace, matched(_LABEL, text, "variable label varname")[1]).label


def value_label(workspace: Workspace, text: str) -> str:
    return _variable(workspace, matched(_LABEL, text, "value label varname")[1]).value_label


def data_label(workspace: Workspace, text: str) -> str:
    matched(_LABEL, text, "data label")
    return workspace.data.label


def sorted_by(workspace: Workspace, text: str) -> str:
    return " ".join(workspace.data.sorted_by)


def label(workspace: Workspace, text: str) -> str:
    """The text for a value; the value itself if it has none, unless `strict`."""
    pattern = r"(?:\((.*?)\)\s*|(\w+)\s+)([^\s,]+)(?:\s+(\d+))?\s*(,\s*strict)?"
    usage = "label labelname #, or : label (varname) #"
    variable, name, typed, width, strict = matched(pattern, text, usage).groups()
    name = name or _variable(workspace, variable).value_label
    labels = workspace.data.value_labels.get(name, {})
    if typed == "maxlength":
        return str(max(map(len, labels.values()), default=0))
    value = parse_number(typed)
    if value is None:
        raise StataError(198, "invalid syntax", f"write : {usage}", typed)
    return labels.get(value, "" if strict else macro_text(value))[: int(width) if width else None]


def characteristic(workspace: Workspace, text: str) -> str:
    owner, name = matched(r"(\w+)\[(\w*)\]", text, "char varname[name]").groups()
    owner = owner if owner == "_dta" else _variable(workspace, owner).name
    known = workspace.data.characteristics.get(owner, {})
    return known.get(name, "") if name else " ".join(known)


def free_name(workspace: Workspace, text: str) -> str:
    pattern = r"(\w+)\s*(?:,\s*l\w*\((\d+)\))?"
    name, typed_length = matched(pattern, text, "permname name [, length(#)]").groups()
    length = int(typed_length or 32)
    endings = chain([""], map(str, count(1)))
    names = (name[: length - len(ending)] + ending for ending in endings)
    free = next(name for name in names if name not in workspace.data)
    check_name(free)
    return free
