"""ds and lookfor: finding variables."""

from fnmatch import fnmatchcase

from stcmd.commands.inspecting.description import variable_table
from stcmd.data.dataset import Dataset
from stcmd.data.storage import is_storage_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import integer, raw
from stcmd.language.parsing.words import abbreviates, split_words
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.names import names_in_columns

_PROPERTIES = ("Type", "Format", "VARLabel", "VALLabel", "Char")
_STORES = {"r(varlist)": "the variables found"}


@command(
    "ds",
    "List the names of variables, chosen by name or property",
    varlist=Varlist(all_by_default=True),
    options=[
        Option(
            "not", "leave out the varlist, or with an argument what has()", raw("spec"), bare="*"
        ),
        Option("Alpha", "sort the names"),
        Option("Detail", "show types, formats and labels too"),
        Option("Varwidth", "abbreviate names to # characters", integer(5, 32), default=12),
        Option("skip", "blanks between the columns", integer(1, 10), default=2),
        Option("has", "only those with a type, format, varlabel, vallabel or char", raw("spec")),
        Option("INSEnsitive", "match the patterns of has() and not() in any case"),
    ],
    notes="A spec is `type numeric`, `type string`, `type byte int`, or one of the other "
    "properties followed by any patterns: `format %t*`, `varlabel *weight*`, `vallabel`.",
    stores=_STORES,
    examples=["sysuse auto\nds, has(type numeric)\nds make price, not"],
)
def ds(workspace: Workspace, call: Call) -> None:
    data, options, out = workspace.data, call.options, workspace.out
    names = call.varlist
    if options["not"] == "*":
        names = [name for name in data.names if name not in call.varlist]
    for spec, wanted in ((options["has"], True), (options["not"], False)):
        if spec not in (None, "*"):
            any_case = options["insensitive"]
            names = [name for name in names if _has(data, data[name], spec, any_case) == wanted]
    if options["alpha"]:
        names = sorted(names)
    if options["detail"]:
        _describe(workspace, names)
    else:
        out.table(names_in_columns(names, out.linesize, options["varwidth"], options["skip"]))
    workspace.r = Results({"varlist": " ".join(names)})


@command(
    "lookfor",
    "Find variables whose name or label holds any of some words",
    usage="word [word ...]",
    stores=_STORES,
    examples=["sysuse auto\nlookfor weight length"],
)
def lookfor(workspace: Workspace, call: Call) -> None:
    words = split_words(call.arguments.body.lower())
    if not words:
        raise StataError(198, "nothing to look for")
    names = [
        variable.name
        for variable in workspace.data
        if any(word in variable.name.lower() or word in variable.label.lower() for word in words)
    ]
    _describe(workspace, names)
    workspace.r = Results({"varlist": " ".join(names)})


def _describe(workspace: Workspace, names: list[str]) -> None:
    if names:
        workspace.out.line()
        workspace.out.table(variable_table(workspace.data, names, workspace.out.linesize))


def _has(data: Dataset, variable: Variable, spec: str, any_case: bool) -> bool:
    typed, *patterns = split_words(spec) or [""]
    kind = next((name.lower() for name in _PROPERTIES if abbreviates(typed, name)), None)
    if kind is None:
        hint = "it starts with one of " + ", ".join(_PROPERTIES).lower()
        raise StataError(198, f"invalid has() or not() option: {spec}", hint)
    if kind == "type":
        return any(_has_type(variable, word) for word in patterns)
    texts = {
        "format": [variable.format],
        "varlabel": [variable.label],
        "vallabel": [variable.value_label],
        "char": list(data.characteristics.get(variable.name, {})),
    }[kind]
    fold = str.lower if any_case else str
    return any(fnmatchcase(fold(text), fold(p)) for text in texts for p in patterns or ["?*"])


def _has_type(variable: Variable, word: str) -> bool:
    if abbreviates(word, "STRing") or abbreviates(word, "NUMeric"):
        return variable.is_string == word.startswith("s")
    if word == "str#":
        return variable.is_string and variable.storage != "strL"
    if is_storage_type(word):
        return variable.storage == word
    return variable.storage in [f"str{width}" for width in parse_integers(word)]
