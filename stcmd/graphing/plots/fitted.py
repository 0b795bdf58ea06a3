"""The plots of a fit: lfit, qfit, fpfit and lpoly, each with or without a confidence band."""

from dataclasses import replace
from functools import partial

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.engines.smoothing.trend import fit_fractional_polynomial, fit_trend
from stcmd.errors import StataError
from stcmd.graphing.options.rules import rule_for
from stcmd.graphing.options.styles import STYLE, styled, take_style
from stcmd.graphing.plots.plot import MOST_POINTS, RANGE, Built, Plot, plot_type
from stcmd.graphing.plots.smooth import ERROR_OPTIONS, SMOOTH_OPTIONS, smooth_sample
from stcmd.language.advice import advise
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import LEVEL, integer, raw
from stcmd.output.graphs.model import BAND_PEN, Layer, Style

_NOTHING = np.empty(0)
_FOR_THE_BAND = {"fcolor", "fintensity", "color", "acolor", "alcolor", "alwidth", "alpattern"}
_FOR_THE_BAND |= {"afcolor", "bcolor", "bfcolor", "blcolor", "blwidth", "blpattern"}
_FOR_BOTH = {"yaxis", "horizontal", "vertical"}
BAND_OPTIONS = [
    LEVEL,
    Option("nofit", "draw the band alone"),
    Option("CIPlot", "draw the band as rline, rcap, ...", raw("plottype")),
    Option("FITPlot", "draw the fit as connected, ...", raw("plottype")),
]
STDF = Option("stdf", "a band for new observations, not for the mean")


def _trend(degree: int | None, banded: bool, plot: Plot) -> Built:
    sample, options = plot.sample(plot.call.varlist), plot.call.options
    if not sample.count:
        return _layers(plot, "Fitted values", _NOTHING, _NOTHING, (_NOTHING,) * 2 * banded)
    forecast, robust = options.get("stdf", False), sample.weight_kind == "pweight"
    if forecast and (robust or options["stdp"]):
        raise StataError(198, "option stdf not allowed", "it excludes stdp and pweights")
    y, x = (plot.column(name, sample.rows) for name in plot.call.varlist)
    grid = np.sort(x) if options["atobs"] else plot.grid(x.min(), x.max())
    frequencies = sample.weight_kind == "fweight"
    weights = sample.normalised_weights()
    if degree is None:
        trend = fit_fractional_polynomial(y, x, weights, grid, frequencies, robust)
    else:
        trend = fit_trend(y, x, weights, degree, grid, frequencies, robust)
    band = trend.band(plot.call.level, forecast) if banded else ()
    return _layers(plot, "Fitted values", grid, trend.values, band)


def _smooth(banded: bool, plot: Plot) -> Built:
    response, regressor = plot.call.varlist
    sample, label = plot.sample(plot.call.varlist), f"lpoly smooth: {plot.quantity(response).title}"
    if not sample.count:
        return _layers(plot, label, _NOTHING, _NOTHING, (_NOTHING,) * 2 * banded)
    smooth = smooth_sample(plot.workspace, response, regressor, sample, plot.call.options, banded)
    advise(plot.workspace, smooth.advice, "r")
    band = smooth.band(plot.call.level) if banded else ()
    return _layers(plot, label, smooth.grid, smooth.values, band)


def _layers(plot: Plot, label: str, grid: Array, fit: Array, band: tuple[Array, ...]) -> Built:
    workspace, options = plot.workspace, plot.call.options
    y_is, x_is = map(plot.quantity, plot.call.varlist)
    # Fitted values fall between the categories of a labelled variable.
    y_is, x_is = replace(y_is, value_labels=()), replace(x_is, value_labels=())
    line = Layer("line", grid, fit, label, x_is=x_is, y_is=y_is)
    if not band:
        return plot.styled(line)
    for_band: list[TypedOption] = []
    for_line: list[TypedOption] = []
    for typed in plot.call.other_options:
        rule = rule_for(typed, STYLE)
        name = rule.option.name if rule else ""
        if name in _FOR_THE_BAND | _FOR_BOTH:
            for_band.append(typed)
        if name not in _FOR_THE_BAND:
            for_line.append(typed)
    for typed_options, name in ((for_band, "ciplot"), (for_line, "fitplot")):
        if options[name]:
            typed_options.append(TypedOption("recast", options[name]))
    title = f"{general(plot.call.level)}% CI"
    area = Layer("rarea", grid, band[0], title, band[1], Style(pen=BAND_PEN), x_is, y_is)
    line, others = take_style(workspace, line, for_line)
    return [styled(workspace, area, for_band), *([] if options["nofit"] else [line])], others


_SORTED = Option("sort", "a fit is always drawn in the order of x")
_TREND_OPTIONS = [
    _SORTED,
    RANGE,
    Option("n", "", integer(2, MOST_POINTS), default=100),
    Option("atobs", "fit at the observed values of x"),
]
FITTED_PLOTS = [
    *(
        plot_type(
            name + "ci" * banded,
            partial(_trend, degree, banded),
            varlist=Varlist(2, 2, numeric=True, time_series=True),
            weights=("aweight", "fweight", "pweight"),
            options=_TREND_OPTIONS + [*BAND_OPTIONS, STDF, Option("stdp", "")] * banded,
        )
        for name, degree in (("lfit", 1), ("qfit", 2), ("fpfit", None))
        for banded in (False, True)
    ),
    *(
        plot_type(
            "lpoly" + "ci" * banded,
            partial(_smooth, banded),
            varlist=Varlist(2, 2, numeric=True, time_series=True),
            weights=("aweight", "fweight"),
            options=[*SMOOTH_OPTIONS, _SORTED] + [*ERROR_OPTIONS, *BAND_OPTIONS] * banded,
        )
        for banded in (False, True)
    ),
]
