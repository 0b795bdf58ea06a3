"""The extended macro functions: what follows the colon in `local name : function`."""

import re
from collections.abc import Callable
from functools import partial

from stcmd.errors import StataError, did_you_mean
from stcmd.language.dofiles.macro_functions import data, lists, session, text
from stcmd.language.expressions.display_items import display_text
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

_Function = Callable[[Workspace, str], str]
_NAME = re.compile(r"\s*([res](?=\()|\w*)")
_FUNCTIONS: dict[str, _Function] = {
    "word": text.word,
    "piece": text.piece,
    "subinstr": text.subinstr,
    "copy": text.copy,
    "LENgth": text.length_in_bytes,
    "strlen": text.length_in_bytes,
    "ustrlen": text.length_in_characters,
    "udstrlen": text.length_in_columns,
    "DIsplay": display_text,
    "list": lists.list_function,
    "Type": data.storage_type,
    "Format": data.display_format,
    "VARiable": data.variable_label,
    "VALue": data.value_label,
    "data": data.data_label,
    "SORTedby": data.sorted_by,
    "LABel": data.label,
    "char": data.characteristic,
    "permname": data.free_name,
    "dir": session.directory,
    "pwd": session.working_folder,
    "ENVironment": session.environment,
    "all": session.all_names,
    **{kind: partial(session.result_names, kind) for kind in "res"},
    **{
        side + part: partial(session.matrix_names, side, part)
        for side in ("row", "col")
        for part in ("names", "fullnames", "eq", "sof", "numb")
    },
}
_SHORT_FORMS = {
    "rown": "rownames",
    "coln": "colnames",
    "rowf": "rowfullnames",
    "colf": "colfullnames",
}


def find_macro_function(typed: str) -> tuple[_Function, str]:
    """The function that the text names, and its arguments."""
    name = _NAME.match(typed)[1]  # type: ignore[index]
    arguments = typed.lstrip()[len(name) :].strip()
    if name not in _FUNCTIONS and _SHORT_FORMS.get(name[:4], "").startswith(name or "?"):
        name = _SHORT_FORMS[name[:4]]
    for spelling, function in _FUNCTIONS.items():
        if abbreviates(name, spelling):
            return function, arguments
    hint = did_you_mean(name, map(str.lower, _FUNCTIONS)) or "stcmd has no such macro function"
    raise StataError(101, f"{name} not allowed", hint, name)


def macro_function(workspace: Workspace, typed: str) -> str:
    function, arguments = find_macro_function(typed)
    return function(workspace, arguments)
