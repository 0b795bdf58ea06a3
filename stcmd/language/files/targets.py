"""What the commands that write data files share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.files.atomic import writing
from stcmd.data.missing import MISSING
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.declaration import Argument, Option
from stcmd.language.files.paths import file_path
from stcmd.language.files.sources import is_address
from stcmd.language.parsing.arguments import parse_arguments, unquote
from stcmd.language.parsing.options import integer, read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.workspace import Workspace

REPLACE = Option("replace", "overwrite the file if it exists")


def target_path(typed: str, suffix: str) -> Path:
    if is_address(unquote(typed)):
        raise StataError(633, "may not write files over Internet", "name a file on this computer")
    return file_path(typed, suffix)


@contextmanager
def noting_new_file(workspace: Workspace, path: Path, expected: bool) -> Iterator[None]:
    """Stata's remark when the block makes a file that was `expected` to be there already."""
    is_new = expected and not path.exists()
    yield
    if is_new:
        workspace.out.line(f"(file {path} not found)")


@contextmanager
def saving(workspace: Workspace, path: Path, replace: bool) -> Iterator[Path]:
    """`writing`, with the remark when there is nothing to replace."""
    with noting_new_file(workspace, path, replace), writing(path, replace) as draft:
        yield draft


@dataclass(frozen=True)
class SavedFile:
    """What `saving(filename, replace)` names."""

    path: Path
    replace: bool
    double: bool = False  # keep the results as doubles


def _saved_file(text: str, workspace: Workspace) -> SavedFile:
    parts = parse_arguments(text)
    declared = [REPLACE, Option("DOUBle", ""), Option("EVery", "", integer(1))]
    options = read_options(parts.options, declared, workspace)
    if options["every"]:
        workspace.out.hint("note: the file is written whole at the end, so every() has no effect")
    target = SavedFile(target_path(parts.body, ".dta"), options["replace"], options["double"])
    if target.path.exists() and not target.replace:  # before any long run starts
        raise StataError(602, f"file {target.path} already exists", "add replace within saving()")
    return target


SAVED_FILE = Argument("filename[, replace double]", _saved_file)


def save_dataset(workspace: Workspace, data: Dataset, target: SavedFile) -> None:
    from stcmd.data.files.dta_writer import write_dta

    with saving(workspace, target.path, target.replace) as draft:
        write_dta(data, draft)


def open_text(path: Path, append: bool, replace: bool) -> TextIO:
    """A file that grows line by line under its own name, as a log does."""
    if path.exists() and not (append or replace):
        raise StataError(602, f"file {path} already exists", "add the option replace or append")
    return path.open("a" if append else "w", 1, encoding="utf-8", errors="replace")


def exported_part(workspace: Workspace, call: Call, suffix: str) -> tuple[Dataset, Path]:
    """The data and file of `filename [if] [in]` or `[varlist] using filename [if] [in]`."""
    arguments, data = call.arguments, workspace.data
    path = target_path(arguments.using or arguments.body, suffix)
    names = (
        parse_varlist(arguments.body, data) if arguments.using and arguments.body else data.names
    )
    if not names:
        raise StataError(111, "no variables defined")
    part = Dataset(data[name] for name in names)
    part.label, part.value_labels = data.label, data.value_labels
    owners = {"_dta", *names}
    part.characteristics = {o: c for o, c in data.characteristics.items() if o in owners}
    if arguments.condition or arguments.range:
        part.take(np.flatnonzero(call.selected()))
    return part, path


def note_merged_missing(workspace: Workspace, data: Dataset) -> None:
    """For the formats that have only one missing value."""
    names = [v.name for v in data if not v.is_string and (v.doubles() > MISSING).any()]
    if names:
        shown = ", ".join(names[:8]) + ", ..." * (len(names) > 8)
        workspace.out.hint(f"note: this format cannot hold the missing values .a to .z of {shown}")
