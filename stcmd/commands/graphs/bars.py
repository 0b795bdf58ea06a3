"""graph bar, hbar and dot."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import format_value
from stcmd.data.grouping import Partition
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.graphing.layout import (
    CATEGORY_OPTIONS,
    CATEGORY_RULES,
    NUMBERED,
    Layout,
    lay_out,
    show_categories,
)
from stcmd.graphing.options.colors import COLOR
from stcmd.graphing.options.named_styles import TEXT_SIZE
from stcmd.graphing.options.overall import DESTINATION
from stcmd.graphing.options.rules import apply, changed, lacks, option_check, sets, typed_options
from stcmd.graphing.options.styles import styled
from stcmd.graphing.options.words import split_at_comma
from stcmd.graphing.plots.plot import Built, Plot
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import FORMAT, choice, one_of, raw, read_options, real
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Color, Graph, Layer, Style
from stcmd.summaries.collapsing import Summary, Target, read_targets

_RULES = [
    *CATEGORY_RULES,
    *lacks("LINEType NDOTs DOTs LINEs RECTangles RWidth linegap EXTend NOEXTend"),
]
_LABEL_RULES = [
    sets("SIze", "", TEXT_SIZE, "label_size"),
    sets("Color", "", COLOR, "label_color"),
    *lacks("gap box ORIENTation FColor LColor BColor Margin Justification ALignment"),
]
_LABEL_OPTIONS = [
    Option("Format", "", FORMAT, "%9.0g"),
    Option("POSition", "", choice("OUTside", "INside", "BASe", "CENter"), "outside"),
]
_OF_ROWS = {"percent": "Percent", "count": "Frequency"}


@dataclass(frozen=True)
class _Heights:
    targets: list[Target]  # without a source, one counts the rows

    def titles(self, call: Call) -> list[str]:
        def title(target: Target) -> str:
            if not target.source:
                return _OF_ROWS[target.statistic]
            if call.options["nolabel"] or target.name != target.source:
                return target.name
            if target.statistic == "asis":
                return call.workspace.data[target.source].title
            return f"{target.statistic.replace('p50', 'median').capitalize()} of {target.source}"

        return list(map(title, self.targets))

    def of(self, plot: Plot, place: int, rows: Array, among: Array | None = None) -> float:
        """`among` are the rows that a percentage is of."""
        target, data = self.targets[place], plot.workspace.data
        mask = rows if plot.group is None else rows & plot.group
        sample = replace(plot, group=mask).sample([target.source] if target.source else [])
        if not sample.count:
            return 0.0 if target.statistic in _OF_ROWS else np.nan
        if target.statistic == "percent" and among is not None:
            return 100 * self.of(plot, place, rows) / (self.of(plot, place, among) or np.nan)
        if target.statistic == "asis" and sample.count > 1:
            message = "the over() variables do not uniquely identify the observations"
            raise StataError(459, message, "name a statistic, such as (mean), in place of (asis)")
        source = data[target.source] if target.source else Variable.of("rows", np.ones(data.nobs))
        statistic = {"percent": "count", "asis": "mean"}.get(target.statistic, target.statistic)
        summary = Summary(source, sample, Partition.of([], data.nobs, sample.rows))
        made = summary.variable(replace(target, name="height", statistic=statistic))
        return float(missing_to_nan(made.doubles())[0])


def _read(call: Call) -> _Heights:
    body = call.arguments.body.replace(" ", "")
    if body in ("", "(percent)", "(count)"):
        if not call.options["over"]:
            raise StataError(100, "varlist required", "name a variable, or give over()")
        return _Heights([Target("", body.strip("()") or "percent", "")])
    targets = read_targets(call.arguments.body, call.workspace.data, ["asis"], time_series=True)
    for target in targets:
        if call.workspace.data[target.source].is_string:
            raise StataError(109, "type mismatch", f"{target.source} is a string variable")
    return _Heights(targets)


def _layers(heights: _Heights, layout: Layout, plot: Plot) -> Built:
    options, layers = plot.call.options, []
    values = np.array(
        [
            [heights.of(plot, place, own.mask & rows, layout.used) for _, rows in layout.cells]
            for place, own in layout.series
        ]
    )
    if options["percentages"]:
        with np.errstate(all="ignore"):
            values = 100 * values / np.nansum(values, axis=0)
    centres, stacked = np.array([centre for centre, _ in layout.cells]), options.get("stack")
    reached = np.zeros((2, len(centres)))  # below and above 0
    for number, (own, (_, series)) in enumerate(zip(values, layout.series, strict=True), 1):
        at = centres + layout.offsets[number - 1]
        if "marker" in options:
            layer, look = Layer("scatter", at, own, series.text), options["marker"]
        else:
            places = (own > 0).astype(int), np.arange(len(own))
            base, look = reached[places] * bool(stacked), options["bar"]
            reached[places] += np.nan_to_num(own)
            style = Style(bar_width=layout.width)
            layer = Layer("bar", at, base + own, series.text, base, style)
        if options["ascategory"]:
            layer, number = replace(layer, keyed=number == 1), 1
        for typed in (typed for i, typed in look if i == number):
            layer = styled(plot.workspace, layer, typed)
        layers += [layer, *_labels(plot, layer, own, series.text)]
    return layers, list(plot.call.other_options)


def _labels(plot: Plot, bars: Layer, values: Array, name: str) -> list[Layer]:
    if not (typed := plot.call.options.get("blabel")):
        return []
    what, suboptions = split_at_comma(typed)
    if what not in ("bar", "total", "name", "none"):
        raise StataError(
            198, "option blabel() incorrectly specified", "it takes bar, total or name"
        )
    others = typed_options("")
    chosen = read_options(typed_options(suboptions), _LABEL_OPTIONS, plot.workspace, others)
    look = apply(
        plot.workspace, Style(symbol="i", label_color=Color((0, 0, 0))), others, _LABEL_RULES
    )
    numbers = (
        format_value(v, chosen["format"]).strip() for v in (bars.y if what == "total" else values)
    )
    texts = tuple({"name": name, "none": ""}.get(what, number) for number in numbers)
    position, turned = chosen["position"], 3 if _is_horizontal(plot.call) else 12
    hours = np.where((values < 0) != (position == "inside"), (turned + 6) % 12, turned)
    y = bars.y - {"base": 1, "center": 0.5}.get(position, 0) * values
    hours = hours * (position != "center")
    return [
        Layer(
            "scatter", bars.x, y, style=look, texts=texts, text_positions=1.0 * hours, keyed=False
        )
    ]


def _is_horizontal(call: Call) -> bool:
    lying = call.options.get("horizontal") or call.command.name != "graph bar"
    return bool(lying) and not call.options["vertical"]


_SYNTAX: Syntax = {
    "usage": "[(stat)] yvars ...",
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "pweight"),
    "other_options": True,
    "notes": "The statistics are those of collapse, and asis; the default is the mean. Without "
    "variables, the heights are the (percent) or (count) of the observations. Titles, legend(), "
    "name() and the y-axis options of `help twoway` apply; y is always the numeric axis.",
}
_OPTIONS = [
    *CATEGORY_OPTIONS,
    Option("PERcentages", "show each series as a percentage of its group's total"),
    Option("EXCLUDE0", "let the axis leave out 0"),
]
_BARS: Syntax = {
    **_SYNTAX,
    "options": [
        *_OPTIONS,
        Option("STACK", "put the series on top of each other"),
        Option("bar", "the look of the #th series", NUMBERED, repeatable=True),
        Option(
            "BLABel", "label the bars; takes format(), position(), size()", raw("bar|total|name")
        ),
        Option("HORizontal", "lay the bars on their side"),
        Option("VERTical", "let them stand; the default of graph bar"),
        Option("bargap", "the room between series, in percent of a bar", real(-100), 0),
    ],
    "check": option_check("GRaph bar", _RULES, DESTINATION),
}


@command(
    "GRaph bar",
    "Draw a statistic of each group as a bar",
    examples=["sysuse auto\ngraph bar price, over(rep78) over(foreign) blabel(bar, format(%5.0f))"],
    shared=_BARS,
)
@command(
    "GRaph hbar",
    "Draw horizontal bars",
    examples=["sysuse auto\ngraph hbar (count), over(foreign) over(rep78) asyvars stack"],
    shared=_BARS,
)
@command(
    "GRaph dot",
    "Draw a statistic of each group as a dot on a line",
    options=[
        *_OPTIONS,
        Option("Marker", "the look of the #th series", NUMBERED, repeatable=True),
        Option("VERTical", "let the lines stand upright"),
    ],
    check=option_check("GRaph dot", _RULES, DESTINATION),
    examples=["sysuse auto\ngraph dot (p25) mpg (p75) mpg, over(rep78)"],
    shared=_SYNTAX,
)
def bars(workspace: Workspace, call: Call) -> None:
    heights, options, dots = _read(call), call.options, "marker" in call.options
    sources = [target.source for target in heights.targets if target.source]
    call = replace(call, varlist=sources or [over.name for over in options["over"]])
    titles, abreast = heights.titles(call), not (dots or options.get("stack"))
    one_of(options, "stack", "ascategory")
    height = partial(heights.of, Plot(call))
    layout = lay_out(call, titles, height, abreast, options.get("bargap", 0))
    title = "Percent" if options["percentages"] else titles[0] * (len(titles) == 1)
    graph = replace(Graph.of([], y_title=title), x=layout.axis)
    if dots:
        graph = changed(graph, "x.ticks.grid", True)
        graph = changed(
            changed(graph, "y.ticks.grid", False), "y.include", (0.0,) * (not options["exclude0"])
        )
    build = partial(_layers, heights, layout)
    if options["exclude0"] and not dots:
        if options["by"]:
            raise StataError(198, "options exclude0 and by() may not be combined")
        build = partial(_from_lowest, build)
    show_categories(call, graph, build, _RULES, _is_horizontal(call))


def _from_lowest(build: "partial[Built]", plot: Plot) -> Built:
    """Bars that start a little under the shortest."""
    layers, options = build(plot)
    tops = np.concatenate([layer.y for layer in layers if layer.kind == "bar"])
    base = max(np.nanmin(tops) - 0.1 * (np.nanmax(tops) - np.nanmin(tops)), 0)
    cut = [la if la.y2 is None else replace(la, y2=np.maximum(la.y2, base)) for la in layers]
    return cut, options
