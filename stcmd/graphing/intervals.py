"""Estimates drawn with their confidence intervals, as by marginsplot and coefplot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.graphing.options.rules import Typed, typed_options
from stcmd.graphing.options.styles import styled
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Color, Layer, Size, Style


@dataclass(frozen=True)
class Series:
    label: str
    x: Array
    values: Array
    intervals: Sequence[tuple[Array, Array]]  # the widest first
    look: Typed = ()
    interval_look: Typed = ()


def series_layers(
    workspace: Workspace, series: Series, pen: int, kinds: tuple[str, str], horizontal: bool
) -> tuple[list[Layer], Layer]:
    """The intervals and the estimates. `kinds` are their plot types, unless a look recasts them."""
    style, intervals = Style(pen=pen, horizontal=horizontal), []
    for number, (low, high) in enumerate(series.intervals):
        own = replace(style, line_width=Size(1 + 1.5 * number))
        if kinds[1] in ("rarea", "rbar"):  # so that what lies behind shows through
            own = replace(own, fill=Color(opacity=0.3), line_color=Color(opacity=0))
        layer = Layer("rcap", series.x, low, series.label, high, own)
        intervals.append(_recast(workspace, layer, kinds[1], series.interval_look))
    if kinds[0] == "bar":
        style = replace(style, bar_width=0.8 * _least_gap(series.x), fill_intensity=0.6)
    points = Layer("connected", series.x, series.values, series.label, style=style)
    return intervals, _recast(workspace, points, kinds[0], series.look)


def _least_gap(x: Array) -> float:
    return float(np.diff(np.unique(x)).min()) if len(np.unique(x)) > 1 else 1.0


def _recast(workspace: Workspace, layer: Layer, kind: str, look: Typed) -> Layer:
    return styled(workspace, layer, [TypedOption("recast", kind), *typed_options(look)])
