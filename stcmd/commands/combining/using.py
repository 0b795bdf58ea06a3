"""What merge, append and joinby do alike with a second data set."""

from dataclasses import replace
from typing import Any

from stcmd.data.dataset import Dataset
from stcmd.data.notes import notes_of, set_characteristics, set_notes
from stcmd.data.storage import common_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.workspace import Workspace

NOLABEL = Option("NOLabel", "do not copy value labels from the file")
NONOTES = Option("NONOTEs", "do not copy notes from the file")
FORCE = Option("force", "where a string meets a number, take the file's values as missing")


def typed_using(call: Call) -> str:
    if not call.arguments.using:
        raise StataError(100, "using required")
    return call.arguments.using


def align_types(workspace: Workspace, using: Dataset, force: bool, keys: list[str]) -> None:
    """Give each variable that both data sets have one type that holds the values of both."""
    data = workspace.data
    for theirs in [variable for variable in using if variable.name in data]:
        ours = data[theirs.name]
        if ours.is_string != theirs.is_string:
            theirs = _forced(workspace, ours, theirs, force, ours.name in keys)
        storage = common_type(ours.storage, theirs.storage)
        if storage != ours.storage:
            workspace.out.line(
                f"(variable {ours.name} was {ours.storage}, now {storage} "
                "to accommodate using data's values)"
            )
            data.put(ours.recast(storage))
        using.put(theirs.recast(storage))


def _forced(
    workspace: Workspace, ours: Variable, theirs: Variable, force: bool, is_key: bool
) -> Variable:
    clash = f"variable {ours.name} is {ours.storage} in master but {theirs.storage} in using data"
    cure = "`destring` or `tostring` gives both the same kind"
    if is_key:
        raise StataError(106, f"key {clash}", cure)
    if not force:
        raise StataError(106, clash, cure + "; the option force makes the file's values missing")
    workspace.out.line(
        f"(note: variable {ours.name} was {theirs.storage} in the using data, "
        f"but will be {ours.storage} now)"
    )
    return replace(ours, values=ours.missing_values(len(theirs.values)))


def copy_descriptions(workspace: Workspace, using: Dataset, options: dict[str, Any]) -> None:
    """Copy the value labels, characteristics and notes that the data in memory lack."""
    data = workspace.data
    for name, texts in {} if options.get("nolabel") else using.value_labels.items():
        if name in data.value_labels:
            workspace.out.line(f"(label {name} already defined)")
        else:
            data.value_labels[name] = texts
    for owner, theirs in using.characteristics.items():
        if owner == "_dta" or owner in using:
            notes = notes_of(data, owner)
            for text in () if options.get("nonotes") else notes_of(using, owner).values():
                if text not in notes.values():
                    notes[max(notes, default=0) + 1] = text
            others = {name: text for name, text in theirs.items() if not name.startswith("note")}
            set_characteristics(data, owner, others | data.characteristics.get(owner, {}))
            set_notes(data, owner, notes)
