"""xtline: a line over time for each panel."""

from stcmd.commands.panels.structure import PANEL, declared_time, panel_variable
from stcmd.data.grouping import level_codes
from stcmd.errors import StataError, no_observations
from stcmd.graphing.compose import deliver, with_options, with_plots
from stcmd.graphing.plots.plot_list import parse_plots
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import VARNAME, raw
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph

_OVERLAY = Option("OVerlay", "draw all panels over one pair of axes")
_TIME = Option("t", "the time variable, in place of that of xtset", VARNAME)
_BY_OPTIONS = Option("BYOPts", "suboptions of by(), such as rows() and title()", raw("options"))
_ADDED = Option("addplot", "further plots, as for twoway", raw("plots"))
_MOST_PANELS = 400


@command(
    "xtline",
    "Draw each panel's values over time",
    varlist=Varlist(1, numeric=True, time_series=True),
    qualifiers="if in",
    options=[_OVERLAY, PANEL, _TIME, _BY_OPTIONS, _ADDED],
    other_options=True,
    notes="Other options are those of `help twoway`. With overlay, plot1opts() and so on style the "
    "lines.",
    examples=["sysuse auto\nbysort rep78: generate t = _n\nxtset rep78 t\nxtline mpg, overlay"],
)
def xtline(workspace: Workspace, call: Call) -> None:
    data, arguments = workspace.data, call.arguments
    panel, time = panel_variable(call), call[_TIME] or declared_time(data)
    levels = level_codes(data[panel], call.sample([panel, time]).rows)[0].tolist()
    if not levels:
        raise no_observations()
    if len(levels) > _MOST_PANELS:
        hint = f"{panel} has {len(levels):,}, and the limit is {_MOST_PANELS}; choose some with if"
        raise StataError(134, "too many panels", hint)
    variables, within = f"{' '.join(call.varlist)} {time}", f" in {arguments.range}"
    selected = f"if ({arguments.condition or 1})"
    within *= bool(arguments.range)
    others = list(call.other_options)
    if not call[_OVERLAY]:
        plots = f"(line {variables} {selected}{within}, sort {' '.join(map(str, others))})"
        options = f"by({panel}, {call[_BY_OPTIONS] or ''})"
    elif len(call.varlist) > 1 or call[_BY_OPTIONS]:
        raise StataError(198, "option overlay takes one variable, and no byopts()")
    else:
        plots, keys = "", []
        for number, level in enumerate(levels, 1):
            own = [o for o in others if o.name in (f"plot{number}", f"plot{number}opts")]
            others = [option for option in others if option not in own]
            styles = " ".join(option.argument or "" for option in own)
            value = f'`"{level}"\'' if isinstance(level, str) else repr(level)
            plots += f"(line {variables} {selected} & {panel} == {value}{within}, sort {styles}) "
            label = data.shown_value(data[panel], level).strip()
            if not (isinstance(level, str) or data.label_of(data[panel], level)):
                label = f"{panel} = {label}"
            keys.append(f'label({number} `"{label}"\')')
        options = f"legend({' '.join(keys)}) {' '.join(map(str, others))}"
    added = f"|| {call[_ADDED]} ||" if call[_ADDED] else ""
    graph, typed = with_plots(
        workspace, Graph.of([]), parse_plots(workspace, f"{plots} {added}, {options}")
    )
    deliver(workspace, *with_options(workspace, graph, typed))
