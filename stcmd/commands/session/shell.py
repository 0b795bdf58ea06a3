"""shell, and sleep."""

import os
import subprocess
import sys
import time

from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form
from stcmd.language.parsing.options import integer
from stcmd.language.setting_values import setting
from stcmd.language.workspace import Workspace


@command(
    "SHell",
    "Run a command of the operating system; ! is short for it",
    usage="command",
    form=Form.RAW,
    atomic=False,
    notes="As in Stata, the do-file goes on if the command fails.",
    examples=["shell echo hello"],
)
def shell(workspace: Workspace, call: Call) -> None:
    if not call.rest.strip() or "\0" in call.rest:
        raise StataError(198, "invalid syntax", "give the command to run")
    workspace.out.screen.flush()
    # cmd.exe writes in the console's code page, which is not that of text files.
    encoding = (os.device_encoding(2) or "oem") if sys.platform == "win32" else None
    with subprocess.Popen(
        call.rest,
        shell=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding=encoding,
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            workspace.out.line(line.rstrip("\n"))
    if process.returncode:
        workspace.out.hint(f"note: the shell command ended with status {process.returncode}")


@command("sleep", "Wait for some milliseconds", usage="#", atomic=False, examples=["sleep 1"])
def sleep(workspace: Workspace, call: Call) -> None:
    workspace.out.screen.flush()
    time.sleep(setting(workspace, call, integer(0)) / 1000)
