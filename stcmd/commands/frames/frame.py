"""Making, choosing and dropping frames, and running commands in one."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

from stcmd.data.dataset import Dataset
from stcmd.data.variable import check_name
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.frames import (
    all_frames,
    change_frame,
    drop_frame,
    frame_data,
    put_frame,
    reset_frames,
    returning_to_frame,
    unsaved_frames,
)
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.new_names import empty_variables
from stcmd.language.results import Results
from stcmd.language.workspace import Frames, Workspace
from stcmd.output.text import result

_PREFIX = re.compile(r"\s*(\w+)\s*(?::\s*(\S.*)|(\{)\s*)", re.DOTALL)
_EXAMPLES = ["frame create cars\nframe change cars\nsysuse auto\nframe change default\nframes dir"]
_CURRENT = {"r(currentframe)": "the name of the current frame"}


def check_new_frame(workspace: Workspace, name: str) -> None:
    check_name(name)
    if name in workspace.frames:
        raise StataError(110, f"frame {name} already defined", culprit=name)


def _names(call: Call, count: int) -> list[str]:
    names = call.arguments.body.split()
    if len(names) != count:
        raise StataError(198, "invalid syntax", f"type {call.command.name} {call.command.usage}")
    return names


def _prefixed(rest: str) -> str | None:
    if not rest.strip():
        return None
    if found := _PREFIX.fullmatch(rest):
        return found[2] or found[3]
    if (word := rest.split()[0]) in ("save", "use", "describe", "modify"):
        hint = "save and use each frame by itself, as in `frame name: save file`"
        raise StataError(199, f"frames {word} is not supported by stcmd", hint, word)
    raise StataError(198, "invalid syntax", "type frame name: command, or frame name {")


@command(
    "FRAMEs",
    "Run a command or block in another frame; alone, name the current frame",
    usage="[name: command | name { ... }]",
    form=Form.RAW,
    atomic=False,
    takes_block=True,
    check=_prefixed,
    examples=["frame create cars\nframe cars: sysuse auto\nframe cars {\n    summarize mpg\n}"],
)
def frame(workspace: Workspace, call: Call) -> None:
    if (text := _prefixed(call.rest)) is None:
        pwf(workspace, call)
        return
    with returning_to_frame(workspace):
        change_frame(workspace, re.findall(r"\w+", call.rest)[0])
        workspace.interpreter.execute(text, None, call.block)


@command("FRAMEs pwf", "Name the current frame", stores=_CURRENT, examples=["frame pwf"])
@command("pwf", "The same as frame pwf", stores=_CURRENT, examples=["pwf"])
def pwf(workspace: Workspace, call: Call) -> None:
    workspace.out.line("  (current frame is ", result(workspace.frames.current), ")")
    workspace.r = Results({"currentframe": workspace.frames.current})


@command(
    "FRAMEs create",
    "Make a frame: an empty one, or one with variables for frame post",
    usage="name [newvars]",
    examples=_EXAMPLES,
)
@command("mkf", "The same as frame create", usage="name [newvars]", examples=["mkf results"])
def create(workspace: Workspace, call: Call) -> None:
    name, _, variables = " ".join(call.arguments.body.split()).partition(" ")
    check_new_frame(workspace, name)
    put_frame(workspace, name, Dataset(empty_variables(variables, workspace.settings.type)))


@command("FRAMEs change", "Make a frame the current one", usage="name", examples=_EXAMPLES)
@command("cwf", "The same as frame change", usage="name", examples=["mkf other\ncwf other"])
def change(workspace: Workspace, call: Call) -> None:
    change_frame(workspace, *_names(call, 1))


@command(
    "FRAMEs copy",
    "Copy a frame",
    usage="from to",
    options=[Option("replace", "overwrite the frame if it exists")],
    examples=["sysuse auto\nframe copy default cars"],
)
def copy(workspace: Workspace, call: Call) -> None:
    source, target = _names(call, 2)
    data = frame_data(workspace, source)
    if not (call.options["replace"] and target in workspace.frames):
        check_new_frame(workspace, target)
        if call.options["replace"]:
            workspace.out.line(f"(note: frame {target} not found)")
    put_frame(workspace, target, data.copy())


@command("FRAMEs rename", "Rename a frame", usage="old new", examples=["frame rename default main"])
def rename(workspace: Workspace, call: Call) -> None:
    old, new = _names(call, 2)
    frame_data(workspace, old)
    check_new_frame(workspace, new)

    def renamed(name: str) -> str:
        return new if name == old else name

    frames = workspace.frames
    others = {renamed(name): data for name, data in frames.others.items()}
    workspace.frames = Frames(renamed(frames.current), others, tuple(map(renamed, frames.waiting)))
    for invocation in Interpreter.of(workspace).invocations:
        invocation.preserved = {renamed(n): data for n, data in invocation.preserved.items()}


@command(
    "FRAMEs drop",
    "Remove frames, with their data",
    usage="name [name ...]",
    examples=["frame create other\nframe drop other"],
)
def drop(workspace: Workspace, call: Call) -> None:
    names = call.arguments.body.split() or _names(call, 1)
    for name in names:
        drop_frame(workspace, name)
    Interpreter.of(workspace).forget_dropped_frames()


@command(
    "FRAMEs reset",
    "Remove all frames, and leave an empty one named default",
    examples=["frame create other\nframes reset"],
)
def reset(workspace: Workspace, call: Call) -> None:
    reset_frames(workspace)
    Interpreter.of(workspace).forget_dropped_frames()


@command(
    "FRAMEs dir",
    "List the frames",
    usage="[pattern]",
    stores={"r(frames)": "their names", "r(changed)": "for each, 1 if it has unsaved changes"},
    examples=_EXAMPLES,
)
def directory(workspace: Workspace, call: Call) -> None:
    patterns, frames = call.arguments.body.split() or ["*"], all_frames(workspace)
    names = [name for name in sorted(frames) if any(fnmatchcase(name, p) for p in patterns)]
    unsaved = set(unsaved_frames(workspace)) & set(names)
    for name in names:
        data, stub = frames[name], name.ljust(max(map(len, names)))
        title = data.label or Path(data.filename).name
        size = f"{data.nobs} x {len(data.names)}" + f"; {title}" * bool(title)
        workspace.out.line("* " if name in unsaved else "  ", result(stub), "  ", size)
    if unsaved:
        workspace.out.line()
        workspace.out.line("Note: Frames marked with * contain unsaved data.")
    changed = " ".join(str(int(name in unsaved)) for name in names)
    workspace.r = Results({"changed": changed, "frames": " ".join(names)})
