"""What predict and xttest0 know of an xtreg fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.engines.regression.panels import Panels
from stcmd.engines.regression.wald import upper_tail
from stcmd.errors import StataError
from stcmd.estimation.absorbed.model import AbsorbedModel, on_rows
from stcmd.estimation.auxiliary import FittedSample, data_changed
from stcmd.estimation.dependence import cells_of
from stcmd.estimation.fitted import (
    ERROR_OF_PREDICTION,
    LINEAR_PREDICTION,
    Cases,
    Prediction,
    record_of,
)
from stcmd.estimation.models.linear import residuals
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.coefficient_stub import fitted
from stcmd.output.text import BAR, Table, result


@dataclass(frozen=True)
class PanelModel(AbsorbedModel):
    has_exact_t = False

    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        panel = e.macros["ivar"]
        effect, error = f"u[{panel}]", f"e[{panel},t]"
        return [
            LINEAR_PREDICTION,
            ERROR_OF_PREDICTION,
            Prediction(Option("u", "the panel's effect"), effect, compute=self.effects),
            Prediction(Option("e", "the error"), error, compute=self.errors),
            Prediction(Option("ue", "their sum"), f"{effect} + {error}", compute=residuals),
            Prediction(Option("xbu", "xb plus the effect"), f"Xb + {effect}", compute=self.fitted),
        ]

    def errors(self, cases: Cases) -> Array:
        e = cases.e
        if e.macros["model"] == "fe":
            return super().errors(cases)
        sample = FittedSample.of(cases.workspace)
        panels, both = _panels(sample), residuals(sample.cases)
        if np.isnan(both).any():
            raise data_changed()
        effects = panels.means(both)
        if e.macros["model"] != "be":  # the best linear prediction shrinks the mean
            signal = panels.sizes * e.scalars["sigma_u"] ** 2
            effects *= signal / (signal + e.scalars["sigma_e"] ** 2)
        return on_rows(cases, sample, both - effects[panels.codes])


def _panels(sample: FittedSample) -> Panels:
    cases = sample.cases
    return Panels(cells_of(cases.e.macros["ivar"], cases.data, cases.rows).codes)


@command(
    "xttest0",
    "After xtreg, re, test whether the panel effects have any variance",
    notes="Breusch and Pagan's test, in Baltagi and Li's form for unbalanced panels.",
    stores={"r(lm), r(df), r(p)": "the test"},
    examples=["sysuse auto\nxtset turn\nxtreg price weight\nxttest0"],
)
def xttest0(workspace: Workspace, call: Call) -> None:
    e, table = workspace.e, Table()
    record_of(e, PanelModel, "xttest0", "xtreg, re")
    if e.macros["model"] != "re":
        raise StataError(301, "last estimates not xtreg, re")
    sample = FittedSample.of(workspace)
    panels, y = _panels(sample), sample.cases.outcomes
    errors = sample.regress(y, sample.values(sample.slopes)).residuals
    excess = (np.bincount(panels.codes, errors) ** 2).sum() / (errors @ errors) - 1
    lm = len(y) ** 2 / 2 * excess**2 / (panels.sizes @ panels.sizes - len(y))
    lm, p = (lm, upper_tail(lm, 1, None) / 2) if e.scalars["sigma_u"] else (0.0, 1.0)
    depvar, panel = e.macros["depvar"], e.macros["ivar"]
    table.add("Breusch and Pagan Lagrangian multiplier test for random effects")
    table.add()
    table.add(f"        {depvar}[{panel},t] = Xb + u[{panel}] + e[{panel},t]")
    table.add()
    table.add("        Estimated results:")
    table.add(" " * 25, BAR, "       Var     SD = sqrt(Var)")
    table.rule(9, 29, indent=16)
    spreads = ((depvar, y.std(ddof=1)), ("e", e.scalars["sigma_e"]), ("u", e.scalars["sigma_u"]))
    for name, spread in spreads:
        cells = f"{general(spread**2):>11}{general(spread):>15}"
        table.add(" " * 15, fitted(name, 9), BAR, result(cells))
    table.add()
    table.add("        Test: Var(u) = 0")
    table.add("chibar2(01) = ".rjust(43), result(f"{lm:8.2f}"))
    table.add("Prob > chibar2 = ".rjust(43), result(f"{p:8.4f}"))
    workspace.out.line()
    workspace.out.table(table)
    workspace.r = Results({"lm": lm, "df": 1, "p": p})
