"""estat esize."""

import math

import numpy as np
from scipy import special

from stcmd.commands.anova.sources import stored_sources
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.engines.regression.wald import wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.anova.model import AnovaModel
from stcmd.estimation.anova.table import Squares
from stcmd.estimation.anova.terms import Shape, shape_of, term_name
from stcmd.estimation.coefficients import coefficient_vector, variance_of_combinations
from stcmd.estimation.fitted import record_of
from stcmd.estimation.models.linear import LeastSquaresModel
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import LEVEL, one_of
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result

_COLUMNS = ["eta2", "lb_eta2", "ub_eta2", "epsilon2", "omega2", "df1", "df2", "F"]
_Test = tuple[str, float, float, float]  # a name, F, and its two degrees of freedom


@command(
    "estat ESize",
    "The share of variance that each term explains, after anova or regress",
    options=[
        Option("EPSilon", "show epsilon-squared, which is less biased"),
        Option("OMega", "show omega-squared, likewise"),
        LEVEL,
    ],
    notes="The interval for eta-squared inverts the noncentral F distribution. "
    "A limit is missing where even no effect at all is too large for it.",
    stores={"r(esize)": "for each row: " + ", ".join(_COLUMNS), "r(level)": "confidence level"},
    examples=["sysuse auto\nanova mpg foreign rep78\nestat esize"],
)
def effect_sizes(workspace: Workspace, call: Call) -> None:
    e, kind = workspace.e, one_of(call.options, "epsilon", "omega") or "eta"
    record_of(e, LeastSquaresModel, "estat esize", "anova or regress")
    if "vcetype" in e.macros:
        raise StataError(321, "estat esize not valid", "it needs conventional standard errors")
    model = Squares("Model", e.scalars["mss"], e.scalars["df_m"])
    residual = Squares("Residual", e.scalars["rss"], e.scalars["df_r"])
    pairs = [(model, residual), *stored_sources(e)]
    tests = [(own.name, own.against(err)[0], own.df, err.df) for own, err in pairs if err]
    if not isinstance(e.detail, AnovaModel):
        tests += _regression_terms(e)
    sizes = np.array([_sizes(*test[1:], call.level) for test in tests])
    interval = f"[{general(call.level)}% conf. interval]".rjust(25) * (kind == "eta")
    headings = f"{kind.capitalize()}-squared".rjust(12) + f"{'df':>8}{interval}"
    width, table = len(headings) - 8 - len(interval), Table()
    table.add()
    table.add("Effect sizes for linear models")
    table.add()
    table.rule(21 + len(headings))
    table.add("Source ".rjust(20), BAR, headings)
    table.rule(20, len(headings))
    for i, (test, row) in enumerate(zip(tests, sizes, strict=True)):
        cells = f"{general(row[_COLUMNS.index(kind + '2')]):>{width}}{test[2]:8.0f}"
        limits = f"{general(row[1]):>13}{general(row[2]):>12}" * (kind == "eta")
        if i == 1:
            table.add(" " * 20, BAR)
        table.add(f"{abbreviate(test[0], 19):>19} ", BAR, result(cells + limits))
    table.rule(21 + len(headings))
    workspace.out.table(table)
    workspace.out.note("The values for single terms are partial.")
    matrix = Matrix.of(sizes, [test[0] for test in tests], _COLUMNS)
    workspace.r = Results({"level": call.level, "esize": matrix})


def _regression_terms(e: Estimates) -> list[_Test]:
    places: dict[Shape, list[int]] = {}
    for j, column in enumerate(e.columns):
        if column.parts and not column.status:
            places.setdefault(shape_of(column), []).append(j)
    b, tests = coefficient_vector(e), []
    for own in places.values():
        wald, df = wald_statistic(b[own], variance_of_combinations(e, np.eye(len(b))[own]))
        name = term_name((p.name, p.level is not None) for p in e.columns[own[0]].parts)
        tests.append((name, wald / df if df else math.nan, float(df), e.scalars["df_r"]))
    return tests


def _sizes(f: float, df1: float, df2: float, level: float) -> list[float]:
    limits = []
    for p in (0.5 + level / 200, 0.5 - level / 200):
        shift = special.ncfdtrinc(df1, df2, p, f) if special.fdtr(df1, df2, f) > p else math.nan
        limits.append(shift / (shift + df1 + df2 + 1))
    whole, excess = df1 * f + df2, df1 * (f - 1)
    return [df1 * f / whole, *limits, excess / whole, excess / (whole + 1), df1, df2, f]
