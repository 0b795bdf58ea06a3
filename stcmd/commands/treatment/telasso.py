"""telasso: treatment effects with controls that lassos select."""

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.record import Balancing, Index, TreatmentLassoRecord
from stcmd.commands.treatment.report import SYNTAX, post_effects, show_effects
from stcmd.commands.treatment.study import (
    CONTROL,
    EFFECTS,
    MEANS,
    OSAMPLE,
    TOLERANCE,
    TREATED,
    Study,
    TypedModel,
    model_options,
    read_models,
)
from stcmd.data.factors import Column, expand
from stcmd.engines.families import FAMILIES
from stcmd.engines.inference.model import ByFold, Plan, selected_columns
from stcmd.engines.inference.moments import pooled
from stcmd.engines.treatment.lassos import Target, TreatmentLassos, potential_means
from stcmd.engines.treatment.weighting import inverse_probabilities
from stcmd.errors import StataError
from stcmd.estimation.design import build_design
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.lassos.options import LOG, RSEED, SELECTION, TUNING, apply_seed, read_settings
from stcmd.estimation.lassos.records import FittedLasso
from stcmd.estimation.lassos.runner import runner_for
from stcmd.estimation.run import run_estimator
from stcmd.estimation.variance import read_vce, variance_options
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.options import integer
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.output.layouts.model_header import count_text

_VCE = ("Robust",)
_OUTCOME_MODELS, _TREATMENT_MODELS = ["linear", "logit", "probit", "poisson"], ["logit", "probit"]
_FOLDS = Option("XFOLDs", "cross-fit in so many folds; 10 if typed alone", integer(2), 1, bare=10)
_RESAMPLES = Option("RESAMPle", "average over so many splits; 10 alone", integer(1), 1, bare=10)
_COUNTS = {
    "N": "Number of observations",
    "k_controls": "Number of controls",
    "k_controls_sel": "Number of selected controls",
    "n_xfolds": "Number of folds in cross-fit",
    "n_resample": "Number of resamples",
}


@command(
    "telasso",
    "Treatment effects by augmented weighting, with controls that lassos select",
    usage="(ovar controls [, omodel tuning]) (tvar controls [, tmodel tuning])",
    options=[
        *EFFECTS,
        MEANS,
        SELECTION,
        _FOLDS,
        _RESAMPLES,
        RSEED,
        CONTROL,
        TREATED,
        TOLERANCE,
        OSAMPLE,
        *variance_options(_VCE, replicated=False),
        LOG,
        *DISPLAY_OPTIONS,
    ],
    notes="Controls in parentheses are always included. "
    "omodel is linear, logit, probit or poisson, and tmodel logit or probit. The tuning "
    "options are those of lasso. The default is selection(plugin). With vce(cluster), the folds "
    "keep each cluster whole, as they do a row with an fweight. After it come lassoinfo, "
    "lassocoef, tebalance and teoverlap.",
    examples=[
        "sysuse k401ksubs\n"
        "telasso (nettfa inc age i.fsize marr) (e401k inc age marr male), xfolds(5) rseed(1)"
    ],
    weights=["fweight"],
    shared=SYNTAX,
)
def telasso(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _estimate, _show)


def _show(workspace: Workspace, call: Call) -> None:
    e = workspace.e
    counts = [(label, count_text(e.scalars[k])) for k, label in _COUNTS.items() if k in e.scalars]
    models = {"Outcome model": e.macros["omodel"], "Treatment model": e.macros["tmodel"]}
    show_effects(workspace, call, models, counts, (27, 10))


def _lassos(study: Study) -> tuple[TreatmentLassos, list[Column]]:
    rows, treatment = study.rows, study.treatment
    selection = study.call[SELECTION] or {"selection": "plugin"}

    def penalised(model: TypedModel) -> dict[Column, float]:
        parts = ((model.terms, 1.0), (model.always, 0.0))
        return {
            column: penalty
            for terms, penalty in parts
            for column in expand(terms, rows.data, rows.sample.rows, bases=False)
            if not column.status
        }

    of_outcome, of_treatment = penalised(study.outcome), penalised(study.assignment)
    columns = list(of_outcome | of_treatment)

    def target(model: TypedModel, kind: str, y: Array, used: Array) -> Target:
        own = of_outcome if model is study.outcome else of_treatment
        if not any(own.values()):
            raise StataError(198, f"the model of {model.variable} needs controls to select from")
        penalties = np.array([own.get(column, np.inf) for column in columns])
        return Target(
            y, FAMILIES[kind], used, penalties, read_settings(model.options, selection, False)
        )

    kind, name = study.outcome.kind(_OUTCOME_MODELS), study.outcome.variable
    targets = {
        f"{name}({value:.0f})": target(study.outcome, kind, study.y(kind), treatment == place)
        for place, value in enumerate(study.levels.values)
    }
    targets[study.assignment.variable] = target(
        study.assignment,
        study.assignment.kind(_TREATMENT_MODELS),
        treatment.astype(float),
        treatment >= 0,
    )
    design = build_design(columns, rows.data, rows.sample, borrow=True)
    return TreatmentLassos(design, targets, rows.sampling), columns


