"""graph pie."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.errors import StataError, no_observations
from stcmd.graphing.categories import Category, Over, categories
from stcmd.graphing.layout import CATEGORY_RULES, NUMBERED, show_categories
from stcmd.graphing.options.colors import COLOR
from stcmd.graphing.options.named_styles import TEXT_SIZE
from stcmd.graphing.options.overall import DESTINATION
from stcmd.graphing.options.rules import apply, flag, lacks, option_check, sets, typed_options
from stcmd.graphing.options.words import is_quoted, split_at_comma, words
from stcmd.graphing.plots.plot import BY, Built, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import FORMAT, VARNAME, raw, read_options, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Axis, Color, Graph, Layer, Size, Style, Ticks, plain_text

_RULES = [*CATEGORY_RULES, *lacks("LINE")]
_SLICE = [sets("Color", "", COLOR, "fill"), flag("EXplode", "", "base", 0.08)]
_LABEL = [
    sets("SIze", "", TEXT_SIZE, "label_size"),
    sets("Color", "", COLOR, "label_color"),
    *lacks("gap ORIENTation"),
]
_Slices = list[tuple[str, Category]]  # the variable to add up, if any, and the rows


@command(
    "GRaph pie",
    "Draw a pie chart",
    varlist=Varlist(0, numeric=True, time_series=True),
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight"),
    options=[
        Option("over", "a slice for each group", VARNAME),
        Option("MISSing", "count missing values of over() as a group"),
        Option("cw", "use only observations that have every variable"),
        Option("noLABel", "show names and numbers, not labels"),
        Option("sort", "put the smallest slice first"),
        Option("DEScending", "reverse the order"),
        Option("ANGle0", "where the first slice starts; the default is 90, the top", real(), 90),
        Option("noCLOCKwise", "go round the other way"),
        Option("pie", "color() or explode for the #th slice", NUMBERED, repeatable=True),
        Option("PLabel", "label slices", raw('#|_all sum|percent|name|"text"'), repeatable=True),
        BY,
    ],
    other_options=True,
    check=option_check("GRaph pie", _RULES, DESTINATION),
    notes="A slice is the total of a variable, or of one variable within a group of over(), or "
    "without variables the size of the group.",
    examples=["sysuse auto\ngraph pie, over(rep78) plabel(_all percent, format(%3.0f))"],
)
def pie(workspace: Workspace, call: Call) -> None:
    data, over, names = workspace.data, call.options["over"], call.varlist
    used = call.sample(names if call.options["cw"] else []).mask
    if len(names) > 1 if over else not names:
        raise StataError(198, "invalid syntax", "give variables, or over() and at most one")
    if over and not call.options["missing"]:
        used = used & ~data[over].is_missing()
    if not used.any():
        raise no_observations()
    labels = not call.options["nolabel"]
    slices = [(name, Category(data[name].title if labels else name, used)) for name in names]
    if over:
        slices = [("".join(names), own) for own in categories(data, Over(over), used, labels)]
    if call.options["sort"]:
        slices.sort(key=lambda own: _total(Plot(call), *own))
    axis = Axis(plain_text(""), Ticks(values=(), grid=False), include=(-1.1, 1.1), shown=False)
    graph = replace(Graph.of([], legend=True), x=axis, y=axis, aspect=1)
    build = partial(_slices, slices[:: -1 if call.options["descending"] else 1])
    show_categories(replace(call, varlist=names or [over]), graph, build, _RULES, False)


def _total(plot: Plot, name: str, category: Category) -> float:
    sample = plot.sample([name] if name else [])
    values = plot.column(name, sample.rows) if name else np.ones(sample.count)
    weighted = values if sample.weights is None else values * sample.weights
    total = float(weighted[category.mask[sample.rows]].sum())
    if total < 0:
        raise StataError(411, f"the total of {name} is negative for {category.text}")
    return total


def _slices(slices: _Slices, plot: Plot) -> Built:
    options, totals = plot.call.options, np.array([_total(plot, *own) for own in slices])
    shares, layers, labels = totals / (totals.sum() or np.nan), [], []
    turns = np.append(0, shares.cumsum()) * (1 if options["noclockwise"] else -1)
    edges = np.radians(options["angle0"]) + 2 * np.pi * turns
    for number, (_, category) in enumerate(slices, 1):
        look = Style(line_width=Size(0), fill_intensity=1)
        for typed in (typed for i, typed in options["pie"] if i == number):
            look = apply(plot.workspace, look, typed, _SLICE)
        outwards = np.exp(1j * edges[number - 1 : number + 1].mean())
        arc = np.exp(1j * np.linspace(edges[number - 1], edges[number], 120))
        # An outline that closes on itself encloses nothing more with the line at its base.
        points = look.base * outwards + np.concatenate([[0], arc, [0]])
        look = replace(look, base=float(np.nan_to_num(points[0].imag)))
        layers.append(Layer("area", points.real, points.imag, category.text, style=look))
        values = {"sum": totals[number - 1], "percent": 100 * shares[number - 1]}
        at = points[:1] + 0.65 * outwards
        labels += _labels(plot, number, category.text, values, at) if values["sum"] else []
    return layers + labels, list(plot.call.other_options)


def _labels(plot: Plot, number: int, name: str, values: dict[str, float], at: Array) -> list[Layer]:
    texts, look = [], Style(symbol="i", label_position=0, label_color=Color((0, 0, 0)))
    for main, suboptions in map(split_at_comma, plot.call.options["plabel"]):
        which, what, *more = [*words(main), "", ""]
        known = what in (*values, "name") or is_quoted(what)
        if any(more) or not known or not (which == "_all" or which.isdecimal()):
            raise StataError(198, "option plabel() incorrectly specified")
        if which in ("_all", str(number)):
            others, formats = typed_options(""), [Option("Format", "", FORMAT)]
            typed = read_options(typed_options(suboptions), formats, plot.workspace, others)
            look, text = apply(plot.workspace, look, others, _LABEL), unquote(what)
            if what in values:
                format = typed["format"] or ("%9.4g" if what == "percent" else "%9.0g")
                text = format_value(values[what], format).strip() + "%" * (what == "percent")
            texts.append(name if what == "name" else text)
    layer = Layer("scatter", at.real, at.imag, style=look, texts=(" ".join(texts),), keyed=False)
    return [layer] if texts else []
