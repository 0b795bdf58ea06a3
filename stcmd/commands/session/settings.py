"""set."""

from dataclasses import asdict

from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import choice, integer, raw, real
from stcmd.language.results import Results
from stcmd.language.setting_values import setting
from stcmd.language.workspace import Workspace
from stcmd.output.text import result

_PERMANENTLY = [Option("PERManently", "accepted, but the setting lasts for this session only")]


@command(
    "set SEed", "Start the random-number stream from a seed", usage="#", examples=["set seed 12345"]
)
def set_seed(workspace: Workspace, call: Call) -> None:
    if call.arguments.body.startswith("X"):  # what c(seed) gave
        workspace.random = RandomStream.from_state(call.arguments.body)
    else:
        workspace.random = RandomStream(setting(workspace, call, integer()))


@command(
    "set rngstate",
    "Return the random-number stream to a stored state",
    usage="state",
    examples=["local state = c(rngstate)\nset rngstate `state'"],
)
def set_rngstate(workspace: Workspace, call: Call) -> None:
    workspace.random = RandomStream.from_state(call.arguments.body)


@command("set LInesize", "Set the width of the output", usage="#", examples=["set linesize 120"])
def set_linesize(workspace: Workspace, call: Call) -> None:
    workspace.out.linesize = setting(workspace, call, integer(40, 255))


@command(
    "set Level",
    "Set the default confidence level",
    usage="#",
    options=_PERMANENTLY,
    examples=["set level 90"],
)
def set_level(workspace: Workspace, call: Call) -> None:
    workspace.settings.level = setting(workspace, call, real(10, 99.99))


@command(
    "set TYpe",
    "Set the storage type of new variables",
    usage="float | double",
    options=_PERMANENTLY,
    examples=["set type double"],
)
def set_type(workspace: Workspace, call: Call) -> None:
    workspace.settings.type = setting(workspace, call, choice("float", "double"))


@command(
    "set varabbrev",
    "Allow or forbid abbreviated variable names",
    usage="on | off",
    options=_PERMANENTLY,
    examples=["set varabbrev off"],
)
def set_varabbrev(workspace: Workspace, call: Call) -> None:
    workspace.settings.varabbrev = setting(workspace, call, choice("on", "off")) == "on"


@command(
    "set advice",
    "Show or hide the notes which say that a result may mislead",
    usage="on | off",
    options=_PERMANENTLY,
    notes="Either way, each note has a key in e(warnings) or r(warnings). Stata lacks this.",
    examples=["set advice off"],
)
def set_advice(workspace: Workspace, call: Call) -> None:
    workspace.settings.advice = setting(workspace, call, choice("on", "off")) == "on"


@command(
    "set logtype",
    "Choose the suffix of logs that have none",
    usage="text | smcl",
    options=_PERMANENTLY,
    examples=["set logtype text"],
)
def set_logtype(workspace: Workspace, call: Call) -> None:
    workspace.settings.logtype = setting(workspace, call, choice("Text", "Smcl"))


@command("set OBs", "Add empty observations up to a number", usage="#", examples=["set obs 100"])
def set_obs(workspace: Workspace, call: Call) -> None:
    before, nobs = workspace.data.nobs, setting(workspace, call, integer(0))
    if nobs < before:
        raise StataError(198, "observation number out of range", f"there are already {before:,}")
    workspace.data.extend(nobs)
    workspace.out.line(f"Number of observations (_N) was {before:,}, now {nobs:,}.")


@command(
    "set maxiter", "Set the most iterations of likelihood models", usage="#", options=_PERMANENTLY
)
def set_maxiter(workspace: Workspace, call: Call) -> None:
    workspace.settings.maxiter = setting(workspace, call, integer(0, 16_000))


@command("set iterlog", "Show or hide their iteration logs", usage="on | off", options=_PERMANENTLY)
def set_iterlog(workspace: Workspace, call: Call) -> None:
    workspace.settings.iterlog = setting(workspace, call, choice("on", "off")) == "on"


@command("Query", "Show the settings", usage="[subject]", examples=["query memory"])
def query(workspace: Workspace, call: Call) -> None:
    values = {**asdict(workspace.settings), "linesize": workspace.out.linesize}
    for name, value in values.items():
        shown = ("on" if value else "off") if isinstance(value, bool) else value
        workspace.out.line(
            f"    set {name:<12}", result("default" if value is None else f"{shown}")
        )


@command("memory", "Show how much room the data take", examples=["sysuse auto\nmemory"])
def memory(workspace: Workspace, call: Call) -> None:
    size = workspace.data.nobs * workspace.data.row_bytes
    workspace.out.line("  Data, in bytes as saved", result(f"{size:>20,}"))
    workspace.r = Results({"data_data_u": size})


@command(
    "ieboilstart",
    "The World Bank's opening of a do-file: turn variable abbreviations off",
    options=[
        Option("Versionnumber", "goes into r(version), as a command", raw("#"), required=True),
        *(Option(name, "accepted", raw("#")) for name in ("maxvar", "matsize")),
        *(Option(name, "accepted") for name in ("Quietly", "veryquietly", "noclear")),
    ],
    stores={"r(version)": "the version command, to run next"},
    examples=["ieboilstart, version(14.1)\n`r(version)'"],
)
def ieboilstart(workspace: Workspace, call: Call) -> None:
    if not call.options["noclear"]:
        workspace.interpreter.execute("clear all")
    workspace.settings.varabbrev = False
    workspace.r = Results({"version": f"version {unquote(call.options['versionnumber'])}"})
