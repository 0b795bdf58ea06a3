"""sureg and reg3: several linear equations at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Term, expand, variables_in
from stcmd.data.matrix import Matrix
from stcmd.data.variable import abbreviate
from stcmd.engines.descriptive.moments import correlations
from stcmd.engines.linear_algebra import OrderedCholesky
from stcmd.engines.regression.equations import JointCoordinates
from stcmd.engines.regression.regressors import Regressors, inverse
from stcmd.engines.regression.systems import fit_system
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.errors import StataError
from stcmd.estimation.display import show_table, table_of_estimates
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import Cases, IndexModel, Prediction
from stcmd.estimation.linear_summary import NO_TABLE, squares_around_mean
from stcmd.estimation.models.linear import RESIDUALS
from stcmd.estimation.post import post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, NO_CONSTANT, STORES, model_sample, report_dropped
from stcmd.estimation.variance import Vce
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.options import VARLIST, raw, read_options
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import fixed_text
from stcmd.output.layouts.named_rows import cells, named_rows
from stcmd.output.text import Table, result

_MOST_STEPS = 300
_REPORTING = [NO_TABLE, Option("Corr", "show the errors' correlations, and test them")]
_SYNTAX: Syntax = {
    "usage": "([name:] depvar indepvars [, noconstant]) ...",
    "qualifiers": "if in",
    "weights": ("aweight", "fweight"),
    "by": By.EACH_GROUP,
    "stores": {
        **STORES,
        "e(rmse_#), e(r2_#), e(chi2_#), e(p_#)": "the fit of each equation",
        "e(Sigma)": "the covariance of the errors",
    },
}
_DIVISOR = Option("dfk", "divide the errors' cross products by n - k, not by n")


@dataclass(frozen=True)
class _Typed:
    name: str
    depvar: str
    terms: list[Term]
    constant: bool


class SystemModel(IndexModel):
    def predictions(self, e: Estimates) -> Sequence[Prediction]:
        def residuals(cases: Cases) -> Array:
            depvar = e.macros["depvar"].split()[cases.equation]
            return cases.column(depvar) - cases.indexes[cases.equation]

        return [*super().predictions(e), Prediction(RESIDUALS, "Residuals", compute=residuals)]


@command(
    "sureg",
    "Seemingly unrelated regressions",
    _SYNTAX,
    options=[Option("Isure", "iterate to convergence"), _DIVISOR, *_REPORTING, *DISPLAY_OPTIONS],
    examples=["sysuse auto\nsureg (price foreign length) (weight foreign turn), corr"],
)
@command(
    "reg3",
    "Three-stage least squares",
    _SYNTAX,
    options=[
        Option("ENdog", "endogenous variables besides the outcomes", VARLIST, []),
        Option("EXog", "instruments besides the other regressors", raw("varlist"), ""),
        Option("inst", "all the instruments, in place of those two options", raw("varlist")),
        Option("3sls", "the default"),
        Option("IReg3", "iterate to convergence"),
        _DIVISOR,
        NO_TABLE,
        *DISPLAY_OPTIONS,
    ],
    examples=["sysuse auto\nreg3 (price mpg foreign) (mpg price weight)"],
)
def system(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, _REPORTING)


def _equations(call: Call) -> list[_Typed]:
    found: list[_Typed] = []
    for piece in split_pieces(call.arguments.body):
        if piece.inside is None:
            raise StataError(198, "invalid syntax", "each equation stands in parentheses")
        name, _, text = piece.inside.rpartition(":")
        typed, data = parse_arguments(text), call.workspace.data
        constant = not read_options(typed.options, [NO_CONSTANT], call.workspace)["noconstant"]
        terms = parse_terms(typed.main, data)
        outcomes = len(terms) if typed.assigned else 1
        right = terms[outcomes:] + (parse_terms(typed.assigned, data) if typed.assigned else [])
        for depvar in (split_depvar([term])[0] for term in terms[:outcomes]):
            own = name.strip() or depvar.replace(".", "_")
            own = f"{len(found) + 1}{own}" if any(each.name == own for each in found) else own
            found.append(_Typed(own, depvar, right, constant))
    return found


def _instrument_terms(call: Call, equations: list[_Typed]) -> list[Term]:
    data, options = call.workspace.data, call.options
    if options["inst"]:
        if options["endog"] or options["exog"]:
            raise StataError(198, "inst() may not be combined with endog() or exog()")
        return parse_terms(options["inst"], data)
    given = parse_terms(options["exog"], data) if options["exog"] else []
    endogenous = {*options["endog"], *(each.depvar for each in equations)}
    terms = (term for each in equations for term in each.terms)
    return given + [term for term in terms if endogenous.isdisjoint(variables_in([term]))]


def _estimate(workspace: Workspace, call: Call) -> None:
    equations, is_3sls = _equations(call), call.command.name == "reg3"
    instruments = _instrument_terms(call, equations) if is_3sls else []
    depvars, terms = [each.depvar for each in equations], [t for e in equations for t in e.terms]
    rows = model_sample(call, Vce("ols"), depvars, terms + instruments, normalised=True)
    root, nobs = np.sqrt(rows.sampling.weights), rows.sampling.whole_nobs

    def designed(terms: list[Term], constant: bool) -> tuple[Regressors, list[Column]]:
        return rows.regressors(
            expand(terms, rows.data, rows.sample.rows, constant=constant), constant
        )

    designs = [designed(each.terms, each.constant) for each in equations]
    x = fitted = [own.cluster_sums(root, np.arange(len(root))) for own, _ in designs]
    if is_3sls:
        z = designed(instruments, True)[0].cluster_sums(root, np.arange(len(root)))
        fitted = [own @ z.T @ inverse(z @ z.T) @ z for own in x]
    for each, own, (_, columns) in zip(equations, fitted, designs, strict=True):
        report_dropped(workspace.out, columns)
        if OrderedCholesky(own @ own.T).rank < len(own):
            raise StataError(481, f"equation {each.name} is not identified")
    y, widths = np.array([rows.values(name) for name in depvars]), np.array([len(own) for own in x])
    if nobs <= widths.max():
        raise StataError(2001, "insufficient observations")
    divisors, iterated = (
        nobs - widths * call[_DIVISOR],
        call.options.get("isure") or call.options.get("ireg3"),
    )
    fit = fit_system(y * root, x, fitted, divisors, _MOST_STEPS if iterated else 1)
    names = [each.name for each in equations]
    stored: dict[str, Stored] = {
        "N": nobs,
        "k_eq": len(names),
        "converged": float(fit.converged),
        "cmd": call.command.name,
        "cmdline": call.line,
        "depvar": " ".join(depvars),
        "eqnames": " ".join(names),
        "Sigma": Matrix.of(fit.error_covariance, names, names),
        **rows.stored(),
    }
    for i, each in enumerate(equations):
        slopes = widths[:i].sum() + np.arange(widths[i] - each.constant)
        chi2, df = wald_statistic(fit.coefficients[slopes], fit.variance[np.ix_(slopes, slopes)])
        rss, weights = fit.residuals[i] @ fit.residuals[i], rows.sampling.weights
        total = squares_around_mean(y[i], weights) if each.constant else weights @ y[i] ** 2
        about = {
            "df_m": df,
            "rss_": rss,
            "rmse_": (rss / divisors[i]) ** 0.5,
            "r2_": 1 - rss / total,
        }
        about |= {"chi2_": chi2, "p_": upper_tail(chi2, df, None)}
        stored |= {f"{key}{i + 1}": value for key, value in about.items()}
    shown = [own + [CONSTANT] * e.constant for e, (_, own) in zip(equations, designs, strict=True)]
    coordinates = JointCoordinates(tuple(own.coordinates for own, _ in designs))
    post_estimates(
        workspace,
        stored,
        [column for own in shown for column in own],
        coordinates.original(fit.coefficients),
        coordinates.original_variance(fit.variance),
        rows.sample.mask,
        [name for name, own in zip(names, shown, strict=True) for _ in own],
        SystemModel(),
    )


def _show(workspace: Workspace, call: Call) -> None:
    e, out, table = workspace.e.scalars, workspace.out, Table()
    sigma, is_3sls = workspace.e.matrices["Sigma"], call.command.name == "reg3"
    table.add()
    table.add(
        "Three-stage least-squares regression" if is_3sls else "Seemingly unrelated regression"
    )
    table.rule(78)
    table.add('Equation             Obs   Params         RMSE  "R-squared"      chi2   P>chi2')
    table.rule(78)
    for i, name in enumerate(sigma.rows, 1):
        numbers = cells((e["N"], e[f"df_m{i}"]), "%9.0fc", 9) + cells([e[f"rmse_{i}"]], "%9.0g", 13)
        numbers += f"{e[f'r2_{i}']:12.4f}{e[f'chi2_{i}']:11.2f}" + cells([e[f"p_{i}"]], "%6.4f", 9)
        table.add(f"{abbreviate(name, 15):<15}", result(numbers))
    table.rule(78)
    if not call.options["noheader"]:
        out.table(table)
    if not call[NO_TABLE]:
        out.line()
        show_table(workspace, replace(table_of_estimates(workspace, call), depvar=""))
    if call.options.get("corr"):
        found = correlations(sigma.values)
        chi2, df = e["N"] * np.sum(np.tril(found, -1) ** 2), math.comb(len(found), 2)
        out.line()
        out.line("Correlation matrix of residuals:")
        rows = {name: cells(found[i, : i + 1], "%7.4f", 13) for i, name in enumerate(sigma.rows)}
        out.table(named_rows("", "".join(abbreviate(n, 12).rjust(13) for n in rows), rows))
        out.line()
        test = f"chi2({df}) = {chi2:9.3f}, Pr = {fixed_text(upper_tail(chi2, df, None))}"
        out.line(f"Breusch\N{EN DASH}Pagan test of independence: {test}")
