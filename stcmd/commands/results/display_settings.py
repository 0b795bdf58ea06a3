"""Settings that shape every table of coefficients."""

from stcmd.estimation.display_options import FORMAT_OPTIONS, DisplayDefaults
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import choice
from stcmd.language.setting_values import setting
from stcmd.language.workspace import Workspace


@command(
    "set cformat",
    "Set the format of coefficients, standard errors and limits in tables",
    usage="[%fmt]",
    examples=["sysuse auto\nset cformat %9.3f\nregress mpg weight"],
)
@command("set pformat", "Set the format of p-values in tables of coefficients", usage="[%fmt]")
@command("set sformat", "Set the format of t and z in tables of coefficients", usage="[%fmt]")
def set_format(workspace: Workspace, call: Call) -> None:
    option = next(o for o in FORMAT_OPTIONS if o.name == call.command.name.split()[1])
    assert option.argument is not None
    value = setting(workspace, call, option.argument) if call.arguments.body else None
    workspace.state(DisplayDefaults).options[option.name] = value


_SWITCH: Syntax = {
    "usage": "on|off",
    "options": [Option("PERManently", "accepted, but the setting lasts for this session only")],
}


@command("set showomitted", "Show omitted columns in tables of coefficients", _SWITCH)
@command("set showemptycells", "Show empty cells in tables of coefficients", _SWITCH)
@command("set fvlabel", "Show levels by their labels in tables of coefficients", _SWITCH)
@command("set lstretch", "Widen tables of coefficients for long names", _SWITCH)
def set_switch(workspace: Workspace, call: Call) -> None:
    name = call.command.name.split()[1].removeprefix("show")
    is_on = not call.arguments.body or setting(workspace, call, choice("on", "off")) == "on"
    workspace.state(DisplayDefaults).options[name] = is_on


@command(
    "set showbaselevels", "Show base levels in tables of coefficients", _SWITCH, usage="on|off|all"
)
def set_showbaselevels(workspace: Workspace, call: Call) -> None:
    value = setting(workspace, call, choice("on", "off", "all")) if call.arguments.body else "off"
    options = workspace.state(DisplayDefaults).options
    options |= {"baselevels": value == "on", "allbaselevels": value == "all"}