def _estimate(workspace: Workspace, call: Call) -> None:
    allowed = [[*model_options(names), *TUNING] for names in (_OUTCOME_MODELS, _TREATMENT_MODELS)]
    study = Study.read(call, read_models(call, allowed[0], allowed[1], True), read_vce(call, _VCE))
    study.require_two_levels()
    folds, resamples, sampling = call[_FOLDS], call[_RESAMPLES], study.rows.sampling
    if resamples > 1 and folds == 1:
        raise StataError(198, "option resample() requires xfolds()")
    if sampling.replicated and sampling.clusters is not None:
        raise StataError(198, "weights not allowed with vce(cluster)", "expand the data first")
    if (units := min(sampling.units, len(sampling.weights))) < folds:
        raise StataError(2001, f"{units:.0f} observations are too few for {folds} folds")
    (model, columns), y = _lassos(study), study.y(study.outcome.kind(_OUTCOME_MODELS))
    apply_seed(workspace, call.options)
    stream, start = workspace.random.copy(), workspace.random.state
    plan = Plan("xpo" if folds > 1 else "po", folds, resamples, cluster_folds=True)
    for name in model.targets if call[LOG] else ():
        workspace.out.line(f"Estimating lasso for {name} ...")
    with (
        workspace.out.screen.progress("Lassos", 3 * folds * resamples) as advance,
        runner_for(workspace, advance) as runner,
    ):
        fits, predictions = zip(*model.predictions(plan, stream, runner), strict=True)
    treated = np.array([own[2] for own in predictions])
    study.require_propensities(np.vstack([treated, 1 - treated]))
    on_treated, selected = bool(study.treated), [columns[j] for j in selected_columns(list(fits))]
    estimate = pooled(
        [potential_means(y, study.treatment, p, on_treated, sampling) for p in predictions]
    )
    p = np.array([1 - treated.mean(axis=0), treated.mean(axis=0)])
    weights = inverse_probabilities(study.treatment, p, study.treated).sum(axis=0)
    weights *= sampling.weights
    record = _record(
        study, model, columns, fits, Balancing.of(study, selected, weights, p, "Weighted")
    )
    about: dict[str, Stored] = {
        "title": "Treatment-effects lasso estimation",
        "omodel": study.outcome.kind(_OUTCOME_MODELS),
        "tmodel": study.assignment.kind(_TREATMENT_MODELS),
        "k_controls": len(columns),
        "k_controls_sel": len(selected),
        "controls": " ".join(column.name for column in columns),
        "controls_sel": " ".join(column.name for column in selected),
        "rngstate": start,
        **({"n_xfolds": folds, "n_resample": resamples} if folds > 1 else {}),
    }
    post_effects(study, estimate.coefficients, estimate.variance, record, about)
    workspace.random = stream
    if len(columns) > sampling.nobs:
        text = (
            "With more controls than observations, the lassos can miss confounders of modest "
            "strength, and the interval is then too narrow. Put those that you know in parentheses."
        )
        if any(own.selection == "plugin" for own in model.settings.values()):
            text += " The option selection(bic) keeps more than the plugin rule does."
        advise(workspace, [Advice("many_controls", text)], "e")


def _record(
    study: Study,
    model: TreatmentLassos,
    columns: list[Column],
    fits: tuple[ByFold, ...],
    balancing: Balancing,
) -> TreatmentLassoRecord:
    shift = model.design.shift
    lassos = tuple(
        FittedLasso(name, target.family.name, own.lasso, tuple(columns), shift, own.refit, r, k)
        for r, by_fold in enumerate(fits)
        for k, nuisances in enumerate(by_fold)
        for (name, target), own in zip(model.targets.items(), nuisances.values(), strict=True)
    )
    if len(fits[0]) > 1:  # no one model to predict from
        return TreatmentLassoRecord(lassos, study.levels, balancing, crossed=True)
    refits = [lasso.coefficients("postselection") for lasso in lassos]
    indexes = tuple(Index(tuple(own), np.array(list(own.values()))) for own in refits)
    return TreatmentLassoRecord(lassos, study.levels, balancing, indexes[:2], indexes[2:])
