"""Settings and commands that steer Stata's windows and memory, and so mean nothing here."""

from stcmd.commands.registry import subcommands
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Syntax
from stcmd.language.parsing.words import abbreviates
from stcmd.language.workspace import Workspace

_SETTINGS = """
MOre MATsize maxvar MEMory max_memory min_memory max_preservemem segmentsize niceness virtual
Pagesize scrollbufsize reventries Rmsg TRace TRACEDepth sortseed sortrngstate checksum
update_query update_interval update_prompt timeout1 timeout2 autotabgraphs fastscroll linegap
varlabelpos matastrict matafavor matacache adosize printcolor copycolor excelxlsxlargefile
floatwindows dockable dockingguides locksplitters persistfv persistvtopic revkeyboard varkeyboard
smoothfonts eolchar notifyuser playsnd include_bitmap doublebuffer pinnable searchdefault
TRACEExpand TRACESep TRACEIndent TRACENumber TRACEHilite java_heapmax locale_ui haverdir odbcdriver
odbcmgr fredkey netdebug maxdb coeftabresults
"""
# These would change results, so only the value that stcmd always has is accepted.
_FIXED = {"dp": ("period",), "rng": ("default", "mt64"), "emptycells": ("keep",)}
_RAW: Syntax = {"form": Form.RAW, "atomic": False}


def _check_setting(rest: str) -> None:
    name, *values = rest.replace(",", " , ").split() or [""]
    inert = _SETTINGS.split()
    if not name:
        raise StataError(198, "invalid syntax", "name a setting")
    if name in _FIXED and "".join(values[:1]) not in _FIXED[name]:
        message = f"set {' '.join([name, *values[:1]])} is not supported by stcmd"
        raise StataError(199, message, f"{name} is always {_FIXED[name][-1]}", name)
    if name not in _FIXED and not any(abbreviates(name, spelling) for spelling in inert):
        hint = did_you_mean(name, [*subcommands("set"), *map(str.lower, inert)])
        raise StataError(199, f"set {name} is not supported by stcmd", hint, name)


@command(
    "SEt",
    "Accept a setting that has no effect here",
    usage="more | matsize | maxvar | memory | ... value",
    check=_check_setting,
    notes="These are accepted and do nothing: " + ", ".join(_SETTINGS.lower().split()) + ".",
    examples=["set more off"],
    shared=_RAW,
)
def set_inert(workspace: Workspace, call: Call) -> None:
    _check_setting(call.rest)
    if call.rest.split()[:2] == ["trace", "on"]:
        workspace.out.hint("note: stcmd does not trace; an error names its file and line")


@command("cls", "Clear the screen", atomic=False, examples=["cls"])
def cls(workspace: Workspace, call: Call) -> None:
    if (stream := workspace.out.screen.stream) and stream.isatty():
        from rich.console import Console

        Console(file=stream).clear()


@command("more", "Accepted; output never waits for a key", examples=["more"])
@command("beep", "Accepted; nothing sounds", examples=["beep"])
@command("pause", "Accepted; a do-file never pauses", examples=["pause off"], shared=_RAW)
def nothing(workspace: Workspace, call: Call) -> None:
    """Do-files are full of these, and lose nothing by them."""


@command("DOEDit", "Accepted with a note; there is no editor", examples=["doedit"], shared=_RAW)
@command("view", "Accepted with a note; there is no viewer", examples=["view x.log"], shared=_RAW)
@command("EDit", "Accepted with a note; there is no data editor", examples=["edit"], shared=_RAW)
@command("db", "Accepted with a note; there are no dialogs", examples=["db use"], shared=_RAW)
@command("WINdow", "Accepted with a note", examples=["window manage close"], shared=_RAW)
def no_window(workspace: Workspace, call: Call) -> None:
    workspace.out.note(f"stcmd has no windows, so `{call.command.name}` did nothing.")
