"""The options that change how one layer looks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stcmd.data.formats import format_value
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Rows
from stcmd.graphing.options.colors import COLOR
from stcmd.graphing.options.named_styles import (
    ANGLE,
    CLOCK,
    CONNECT,
    MARKER_SIZE,
    PATTERN,
    SYMBOL,
    TEXT_SIZE,
    WIDTH,
)
from stcmd.graphing.options.rules import (
    Rule,
    Typed,
    UnknownStyle,
    apply,
    edits,
    flag,
    lacks,
    rule_for,
    sets,
    take,
    typed_options,
    within,
)
from stcmd.graphing.options.suitability import check_suits
from stcmd.graphing.options.words import words
from stcmd.language.declaration import Argument, Option
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import (
    FORMAT,
    TEXT,
    VARNAME,
    choice,
    find_option,
    integer,
    read_options,
    real,
)
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import BAND_PEN, Layer, Style


def _pen(text: str, workspace: Workspace) -> int:
    if text in ("ci", "ci2"):
        return BAND_PEN
    if match := re.fullmatch(r"p([1-9]\d?)[a-z]*", text):
        return int(match[1])
    raise UnknownStyle


def _gaps(text: str, workspace: Workspace) -> bool:
    return choice("Yes", "No").read(text, workspace) == "no"


def _intensity(text: str, workspace: Workspace) -> float:
    if text.startswith("*"):
        return 0.8 * real(0, 255).read(text[1:], workspace)
    return real(0, 200).read(text.removeprefix("inten"), workspace) / 100


def _on_first_x_axis(style: Style, text: str, workspace: Workspace) -> Style:
    if text != "1":
        raise ValueError("stcmd has one x axis")
    return style


LINE = [
    sets("LColor", "colour of the line", COLOR, "line_color"),
    sets("LWidth", "thickness of the line", WIDTH, "line_width"),
    sets("LPattern", "solid, dash, dot and so on", PATTERN, "line_pattern"),
    *lacks("LSTYle LAlign"),
]
FILL = [
    sets("FColor", "colour of bars and areas", COLOR, "fill"),
    sets("FIntensity", "strength of that colour", Argument("#", _intensity), "fill_intensity"),
]
_BARE_COLOR = re.compile(r"(hsv +)?([\d.]+ +){2,3}[\d.%*]+|\w+ +[%*][\d.]+")
_NOT_LISTS = ("yaxis", "jitter", "jitterseed", "barwidth", "base")
_EVERY_COLOR = ("line_color", "fill", "marker_fill", "marker_outline")
STYLE = [
    sets("Msymbol", "shape of the markers", SYMBOL, "symbol"),
    sets("MSIZe", "size of the markers", MARKER_SIZE, "marker_size"),
    sets("MColor", "colour of the markers", COLOR, "marker_fill", "marker_outline"),
    sets("MFColor", "colour inside the markers", COLOR, "marker_fill"),
    sets("MLColor", "colour of their outline", COLOR, "marker_outline"),
    sets("MLWidth", "thickness of their outline", WIDTH, "marker_outline_width"),
    sets("jitter", "add noise of this relative size to the markers", real(0, 100), "jitter"),
    sets("jitterseed", "seed for that noise", integer(0), "jitter_seed"),
    sets("MLABSize", "size of the marker labels", TEXT_SIZE, "label_size"),
    sets("MLABColor", "colour of the marker labels", COLOR, "label_color"),
    sets("MLABPosition", "where the labels stand", CLOCK, "label_position"),
    sets("MLABGap", "their distance from the markers", TEXT_SIZE, "label_gap"),
    sets("MLABANGle", "their angle", ANGLE, "label_angle"),
    *LINE,
    sets("Connect", "how points are joined: l, J, stepstair, L, i", CONNECT, "connect"),
    sets("CMISsing", "with n, missing values break the line", Argument("y|n", _gaps), "gaps"),
    *FILL,
    sets("COLor", "colour of everything in the plot", COLOR, *_EVERY_COLOR),
    sets("BARWidth", "width of bars, in units of x", real(0), "bar_width"),
    sets("base", "where bars, spikes and areas start", real(), "base"),
    flag("HORizontal", "swap the roles of the axes", "horizontal"),
    flag("VERTical", "", "horizontal", False),
    sets("PSTYle", "take the look of plot p1, p2, ...", Argument("p#", _pen), "pen"),
    sets("YAXis", "with 2, use a second y axis on the right", integer(1, 2), "y_axis"),
    # Older spellings, and those of the fitted plots.
    *(sets(name, "", COLOR, "line_color") for name in ("CLColor", "BLColor", "ALColor")),
    *(sets(name, "", WIDTH, "line_width") for name in ("CLWidth", "BLWidth", "ALWidth")),
    *(sets(name, "", PATTERN, "line_pattern") for name in ("CLPattern", "BLPattern", "ALPattern")),
    *(sets(name, "", COLOR, "fill", "line_color") for name in ("BColor", "AColor")),
    *(sets(name, "", COLOR, "fill") for name in ("BFColor", "AFColor")),
    sets("Symbol", "", SYMBOL, "symbol"),
    Rule(Option("XAXis", "", choice("1")), _on_first_x_axis),
    *lacks("MSTYle MSAngle MLSTYle MLAlign MLABSTYle MLABTextstyle CLSTYle ASTYle BSTYle"),
    *lacks("BLSTYle ALSTYle BLAlign ALAlign MWidth noDROPBase"),
]
_KINDS = choice(
    "SCatter", "LIne", "CONnected", "area", "bar", "spike", "dropline",
    "RArea", "rbar", "rcap", "RSPike", "RLine",
)  # fmt: skip


def _recast(layer: Layer, text: str, workspace: Workspace) -> Layer:
    kind: Any = _KINDS.read(text, workspace)
    if kind.startswith("r") != layer.kind.startswith("r"):
        raise ValueError(f"{layer.kind} cannot be drawn as {kind}")
    return replace(layer, kind=kind)


_RENAMINGS = [
    sets("YVARLabel", "the text for y in the legend and on the axis", TEXT, "label", "y_is.title"),
    sets("XVARLabel", "", TEXT, "x_is.title"),
    sets("YVARFormat", "", FORMAT, "y_is.format"),
    sets("XVARFormat", "", FORMAT, "x_is.format"),
]
LAYER = [
    *within("style", STYLE),
    *_RENAMINGS,
    edits("recast", "draw as another type", "plottype", _recast),
]
LABEL_FORMAT = Option("MLABFormat", "the format of the marker labels", FORMAT)

MARKER_LABELS = [
    Option("MLabel", "label each marker with this variable", VARNAME),
    LABEL_FORMAT,
    Option("MLABVposition", "a variable with each label's clock position", VARNAME),
]
REGION = [
    sets("Color", "", COLOR, "fill", "line_color"),
    sets("FColor", "", COLOR, "fill"),
    *LINE,
    *lacks("Margin STYle IColor IFColor ILColor ILWidth ILPattern ILSTYle ISTYle"),
]


def styled(workspace: Workspace, layer: Layer, typed: Typed) -> Layer:
    """The layer with the options of `lineopts()` or the like, refusing all but those of style."""
    return _checked(workspace, apply(workspace, layer, typed, LAYER), typed)


def _checked(workspace: Workspace, layer: Layer, typed: Typed) -> Layer:
    """Called once all options are applied, since recast() may come last."""
    for option in typed_options(typed):
        if rule := rule_for(option, STYLE):
            check_suits(workspace, layer, rule.option.name, option)
    return layer


def take_style(
    workspace: Workspace, layer: Layer, typed: Typed, rows: Rows | None = None
) -> tuple[Layer, list[TypedOption]]:
    """The layer with its style options, and the other options.

    `rows` are the observations that the points stand for, which marker labels need.
    """
    layer, others = take(workspace, layer, typed, LAYER)
    _checked(workspace, layer, typed)
    if rows is None:
        return layer, others
    rest: list[TypedOption] = []
    options, data = read_options(others, MARKER_LABELS, workspace, rest), workspace.data
    if options["mlabel"]:
        variable, format = data[options["mlabel"]], options["mlabformat"]
        texts = (
            format_value(value, format) if format else data.shown_value(variable, value)
            for value in variable.read(rows).tolist()
        )
        layer = replace(layer, texts=tuple(text.strip() for text in texts))
    if options["mlabvposition"]:
        clock = missing_to_nan(data[options["mlabvposition"]].doubles(rows))
        valid = np.isin(clock, range(13))
        layer = replace(layer, text_positions=np.where(valid, clock, layer.style.label_position))
    return layer, rest


def share_of(typed: Sequence[TypedOption], place: int, count: int) -> list[TypedOption]:
    """The options for one of several y variables, from lists such as `lcolor(red blue ..)`."""
    listed = [
        *(rule.option for rule in STYLE if rule.option.name not in _NOT_LISTS),
        *MARKER_LABELS,
        *(rule.option for rule in _RENAMINGS if count > 1 and rule.option.name[0] == "y"),
    ]
    own = []
    for option in typed:
        text = option.argument
        if not (text and find_option(option, listed)) or (
            count == 1 and _BARE_COLOR.fullmatch(text)
        ):
            own.append(option)
        elif (item := _item(text, place)) != ".":
            own.append(TypedOption(option.name, item))
    return own


def _item(argument: str, place: int) -> str:
    item = "."
    for i, word in enumerate(words(argument)):
        if word in ("..", "..."):
            return item
        item = item if word == "=" else word
        if i == place:
            return item
    return "."
