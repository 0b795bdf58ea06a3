"""Installing and finding commands. Nothing is ever downloaded."""

import re

from stcmd import __version__
from stcmd.commands.unsupported import refusal
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Syntax
from stcmd.language.dofiles.ado_path import AdoPath
from stcmd.language.dofiles.blocks import flatten
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.words import abbreviates, split_words
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_RAW: Syntax = {"form": Form.RAW, "atomic": False}
_UPKEEP_OF_MATA = re.compile(r"\s*:?\s*(mata\s+)?(clear|set\s+\w+.*|mlib\s+(index|query)|query)\s*")


def _is_built_in(workspace: Workspace, name: str) -> bool:
    try:
        Interpreter.of(workspace).commands.find(name, "")
    except StataError as error:
        return error.code != 199  # any other code asks for a subcommand
    return True


@command(
    "which",
    "Say whether a command is built in, or which ado-file it is",
    usage="command [, all]",
    examples=["capture which reghdfe\ndisplay _rc"],
    shared=_RAW,
)
def which(workspace: Workspace, call: Call) -> None:
    name = unquote(re.sub(r",\s*all\s*$", "", call.rest)).removesuffix(".ado")
    if not name:
        raise StataError(198, "invalid syntax", "name a command")
    if _is_built_in(workspace, name):
        workspace.out.line(f"built-in command:  {name}")
    elif path := workspace.state(AdoPath).find(name):
        workspace.out.line(path.as_posix())
    else:
        known = refusal(name)
        message = f"command {name} not found as either built-in or ado-file"
        raise StataError(111, message, known.message if known else None, name)


@command(
    "ssc",
    "Say whether a package is built in; nothing is downloaded",
    usage="install package",
    examples=["ssc install estout, replace"],
    shared=_RAW,
)
@command(
    "net",
    "The same for net install",
    usage="install package [, from(site)]",
    examples=["net install reghdfe"],
    shared=_RAW,
)
def install(workspace: Workspace, call: Call) -> None:
    action, package, *_ = [*split_words(call.rest, " ,"), "", ""]
    if not abbreviates(action, "INStall"):
        return no_packages(workspace, call)
    name = package.rpartition("/")[2].removesuffix(".pkg")
    if _is_built_in(workspace, name):
        return workspace.out.line(f"{name} is built into stcmd; there is nothing to install.")
    return workspace.out.note(
        f"{name} is not built into stcmd, which downloads nothing. An ado-file without Mata runs "
        "from the current folder or the adopath."
    )


@command("ado", "Accepted; no packages are installed", examples=["ado uninstall x"], shared=_RAW)
@command("adoupdate", "Accepted; nothing is updated", examples=["adoupdate"], shared=_RAW)
@command("update", "Accepted; nothing is updated", examples=["update query"], shared=_RAW)
@command("findit", "Accepted; nothing is searched for", examples=["findit lasso"], shared=_RAW)
@command("ftools", "Accepted; nothing is compiled", examples=["ftools, compile"], shared=_RAW)
def no_packages(workspace: Workspace, call: Call) -> None:
    workspace.out.note(f"stcmd manages no packages, so `{call.command.name}` did nothing.")


@command(
    "adopath",
    "Show or change the folders in which ado-files are looked for",
    usage="[+ | ++ | - folder]",
    notes="`+` adds a folder at the end, `++` at the front, and `-` removes one, also by its "
    "number. The search starts with the current folder and PERSONAL, which is ~/ado/personal "
    "unless the environment variable STCMD_PERSONAL names another.",
    examples=["adopath + tools"],
    shared=_RAW,
)
def adopath(workspace: Workspace, call: Call) -> None:
    path, found = workspace.state(AdoPath), re.fullmatch(r"\s*(\+\+|\+|-)(.+)", call.rest)
    if call.rest.strip() and not found:
        raise StataError(198, "invalid syntax", "write adopath +, ++ or - and a folder")
    if found:
        entry = unquote(found[2]).replace("\\", "/")
        if found[1] == "-" and entry.isdecimal() and 0 < int(entry) <= len(path.entries):
            entry = path.entries[int(entry) - 1]
        others = [own for own in path.entries if own != entry]
        path.entries = {"+": [*others, entry], "++": [entry, *others], "-": others}[found[1]]
    for number, entry in enumerate(path.entries, 1):
        word = f"({entry})" if entry in path.named else ""
        workspace.out.line(f'  [{number}]  {word:<11} "{path.folder(entry)}"')


@command(
    "sysdir",
    "Show or change the folders that code words such as PERSONAL stand for",
    usage="[list | set word folder]",
    notes="A folder that is set also joins the adopath.",
    examples=["sysdir set PERSONAL tools\nsysdir"],
    shared=_RAW,
)
def sysdir(workspace: Workspace, call: Call) -> None:
    path, words = workspace.state(AdoPath), split_words(call.rest)
    if words[:1] == ["set"] and len(words) == 3 and words[1] in path.named:
        path.named[words[1]] = words[2].replace("\\", "/")
        path.entries = list(dict.fromkeys([*path.entries, words[1]]))
    elif words and not abbreviates(words[0], "List"):
        raise StataError(198, "invalid syntax", "the code words are " + ", ".join(path.named))
    else:
        for word, folder in path.named.items():
            workspace.out.line(f"{word:>8}:  {folder}")


@command(
    "findfile",
    "Find an ado-file",
    usage="name.ado",
    stores={"r(fn)": "its path"},
    examples=["capture findfile mine.ado"],
)
def findfile(workspace: Workspace, call: Call) -> None:
    name = unquote(call.arguments.body)
    stem = name.removesuffix(".ado")
    path = name.endswith(".ado") and workspace.state(AdoPath).find(stem)
    if not path and not (name.endswith(".ado") and _is_built_in(workspace, stem)):
        raise StataError(601, f'file "{name}" not found')
    workspace.r = Results({"fn": path.as_posix() if path else "built-in"})
    workspace.out.line(workspace.r.macros["fn"])


@command("about", "Show the version of stcmd", examples=["about"])
def about(workspace: Workspace, call: Call) -> None:
    workspace.out.line(f"stcmd {__version__}")


def _check_mata(rest: str) -> None:
    if not _UPKEEP_OF_MATA.fullmatch(rest):
        hint = "Mata, Python and Java code is out of scope"
        raise StataError(199, "command mata is not supported by stcmd", hint, "mata")


@command(
    "mata",
    "Accept mata clear and mata set; Mata itself is refused",
    usage="[:] [mata] clear | set ... | mlib index",
    check=_check_mata,
    takes_block=True,
    examples=["mata: mata clear"],
    shared=_RAW,
)
def mata(workspace: Workspace, call: Call) -> None:
    lines = [each.text for each in flatten(call.block) if each.text][:-1] if call.block else []
    for line in lines or [call.rest]:
        _check_mata(line)
