"""Titles and legends."""

from dataclasses import replace
from typing import Any

from stcmd.graphing.options.colors import COLOR
from stcmd.graphing.options.named_styles import ANGLE, CLOCK, TEXT_SIZE
from stcmd.graphing.options.rules import (
    Edit,
    apply,
    edits,
    flag,
    lacks,
    nests,
    sets,
    typed_options,
    within,
)
from stcmd.graphing.options.styles import REGION
from stcmd.graphing.options.words import is_quoted, split_at_comma, text_lines, words
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption, unquote
from stcmd.language.parsing.numlists import parse_integers
from stcmd.language.parsing.options import integer, read_options, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Legend, Lines, Text

_LOOK = [sets("Size", "", TEXT_SIZE, "size"), sets("Color", "", COLOR, "color")]
_TEXT = [
    *_LOOK,
    sets("POSition", "", CLOCK, "position"),
    sets("PLACEment", "", CLOCK, "position"),
    sets("ORIENTation", "", ANGLE, "angle"),
    *lacks(
        "Justification ALignment Margin ring span box NOBOX BColor FColor LColor LWidth LPattern "
        "LSTYle BMargin BEXpand NOBEXpand width height TSTYle STYle LINEGap "
        "NOSPAN LAlign BFColor BLColor BLWidth BLPattern BLSTYle XOFFset YOFFset"
    ),
]


def edit_text(text: Text, typed: str, workspace: Workspace) -> Text:
    """Read `"line" "line" [, size() color() ...]`. With no lines, only the look changes."""
    content, suboptions = split_at_comma(typed)
    joints = [Option("PREfix", ""), Option("SUFfix", "")]
    looks: list[TypedOption] = []
    joint = read_options(typed_options(suboptions), joints, workspace, looks)
    if content or not suboptions:
        before, after = ((text.lines or ()) * joint[name] for name in ("suffix", "prefix"))
        text = replace(text, lines=(*before, *text_lines(content), *after))
    return apply(workspace, text, looks, _TEXT)


TITLES = [
    edits("TItle", "title above the graph", "text", edit_text, "title"),
    edits("SUBtitle", "a line under the title", "text", edit_text, "subtitle"),
    edits("note", "a note under the graph", "text", edit_text, "note"),
    edits("CAPtion", "a caption under the note", "text", edit_text, "caption"),
    edits(
        "B1title",
        "a title at the bottom; likewise t1, l1, r1, and b2 and so on",
        "text",
        edit_text,
        "b1",
    ),
    *(
        edits(f"{side.upper()}title", "", "text", edit_text, side)
        for side in ("b2", "t1", "t2", "l1", "l2", "r1", "r2")
    ),
]


def _label(legend: Legend, typed: str, workspace: Workspace) -> Legend:
    text = typed.lstrip("0123456789")
    key = integer(1).read(typed.removesuffix(text), workspace), text_lines(text.strip())
    return replace(legend, labels=(*legend.labels, key))


def _order(legend: Legend, typed: str, workspace: Workspace) -> Legend:
    order: list[tuple[int, Lines | None]] = []
    for word in words(typed):
        if not is_quoted(word):
            order += [(key, None) for key in ([0] if word == "-" else parse_integers(word))]
        elif order:
            key, lines = order[-1]
            order[-1] = key, (*(lines or ()), unquote(word))
        else:
            raise ValueError("a key number or - must come before each text")
    return replace(legend, order=tuple(order))


def _count_of(field: str) -> Edit:
    def edit(table: Any, typed: str, workspace: Workspace) -> Any:
        count = integer(1, 1000).read(typed, workspace)
        return replace(table, **{"rows": None, "columns": None, field: count})

    return edit


SHAPE = [
    edits("Rows", "the number of rows", "#", _count_of("rows")),
    edits("Cols", "the number of columns", "#", _count_of("columns")),
    edits("COLumns", "", "#", _count_of("columns")),
    flag("COLFirst", "fill the columns first", "down_first"),
]
LEGEND = [
    flag("off", "", "shown", False),
    flag("on", "", "shown"),
    edits("LABel", "", "# text", _label),
    edits("order", "", "keys", _order),
    *SHAPE,
    sets("POSition", "", CLOCK, "position"),
    sets("BPLACEment", "", CLOCK, "position"),
    sets("ring", "", Argument("#", lambda text, w: real(0).read(text, w) == 0), "inside"),
    *within("look", _LOOK),
    edits("TItle", "", "text", edit_text, "title"),
    edits("SUBtitle", "", "text", edit_text, "title"),
    nests("Region", "", REGION, "region"),
    *lacks(
        "SYMXsize SYMYsize SYMPlacement KEYGap COLGap ROWGap TEXTWidth FORCESize TEXTFirst stack "
        "NOSTACK HOLes span BMargin Margin STYle box NOBOX at Justification all "
        "width height XOFFset YOFFset note CAPtion PLACEment FColor LColor LWidth LPattern LSTYle "
        "BColor BEXpand NOBEXpand ALignment LINEGap NOSPAN NOCOLFirst NOTEXTFirst"
    ),
]
