"""binscatter, from the documented behaviour of Michael Stepner's command."""

from itertools import pairwise, product

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Term, expand
from stcmd.data.group_statistics import GroupedValues
from stcmd.data.grouping import Partition, distinct
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.engines.design import Design
from stcmd.engines.regression.absorbing import Absorber
from stcmd.engines.regression.least_squares import residuals_of
from stcmd.engines.regression.regressors import Regressors
from stcmd.engines.smoothing.trend import fit_trend
from stcmd.estimation.absorbed.terms import AbsorbedTerm
from stcmd.estimation.sample import ModelSample, cell_codes, model_sample
from stcmd.estimation.variance import Vce
from stcmd.graphing.categories import Over, categories
from stcmd.graphing.compose import TWOWAY_OPTIONS_NOTE, show
from stcmd.graphing.options.overall import DESTINATION, OVERALL
from stcmd.graphing.options.rules import changed, option_check
from stcmd.graphing.options.styles import styled
from stcmd.graphing.options.words import words
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import TypedOption
from stcmd.language.parsing.options import NEWVAR, NUMLIST, VARNAME, choice, integer, one_of, raw
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Guide, Kind, Layer

_LINES = {"lfit": 1, "qfit": 2, "connect": 0, "none": 0}
_LOOKS = {"colors": "color", "mcolors": "mcolor", "lcolors": "lcolor", "msymbols": "msymbol"}


@command(
    "binscatter",
    "Plot the means of y in bins of x, with the line fitted to all observations",
    varlist=Varlist(2, numeric=True, time_series=True),
    qualifiers="if in",
    weights=("aweight", "fweight"),
    options=[
        Option("Nquantiles", "the number of bins of equal size", integer(2), 20),
        Option("discrete", "a bin for each value of x"),
        Option("xq", "a variable that holds the bins", VARNAME),
        Option("GENxq", "store the bins", NEWVAR),
        Option("by", "a series for each group", VARNAME),
        Option("CONTROLs", "take these out of y and x first", raw("varlist"), ""),
        Option("absorb", "and the effects of these groups", VARNAME),
        Option("noAddmean", "do not add the means back"),
        Option("MEDians", "plot medians"),
        Option("LINEtype", "the line", choice("Lfit", "Qfit", "Connect", "None"), "lfit"),
        Option("rd", "break the line at these values", NUMLIST, []),
        *(
            Option(s, "one for each series", raw("list"))
            for s in ("COLors", "MColors", "LColors", "Msymbols")
        ),
    ],
    other_options=True,
    check=option_check("binscatter", OVERALL, DESTINATION),
    notes="With controls, the points can distort a relation that is not linear (Cattaneo, Crump, "
    f"Farrell and Feng 2024). {TWOWAY_OPTIONS_NOTE}",
    examples=["sysuse auto\nbinscatter mpg weight, nquantiles(10) by(foreign) controls(price)"],
)
def binscatter(workspace: Workspace, call: Call) -> None:
    data, options, (*outcomes, regressor) = workspace.data, call.options, call.varlist
    controls = parse_terms(options["controls"], data) if options["controls"] else []
    groups = [options[name] for name in ("by", "absorb", "xq") if options[name]]
    rows = model_sample(call, Vce("ols"), call.varlist, controls, True, groups)
    *ys, x = _adjusted(call, rows, controls)
    bins, weights = _bins(call, rows, x), rows.sampling.weights
    series = [("", np.ones(len(x), bool))]
    if by := options["by"]:
        found = categories(data, Over(by), rows.sample.mask, labels=True)
        series = [(f"{by}={each.text}", each.mask[rows.sample.rows]) for each in found]
    points, lines = list[Layer](), list[Layer]()
    for (text, own), (name, y) in product(series, zip(outcomes, ys, strict=True)):
        label = ": ".join(filter(None, [name * (len(ys) > 1 or not text), text]))
        filled, codes = distinct(bins[own])
        cells = Partition(codes, len(filled))
        grouped = (GroupedValues(values[own], cells, weights[own]) for values in (x, y))
        centres = [each.percentile(50) if options["medians"] else each.mean for each in grouped]
        kind: Kind = "connected" if options["linetype"] == "connect" else "scatter"
        pen = len(points) + 1
        points.append(_styled(call, Layer(kind, centres[0], centres[1], label), pen))
        if degree := _LINES[options["linetype"]]:
            edges = [-np.inf, *sorted(options["rd"]), np.inf]
            for low, high in pairwise(edges):
                if (part := own & (low < x) & (x <= high)).any():
                    ends = np.where(
                        np.isinf((low, high)), (centres[0].min(), centres[0].max()), (low, high)
                    )
                    grid = np.linspace(ends[0], ends[1], 100)
                    fit = fit_trend(y[part], x[part], weights[part], degree, grid).values
                    lines.append(_styled(call, Layer("line", grid, fit, keyed=False), pen))
    graph = Graph.of(points + lines, x_title=regressor, y_title=" and ".join(outcomes))
    graph = changed(graph, "x.guides", tuple(map(Guide, options["rd"])))
    show(workspace, graph, call.other_options)


def _adjusted(call: Call, rows: ModelSample, controls: list[Term]) -> Array:
    """The variables less their fits on the controls and the absorbed effects."""
    values, weights = np.array([rows.values(name) for name in call.varlist]), rows.sampling.weights
    absorbed = call.options["absorb"]
    if not (controls or absorbed):
        return values
    columns = [c for c in expand(controls, rows.data, rows.sample.rows) if not c.status]
    both = np.array([*values, *map(rows.column_values, columns)])
    if absorbed:
        effect = AbsorbedTerm(absorbed).effect(rows.data, rows.sample.rows)
        Absorber([effect], weights).remove(list(both))
    else:
        both -= np.average(both, axis=1, weights=weights)[:, None]
    residuals = both[: len(values)]
    if columns:
        others = Regressors.of(Design.of(both[len(values) :]), weights)
        residuals = residuals_of(residuals, others, rows.sampling)
    return residuals + (values @ weights / weights.sum())[:, None] * (not call.options["noaddmean"])


def _bins(call: Call, rows: ModelSample, x: Array) -> Array:
    options, count = call.options, call.options["nquantiles"]
    one_of(options, "xq", "discrete")
    levels, bins = np.unique(x, return_inverse=True)
    if options["xq"]:
        bins = cell_codes(rows, [options["xq"]])
    elif len(levels) > count and not options["discrete"]:
        cuts = percentiles(x, [100 * i / count for i in range(1, count)], rows.sample.weights)
        bins = np.searchsorted(cuts, x)
    if options["genxq"]:
        stored = np.full(rows.data.nobs, np.nan)
        stored[rows.sample.rows] = bins + 1
        rows.data.add(Variable.of(options["genxq"], stored, "long"))
    return bins


def _styled(call: Call, layer: Layer, pen: int) -> Layer:
    """A lone series has its line in the second colour."""
    is_line, typed = layer.kind == "line", []
    is_alone = len(call.varlist) == 2 and not call.options["by"]
    for name, option in _LOOKS.items():
        place = pen - 1 + (is_line and is_alone and name == "colors")
        if name[0] != "lm"[is_line] or (name[0] == "l" and layer.kind == "connected"):
            typed += [
                TypedOption(option, w) for w in words(call.options[name] or "")[place : place + 1]
            ]
    return styled(call.workspace, changed(layer, "style.pen", pen + (is_line and is_alone)), typed)
