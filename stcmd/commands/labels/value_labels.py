"""Defining, showing and removing value labels."""

from fnmatch import fnmatchcase

from stcmd.commands.labels.label import NOFIX
from stcmd.data.dataset import Dataset
from stcmd.data.files.atomic import writing
from stcmd.data.formats import macro_text
from stcmd.data.missing import MISSING
from stcmd.data.value_labels import define_labels
from stcmd.data.variable import check_name
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@command(
    "LAbel DEfine",
    "Define a value label: a text for each of some whole numbers",
    usage='lblname # "label" [# "label" ...]',
    options=[
        Option("Add", "add values to an existing label"),
        Option("MODify", 'add, change or (with "") remove values'),
        Option("replace", "define an existing label anew"),
        NOFIX,
    ],
    examples=['label define yesno 0 "No" 1 "Yes" .a "Refused"\nlabel list yesno'],
)
def label_define(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    name, *words = [piece.text for piece in split_pieces(call.arguments.body)] or [""]
    changing = options["add"] or options["modify"]
    if not name or len(words) % 2 or not (words or changing or options["replace"]):
        raise StataError(198, "invalid syntax", 'give a name and pairs of # "label"')
    check_name(name)
    if name in data.value_labels and not (changing or options["replace"]):
        raise StataError(110, f"label {name} already defined", "add modify or replace")
    texts = {} if options["replace"] else dict(data.value_labels.get(name, {}))
    for number, text in zip(words[::2], map(unquote, words[1::2]), strict=True):
        value = _labelled_value(unquote(number))
        if texts.get(value, text) != text and not (options["modify"] or options["replace"]):
            raise StataError(180, "invalid attempt to modify label", f"{number} has a label")
        texts[value] = text
    define_labels(data, name, {v: text for v, text in texts.items() if text}, not options["nofix"])


def _labelled_value(text: str) -> float:
    value = parse_number(text)
    if value is None:
        raise StataError(198, "invalid syntax", f"{text} is not a number", text)
    if value == MISSING or (value < MISSING and (value % 1 or not -(2**31) < value < 2**31 - 27)):
        raise StataError(198, f"may not label {text}", "only whole numbers and .a to .z", text)
    return value


def _label_names(data: Dataset, typed: str) -> list[str]:
    """The labels named, or all of them, newest first."""
    everything = list(reversed(data.value_labels))
    names = []
    for word in typed.split() or ["_all"]:
        found = [name for name in everything if word == "_all" or fnmatchcase(name, word)]
        if not found and word != "_all":
            raise StataError(111, f"value label {word} not found", did_you_mean(word, everything))
        names += found
    return names


@command(
    "LAbel List",
    "Show value labels",
    usage="[lblname ...]",
    stores={
        "r(k)": "the number of values in the last label shown",
        "r(min)": "its lowest nonmissing value",
        "r(max)": "its highest nonmissing value",
        "r(hasemiss)": "1 if it labels any of .a to .z",
    },
    examples=["sysuse auto\nlabel list"],
)
def label_list(workspace: Workspace, call: Call) -> None:
    for name in _label_names(workspace.data, call.arguments.body):
        texts = workspace.data.value_labels[name]
        workspace.out.line(f"{name}:")
        for value, text in sorted(texts.items()):
            workspace.out.line(result(f"{macro_text(value):>12} {text}"))
        numbers = [value for value in texts if value < MISSING]
        workspace.r = Results(
            {
                "k": len(texts),
                "hasemiss": len(numbers) < len(texts),
                "max": max(numbers, default=MISSING),
                "min": min(numbers, default=MISSING),
            }
        )


@command(
    "LAbel DIr",
    "List the names of the value labels",
    stores={"r(names)": "the names"},
    examples=["sysuse auto\nlabel dir"],
)
def label_dir(workspace: Workspace, call: Call) -> None:
    names = _label_names(workspace.data, "")
    for name in names:
        workspace.out.line(result(name))
    workspace.r = Results({"names": " ".join(names)})


@command(
    "LAbel drop",
    "Remove value labels",
    usage="lblname ...|_all",
    examples=["sysuse auto\nlabel drop _all"],
)
def label_drop(workspace: Workspace, call: Call) -> None:
    if not call.arguments.body:
        raise StataError(198, "invalid syntax", "name the labels to drop, or _all")
    for name in _label_names(workspace.data, call.arguments.body):
        workspace.data.value_labels.pop(name, None)
        workspace.data.changed = bool(workspace.data.names)


@command(
    "LAbel copy",
    "Copy a value label",
    usage="lblname newname",
    options=[Option("replace", "overwrite an existing label")],
    examples=['label define yesno 0 "No" 1 "Yes"\nlabel copy yesno agree'],
)
def label_copy(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, call.arguments.body.split()
    if len(words) != 2:
        raise StataError(198, "invalid syntax", "give an existing label and a new name")
    source = _label_names(data, words[0])
    if source != words[:1]:
        raise StataError(198, f"{words[0]} invalid name")
    check_name(words[1])
    if words[1] in data.value_labels and not call.options["replace"]:
        raise StataError(110, f"label {words[1]} already defined")
    define_labels(data, words[1], data.value_labels[words[0]])


@command(
    "LAbel save",
    "Write value labels to a do-file that defines them",
    usage="[lblname ...]",
    qualifiers="using",
    options=[Option("replace", "overwrite an existing file")],
    examples=["sysuse auto\nlabel save using labels"],
)
def label_save(workspace: Workspace, call: Call) -> None:
    if not call.arguments.using:
        raise StataError(100, "using required")
    lines = [
        f'label define {name} {macro_text(value)} `"{text}"\', modify\n'
        for name in _label_names(workspace.data, call.arguments.body)
        for value, text in sorted(workspace.data.value_labels[name].items())
    ]
    path = file_path(call.arguments.using, ".do")
    with writing(path, call.options["replace"]) as draft:
        draft.write_text("".join(lines), encoding="utf-8")
    workspace.out.line(f"file {path} saved")


@command(
    "numlabel",
    "Put the numbers in front of the texts of value labels, or take them away",
    usage="[lblname ...]",
    options=[
        Option("Add", "add the numbers"),
        Option("Remove", "remove them"),
        Option("Mask", "the prefix, in which # is the number", TEXT, default="#. "),
    ],
    examples=["sysuse auto\nnumlabel, add\nlabel list"],
)
def numlabel(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    if options["add"] == options["remove"]:
        raise StataError(198, "must specify either add or remove")
    for name in _label_names(data, call.arguments.body):
        texts = {}
        for value, text in data.value_labels[name].items():
            prefix = options["mask"].replace("#", macro_text(value))
            texts[value] = (prefix if options["add"] else "") + text.removeprefix(prefix)
        define_labels(data, name, texts)
