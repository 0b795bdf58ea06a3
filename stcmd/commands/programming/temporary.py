"""tempvar, tempname and tempfile, and preserve and restore: what ends with a do-file or program."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.dofiles.macros import check_macro_name
from stcmd.language.frames import all_frames, change_frame, drop_frame, put_frame
from stcmd.language.workspace import DEFAULT_FRAME, Workspace

_NAMES: Syntax = {"usage": "name [name ...]", "form": Form.RAW, "atomic": False}


class Temporaries:
    survives_clear = True

    def __init__(self) -> None:
        self.numbers = count()

    @cached_property
    def folder(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="stcmd-", ignore_cleanup_errors=True)

    def close(self) -> None:
        if "folder" in vars(self):
            vars(self).pop("folder").cleanup()


def _local_names(call: Call) -> Iterator[str]:
    if not call.rest.strip():
        raise StataError(198, "invalid syntax", "give a name for the local")
    for name in call.rest.split():
        check_macro_name(name)
        yield name


def temporary_name(workspace: Workspace) -> str:
    """A free name. Whatever bears it is dropped when the do-file or program ends."""
    names = (f"__{number:06X}" for number in workspace.state(Temporaries).numbers)
    name = next(name for name in names if name not in workspace.data)
    workspace.interpreter.invocation.at_end.append(
        partial(_drop, workspace, name, workspace.frames.current)
    )
    return name


def _drop(workspace: Workspace, name: str, home: str) -> None:
    workspace.scalars.pop(name, None)
    workspace.matrices.pop(name, None)
    if name == workspace.frames.current:
        others = workspace.frames.others
        if not others:
            put_frame(workspace, DEFAULT_FRAME, Dataset())
        change_frame(workspace, home if home in others else next(iter(workspace.frames.others)))
    if name in workspace.frames:
        drop_frame(workspace, name)
    for frame, data in all_frames(workspace).items():
        if name in data:
            put_frame(workspace, frame, data := data.copy())
            data.drop([name])


@command(
    "tempvar",
    "Put names for temporary variables into locals",
    examples=["sysuse auto\ntempvar ratio\ngenerate `ratio' = price / weight"],
    shared=_NAMES,
)
@command(
    "tempname",
    "Put names for temporary scalars, matrices and frames into locals",
    examples=['tempname total\ndisplay "`total\'"'],
    shared=_NAMES,
)
def tempvar(workspace: Workspace, call: Call) -> None:
    for name in _local_names(call):
        workspace.macros.set_local(name, temporary_name(workspace))


@command(
    "tempfile",
    "Put names for temporary files into locals",
    examples=['tempfile copy\ndisplay "`copy\'"'],
    shared=_NAMES,
)
def tempfile(workspace: Workspace, call: Call) -> None:
    temporaries = workspace.state(Temporaries)
    for name in _local_names(call):
        # The number is a suffix, so that commands add none of their own.
        path = Path(temporaries.folder.name, f"St.{next(temporaries.numbers):06d}")
        workspace.interpreter.invocation.at_end.append(path.unlink)
        workspace.macros.set_local(name, path.as_posix())


@command(
    "preserve",
    "Keep a copy of the data, to come back at restore or when the do-file or program ends",
    options=[Option("CHanged", "keep only the mark that says whether the data have changed")],
    atomic=False,
    examples=["sysuse auto\npreserve\nkeep if foreign\nrestore\ndisplay _N"],
)
def preserve(workspace: Workspace, call: Call) -> None:
    invocation, frame = workspace.interpreter.invocation, workspace.frames.current
    changed = workspace.data.changed

    def restore_mark() -> None:
        if frame in workspace.frames:
            all_frames(workspace)[frame].changed = changed

    if call.options["changed"]:
        invocation.at_end.insert(0, restore_mark)
    elif frame in invocation.preserved:
        raise StataError(621, "already preserved")
    else:
        invocation.preserved[frame] = workspace.data.copy()


@command(
    "restore",
    "Bring back the preserved data",
    options=[
        Option("not", "forget the copy and keep the data as they are"),
        Option("PREServe", "keep the copy for another restore"),
    ],
    atomic=False,
    examples=["sysuse auto\npreserve\ndrop mpg\nrestore, not"],
)
def restore(workspace: Workspace, call: Call) -> None:
    preserved, frame = workspace.interpreter.invocation.preserved, workspace.frames.current
    if frame not in preserved:
        raise StataError(622, "nothing to restore")
    if call.options["not"] and call.options["preserve"]:
        raise StataError(198, "options not and preserve may not be combined")
    if not call.options["not"]:
        workspace.data = preserved[frame].copy()
    if not call.options["preserve"]:
        del preserved[frame]
