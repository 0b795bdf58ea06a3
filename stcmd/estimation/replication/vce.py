"""vce(bootstrap) and vce(jackknife), for any estimation command."""

from stcmd.errors import StataError
from stcmd.estimation.post import add_to_estimates
from stcmd.estimation.replication.bootstrap import BOOTSTRAP_OPTIONS, bootstrap
from stcmd.estimation.replication.jackknife import JACKKNIFE_OPTIONS, jackknife
from stcmd.estimation.replication.observed import retyped
from stcmd.language.binding import Call
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import read_options


def estimate_by_replication(call: Call, method: str, cluster: str = "") -> None:
    """`cluster` is what the model resamples unless it is told otherwise, such as its panels."""
    workspace, typed = call.workspace, parse_arguments(call.options["vce"])
    if len(typed.body.split()) > 1:
        raise StataError(198, f"invalid vce({method}) option", "its options follow a comma")
    if call.by:
        raise StataError(190, f"vce({method}) may not be combined with by")
    if any(call.options.get(name) for name in ("robust", "hc2", "hc3")):
        raise StataError(198, f"options vce({method}) and robust may not be combined")
    declared = BOOTSTRAP_OPTIONS if method == "bootstrap" else JACKKNIFE_OPTIONS
    options = read_options(typed.options, declared, workspace)
    options["cluster"] = options["cluster"] or (call.options.get("cluster") or cluster).split()
    command = retyped(call, without=("vce", "cluster"))
    if method == "bootstrap":
        bootstrap(workspace, "_b", command, options, call.level)
    else:
        jackknife(workspace, "_b", command, options)
    add_to_estimates(workspace, {"cmdline": call.line})
