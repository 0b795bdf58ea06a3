"""The prefixes bootstrap and jackknife."""

from collections.abc import Callable

from stcmd.errors import StataError
from stcmd.estimation.coefficients import no_estimates
from stcmd.estimation.display import LastTable, show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.post import add_to_estimates
from stcmd.estimation.replication.bootstrap import BOOTSTRAP_OPTIONS, bootstrap
from stcmd.estimation.replication.jackknife import JACKKNIFE_OPTIONS, jackknife
from stcmd.estimation.replication.loop import show_legend
from stcmd.estimation.replication.observed import Observed
from stcmd.estimation.replication.posting import note_failed_replicates, show_replicated_header
from stcmd.estimation.run import refuse_on_replay
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option, Syntax
from stcmd.language.parsing.options import TEXT
from stcmd.language.workspace import Workspace

_EFORM = Option("EForm", "show exp(b) under this heading", TEXT, bare="exp(b)")
_TITLE = Option("TItle", "the title of the results", TEXT)
_NO_TABLE = Option("NOTABle", "leave out the table")
REPORTING = [_EFORM, _TITLE, _NO_TABLE, *DISPLAY_OPTIONS]
_NO_WARNING = Option("NOWARN", "do not warn that the command marks no estimation sample")
_SYNTAX: Syntax = {
    "usage": "[statistics] [, options]: command",
    "form": Form.PREFIX,
    "replays": True,
    "notes": "A statistic is an expression such as r(mean) or _b[x]/_b[z], perhaps as name=exp, or "
    "_b for all coefficients, which is the default. A replication that fails is marked x, counted "
    "and left out.",
    "stores": {
        "e(b), e(V)": "the observed statistics and their variance",
        "e(N), e(N_reps), e(N_misreps)": "observations; complete and failed replications",
    },
}
_BOOTSTRAP: Syntax = {**_SYNTAX, "options": [*BOOTSTRAP_OPTIONS, _NO_WARNING, *REPORTING]}


@command(
    "bootstrap",
    "Bootstrap standard errors for any command's results",
    examples=["sysuse auto\nbootstrap median=r(p50), reps(50) seed(1): summarize mpg, detail"],
    shared=_BOOTSTRAP,
)
@command("bs", "A short name for bootstrap", shared=_BOOTSTRAP)
def bootstrap_prefix(workspace: Workspace, call: Call) -> None:
    arguments = call.arguments
    _run(
        call,
        "bootstrap",
        lambda: bootstrap(workspace, arguments.body, arguments.command, call.options, call.level),
    )


@command(
    "jackknife",
    "Jackknife standard errors for any command's results",
    options=[*JACKKNIFE_OPTIONS, _NO_WARNING, *REPORTING],
    examples=["sysuse auto\njackknife sd=r(sd), nodots: summarize mpg"],
    shared=_SYNTAX,
)
def jackknife_prefix(workspace: Workspace, call: Call) -> None:
    arguments = call.arguments
    _run(
        call,
        "jackknife",
        lambda: jackknife(workspace, arguments.body, arguments.command, call.options),
    )


def _run(call: Call, method: str, replicate: Callable[[], Observed]) -> None:
    workspace, out, heading = call.workspace, call.workspace.out, ""
    observed = None
    if call.arguments.command:
        last = workspace.state(LastTable)
        last.exponentiated = ""
        observed = replicate()
        heading = last.exponentiated * observed.are_coefficients
        unsure = not (observed.estimates.sample or call[_NO_WARNING] or call.options["nodrop"])
        if unsure and any(variable.is_missing().any() for variable in observed.sample):
            out.note(
                "The command marks no estimation sample, so any observations that it leaves out "
                "for missing values were resampled too. Drop those first."
            )
    elif call.arguments.body:
        raise StataError(198, "invalid syntax", "a colon and a command must follow")
    elif workspace.e.macros.get("prefix") != method:
        raise no_estimates()
    else:
        refuse_on_replay(call, [option.name for option in REPORTING])
    if call[_TITLE] is not None:
        add_to_estimates(workspace, {"title": call[_TITLE] or " "})
    show_replicated(call, heading, observed if not call.options["nolegend"] else None)


def show_replicated(call: Call, heading: str = "", observed: Observed | None = None) -> None:
    workspace, out = call.workspace, call.workspace.out
    if not call.options["noheader"]:
        show_replicated_header(out, workspace.e)
        if observed and not observed.are_coefficients:
            show_legend(out, workspace.e.macros["command"], observed.statistics)
    if not call[_NO_TABLE]:
        out.line()
        show_coefficients(workspace, call, call[_EFORM] or heading)
    note_failed_replicates(out, workspace.e)
