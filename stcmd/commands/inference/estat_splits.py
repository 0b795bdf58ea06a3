"""estat splits."""

from collections import Counter

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.inference.record import FullInference, full_inference
from stcmd.data.formats import format_value, general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.engines.inference.model import Role
from stcmd.engines.regression.wald import coefficient_statistics
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import LEVEL, not_allowed
from stcmd.language.results import Results, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_SUMMARY = ["Coefficient", "Std. err.", "Split SD", "Smallest", "Largest"]


@command(
    "estat splits",
    "After cross-fitting, show how much the results depend on the random folds",
    options=[Option("GRaph", "plot each resample's estimate and interval"), LEVEL],
    other_options=True,
    notes="Estimates are coefficients, not ratios. The spread needs resample(). With graph, "
    "twoway options apply.",
    stores={
        "r(b), r(se)": "each resample's coefficients and standard errors",
        "r(table)": "the estimate, its standard error, and the spread over resamples",
        "r(shares)": "the share of folds in which each lasso selected each control",
    },
    examples=[
        "sysuse synthetic\nxpologit y d1, controls(x1-x100) resample(5) rseed(1) nolog\n"
        "estat splits, graph"
    ],
)
def splits(workspace: Workspace, call: Call) -> None:
    record, out = (
        full_inference(
            workspace.e, call.command.name, lambda own: own.cross_fits, "a cross-fit command"
        ),
        workspace.out,
    )
    if call.other_options and not call.options["graph"]:
        raise not_allowed(call.other_options[0], call.command.options)
    names = [
        column.name for column, role in record.specification.roles.items() if role < Role.ALWAYS
    ]
    estimates, pooled = [split.estimate for split in record.found.splits], record.found.estimate
    b = np.array([estimate.coefficients for estimate in estimates])
    errors = np.sqrt([np.diag(estimate.variance) for estimate in estimates])
    spread = b.std(axis=0, ddof=1) if len(b) > 1 else np.full(len(names), np.nan)
    summary = [pooled.coefficients, np.sqrt(np.diag(pooled.variance)), spread, b.min(0), b.max(0)]
    resamples = [str(number) for number in range(1, len(b) + 1)]
    stored = {
        "b": Matrix.of(b, resamples, names),
        "se": Matrix.of(errors, resamples, names),
        "table": Matrix.of(np.transpose(summary), names, ["b", "se", "sd", "min", "max"]),
    }
    _print(workspace, "Coefficients in each resample", "Resample", stored["b"], names)
    _print(workspace, "Spread over resamples", "Variable", stored["table"], _SUMMARY)
    if len(b) == 1:
        out.note("There is one split. Fit the model with resample() to see the spread.")
    if shares := _shares(record):
        stored["shares"] = shares
        _print(workspace, "Share of folds that selected each control", "Control", shares, None)
    if call.options["graph"]:
        _draw(workspace, call, names, b, errors)
    workspace.r = Results(dict[str, Stored](stored))


def _shares(record: FullInference) -> Matrix | None:
    """Controls by lassos, the most often selected first."""
    plan, roles = record.specification.plan, record.specification.roles
    counts: dict[str, Counter[str]] = {}
    for lasso in record.lassos:
        selected = (lasso.columns[j] for j in lasso.fit.selected)
        counts.setdefault(lasso.name, Counter()).update(
            c.name for c in selected if roles[c] == Role.CONTROL
        )
    controls = [name for name, _ in sum(counts.values(), Counter()).most_common()]
    table = np.array([[own[name] for own in counts.values()] for name in controls])
    return (
        Matrix.of(table / (plan.folds * plan.resamples), controls, list(counts))
        if controls
        else None
    )


def _print(
    workspace: Workspace, title: str, stub: str, matrix: Matrix, headings: list[str] | None
) -> None:
    """Without `headings` the cells are shares, under the matrix's own column names."""
    out, titles = workspace.out, headings or list(matrix.columns)
    width = min(max(12, *map(len, matrix.rows)), 32)
    fitting = max((out.linesize - width - 2) // 12, 1)
    out.line()
    out.line(title)
    for start in range(0, len(titles), fitting):
        part, table = slice(start, start + fitting), Table()
        body = 12 * len(titles[part])
        table.rule(width + 2 + body)
        table.add(
            f"{stub:>{width}} ", BAR, "".join(f"{abbreviate(t, 11):>12}" for t in titles[part])
        )
        table.rule(width + 1, body)
        for name, row in zip(matrix.rows, matrix.values[:, part], strict=True):
            cells = (f"{general(v):>12}" if headings else format_value(v, "%12.2f") for v in row)
            table.add(f"{abbreviate(name, width):>{width}} ", BAR, result("".join(cells)))
        table.rule(width + 2 + body)
        out.table(table)


def _draw(workspace: Workspace, call: Call, names: list[str], b: Array, errors: Array) -> None:
    from dataclasses import replace

    from stcmd.graphing.compose import show
    from stcmd.output.graphs.model import Graph, Guide, Layer, Style, Ticks

    layers, numbers = [], np.arange(1.0, len(b) + 1)
    for j, name in enumerate(names):
        low, high = coefficient_statistics(b[:, j], errors[:, j], None, call.level, False)[4:6]
        x = numbers + 0.5 * (j - (len(names) - 1) / 2) / len(names)
        layers += [Layer("scatter", x, b[:, j], name), Layer("rcap", x, low, y2=high, keyed=False)]
    note = f"{general(call.level)}% intervals; dashed lines are the pooled estimates"
    graph = Graph.of(layers, "Estimates by sample split", note, "Resample", "Coefficient")
    guides = tuple(Guide(mean, Style(line_pattern="-")) for mean in b.mean(axis=0))
    ticks = Ticks(values=tuple(numbers[:: -(-len(b) // 15)]))
    graph = replace(graph, x=replace(graph.x, ticks=ticks), y=replace(graph.y, guides=guides))
    show(workspace, graph, call.other_options)
