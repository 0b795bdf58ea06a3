"""The graphs in memory, and the settings for new ones."""

from fnmatch import filter as matching
from pathlib import Path

from stcmd.data.variable import check_name
from stcmd.errors import StataError
from stcmd.graphing.options.overall import PAGE
from stcmd.graphing.options.rules import apply, option_check
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Form, Option
from stcmd.language.parsing.options import choice
from stcmd.language.parsing.words import quote_if_needed
from stcmd.language.results import Results
from stcmd.language.setting_values import setting
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.schemes import SCHEMES

_TWO_GRAPHS = "sysuse auto\nscatter mpg weight, name(a)\nhistogram mpg, name(b)\n"
_PERMANENTLY = Option("PERManently", "accepted, but the setting lasts for this session only")


@command(
    "GRaph DIsplay",
    "Show a graph in memory again, and make it the current one",
    usage="[name]",
    other_options=True,
    check=option_check("GRaph DIsplay", PAGE),
    notes="xsize(), ysize(), scale() and scheme() change the graph.",
    examples=[_TWO_GRAPHS + "graph display a, xsize(4) ysize(4)"],
)
def display(workspace: Workspace, call: Call) -> None:
    gallery, name = workspace.graphs, call.arguments.body
    drawing = apply(workspace, gallery.find(name or None), call.other_options, PAGE)
    gallery.add(drawing, name or gallery.current_name)


@command(
    "GRaph dir",
    "List the graphs in memory and the saved graphs in the current folder",
    usage="[pattern]",
    options=[Option("Memory", "only those in memory"), Option("Gph", "only the files")],
    stores={"r(list)": "the names"},
    examples=[_TWO_GRAPHS + "graph dir"],
)
def directory(workspace: Workspace, call: Call) -> None:
    memory, files = call.options["memory"], call.options["gph"]
    names = sorted(workspace.graphs.named) if memory or not files else []
    names += sorted(path.name for path in Path().glob("*.gph")) if files or not memory else []
    names = matching(names, call.arguments.body or "*")
    if names:
        workspace.out.line("    " + "  ".join(names))
    workspace.r = Results({"list": " ".join(map(quote_if_needed, names))})


@command(
    "GRaph drop",
    "Remove graphs from memory",
    usage="names | _all",
    examples=[_TWO_GRAPHS + "graph drop _all"],
)
def drop(workspace: Workspace, call: Call) -> None:
    gallery, dropped = workspace.graphs, set()
    if not call.arguments.body:
        raise StataError(198, "invalid syntax", "name the graphs, or _all")
    for pattern in call.arguments.body.replace("_all", "*").split():
        if not set(pattern) & set("*?"):
            gallery.find(pattern)
        dropped.update(matching(gallery.named, pattern))
    for name in dropped:
        del gallery.named[name]


@command(
    "GRaph rename",
    "Rename a graph in memory",
    usage="[old] new",
    options=[Option("replace", "overwrite a graph that has the new name")],
    examples=[_TWO_GRAPHS + "graph rename a first"],
)
@command(
    "GRaph copy",
    "Copy a graph in memory",
    usage="[old] new",
    options=[Option("replace", "overwrite a graph that has the new name")],
    examples=[_TWO_GRAPHS + "graph copy a first"],
)
def rename(workspace: Workspace, call: Call) -> None:
    gallery, names = workspace.graphs, call.arguments.body.split()
    if len(names) not in (1, 2):
        raise StataError(198, "invalid syntax", f"write {call.command.name} [old] new")
    old, new = (gallery.current_name, *names)[-2:]
    gallery.find(old)
    check_name(new)
    if new in gallery.named and not call.options["replace"]:
        raise StataError(110, f"graph {new} already exists", "add the option replace", new)
    if call.command.name == "graph copy":
        gallery.named[new] = gallery.named[old]
        return
    gallery.named[new] = gallery.named.pop(old)
    if gallery.current_name == old:
        gallery.current_name = new


@command(
    "GRaph close",
    "Close the windows of graphs, which stay in memory",
    usage="[names | _all]",
    examples=[_TWO_GRAPHS + "graph close _all"],
)
def close(workspace: Workspace, call: Call) -> None:
    gallery = workspace.graphs
    for pattern in call.arguments.body.replace("_all", "*").split() or [gallery.current_name]:
        getattr(gallery.viewer, "close", lambda pattern: None)(pattern)


@command(
    "GRaph set",
    "Accepted so that do-files run; fonts and printer settings stay as they are",
    usage="setting",
    form=Form.RAW,
    examples=['graph set window fontface "Times New Roman"'],
)
def graph_set(workspace: Workspace, call: Call) -> None:
    workspace.out.hint(f"note: stcmd lacks the setting `graph set {call.rest.strip()}`")


@command("grstyle", "Accepted with a note; graphs keep their scheme", form=Form.RAW)
@command("gr_edit", "Accepted with a note; there is no graph editor", form=Form.RAW)
def restyle(workspace: Workspace, call: Call) -> None:
    workspace.out.hint(f"note: stcmd lacks `{call.line}`; graphs are drawn without it")


@command("GRaph Query", "List the schemes", options=[Option("SCHemes", "the same")])
def query(workspace: Workspace, call: Call) -> None:
    for line in ("", "Available schemes are", "", *(f"    {name}" for name in SCHEMES)):
        workspace.out.line(line)


@command(
    "set scheme",
    "Set the look of new graphs",
    usage="name",
    options=[_PERMANENTLY],
    notes="The schemes are " + ", ".join(SCHEMES) + ". Any other is drawn as stcolor, with a note.",
    examples=["set scheme stmono2"],
)
def set_scheme(workspace: Workspace, call: Call) -> None:
    name = call.arguments.body
    if len(name.split()) != 1:
        raise StataError(198, "invalid syntax", "name one scheme")
    if name not in SCHEMES:
        workspace.out.hint(f"note: stcmd lacks the scheme {name}; graphs are drawn in stcolor")
    if call.options["permanently"]:
        workspace.out.hint("note: the scheme is set for this session only")
    workspace.graphs.scheme = name if name in SCHEMES else "stcolor"


@command(
    "set Graphics",
    "Choose whether graphs are shown as they are drawn",
    usage="on | off",
    notes="With graphics off, graphs are still made and can be exported.",
    examples=["set graphics off"],
)
def set_graphics(workspace: Workspace, call: Call) -> None:
    workspace.graphs.graphics = setting(workspace, call, choice("on", "off")) == "on"
