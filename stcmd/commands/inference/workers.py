"""set processors and set cluster."""

from stcmd.estimation.lassos.runner import Scheduler
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import integer
from stcmd.language.setting_values import setting
from stcmd.language.workspace import Workspace


@command(
    "set PROCessors",
    "Limit the cores that lassos, sorts and expressions use",
    usage="#",
    examples=["set processors 1"],
)
def set_processors(workspace: Workspace, call: Call) -> None:
    workspace.settings.processors = setting(workspace, call, integer(1, 1024))


@command(
    "set cluster",
    "Send folds and resamples to a Dask scheduler",
    usage="address|off",
    notes="This needs the extra `cluster`, and the same stcmd on every worker. The estimation data "
    "go to the workers, so name only a scheduler that you trust.",
    examples=["set cluster off"],
)
def set_cluster(workspace: Workspace, call: Call) -> None:
    address = unquote(call.arguments.body)
    if address != "off":
        from stcmd.engines.scheduling.cluster import connect

        connect(address).close()
    workspace.state(Scheduler).address = "" if address == "off" else address
