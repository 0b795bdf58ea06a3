"""estimates save, use, describe and esample."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stcmd.commands.registry import Registry
from stcmd.errors import StataError
from stcmd.estimation.archive import load_estimates, save_estimates
from stcmd.estimation.store import active_estimates, find_estimates
from stcmd.language.binding import Call, bind
from stcmd.language.command import command
from stcmd.language.declaration import Declaration, Form, Option, Varlist
from stcmd.language.files.paths import existing_file, typed_file_name
from stcmd.language.files.targets import REPLACE, saving, target_path
from stcmd.language.parsing.options import integer, one_of
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_SUFFIX = ".ster"
_NUMBER = Option("NUMber", "which of the file's results; the default is the first", integer(1), 1)
_SAVED = "sysuse auto\nlogit foreign mpg\nestimates save model\n"
_SAMPLE = Declaration(
    "estimates esample", "", varlist=Varlist(), qualifiers="if in", options=[REPLACE]
)


def _load(path: Path) -> list[Estimates]:
    return load_estimates(path, _import_command)


def _import_command(name: str) -> None:
    """So that the kinds of record which the command defines are known."""
    with suppress(StataError):  # a user's own program
        Registry().find(name.partition(" ")[0], "")


def _chosen(call: Call, typed: str) -> tuple[Estimates, int]:
    found = _load(existing_file(typed, _SUFFIX))
    if call[_NUMBER] > len(found):
        raise StataError(
            111, f"estimation result number {call[_NUMBER]} not found", f"there are {len(found)}"
        )
    return found[call[_NUMBER] - 1], len(found)


@command(
    "ESTimates SAVE",
    "Save the last estimates to a file",
    usage="filename",
    qualifiers="using",
    options=[REPLACE, Option("APPend", "add them to the results in the file")],
    notes="The file is stcmd's own, a zip of JSON and arrays. Stata's .ster files differ, and "
    "neither program reads the other's. The data and e(sample) are not saved.",
    examples=[_SAVED + "estimates use model\nlogit"],
)
def save(workspace: Workspace, call: Call) -> None:
    estimates, path = active_estimates(workspace), target_path(typed_file_name(call), _SUFFIX)
    appending = one_of(call.options, "append", "replace") == "append" and path.exists()
    earlier = _load(path) if appending else []
    with saving(workspace, path, call[REPLACE] or appending) as draft:
        save_estimates([*earlier, estimates], draft)
    workspace.out.line(f"file {path} saved")


@command(
    "ESTimates USE",
    "Make saved estimates the active ones",
    usage="filename",
    qualifiers="using",
    options=[_NUMBER],
    examples=[_SAVED + "estimates use model"],
)
def use(workspace: Workspace, call: Call) -> None:
    workspace.e = _chosen(call, typed_file_name(call))[0]


@command(
    "ESTimates Describe",
    "Say which command made the active, stored or saved estimates",
    usage="[name] [using filename]",
    qualifiers="using",
    options=[_NUMBER],
    stores={
        "r(cmdline), r(title)": "the command and title",
        "r(nestresults)": "results in the file",
    },
    examples=[_SAVED + "estimates describe using model"],
)
def describe(workspace: Workspace, call: Call) -> None:
    if call.arguments.using:
        e, count = _chosen(call, typed_file_name(call))
    else:
        e, count = find_estimates(workspace, call.arguments.body)[0][1], 0
    title, line = (e.macros.get(key, "") for key in ("estimates_title", "cmdline"))
    workspace.out.line()
    workspace.out.line("  Estimation results", f' "{title}"' * bool(title), " produced by")
    workspace.out.line()
    workspace.out.line("     . ", result(line or e.macros.get("cmd", "")))
    workspace.r = Results(
        {"title": title, "cmdline": line, **({"nestresults": count} if count else {})}
    )


@command(
    "ESTimates ESAMPle",
    "Set e(sample), as after estimates use; alone, say whether it is set",
    usage="[: [varlist] [if] [in] [, replace]]",
    form=Form.RAW,
    notes="Observations that lack one of the variables are left out.",
    examples=[_SAVED + "estimates use model\nestimates esample: foreign mpg\nmargins"],
)
def esample(workspace: Workspace, call: Call) -> None:
    e, data, typed = active_estimates(workspace), workspace.data, call.rest.strip()
    is_set = bool(data.marked(e.sample).any())
    if not typed:
        workspace.out.line("  e(sample) set" if is_set else "  e(sample) not set (0 assumed)")
        workspace.r = Results({"who": "cmd" if is_set else "zero'd"})
        return
    if not typed.startswith(":"):
        raise StataError(198, "invalid syntax", "a colon comes before the variables")
    inner = bind(_SAMPLE, call.line, typed[1:], workspace, None)
    if is_set and not inner[REPLACE]:
        raise StataError(322, "no; e(sample) already set", "add the option replace")
    workspace.e = replace(e, sample=data.mark(inner.sample(inner.varlist).mask))
