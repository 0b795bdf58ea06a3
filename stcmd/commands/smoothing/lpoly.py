"""lpoly."""

from statistics import NormalDist

import numpy as np

from stcmd.data.formats import general
from stcmd.engines.smoothing.bandwidth import rule_of_thumb
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.engines.smoothing.local_polynomial import Smoother
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.declaration import Option, Varlist, command
from stcmd.language.options import LEVEL, choice, integer, real
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer

KERNEL = choice(
    "EPanechnikov", "epan2", "BIweight", "COSine", "GAUssian", "PARzen", "RECtangle", "TRIangle"
)
_GRID_POINTS = 50


@command(
    "lpoly",
    "Kernel-weighted local polynomial smoothing",
    usage="yvar xvar",
    varlist=Varlist(2, 2, numeric=True),
    qualifiers="if in",
    options=[
        Option("Kernel", "the kernel", KERNEL, default="epanechnikov"),
        Option("BWidth", "the bandwidth; the default is a rule of thumb", real(0, exclusive=True)),
        Option("DEGree", "the degree of the polynomial", integer(0, 20), default=0),
        Option("ci", "draw a confidence band"),
        LEVEL,
        Option("noGRaph", "draw nothing"),
    ],
    examples=["sysuse motorcycle\nlpoly accel time, degree(3) kernel(epan2) ci"],
)
def lpoly(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    sample = call.sample(call.varlist)
    if not sample.count:
        raise no_observations()
    response, regressor = (data[name] for name in call.varlist)
    y, x, weights = (
        response.doubles(sample.rows),
        regressor.doubles(sample.rows),
        np.ones(sample.count),
    )
    kernel, degree = KERNELS[options["kernel"]], options["degree"]
    default_width = rule_of_thumb(y, x, weights, kernel, degree)
    width = options["bwidth"] or default_width
    grid = np.linspace(x.min(), x.max(), min(_GRID_POINTS, data.nobs))
    smoother = Smoother(y, x, weights, kernel)
    fits = [smoother.fit(at, width, degree) for at in grid]
    smooth = np.array([fit.value for fit in fits])
    stored: dict[str, Stored] = {
        "degree": degree,
        "ngrid": int(np.isfinite(smooth).sum()),
        "N": sample.nobs,
        "bwidth": width,
        "kernel": options["kernel"],
    }
    layers = [Layer("scatter", x, y, response.title), Layer("line", grid, smooth, "lpoly smooth")]
    note = (
        f"kernel = {options['kernel']}, degree = {degree}, bandwidth = {general(round(width, 2))}"
    )
    if options["ci"]:
        pilot = stored["pwidth"] = 1.5 * default_width
        variances = [smoother.fit(at, pilot, degree + 2).error_variance for at in grid]
        errors = np.sqrt(np.array([fit.variance_factor for fit in fits]) * variances)
        margin = NormalDist().inv_cdf(0.5 + call.level / 200) * errors
        band = Layer("rarea", grid, smooth - margin, f"{general(call.level)}% CI", smooth + margin)
        layers.insert(0, band)
        note += f", pwidth = {general(round(pilot, 2))}"
    workspace.r = Results(stored)
    if not options["nograph"]:
        title = "Local polynomial smooth"
        graph = Graph(tuple(layers), title, regressor.title, response.title, note, options["ci"])
        workspace.graphs.current = graph
