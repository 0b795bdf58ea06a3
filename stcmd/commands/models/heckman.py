"""heckman: regression with an outcome that is seen only in a selected sample."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.commands.models.selection_model import SelectionModel
from stcmd.data.factors import ANCILLARY, Term, expand, variables_in
from stcmd.data.formats import format_value, general
from stcmd.data.variable import Variable
from stcmd.engines.likelihoods.driver import LikelihoodFit, maximum_likelihood
from stcmd.engines.likelihoods.probit import Probit, inverse_mills
from stcmd.engines.likelihoods.selection import Selection, TwoStep, two_step
from stcmd.engines.regression.equations import Equations
from stcmd.engines.regression.least_squares import fit_regressors
from stcmd.engines.regression.wald import upper_tail, wald_statistic
from stcmd.errors import StataError, no_observations
from stcmd.estimation.coefficients import variance_of_each
from stcmd.estimation.display import (
    Derived,
    likelihood_header,
    show_table,
    table_of_estimates,
    with_rows,
)
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.likelihood import (
    MAXIMISING_OPTIONS,
    SYNTAX,
    VCE,
    Equation,
    maximise,
    post_likelihood,
)
from stcmd.estimation.post import add_to_estimates, post_estimates
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, NO_CONSTANT, ModelSample, model_sample, report_dropped
from stcmd.estimation.unbounded import separation_advice
from stcmd.estimation.variance import read_vce
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import NEWVAR, raw, read_options
from stcmd.language.parsing.varlists import parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text
from stcmd.output.text import result

_SELECT = Option(
    "SELect", "the selection equation; required", raw("[depvar =] varlist[, noconstant]")
)
_TWO_STEP = Option("TWOstep", "Heckman's two steps, in place of maximum likelihood")
_MILLS = Option("Mills", "store the hazard of not being selected", NEWVAR)


@dataclass(frozen=True)
class _Model:
    rows: ModelSample
    outcome: Equation
    selection: Equation
    y: Array  # the outcome, and whether it is seen


@command(
    "heckman",
    "Regression with sample selection",
    options=[_SELECT, _TWO_STEP, NO_CONSTANT, _MILLS, *MAXIMISING_OPTIONS, *DISPLAY_OPTIONS],
    notes="Without a variable before `=` in select(), a row is selected if its outcome is not "
    "missing. After it, predict and margins take xb, xbsel, psel, ycond, yexpected and mills.",
    examples=["sysuse mroz\nheckman lwage educ exper, select(educ exper age kidslt6) twostep"],
    shared=SYNTAX,
)
def heckman(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _read(call: Call) -> _Model:
    workspace, data = call.workspace, call.workspace.data
    if not call[_SELECT]:
        raise StataError(198, "option select() required")
    typed = parse_arguments(call[_SELECT] or "")
    indicator = [data[typed.main].name] if typed.assigned is not None else []
    z = parse_terms(typed.main if typed.assigned is None else typed.assigned, data)
    depvar, x = split_depvar(parse_terms(call.arguments.body, data))
    rows = model_sample(call, read_vce(call, VCE), indicator, z, normalised=False)
    lacking = [data[name].is_missing()[rows.sample.rows] for name in (depvar, *variables_in(x))]
    seen = rows.values(indicator[0]) != 0 if indicator else ~lacking[0]
    usable = ~(seen & np.any(lacking, axis=0))  # only the selected rows need their regressors
    rows, seen = rows.narrowed(usable), seen[usable]
    if not seen.any():
        raise no_observations()
    if seen.all():
        raise StataError(
            498, "dependent variable never censored because of selection", "use regress"
        )

    def equation(name: str, terms: list[Term], constant: bool, used: Array) -> Equation:
        columns = expand(terms, data, np.flatnonzero(rows.sample.mask)[used], constant=constant)
        regressors, marked = rows.regressors(columns, constant, used)
        report_dropped(workspace.out, marked)
        return Equation(name, marked + [CONSTANT] * constant, regressors)

    own = read_options(typed.options, [NO_CONSTANT], workspace)
    return _Model(
        rows,
        equation(depvar, x, not call[NO_CONSTANT], seen),
        equation(
            "".join(indicator) or "select", z, not own["noconstant"], np.ones(len(seen), bool)
        ),
        np.array([np.where(seen, data[depvar].doubles(rows.sample.rows), 0), seen]),
    )


def _estimate(workspace: Workspace, call: Call) -> None:
    model = _read(call)
    rows, y, z = model.rows, model.y, model.selection.regressors
    probit = maximum_likelihood(Probit(), [z], y[1], np.zeros((1, y.shape[1])), rows.sampling)
    if perfect := separation_advice(probit, [model.selection]):
        raise StataError(2000, "selection is predicted perfectly", perfect[0].text)
    steps = two_step(model.outcome.regressors, z, probit, y, rows.sampling.weights)
    counts = rows.sampling.weights if rows.sampling.replicated else np.ones(y.shape[1])
    about: dict[str, Stored] = {
        "depvar": f"{model.outcome.name} {model.selection.name}".removesuffix(" select"),
        "N_selected": counts @ y[1],
        "N_nonselected": counts @ (1 - y[1]),
    }
    if call[_TWO_STEP]:
        index = probit.indexes[0]
        _post_two_step(call, model, steps, about)
    else:
        index = _fit_jointly(call, model, steps, probit, about).indexes[1]
    if name := call[_MILLS]:
        hazard = np.full(workspace.data.nobs, np.nan)
        hazard[rows.sample.rows] = inverse_mills(index)
        workspace.data.add(Variable.of(name, hazard, "double", "Nonselection hazard"))


def _post_two_step(call: Call, model: _Model, steps: TwoStep, about: dict[str, Stored]) -> None:
    rows, out = model.rows, call.workspace.out
    if rows.vce.robust or rows.sample.weight_kind not in ("", "fweight"):
        hint = "use maximum likelihood, or vce(bootstrap)"
        raise StataError(198, "robust errors and weights are not allowed with twostep", hint)
    if steps.truncated is not None:
        out.line(
            f"note: two-step estimate of rho = {general(steps.truncated)} "
            f"is being truncated to {steps.rho:g}."
        )
    hazard = replace(Equation.ancillary("lambda", rows), name="/mills")
    equations = [model.outcome, model.selection, hazard]
    coordinates = Equations(tuple(each.regressors for each in equations)).coordinates
    slopes = np.arange(model.outcome.regressors.design.width)
    chi2, tested = wald_statistic(
        steps.coefficients[slopes], steps.variance[np.ix_(slopes, slopes)]
    )
    b, variance = (
        coordinates.original(steps.coefficients),
        coordinates.original_variance(steps.variance),
    )
    stored: dict[str, Stored] = {
        "N": rows.sampling.nobs,
        **about,
        "df_m": tested,
        "chi2": chi2,
        "p": upper_tail(chi2, tested, None),
        "rank": len(b),
        "rho": steps.rho,
        "sigma": steps.sigma,
        "lambda": b[-1],
        "selambda": variance[-1, -1] ** 0.5,
        "cmd": "heckman",
        "cmdline": call.line,
        "method": "twostep",
        "chi2type": "Wald",
        "title": "Heckman selection model -- two-step estimates",
        "vce": "conventional",
        **rows.stored(),
    }
    columns = [column for each in equations for column in each.columns]
    names = [each.name for each in equations for _ in each.columns]
    post_estimates(
        call.workspace,
        stored,
        columns,
        b,
        variance,
        rows.sample.mask,
        names,
        SelectionModel(steps.sigma),
    )


def _fit_jointly(
    call: Call, model: _Model, steps: TwoStep, probit: LikelihoodFit, about: dict[str, Stored]
) -> LikelihoodFit:
    rows, workspace = model.rows, call.workspace
    equations = [
        model.outcome,
        model.selection,
        *(Equation.ancillary(n, rows) for n in ("athrho", "lnsigma")),
    ]
    start = np.append(
        steps.coefficients[:-1], [np.arctanh(np.clip(steps.rho, -0.85, 0.85)), np.log(steps.sigma)]
    )
    fit = maximise(call, Selection(), rows, equations, model.y, start)
    (athrho, lnsigma), (chi2, tested) = fit.coefficients[-2:], fit.test_of_slopes(1)
    rho, sigma = np.tanh(athrho), np.exp(lnsigma)
    if rows.vce.robust:
        independence, kind = athrho**2 / fit.variance[-2, -2], "Wald"
    else:
        seen = replace(rows.sampling, weights=rows.sampling.weights * model.y[1])
        squares = fit_regressors(model.outcome.regressors, model.y[0], seen, "ols").residual_squares
        count = seen.weights.sum()
        apart = probit.log_likelihoods[-1] - count / 2 * (np.log(2 * np.pi * squares / count) + 1)
        independence, kind = max(2 * (fit.log_likelihoods[-1] - apart), 0), "LR"
    about |= {"title": "Heckman selection model", "method": "ml", "rho": rho, "sigma": sigma}
    about |= {
        "df_m": tested,
        "chi2": chi2,
        "p": upper_tail(chi2, tested, None),
        "lambda": rho * sigma,
    }
    about |= {"chi2_c": independence, "p_c": upper_tail(independence, 1, None), "chi2_ct": kind}
    post_likelihood(call, fit, rows, equations, SelectionModel(None), about, has_null=False)
    gradient = np.append(
        np.zeros(len(workspace.e.columns) - 2), [(1 - rho**2) * sigma, rho * sigma]
    )
    add_to_estimates(
        workspace, {"selambda": variance_of_each(workspace.e, gradient[None])[0] ** 0.5}
    )
    return fit


def _show(workspace: Workspace, call: Call) -> None:
    e, out, scalars = workspace.e, workspace.out, workspace.e.scalars
    if not call.options["noheader"]:
        counts = [
            (f"{kind:>17}", count_text(scalars[f"N_{kind.lower()}"]))
            for kind in ("Selected", "Nonselected")
        ]
        out.line()
        out.table(likelihood_header(e, ["(regression model with sample selection)"], counts))
    out.line()
    if "chi2_c" not in scalars:
        table = table_of_estimates(workspace, call)
        table = with_rows(table, {name: [scalars[name]] for name in ("rho", "sigma")})
        show_table(workspace, replace(table, lone_formats={len(e.columns): "%10.5f"}))
        return
    derived = [
        Derived("rho", "/athrho", np.tanh, lambda x: 1 / np.cosh(x) ** 2),
        Derived("sigma", "/lnsigma", np.exp, np.exp),
    ]
    table = table_of_estimates(workspace, call, derived=derived)
    table = replace(table, untested=[j for j in table.untested if table.equations[j] != ANCILLARY])
    reach = special.ndtri(0.5 + call.level / 200) * scalars["selambda"]
    hazard = [
        scalars["lambda"],
        scalars["selambda"],
        scalars["lambda"] - reach,
        scalars["lambda"] + reach,
    ]
    show_table(workspace, with_rows(table, {"lambda": hazard}))
    lead = f"{e.macros['chi2_ct']} test of indep. eqns. (rho = 0): chi2(1) = "
    statistic = format_value(scalars["chi2_c"], "%7.2f").strip().ljust(58 - len(lead))
    out.line(
        lead, result(statistic), "Prob > chi2 = ", result(format_value(scalars["p_c"], "%6.4f"))
    )
