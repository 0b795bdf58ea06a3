"""lowess's options and arithmetic, and the plot type of that name."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.graphing.plots.plot import Built, Plot, plot_type
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import real
from stcmd.output.graphs.model import Layer

LOWESS_OPTIONS = [
    Option("BWidth", "the share of the data in a window", real(0, exclusive=True), 0.8),
    Option("Mean", "running means, in place of running lines"),
    Option("NOWeight", "weight a window's rows equally, not by the tricube"),
    Option("Adjust", "scale the smooth so that its mean is that of y"),
    Option("LOgit", "turn the smooth of a 0/1 variable into logits"),
]


def lowess_of(plot: Plot) -> tuple[Array, Layer]:
    """The sample's rows in the order of x, and the line through their smooth."""
    from stcmd.engines.smoothing.lowess import lowess

    options, names = plot.call.options, plot.call.varlist
    rows = np.flatnonzero(plot.sample(names).mask)
    rows = rows[np.argsort(plot.column(names[1], rows), kind="stable")]
    y, x = (plot.column(name, rows) for name in names)
    fits = (
        lowess(y, x, options["bwidth"], not options["mean"], not options["noweight"])
        if len(y)
        else y
    )
    if options["adjust"] and len(y):
        if abs(fits.mean()) <= 1e-12 * np.abs(fits).mean():
            raise StataError(459, "option adjust needs a smooth whose mean is not zero")
        fits = fits * (y.mean() / fits.mean())
    if options["logit"] and len(y):
        fits = np.where(fits < 1e-4, 1 / len(y), np.where(fits > 0.9999, 1 - 1 / len(y), fits))
        with np.errstate(divide="ignore"):
            fits = np.log(fits / (1 - fits)) if len(y) > 1 else np.full(1, np.nan)
    y_is, x_is = (replace(plot.quantity(name), value_labels=()) for name in names)
    return rows, Layer("line", x, fits, "lowess {} {}".format(*names), x_is=x_is, y_is=y_is)


def _build(plot: Plot) -> Built:
    return plot.styled(lowess_of(plot)[1])


LOWESS_PLOT = plot_type(
    "lowess",
    _build,
    varlist=Varlist(2, 2, numeric=True, time_series=True),
    options=[*LOWESS_OPTIONS, Option("sort", "a fit is always drawn in the order of x")],
)
