"""teffects ra, ipw, ipwra and aipw."""

from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.assignment import TREATMENT_MODELS, Assignment
from stcmd.commands.treatment.record import Index, TreatmentRecord
from stcmd.commands.treatment.report import AUXILIARY, SYNTAX, post_effects, show_effects
from stcmd.commands.treatment.study import (
    CONTROL,
    EFFECTS,
    MEANS,
    OSAMPLE,
    TOLERANCE,
    TREATED,
    Study,
    model_options,
    read_models,
)
from stcmd.engines.treatment.models import OUTCOME_MODELS, OutcomeModel
from stcmd.engines.treatment.weighting import Moments, solve
from stcmd.errors import StataError
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.likelihood import Equation
from stcmd.estimation.run import run_estimator
from stcmd.estimation.sample import CONSTANT, NO_CONSTANT
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Syntax
from stcmd.language.parsing.options import one_of
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text

_VCE = ("Robust",)
_ESTIMATORS = {
    "ra": "regression adjustment",
    "ipw": "inverse-probability weights",
    "ipwra": "IPW regression adjustment",
    "aipw": "augmented IPW",
}
_FITS = [
    Option("nls", "fit the outcome models by least squares"),
    Option("wnls", "the same, weighted by (1 - p) / p^2"),
]
_OPTIONS = [
    *EFFECTS,
    MEANS,
    CONTROL,
    TREATED,
    AUXILIARY,
    *variance_options(_VCE),
    Option("noLOg", "accepted; the moments are solved one after another, which gives no log"),
    *DISPLAY_OPTIONS,
]
_OUTCOME = "ovar omvarlist [, omodel noconstant]"
_TREATMENT = "tvar tmvarlist [, logit|probit noconstant]"


def _syntax(outcome: str, treatment: str, example: str, *options: Option) -> Syntax:
    return {
        **SYNTAX,
        "usage": f"({outcome}) ({treatment})",
        "options": [*options, *_OPTIONS],
        "weights": ("fweight", "iweight", "pweight"),
        "notes": f"omodel is one of {', '.join(OUTCOME_MODELS)}. The treatment may have more than "
        "two levels. After it, predict takes te, cmean, xb and ps, with tlevel().",
        "examples": [f"sysuse k401ksubs\nteffects {example}"],
    }


@command(
    "teffects ra",
    "Treatment effects by regression adjustment",
    shared=_syntax(_OUTCOME, "tvar", "ra (nettfa inc age) (e401k), atet"),
)
@command(
    "teffects ipw",
    "Treatment effects by inverse-probability weighting",
    shared=_syntax("ovar", _TREATMENT, "ipw (nettfa) (e401k inc age)", TOLERANCE, OSAMPLE),
)
@command(
    "teffects ipwra",
    "Treatment effects by weighted regression adjustment",
    shared=_syntax(_OUTCOME, _TREATMENT, "ipwra (nettfa inc) (e401k inc)", TOLERANCE, OSAMPLE),
)
@command(
    "teffects aipw",
    "Treatment effects by augmented inverse-probability weighting",
    shared=_syntax(
        _OUTCOME, _TREATMENT, "aipw (nettfa inc) (e401k inc, probit)", TOLERANCE, OSAMPLE, *_FITS
    ),
)
def teffects(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, show_weighted, [AUXILIARY], ["teffects"])


def show_weighted(workspace: Workspace, call: Call) -> None:
    macros = workspace.e.macros
    method, outcome = macros["subcmd"], macros.get("omodel", "weighted mean")
    models = {
        "Estimator": _ESTIMATORS[method],
        "Outcome model": outcome + f" by {macros.get('cme', '').upper()}" * (method == "aipw"),
        "Treatment model": macros.get("tmodel", "none"),
    }
    if workspace.e.scalars["k_levels"] > 2 and method != "ra":
        models["Treatment model"] = "(multinomial) logit"
    show_effects(workspace, call, models, [("Number of obs", count_text(workspace.e.scalars["N"]))])


def _estimate(workspace: Workspace, call: Call) -> None:
    method = call.command.name.split()[1]
    of_outcome = [] if method == "ipw" else [*model_options([*OUTCOME_MODELS]), NO_CONSTANT]
    models = read_models(call, of_outcome, [] if method == "ra" else TREATMENT_MODELS)
    if models[0].terms if method == "ipw" else models[1].terms and method == "ra":
        which = "outcome" if method == "ipw" else "treatment"
        raise StataError(198, f"teffects {method} takes no covariates of the {which}")
    study = Study.read(call, models, read_vce(call, _VCE))
    fitting = one_of(call.options, "nls", "wnls") if method == "aipw" else None
    if fitting == "wnls" and study.treated:
        raise StataError(198, "options wnls and atet may not be combined")
    model = OutcomeModel(models[0].kind([*OUTCOME_MODELS]), bool(fitting)) if of_outcome else None
    outcomes, advice = _outcome_equations(study) if model else ([], [])
    assignment = None if method == "ra" else Assignment.fit(study)
    y, sampling = study.y(model.name if model else "linear"), study.rows.sampling
    treatment_model = assignment.model if assignment else None
    moments = Moments(
        method, y, study.treatment, study.treated, model, treatment_model, fitting == "wnls"
    )
    treatments = assignment.equations if assignment else []
    b, variance = solve(
        moments,
        [each.regressors for each in outcomes],
        [each.regressors for each in treatments],
        assignment.coefficients if assignment else np.zeros(0),
        sampling,
    )
    record = TreatmentRecord(study.levels, None, _indexes(outcomes, b[moments.count :]))
    about: dict[str, Stored] = {"omodel": model.name} if model else {}
    if assignment:
        weights = sampling.weights * moments.balancing(assignment.indexes).sum(axis=0)
        balancing = assignment.balancing(weights, "Weighted")
        record = replace(record, balancing=balancing, treatments=assignment.predictors)
        about["tmodel"] = assignment.model.name
    if method == "aipw":
        about["cme"] = fitting or "ml"
    post_effects(study, b, variance, record, about, [*outcomes, *treatments])
    advise(workspace, advice, "e")


def _outcome_equations(study: Study) -> tuple[list[Equation], list[Advice]]:
    whole, equations, advice = study.equation(study.outcome), [], []
    slopes, constant = [c for c in whole.columns if c.parts], whole.regressors.constant
    for place, value in enumerate(study.levels.values):
        x, marked = study.rows.regressors(slopes, constant, study.treatment == place)
        equations.append(Equation(f"OME{value:.0f}", marked + [CONSTANT] * constant, x))
        if lost := [c.name for c, before in zip(marked, slopes, strict=True) if c != before]:
            text = (
                f"The coefficient of {', '.join(lost)} cannot be estimated {study.where(place)}, "
                "and is taken as 0. The groups do not overlap there, so the effect rests on that."
            )
            advice.append(Advice("no_overlap", text))
    return equations, advice or study.disjoint_advice(slopes)


def _indexes(equations: list[Equation], b: Array) -> tuple[Index, ...]:
    ends = np.cumsum([each.regressors.width for each in equations], dtype=int)
    return tuple(
        Index(tuple(c for c in each.columns if not c.status), own)
        for each, own in zip(equations, np.split(b, ends), strict=False)
    )
