"""Whether weights or matches made the groups alike: tebalance summarize and teoverlap."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.record import Balancing, balancing_of
from stcmd.data.factors import Column, expand
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.engines.descriptive.moments import Moments
from stcmd.engines.smoothing.density import default_bandwidth, kernel_density
from stcmd.engines.smoothing.kernels import KERNELS
from stcmd.errors import StataError
from stcmd.estimation.display_options import level_labels
from stcmd.graphing.compose import ADDPLOT, TWOWAY_OPTIONS_NOTE, show
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import TEXT, choice, integer, raw, real
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.parsing.words import split_words
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.graphs.model import Graph, Layer
from stcmd.output.layouts.coefficient_stub import Stub, StubStyle
from stcmd.output.text import BAR, Table, result

_FIT = "sysuse k401ksubs\nteffects ipw (nettfa) (e401k inc age i.marr)\n"
_BASELINE = Option("BASEline", "show the raw means and variances")
_OF = Option("PTLevel", "the treatment whose propensity is drawn; the default is the first", TEXT)
_GROUPS = Option("TLevels", "the groups to draw; the default is all", raw("levels"))
_KERNEL = Option("KERNel", "the kernel; the default is triangle", choice(*KERNELS), "triangle")
_BANDWIDTH = Option("BWidth", "the kernel's half-width", real(0, exclusive=True))
_POINTS = Option("n", "the number of points; the default is 300", integer(2), 300)


@command(
    "tebalance SUMmarize",
    "After teffects or telasso, compare the covariates of the groups",
    usage="[varlist]",
    options=[_BASELINE],
    stores={"r(table), r(size)": "the differences and ratios, and the sizes of the groups"},
    examples=[_FIT + "tebalance summarize"],
)
def tebalance(workspace: Workspace, call: Call) -> None:
    levels, own = balancing_of(workspace.e, "tebalance")
    columns = list(own.covariates)
    if call.arguments.body:
        columns = expand(parse_terms(call.arguments.body, own.data), own.data, own.mask)
    columns = [column for column in columns if column.parts and not column.status]
    weights = own.weights * (own.raw.sum() / own.weights.sum() if own.kind == "Weighted" else 1)
    raw, balanced = (_moments(own, columns, each) for each in (own.raw, weights))
    sizes = np.array([np.bincount(own.treatment, each) for each in (own.raw, weights)]).T
    headings = ["Raw", own.kind] * 2, ("Standardized differences", "Variance ratio")
    blocks = []
    for t in range(1, len(sizes)):
        with np.errstate(all="ignore"):
            differences = [(m[t] - m[0]) / np.sqrt((v[t] + v[0]) / 2) for m, v in (raw, balanced)]
            ratios = [v[t] / v[0] for _, v in (raw, balanced)]
        plain = [*raw[0][[0, t]], *raw[1][[0, t]]]
        blocks.append(np.array(plain if call[_BASELINE] else [*differences, *ratios]).T)
    if call[_BASELINE]:
        headings = ["Control", "Treated"] * 2, ("Means", "Variances")
    table, labels = _sizes(own.kind, sizes, levels.labels), levels.labels[1:]
    stub = Stub(columns, level_labels(own.data), StubStyle())
    table.rule(65)
    table.add(" " * 16, BAR, f"{headings[1][0]:>24}{headings[1][1]:>24}")
    table.add(" " * 16, BAR, "{:>11}{:>12}{:>14}{:>11}".format(*headings[0]))
    for label, block in zip(labels, blocks, strict=True):
        table.rule(16, 48)
        if len(blocks) > 1:
            table.add(result(f"{label[:16]:<16}"), BAR)
        for text, place in stub.rows(15):
            cells = [""] * 4 if place is None else map(general, block[place])
            table.add(text, BAR, result("{:>11}{:>12}{:>14}{:>11}".format(*cells)))
    table.rule(65)
    workspace.out.line()
    workspace.out.table(table)
    names = [f"{label}:" * (len(blocks) > 1) + c.name for label in labels for c in columns]
    groups = ("mean", "variance") if call[_BASELINE] else ("std_diff", "ratio")
    kinds = [f"{group}:{name}" for group in groups for name in headings[0][:2]]
    workspace.r = Results(
        {"table": Matrix.of(np.vstack(blocks), names, kinds), "size": Matrix.of(sizes)}
    )


def _moments(own: Balancing, columns: list[Column], weights: Array) -> tuple[Array, Array]:
    """The means and variances, with a row for each treatment."""
    found = np.empty((2, own.treatment.max() + 1, len(columns)))
    totals = np.bincount(own.treatment, weights)
    for j, column in enumerate(columns):
        x = column.values(own.data, own.mask)
        if np.isnan(x).any():
            raise StataError(416, f"{column.name} has missing values in the estimation sample")
        found[0, :, j] = means = np.bincount(own.treatment, weights * x) / totals
        squares = np.bincount(own.treatment, weights * (x - means[own.treatment]) ** 2)
        found[1, :, j] = squares / (totals - 1)
    return found[0], found[1]


def _sizes(kind: str, sizes: Array, labels: tuple[str, ...]) -> Table:
    table, decimals = Table(), int(kind == "Weighted")
    table.add("Covariate balance summary")
    table.add()
    table.add(f"{'Raw':>28}{kind:>13}")
    table.rule(41)
    rows = {"Treated obs": sizes[1], "Control obs": sizes[0]}
    if len(sizes) > 2:
        rows = dict(zip(labels, sizes, strict=True))
    for label, (before, after) in {"Number of obs": sizes.sum(axis=0), **rows}.items():
        table.add(f"{label[:13]:<13} =", result(f"{before:13,.0f}{after:13,.{decimals}f}"))
    table.rule(41)
    table.add()
    return table


@command(
    "teoverlap",
    "After teffects or telasso, draw the density of the propensity score in each group",
    options=[_OF, _GROUPS, _KERNEL, _BANDWIDTH, _POINTS, ADDPLOT],
    other_options=True,
    notes=TWOWAY_OPTIONS_NOTE,
    examples=[_FIT + "teoverlap, ptlevel(1)"],
)
@command(
    "teffects overlap",
    "The older name of teoverlap",
    options=[_OF, _GROUPS, _KERNEL, _BANDWIDTH, _POINTS, ADDPLOT],
    other_options=True,
)
def teoverlap(workspace: Workspace, call: Call) -> None:
    (levels, own), name = balancing_of(workspace.e, "teoverlap"), workspace.e.macros["tvar"]
    if own.propensities is None:
        raise StataError(321, "teoverlap not valid", "nnmatch estimates no propensity score")
    order = np.argsort(levels.values).tolist()
    drawn, layers = levels.place(call[_OF] or f"#{order[0] + 1}"), []
    for place in map(levels.place, split_words(call[_GROUPS] or "")) if call[_GROUPS] else order:
        rows = own.treatment == place
        scores = Moments(own.propensities[drawn, rows], own.raw[rows])
        bandwidth = call[_BANDWIDTH] or default_bandwidth(scores)
        if not bandwidth > 0:
            raise StataError(459, "the propensity score does not vary", "give bwidth()")
        grid = np.linspace(scores.smallest, scores.largest, call[_POINTS])
        density = kernel_density(scores, grid, bandwidth, KERNELS[call[_KERNEL]])
        layers.append(Layer("line", grid, density, f"{name}={levels.labels[place]}"))
    title = f"Propensity score, {name}={levels.labels[drawn]}"
    show(workspace, Graph.of(layers, "", "", title, "Density"), call.other_options, call[ADDPLOT])
