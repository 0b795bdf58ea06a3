"""use, sysuse and webuse."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import file_path
from stcmd.language.files.sources import CLEAR, is_address, protect_unsaved_data, read_named_dta
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import TEXT
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.resources import bundled

_STATA_PRESS = "https://www.stata-press.com/data/r19"
_BOSTON_COLLEGE = "http://fmwww.bc.edu/ec-p/data/wooldridge"
_REPLACE = Option("replace", "the same as clear")
_NOLABEL = Option("NOLabel", "do not load the value labels")


@dataclass
class WebSource:
    survives_clear = True
    address: str = _STATA_PRESS


@command(
    "Use",
    "Load a .dta file, or part of one",
    usage="filename | [varlist]",
    qualifiers="if in using",
    options=[
        CLEAR,
        _REPLACE,
        _NOLABEL,
        Option("ENCoding", "the code page of a file from before Stata 14", TEXT),
    ],
    notes="The file may be an http or https address. With a varlist, if or in, name it after "
    "`using`. Text that is not UTF-8 is read as Windows-1252 unless encoding() names another.",
    examples=["sysuse auto\nsave cars\nuse make mpg if foreign using cars"],
)
def use(workspace: Workspace, call: Call) -> None:
    if not call[_REPLACE]:
        protect_unsaved_data(workspace, call)
    arguments = call.arguments
    varlist = arguments.body if arguments.using else ""
    kept: list[str] = []

    def choose(outline: Dataset) -> list[str]:
        """The varlist, and every variable that a word of the condition could stand for."""
        kept.extend(parse_varlist(varlist, outline) if varlist else outline.names)
        words = tuple(re.findall(r"\w+", arguments.condition or ""))
        return kept + [name for name in outline.names if name.startswith(words)]

    data = read_named_dta(arguments.using or arguments.body, choose, call.options["encoding"])
    workspace.data = data
    if arguments.condition or arguments.range:
        data.take(np.flatnonzero(call.selected()))
    if varlist:
        data.drop(set(data.names) - set(kept))
    _install(workspace, data, call.options["nolabel"])


@command(
    "sysuse",
    "Load a sample data set",
    usage="name",
    options=[CLEAR, _REPLACE, _NOLABEL],
    notes="`sysuse dir` lists the samples. A .dta file in the working folder is found too.",
    examples=["sysuse auto"],
)
def sysuse(workspace: Workspace, call: Call) -> None:
    if not call[_REPLACE]:
        protect_unsaved_data(workspace, call)
    _install(workspace, _sample(call.arguments.body), call.options["nolabel"])


@command(
    "sysuse dir",
    "List the sample data sets",
    stores={"r(files)": "their names"},
    examples=["sysuse dir"],
)
def sysuse_dir(workspace: Workspace, call: Call) -> None:
    names = [path.name for path in _samples().values()]
    width = max(map(len, names)) + 2
    rows = -(-len(names) // max((workspace.out.linesize - 2) // width, 1))
    for row in range(rows):
        workspace.out.line("  " + "".join(name.ljust(width) for name in names[row::rows]))
    workspace.r = Results({"files": " ".join(names)})


@command(
    "webuse",
    "Download and load a data set of the Stata manuals",
    usage="name",
    options=[CLEAR, _REPLACE, _NOLABEL],
    notes="It needs a network. `webuse set` chooses another site.",
    examples=["webuse query"],
)
def webuse(workspace: Workspace, call: Call) -> None:
    if not call[_REPLACE]:
        protect_unsaved_data(workspace, call)
    name = unquote(call.arguments.body)
    if not name:
        raise StataError(198, "invalid file specification")
    data = read_named_dta(f"{workspace.state(WebSource).address}/{name}")
    _install(workspace, data, call.options["nolabel"])


@command(
    "bcuse",
    "Download and load one of Wooldridge's data sets from Boston College",
    usage="name",
    options=[CLEAR, Option("NODesc", "do not describe it")],
    notes="It needs a network, unless the working folder has a .dta file of that name.",
)
def bcuse(workspace: Workspace, call: Call) -> None:
    protect_unsaved_data(workspace, call)
    path = file_path(call.arguments.body, ".dta")
    source = str(path) if path.is_file() else f"{_BOSTON_COLLEGE}/{path.name.lower()}"
    _install(workspace, read_named_dta(source))
    if not call.options["nodesc"]:
        workspace.interpreter.execute("describe")


@command(
    "webuse set",
    "Choose the site that webuse reads from",
    usage="[address]",
    notes="Without an address it returns to the site of the Stata manuals.",
    examples=["webuse set https://example.org/data\nwebuse set"],
)
def webuse_set(workspace: Workspace, call: Call) -> None:
    address = unquote(call.arguments.body).rstrip("/") or _STATA_PRESS
    workspace.state(WebSource).address = address if is_address(address) else f"http://{address}"
    webuse_query(workspace, call)


@command("webuse query", "Show the site that webuse reads from", examples=["webuse query"])
def webuse_query(workspace: Workspace, call: Call) -> None:
    workspace.out.line(f'(prefix now "{workspace.state(WebSource).address}")')


def load_any(workspace: Workspace, name: str) -> None:
    """--use: a file or address, read according to its suffix, or a sample data set by name."""
    suffix = Path(name.partition("?")[0].lower().removesuffix(".gz")).suffix
    if suffix not in ("", ".dta"):
        from stcmd.commands.files.imports import load_by_suffix

        if load_by_suffix(workspace, name, suffix):
            return
    is_file = suffix or is_address(name) or file_path(name, ".dta").is_file()
    _install(workspace, read_named_dta(name) if is_file else _sample(name))


def _samples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("sample_data").glob("*.dta"))}


def _sample(typed: str) -> Dataset:
    samples, path = _samples(), file_path(typed, ".dta")
    name = str(path).removesuffix(".dta")
    if name not in samples and not path.is_file():
        hint = did_you_mean(name, samples) or "the samples are " + ", ".join(samples)
        raise StataError(601, f'file "{path}" not found', hint, name)
    return read_named_dta(str(samples.get(name, path)))


def _install(workspace: Workspace, data: Dataset, without_labels: bool = False) -> None:
    if without_labels:
        data.value_labels = {}
    data.changed = False
    workspace.data = data
    if data.label:
        workspace.out.line(f"({data.label})")
