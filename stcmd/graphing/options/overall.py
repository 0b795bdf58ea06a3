"""The options of a graph as a whole."""

from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from stcmd.data.variable import check_name
from stcmd.graphing.options.axes import axis_rules, with_dates
from stcmd.graphing.options.named_styles import INCHES
from stcmd.graphing.options.rules import (
    UnknownStyle,
    apply,
    edits,
    flag,
    lacks,
    nests,
    sets,
    within,
)
from stcmd.graphing.options.styles import REGION
from stcmd.graphing.options.texts import LEGEND, TITLES, edit_text
from stcmd.graphing.options.words import is_quoted, split_at_comma, words
from stcmd.language.declaration import Argument
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.gallery import DEFAULT_NAME
from stcmd.output.graphs.model import Annotation, Graph, Text
from stcmd.output.graphs.schemes import SCHEMES

SUFFIX = ".gph"


@dataclass(frozen=True)
class Destination:
    """Where a finished graph goes."""

    name: str = DEFAULT_NAME
    replace_name: bool = False
    file: Path | None = None
    replace_file: bool = False
    draw: bool = True


def _name(destination: Destination, typed: str, workspace: Workspace) -> Destination:
    name, options = split_at_comma(typed)
    check_name(unquote(name))
    destination = replace(destination, name=unquote(name))
    return apply(workspace, destination, options, [flag("replace", "", "replace_name")])


def _saving(destination: Destination, typed: str, workspace: Workspace) -> Destination:
    name, options = split_at_comma(typed)
    destination = replace(destination, file=file_path(name, SUFFIX))
    rules = [flag("replace", "", "replace_file"), *lacks("asis")]
    return apply(workspace, destination, options, rules)


def _scheme(typed: str, workspace: Workspace) -> str:
    if typed not in SCHEMES:
        raise UnknownStyle
    return typed


def annotate(graph: Graph, typed: str, workspace: Workspace) -> Graph:
    content, options = split_at_comma(typed)
    runs = [list(group) for _, group in groupby(words(content), is_quoted)]
    if not runs or len(runs) % 2 or any(len(place) != 2 for place in runs[::2]):
        raise ValueError('it takes y x "text"')
    added = []
    for place, lines in zip(runs[::2], runs[1::2], strict=True):
        y, x = (real().read(word, workspace) for word in place)
        added.append(Annotation(x, y, edit_text(Text(), f"{' '.join(lines)},{options}", workspace)))
    return replace(graph, annotations=(*graph.annotations, *added))


SCALE = Argument("#", lambda text, w: real(0.05, 20).read(text.removeprefix("*"), w))
_FORCED = real(1, 1000)
DESTINATION = [
    edits("name", "keep the graph in memory under this name", "name[, replace]", _name),
    edits("saving", "save the graph for `graph use`", "filename[, replace]", _saving),
    flag("nodraw", "do not show the graph", "draw", False),
    flag("draw", "", "draw"),
]
PAGE = within(
    "page",
    [
        sets("XSIZe", "width of the graph", INCHES, "width"),
        sets("YSIZe", "height of the graph", INCHES, "height"),
        sets("SCHeme", "the overall look; see `set scheme`", Argument("name", _scheme), "scheme"),
        sets("scale", "enlarge text, markers and lines", SCALE, "scale"),
        sets("FXSIZe", "width within graph combine, in percent", _FORCED, "forced_width"),
        sets("FYSIZe", "height within graph combine, in percent", _FORCED, "forced_height"),
        nests("GRAPHRegion", "color() and outline of the background", REGION, "region"),
        *lacks("BGColor play PCYCle MARGINs"),
    ],
)
_ASPECT = Argument("#", lambda text, w: real(0.01, 100).read(split_at_comma(text)[0], w))
OVERALL = [
    *within("titles", TITLES),
    *axis_rules("x"),
    *axis_rules("y"),
    nests("LEGend", "label(), order(), cols(), rows(), pos(), ring(), off", LEGEND, "legend"),
    edits("text", "text at a point", 'y x "text"', annotate),
    nests("PLOTRegion", "color() and outline of the plot area", REGION, "plot_region"),
    sets("ASPECTratio", "height over width of the plot area", _ASPECT, "aspect"),
    *(with_dates(rule) for rule in axis_rules("x")),
    with_dates(edits("Xtext", "", "", annotate)),
    *PAGE,
    *lacks("XMLabel YMLabel below"),
]
