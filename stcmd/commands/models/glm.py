"""glm: generalised linear models."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.models.glm_model import FAMILIES, LINKS, GeneralisedModel
from stcmd.data.factors import expand
from stcmd.data.formats import general
from stcmd.engines.likelihoods.generalised import Generalised
from stcmd.errors import StataError
from stcmd.estimation.display import show_coefficients
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.likelihood import (
    EXPOSURE,
    FITTING_OPTIONS,
    SYNTAX,
    VCE,
    main_equation,
    maximise,
    post_likelihood,
    read_model,
)
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT, ModelSample
from stcmd.estimation.unbounded import separation_advice
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import raw
from stcmd.language.results import Estimates, Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text, header
from stcmd.output.text import Line, Table, as_line, result

_FAMILY = Option(
    "Family",
    "the distribution: " + ", ".join(map(str.lower, FAMILIES)),
    raw("name [#|varname]"),
    "gaussian",
)
_LINK = Option("Link", "the link: " + ", ".join(map(str.lower, LINKS)), raw("name [#]"))
_SCALE = Option(
    "SCAle",
    "scale the variance by Pearson's dispersion, the deviance's, or a number",
    raw("x2|dev|#"),
)
_IRLS = Option("irls", "use the expected information, as does vce(eim)")
_EFORM = Option("EForm", "show exp(b)")
_SCALINGS = {
    "x2": "Pearson X2-based dispersion",
    "dev": "deviance-based dispersion",
}


@command(
    "glm",
    "Generalised linear models",
    options=[
        _FAMILY,
        _LINK,
        EXPOSURE.also("LNOFFset"),
        *FITTING_OPTIONS,
        _SCALE,
        _IRLS,
        _EFORM,
        *DISPLAY_OPTIONS,
    ],
    notes="binomial takes the number of trials, nbinomial its dispersion, and power and opower "
    "their exponent. Continuous families are scaled by Pearson's dispersion by default. After it, "
    "predict takes mu, xb, stdp, and the residuals response, pearson, deviance, working and score.",
    examples=["sysuse auto\nglm price weight i.foreign, family(gamma) link(log) eform"],
    weights=("fweight", "aweight", "iweight", "pweight"),
    shared=SYNTAX,
)
def glm(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show, [_EFORM])


def _outcome(model: GeneralisedModel, rows: ModelSample, depvar: str) -> Array:
    y, number = rows.values(depvar), parse_number(model.trials)
    trials = rows.values(model.trials) if number is None else np.full(len(y), number)
    if model.family != "gaussian" and y.min() < 0:
        raise StataError(499, f"dependent variable {depvar} has negative values")
    if model.family == "igaussian" and y.min() == 0:
        raise StataError(499, f"dependent variable {depvar} must be positive")
    if trials.min() <= 0:
        raise StataError(499, f"{model.trials} has nonpositive values")
    if model.family == "binomial" and (y > trials).any():
        raise StataError(499, f"{depvar} > {model.trials} in some cases")
    if not np.ptp(y / trials):
        raise StataError(2000, f"outcome {depvar} does not vary")
    return np.array([y / trials, trials])


def _pearson(likelihood: Generalised, y: Array, mean: Array, weights: Array) -> float:
    variance = np.maximum(likelihood.distribution.variance(mean), 1e-300)
    return float(weights @ (y[1] * (y[0] - mean) ** 2 / variance))


def _estimate(workspace: Workspace, call: Call) -> None:
    model = GeneralisedModel.read(workspace, call[_FAMILY], call[_LINK])
    trials = [model.trials] * (parse_number(model.trials) is None)
    depvar, terms, rows = read_model(call, trials, (*VCE, "eim"))
    y, weights, nobs = _outcome(model, rows, depvar), rows.sampling.weights, rows.sampling.nobs
    expected = call[_IRLS] or rows.vce.kind == "eim"
    likelihood = replace(model.likelihood, expected_information=expected)
    if likelihood.distribution.has_scale and model.family != "gamma":  # which has no units
        overall = np.full(y.shape[1], np.average(y[0], weights=weights))
        likelihood = replace(likelihood, unit=_pearson(likelihood, y, overall, weights) / nobs)
    columns = expand(terms, rows.data, rows.sample.rows, constant=not call[NO_CONSTANT])
    equations = [main_equation(call, depvar, rows, columns)]
    start = likelihood.first_fit(equations[0].regressors, y, weights, equations[0].offset)
    fit = maximise(call, likelihood, rows, equations, y, start)
    mean, rank = likelihood.mean(fit.indexes[0]), len(fit.coefficients)
    deviance = float(weights @ (y[1] * likelihood.distribution.deviance(y[0], mean)))
    pearson, freedom = _pearson(likelihood, y, mean, weights), nobs - rank
    dispersions = {"dev": deviance / (freedom or np.nan), "x2": pearson / (freedom or np.nan)}
    typed = call[_SCALE] or ("x2" if likelihood.distribution.has_scale else "1")
    scale = dispersions.get(typed, parse_number(typed))
    if scale is None or scale < 0 or (call[_SCALE] and rows.vce.robust):
        raise StataError(
            198,
            "option scale() incorrectly specified",
            "it takes x2, dev or a number, and no robust errors",
        )
    used = scale
    if likelihood.distribution.has_scale and not (call[_SCALE] or call[_IRLS]) and freedom:
        # Stata's variance has the dispersion of the last iteration but one.
        before = equations[0].regressors.times(fit.coefficients_before) + equations[0].offset
        used = _pearson(likelihood, y, likelihood.mean(before), weights) / freedom
    bread = fit.working_bread * used / likelihood.unit
    fit = replace(
        fit,
        working_bread=bread,
        working_variance=fit.working_variance if rows.vce.robust else bread,
    )
    about: dict[str, Stored] = {
        "depvar": depvar,
        "title": "Generalized linear models",
        "df": freedom,
        "deviance": deviance,
        "deviance_p": pearson,
        "dispers": dispersions["dev"],
        "dispers_p": dispersions["x2"],
        "phi": scale if likelihood.distribution.has_scale else 1,
        "aic": (2 * rank - 2 * fit.log_likelihoods[-1]) / nobs,
        "bic": deviance - freedom * np.log(nobs),
        **dict(zip(("varfuncf", "varfunct", "linkf", "linkt"), model.descriptions(), strict=True)),
        "scale": call[_SCALE] or "",
        "opt1": "MQL Fisher scoring" if call[_IRLS] else "ML",
        **({} if rows.vce.robust else {"vcetype": "EIM" if expected else "OIM"}),
    }
    bounded = model.family in ("binomial", "poisson", "nbinomial") and model.link not in (
        "identity",
        "power",
    )
    advice = separation_advice(fit, equations) if bounded else []
    post_likelihood(call, fit, rows, equations, model, about, has_null=False, advice=advice)


def _show(workspace: Workspace, call: Call) -> None:
    e, out = workspace.e, workspace.out
    if not call.options["noheader"]:
        out.line()
        out.table(_header(e))
    ratios = {"Logit": "Odds ratio"}
    counts = {
        "Poisson": "IRR",
        "Neg. Binomial": "IRR",
        "Bernoulli": "Risk ratio",
        "Binomial": "Risk ratio",
    }
    heading = counts.get(e.macros["varfunct"]) if e.macros["linkt"] == "Log" else None
    out.line()
    show_coefficients(
        workspace, call, (heading or ratios.get(e.macros["linkt"], "exp(b)")) * call[_EFORM]
    )
    if typed := e.macros.get("scale"):
        how = f"square root of {_SCALINGS.get(typed, typed)}"
        out.line(f"(Standard errors scaled using {how}.)")


def _header(e: Estimates) -> Table:
    scalars, macros = e.scalars, e.macros

    def total(label: str, key: str) -> Line:
        return as_line(f"{label:<16} = ", result(general(scalars[key], 12).rjust(12)))

    left: list[Line | str] = [macros["title"], f"Optimization     : {macros['opt1']}", ""]
    left += [total("Deviance", "deviance"), total("Pearson", "deviance_p")]
    rows = [
        ("Number of obs", count_text(scalars["N"])),
        ("Residual df", count_text(scalars["df"])),
        ("Scale parameter", general(scalars["phi"])),
        ("(1/df) Deviance", general(scalars["dispers"])),
        ("(1/df) Pearson", general(scalars["dispers_p"])),
    ]
    table = header(left, rows, 15, 10)
    table.add()
    table.add(
        "Variance function: ", result(f"V(u) = {macros['varfuncf']:<23} [{macros['varfunct']}]")
    )
    table.add("Link function    : ", result(f"g(u) = {macros['linkf']:<23} [{macros['linkt']}]"))
    table.add()
    criteria = [(key.upper(), general(scalars[key])) for key in ("aic", "bic")]
    table.lines += header(
        ["", total(macros["crittype"].capitalize(), "ll")], criteria, 15, 10
    ).lines
    return table
