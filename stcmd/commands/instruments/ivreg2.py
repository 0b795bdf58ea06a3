"""ivreg2 and ivreghdfe: instrumental variables with tests of the instruments."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.instruments.first_stages import FIRST_STAGE_OPTIONS, report_first_stages
from stcmd.commands.instruments.report import NO_FOOTER, show_ivreg2
from stcmd.commands.instruments.statistics import (
    ENDOG,
    ORTHOG,
    TEST_OPTIONS,
    instrument_tests,
    model_statistics,
)
from stcmd.data.factors import Column, expand
from stcmd.engines.design import Design
from stcmd.engines.linear_algebra import COLLINEAR
from stcmd.engines.regression.instrumented import Solution
from stcmd.engines.regression.least_squares import LinearIndex, residuals_of, small_sample_factor
from stcmd.errors import StataError
from stcmd.estimation.absorbed.many_effects import (
    ABSORB,
    ABSORB_OPTIONS,
    ABSORB_STORES,
    NO_FOOTNOTE,
    RESIDUALS,
    many_effects,
)
from stcmd.estimation.absorbed.model import AbsorbedModel
from stcmd.estimation.absorbed.within import within
from stcmd.estimation.dependence import cluster_counts, multiway_advice
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import FittedModel
from stcmd.estimation.instruments import (
    InstrumentedDesign,
    TypedModel,
    instrumented_design,
    names_of,
)
from stcmd.estimation.linear_summary import EFORM, LINEAR_STORES
from stcmd.estimation.models.instrumented import PartialledOutFit
from stcmd.estimation.models.linear import LinearModel
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import NO_CONSTANT, STORES, ModelSample, model_sample, report_weights
from stcmd.estimation.variance import Vce, kernel_named, read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.options import integer, one_of, raw, real
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_VCE = ("UNadjusted", "Robust")
_FULLER = Option("FULLer", "Fuller's modified LIML, with this constant", real(0))
_K_CLASS = Option("Kclass", "the k-class estimator with this k", real(0))
_BANDWIDTH = Option("bw", "with robust, allow for one lag fewer than this", integer(1))
_KERNEL = Option("kernel", "with bw(): bartlett, the default, parzen or qs", raw("name"))
_PARTIAL = Option("partial", "exogenous regressors to take out and not report", raw("varlist"))
_SMALL = Option("SMall", "correct for degrees of freedom, and report t; implied by absorb()")
_REPORTING = [EFORM, NO_FOOTER]
_OPTIONS = [
    Option("gmm2s", "two-step efficient GMM"),
    Option("cue", "continuously updated GMM"),
    Option("liml", "limited-information maximum likelihood"),
    _FULLER,
    _K_CLASS,
    NO_CONSTANT,
    _PARTIAL,
    _SMALL,
    *variance_options(_VCE, multiway=True),
    _BANDWIDTH,
    _KERNEL,
    *TEST_OPTIONS,
    *FIRST_STAGE_OPTIONS,
    *_REPORTING,
    *DISPLAY_OPTIONS,
]
_STORES = {
    **STORES,
    **LINEAR_STORES,
    "e(idstat), e(iddf), e(idp)": "the test of underidentification",
    "e(widstat), e(cdf), e(rkf)": "F for weak instruments: as shown, conventional and robust",
    "e(j), e(jdf), e(jp)": "Hansen's or Sargan's test of the overidentifying restrictions",
    "e(estat), e(cstat)": "the tests of endog() and orthog(), with e(estatp) and e(cstatp)",
    "e(first), e(arf), e(archi2), e(sstat)": "with first: its table, and the tests that hold with "
    "weak instruments",
}
_SYNTAX: Syntax = {
    "usage": "depvar [exogenous] [(endogenous = instruments)]",
    "qualifiers": "if in",
    "weights": ("aweight", "fweight", "pweight"),
    "by": By.EACH_GROUP,
}


@command(
    "ivreg2",
    "Instrumental-variables regression, with tests of identification",
    options=_OPTIONS,
    notes="An independent implementation of the command by Baum, Schaffer and Stillman. The "
    "option redundant() is not built.",
    stores=_STORES,
    examples=["sysuse mroz\nivreg2 lwage exper (educ = motheduc fatheduc), robust first"],
    shared=_SYNTAX,
)
def ivreg2(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_ivreg2, _REPORTING)


@command(
    "ivreghdfe",
    "ivreg2 with many fixed effects",
    options=[*ABSORB_OPTIONS, NO_FOOTNOTE, *_OPTIONS],
    notes="An independent implementation of Sergio Correia's command.",
    stores={**_STORES, **ABSORB_STORES},
    examples=["sysuse auto\nivreghdfe price weight (length = gear_ratio), absorb(rep78) robust"],
    shared=_SYNTAX,
)
def ivreghdfe(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_ivreg2, [*_REPORTING, NO_FOOTNOTE])


def _variance(call: Call) -> Vce:
    vce, bandwidth = read_vce(call, _VCE), call[_BANDWIDTH]
    if bandwidth is None and call[_KERNEL]:
        raise StataError(198, "option kernel() requires option bw()")
    if bandwidth is None:
        return replace(vce, fewest_clusters=True)
    if vce.kind != "robust":
        raise StataError(198, "bw() is supported by stcmd only with robust, and without clusters")
    return Vce("hac", kernel=kernel_named(call[_KERNEL] or "bartlett"), lags=bandwidth - 1)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, out, vce, constant = workspace.data, workspace.out, _variance(call), not call[NO_CONSTANT]
    typed = TypedModel.of(call.arguments.body, data, may_be_plain=True)
    stored, transformed, effects = dict[str, Stored](), None, None
    record: FittedModel = LinearModel()
    if call.options.get(ABSORB.name) is None:
        if call.options.get(RESIDUALS.name):
            raise StataError(198, "option residuals() requires option absorb()")
        rows = model_sample(call, vce, [typed.depvar], typed.terms, normalised=True)
    else:
        effects = many_effects(call, vce, typed.depvar, typed.terms)
        rows, record, constant = effects.rows, AbsorbedModel(tuple(effects.terms)), False
    groups = typed.columns(rows, constant or effects is not None)
    if effects:
        own = within(rows, effects.absorber, typed.depvar, [c for group in groups for c in group])
        effects.report(out, own)
        transformed = Design.unshifted(own.design.dense), own.outcome, effects.costly
        stored |= {**effects.stored(own), "partial": "_cons"}
    report_weights(out, rows.sample)
    if call[_PARTIAL]:
        groups, transformed, names = _partial_out(call, rows, typed, groups, constant, transformed)
        stored["partial"] = names + " _cons" * (constant or effects is not None)
        record, constant = PartialledOutFit(), False
    model = instrumented_design(workspace, rows, typed.depvar, groups, constant, transformed)
    small = call[_SMALL] or effects is not None
    fit, solution, method = _fit(call, model, small)
    tests = instrument_tests(call, model, solution, method)
    stored |= {
        **model_statistics(model, fit, solution, small),
        **method,
        **tests,
        **report_first_stages(call, model, tests),
        **(cluster_counts(vce, rows.sampling) if vce.cluster else {}),
        "cmd": call.command.name,
        "cmdline": call.line,
        "inexog": names_of(model.exogenous),
        "exexog": names_of(model.excluded),
        "elist": call[ENDOG] or "",
        "clist": call[ORTHOG] or "",
        "small": "small" * small,
        "vcetype": "Robust" * vce.robust,
    }
    model.post(workspace, fit, stored, record)
    if isinstance(record, AbsorbedModel):
        record.save(workspace, call[RESIDUALS])
    elif effects and (call[RESIDUALS] or any(term.saved_as for term in effects.terms)):
        raise StataError(198, "residuals and effects cannot be saved with partial()")
    advice = multiway_advice(fit, rows.sampling)
    if np.isnan(tests.get("j", 0)):
        text = "The moments have a singular variance, as with too few clusters, so J is missing."
        advice.append(Advice("singular_moments", text))
    advise(workspace, advice, "e")


def _partial_out(
    call: Call,
    rows: ModelSample,
    typed: TypedModel,
    groups: list[list[Column]],
    constant: bool,
    transformed: tuple[Design, Array, int] | None,
) -> tuple[list[list[Column]], tuple[Design, Array, int], str]:
    """The columns that remain, their design, and the names of those that went."""
    text = " ".join(word for word in (call[_PARTIAL] or "").split() if word != "_cons")
    terms = typed.exogenous if text == "_all" else parse_terms(text, rows.data) if text else []
    named = {column.identity for column in expand(terms, rows.data, rows.sample.rows)}
    if not named <= {column.identity for column in groups[0]}:
        raise StataError(198, "partial() takes only exogenous regressors of the model")
    everything = [column for group in groups for column in group]
    design, y, absorbed = transformed or (rows.design(everything), rows.values(typed.depvar), 0)
    columns = [column for column in everything if not column.status]
    goes = np.array([column.identity in named for column in columns], dtype=bool)
    gone = [column for column in columns if column.identity in named]
    regressors, gone = rows.independent(design.take(np.flatnonzero(goes)), gone, constant)
    rest = design.take(np.flatnonzero(~goes))
    before = np.vstack([y, rest.to_array() + rest.shift[:, None] * (not constant)])
    left = residuals_of(before, regressors, rows.sampling)
    left[left.var(axis=1) < COLLINEAR * before.var(axis=1)] = 0
    remaining = [[column for column in groups[0] if column.identity not in named], *groups[1:]]
    return (
        remaining,
        (Design.unshifted(left[1:]), left[0], absorbed + regressors.width),
        names_of(gone),
    )


def _fit(
    call: Call, model: InstrumentedDesign, small: bool
) -> tuple[LinearIndex, Solution, dict[str, Stored]]:
    equation, sampling, robust = model.equation, model.rows.sampling, model.rows.vce.robust
    options = {**call.options, "liml": call.options["liml"] or call[_FULLER] is not None}
    options["kclass"] = call[_K_CLASS] is not None
    plain = "iv" if model.endogenous else "ols"
    method = one_of(options, "gmm2s", "cue", "liml", "kclass") or plain
    stored, kappa = dict[str, Stored](model=method), 1.0
    if method == "liml":
        stored["lambda"] = kappa = model.partialled.liml_kappa()
        if (fuller := call[_FULLER]) is not None:
            stored["fuller"] = fuller
            kappa -= fuller / (sampling.nobs - equation.z.width - model.absorbed)
    elif method == "kclass":
        kappa = call[_K_CLASS] or 0.0
    if method in ("liml", "kclass"):
        stored["kclass"] = kappa
    solution = equation.k_class(kappa)
    if method == "kclass" and robust and kappa != 1:
        raise StataError(198, "kclass() is supported by stcmd only with conventional errors")
    fit = equation.estimates(solution, robust, small, model.absorbed)
    if method == "cue":
        if call[_PARTIAL] or call.options.get(ABSORB.name) is not None:
            hint = "it changes when regressors are partialled out; list them, or use gmm2s"
            raise StataError(198, "option cue not allowed with absorb() or partial()", hint)
        solution = equation.continuously_updated(sampling if robust else None)
    elif method == "gmm2s" and robust:
        # Unlike ivregress, the variance keeps the first step's weight matrix.
        solution = equation.gmm(equation.moment_variance(solution.residuals, sampling, False))
    if method == "cue" or (method == "gmm2s" and robust):
        factor = small_sample_factor(sampling, equation.x.width + model.absorbed) if small else 1
        fit = LinearIndex(fit.kept, fit.coordinates, solution.coefficients, solution.bread * factor)
    return fit, solution, stored
