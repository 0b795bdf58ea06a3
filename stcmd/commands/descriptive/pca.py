"""pca and screeplot: principal components."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.engines.descriptive.moments import correlations, covariances
from stcmd.errors import StataError
from stcmd.estimation.fitted import Cases, FittedModel, Prediction, record_of
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Varlist
from stcmd.language.parsing.options import integer, one_of, real
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, fixed_text, header
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.transcript import Transcript
from stcmd.summaries.columns import moments_of
from stcmd.wording import counted

_COMPONENT = Option("component", "which one", integer(1), 1)


@dataclass(frozen=True)
class Components(FittedModel):
    count: int
    predicts_first_few = True

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def label(cases: Cases) -> str:
            return f"Scores for component {cases.options['component']}"

        return [Prediction(Option("SCore", ""), label, compute=self._scores)]

    def modifiers(self) -> Sequence[Option]:
        return [_COMPONENT]

    def each_outcome(self) -> Sequence[str]:
        return [f"component({number})" for number in range(1, self.count + 1)]

    def _scores(self, cases: Cases) -> Array:
        e, number = cases.e.matrices, cases.options["component"]
        if number > self.count:
            raise StataError(198, f"only {counted(self.count, 'component')} retained")
        x = np.array([cases.column(name) for name in e["L"].rows]).T
        if cases.e.macros["Ctype"] == "correlation":
            x = (x - e["means"].values) / e["sds"].values
        return x @ e["L"].values[:, number - 1]


@command(
    "pca",
    "Principal components",
    varlist=Varlist(2, numeric=True),
    qualifiers="if in",
    weights=("aweight", "fweight"),
    by=By.EACH_GROUP,
    options=[
        Option("COMponents", "keep at most this many", integer(1)).also("FActors"),
        Option("MINEigen", "keep those with at least this eigenvalue", real(0), 1e-5),
        Option("CORrelation", "of the correlation matrix; the default"),
        Option("COVariance", "of the covariance matrix"),
        Option("BLanks", "leave out loadings smaller than this", real(0), 0),
    ],
    notes="Each eigenvector has a positive sum. predict gives the scores of the first few.",
    stores={
        "e(Ev), e(L)": "the eigenvalues, and the eigenvectors that were kept",
        "e(N), e(f), e(rho)": "the observations, the components kept, and their share",
        "e(C), e(means), e(sds)": "the matrix analysed, and the variables' moments",
    },
    examples=["sysuse auto\npca weight length turn, components(2)\npredict size"],
)
def pca(workspace: Workspace, call: Call) -> None:
    names, options, sample = call.varlist, call.options, call.sample(call.varlist)
    if sample.nobs < 2:
        raise StataError(2001, "insufficient observations")
    columns = [moments_of(workspace.data[name], sample) for name in names]
    for name in (name for name, own in zip(names, columns, strict=True) if not own.variance):
        raise StataError(459, f"{name} does not vary", "leave it out", name)
    kind = one_of(options, "correlation", "covariance") or "correlation"
    matrix = covariances(columns) if kind == "covariance" else correlations(covariances(columns))
    values, vectors = np.linalg.eigh(matrix)
    values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
    # Where the sum is 0, as with two variables, the first entry decides.
    vectors = vectors * np.where(vectors.sum(axis=0) + 1e-9 * vectors[0] < 0, -1, 1)
    count = min(options["components"] or len(names), int((values >= options["mineigen"]).sum()))
    if not count:
        raise StataError(498, "all eigenvalues are less than mineigen()")
    labels = [f"Comp{number}" for number in range(1, len(names) + 1)]
    stored: dict[str, Stored] = {
        "N": sample.nobs,
        "f": count,
        "rho": values[:count].sum() / values.sum(),
        "trace": values.sum(),
        "cmd": "pca",
        "cmdline": call.line,
        "Ctype": kind,
        "Ev": Matrix.of(values, ["Eigenvalues"], labels),
        "L": Matrix.of(vectors[:, :count], names, labels[:count]),
        "Psi": Matrix.of(vectors[:, count:] ** 2 @ values[count:], ["Unexplained"], names),
        "C": Matrix.of(matrix, names, names),
        "means": Matrix.of([own.mean for own in columns], ["mean"], names),
        "sds": Matrix.of([own.deviation for own in columns], ["sd"], names),
    }
    workspace.e = Estimates(stored, (), workspace.data.mark(sample.mask), Components(count))
    _show(workspace.out, workspace.e, options["blanks"])


def _show(out: Transcript, e: Estimates, least: float) -> None:
    values, loadings, scalars = e.matrices["Ev"].values[0], e.matrices["L"], e.scalars
    about = {"Number of obs": count_text(scalars["N"]), "Number of comp.": count_text(scalars["f"])}
    about |= {"Trace": general(scalars["trace"]), "Rho": fixed_text(scalars["rho"])}
    left = [
        f"Principal components/{e.macros['Ctype']}",
        "",
        "",
        "    Rotation: (unrotated = principal)",
    ]
    out.line()
    out.table(header(left, list(about.items()), 16, 10))
    shares = values / values.sum()
    table = np.column_stack([values, np.append(-np.diff(values), np.nan), shares, shares.cumsum()])
    rows = {
        name: cells(row[:2], "%8.0g", 13) + "    " + cells(row[2:], "%6.4f", 13)
        for name, row in zip(e.matrices["Ev"].columns, table, strict=True)
    }
    heading = "   Eigenvalue   Difference       Proportion   Cumulative"
    out.table(named_rows("Component", heading, rows))
    out.line()
    out.line("Principal components (eigenvectors)")
    rows = {
        name: "".join(f"{v:10.4f}" if abs(v) >= least else " " * 10 for v in row)
        + cells([round(rest, 12)], "%6.0g", 14)
        for name, row, rest in zip(
            loadings.rows, loadings.values, e.matrices["Psi"].values[0], strict=True
        )
    }
    heading = "".join(name.rjust(10) for name in loadings.columns) + "   Unexplained"
    out.table(named_rows("Variable", heading, rows))


@command(
    "SCREEplot",
    "Plot the eigenvalues of the last pca",
    other_options=True,
    examples=["sysuse auto\npca weight length turn\nscreeplot, yline(1)"],
)
def screeplot(workspace: Workspace, call: Call) -> None:
    from stcmd.graphing.compose import show
    from stcmd.graphing.options.styles import take_style
    from stcmd.output.graphs.model import Graph, Layer

    record_of(workspace.e, Components, "screeplot", "pca")
    values = workspace.e.matrices["Ev"].values[0]
    layer = Layer("connected", np.arange(1.0, len(values) + 1), values)
    layer, others = take_style(workspace, layer, call.other_options)
    title = "Scree plot of eigenvalues after pca"
    show(workspace, Graph.of([layer], title, x_title="Number", y_title="Eigenvalues"), others)
