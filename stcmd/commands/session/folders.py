"""Folders and files: cd, pwd, mkdir, rmdir, dir, type, erase and copy."""

import os
import re
import shutil
import time
from collections.abc import Callable
from glob import glob
from pathlib import Path

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.dofiles.reader import read_do_file
from stcmd.language.files.paths import existing_file, file_path
from stcmd.language.files.sources import named_file
from stcmd.language.files.targets import saving
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import integer
from stcmd.language.parsing.words import typed_words
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_RAW: Syntax = {"form": Form.RAW, "atomic": False}
_SAVE = "sysuse auto\nsave cars, replace\n"
_PUBLIC = Option("PUBlic", "let everyone read it")


def _attempt(action: Callable[[], object], code: int, message: str) -> None:
    try:
        action()
    except OSError as error:
        raise StataError(code, message, error.strerror) from None


@command("cd", "Change the working folder", usage="[folder]", examples=["cd ."], shared=_RAW)
def cd(workspace: Workspace, call: Call) -> None:
    name = unquote(call.rest) if call.rest.strip() else "~"
    if name:  # an empty global in `cd "$root"` leaves the folder as it is
        _attempt(lambda: os.chdir(file_path(name)), 170, f"unable to change to {name}")
    pwd(workspace, call)


@command("pwd", "Show the working folder", atomic=False, examples=["pwd"])
def pwd(workspace: Workspace, call: Call) -> None:
    workspace.out.line(result(os.getcwd()))


@command(
    "mkdir",
    "Create a folder",
    usage="folder",
    options=[_PUBLIC],
    examples=["capture mkdir results"],
)
def mkdir(workspace: Workspace, call: Call) -> None:
    path = file_path(call.arguments.body)
    _attempt(path.mkdir, 693, f"could not create directory {unquote(call.arguments.body)}")
    if call.options["public"]:
        path.chmod(path.stat().st_mode | 0o555)


@command(
    "rmdir",
    "Remove an empty folder",
    usage="folder",
    examples=["mkdir old\nrmdir old"],
    shared=_RAW,
)
def rmdir(workspace: Workspace, call: Call) -> None:
    _attempt(file_path(call.rest).rmdir, 693, f"could not remove directory {unquote(call.rest)}")


@command(
    "erase", "Remove a file", usage="filename", examples=[_SAVE + "erase cars.dta"], shared=_RAW
)
@command("rm", "Remove a file", usage="filename", examples=[_SAVE + "rm cars.dta"], shared=_RAW)
def erase(workspace: Workspace, call: Call) -> None:
    path = existing_file(call.rest)
    _attempt(path.unlink, 693, f"could not erase file {path}")


@command(
    "copy",
    "Copy a file, or download one from an http(s) address",
    usage="from to",
    options=[
        Option("replace", "overwrite the copy if it exists"),
        Option("Text", "give the copy this system's line ends"),
        _PUBLIC,
    ],
    examples=[_SAVE + "copy cars.dta backup.dta, replace"],
)
def copy(workspace: Workspace, call: Call) -> None:
    names = typed_words(call.arguments.body)
    if len(names) != 2:
        raise StataError(198, "invalid syntax", "give two file names; quote one that has spaces")
    target = file_path(names[1])
    with named_file(names[0], "") as (source, name):
        if target.is_dir():
            target /= Path(name).name
        with saving(workspace, target, call.options["replace"]) as draft:
            if call.options["text"]:
                draft.write_bytes(re.sub(rb"\r?\n", os.linesep.encode(), source.read_bytes()))
            else:
                shutil.copyfile(source, draft)
    if call.options["public"]:
        target.chmod(target.stat().st_mode | 0o444)


@command("dir", "List files", usage="[folder | pattern]", examples=["dir"], shared=_RAW)
@command("ls", "List files", usage="[folder | pattern]", examples=["ls"], shared=_RAW)
def dir_(workspace: Workspace, call: Call) -> None:
    place = file_path(call.rest.strip() or ".")
    paths = place.iterdir() if place.is_dir() else map(Path, glob(str(place)))
    for path in sorted(path for path in paths if path.exists()):
        facts = path.stat()
        size = "<dir>" if path.is_dir() else f"{facts.st_size / 1024:.1f}k"
        changed = time.strftime("%Y-%m-%d %H:%M", time.localtime(facts.st_mtime))
        workspace.out.line(f"{size:>10}  {changed}  ", result(path.name))


@command(
    "TYpe",
    "Show a text file",
    usage="filename",
    options=[Option("Lines", "show only the first # lines", integer(1))],
    examples=["log using notes.txt, replace\nlog close\ntype notes.txt"],
)
def type_(workspace: Workspace, call: Call) -> None:
    for line in read_do_file(existing_file(call.arguments.body))[: call.options["lines"]]:
        workspace.out.line(line)
