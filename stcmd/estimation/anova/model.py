"""What anova keeps beside e(), and the test of its terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.regression.sums_of_squares import split_space
from stcmd.errors import StataError
from stcmd.estimation.anova.table import SourceTable, Squares
from stcmd.estimation.anova.terms import read_sources
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.language.binding import Call
from stcmd.language.results import Results


@dataclass(frozen=True)
class AnovaModel(LeastSquaresModel):
    """See engines/regression/sums_of_squares.py for the coordinates."""

    effects: Array
    hypotheses: tuple[Array, ...]  # each term's partial one
    noise: float  # a sum of squares below this is rounding error

    def squares(self, name: str, spaces: Sequence[Array]) -> Squares:
        basis = spaces[0] if len(spaces) == 1 else split_space(np.hstack(spaces))[0]
        total = float(np.sum((self.effects @ basis) ** 2))
        return Squares(name, total * (total > self.noise), basis.shape[1])


def report_test_of_terms(call: Call) -> bool:
    """`test terms [/ terms]` after anova. False if the text is about coefficients instead."""
    workspace, text = call.workspace, call.arguments.body
    e, model = workspace.e, workspace.e.detail
    if not isinstance(model, AnovaModel) or not text or any(sign in text for sign in "=[+*("):
        return False
    try:
        runs = read_sources(text, workspace.data)
    except StataError:
        return False
    names = [e.macros[f"term_{i + 1}"] for i in range(len(model.hypotheses))]
    known = {}
    for i, name in enumerate(names):
        parts = name.replace("|", "#").split("#")
        known[tuple(sorted(part.removeprefix("c.") for part in parts))] = i
    sides = []
    for run in filter(None, runs):
        places = [known.get(tuple(name for name, _ in source.shape), -1) for source in run]
        if -1 in places:
            raise StataError(111, f"{run[places.index(-1)].name} is not a term of the model")
        title = " ".join(names[i] for i in places)
        sides.append(model.squares(title, [model.hypotheses[i] for i in places]))
    if len(sides) > 2 or not runs[0]:
        raise StataError(198, "invalid syntax", "write test terms [/ error terms]")
    for typed in call.arguments.options:
        raise StataError(198, f"option {typed.name} not allowed", "it is for coefficients")
    tested, error = [*sides, Squares("Residual", e.scalars["rss"], e.scalars["df_r"])][:2]
    table = SourceTable([tested.name, error.name])
    table.add()
    table.squares_headings(sequential=False)
    table.squares(tested, error)
    table.squares(error)
    workspace.out.table(table)
    f, p = tested.against(error)
    stored = {"mss": tested.total, "df": tested.df, "df_m": tested.df, "rss": error.total}
    workspace.r = Results(stored | {"df_r": error.df, "F": f, "p": p})
    return True
