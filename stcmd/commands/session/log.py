"""log: copying the transcript to files."""

import time
from dataclasses import dataclass
from pathlib import Path

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.paths import file_path
from stcmd.language.files.targets import noting_new_file, open_text
from stcmd.language.parsing.options import raw
from stcmd.language.results import Results
from stcmd.language.system_values import today
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.output.transcript import FileWriter

_UNNAMED = "<unnamed>"
_OPEN = "log using notes, text replace\n"


@dataclass(frozen=True)
class Log:
    name: str
    path: Path
    kind: str
    writer: FileWriter


class OpenLogs(dict[str, Log]):
    survives_clear = True
    batch_log: Path | None = None  # the file that already gets the whole transcript

    def close(self) -> None:
        while self:
            self.popitem()[1].writer.close()


def _pause(workspace: Workspace, log: Log) -> None:
    workspace.out.logs = [writer for writer in workspace.out.logs if writer is not log.writer]


def _forget(workspace: Workspace, name: str) -> None:
    if log := workspace.state(OpenLogs).pop(name, None):
        _pause(workspace, log)
        log.writer.close()


def _describe(workspace: Workspace, log: Log, event: str) -> None:
    fields = {"name": log.name, "log": str(log.path), "log type": log.kind}
    if event:
        fields[f"{event} on"] = f"{today()}, {time.strftime('%H:%M:%S')}"
    for title, text in fields.items():
        workspace.out.line(f"{title:>10}:  ", result(text))


def _named_log(workspace: Workspace, name: str) -> Log:
    log = workspace.state(OpenLogs).get(name or _UNNAMED)
    if log is None:
        raise StataError(606, "no log file open")
    return log


@command(
    "log",
    "Copy the transcript to a file, or say which logs are open",
    usage="[using filename]",
    qualifiers="using",
    options=[
        Option("append", "add to the file if it exists"),
        Option("replace", "overwrite the file if it exists"),
        Option("Text", "name the file .log"),
        Option("Smcl", "name the file .smcl; the default"),
        Option("name", "a name for this log, so that several can be open", raw("name")),
        Option("nomsg", "leave out the heading"),
    ],
    atomic=False,
    notes="Every log is plain text, whatever its suffix. A log with the name of the batch log "
    "(stcmd -b) is that log, and so holds the whole run.",
    examples=[_OPEN + "display 1\nlog close"],
)
def log_using(workspace: Workspace, call: Call) -> None:
    options, logs, out = call.options, workspace.state(OpenLogs), workspace.out
    if call.arguments.using is None:
        log_query(workspace, call)
        return
    for first, second in (("append", "replace"), ("text", "smcl")):
        if options[first] and options[second]:
            raise StataError(198, f"options {first} and {second} may not be combined")
    asked = "text" if options["text"] else "smcl" if options["smcl"] else ""
    suffix = ".log" if (asked or workspace.settings.logtype) == "text" else ".smcl"
    path, name = file_path(call.arguments.using, suffix).absolute(), options["name"] or _UNNAMED
    if name in logs or any(log.path == path for log in logs.values()):
        raise StataError(604, "log file already open", "put `capture log close` before it")
    stream = None
    if path.resolve() != logs.batch_log:
        with noting_new_file(workspace, path, options["replace"]):
            stream = open_text(path, options["append"], options["replace"])
    kind = asked or ("smcl" if path.suffix == ".smcl" else "text")

    def give_up(error: StataError) -> None:
        _forget(workspace, name)
        out.postpone(error)

    log = logs[name] = Log(name, path, kind, FileWriter(stream, path, give_up))
    out.logs.append(log.writer)
    if not options["nomsg"]:
        out.line("-" * out.linesize)
        _describe(workspace, log, "opened")


@command(
    "log Close", "Close a log", usage="[name | _all]", atomic=False, examples=["capture log close"]
)
def log_close(workspace: Workspace, call: Call) -> None:
    logs, out, name = workspace.state(OpenLogs), workspace.out, call.arguments.body
    for log in list(logs.values()) if name == "_all" else [_named_log(workspace, name)]:
        _describe(workspace, log, "closed")
        out.line("-" * out.linesize)
        _forget(workspace, log.name)


@command("log OFf", "Pause a log", usage="[name]", examples=[_OPEN + "log off\nlog close"])
def log_off(workspace: Workspace, call: Call) -> None:
    log = _named_log(workspace, call.arguments.body)
    if log.writer not in workspace.out.logs:
        raise StataError(606, "log file already off")
    _describe(workspace, log, "paused")
    workspace.out.line("-" * workspace.out.linesize)
    _pause(workspace, log)


@command("log on", "Resume a log", usage="[name]", examples=[_OPEN + "log off\nlog on\nlog close"])
def log_on(workspace: Workspace, call: Call) -> None:
    log = _named_log(workspace, call.arguments.body)
    if log.writer in workspace.out.logs:
        raise StataError(604, "log file already on")
    workspace.out.logs.append(log.writer)
    workspace.out.line("-" * workspace.out.linesize)
    _describe(workspace, log, "resumed")


@command(
    "log Query",
    "Say which logs are open",
    usage="[name | _all]",
    stores={
        "r(name)": "its name",
        "r(filename)": "its file",
        "r(status)": "on or off",
        "r(type)": "text or smcl",
    },
    examples=["log query"],
)
def log_query(workspace: Workspace, call: Call) -> None:
    name = call.arguments.body
    logs = [log for log in workspace.state(OpenLogs).values() if name in ("", "_all", log.name)]
    workspace.r = Results()
    if not logs:
        workspace.out.line("(closed)")
    for log in logs:
        status = "on" if log.writer in workspace.out.logs else "off"
        _describe(workspace, log, "")
        stored = {"name": log.name, "filename": str(log.path), "status": status, "type": log.kind}
        workspace.r = Results(stored)
