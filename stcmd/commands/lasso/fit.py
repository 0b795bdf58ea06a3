"""lasso, elasticnet and sqrtlasso."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.lasso.single import SingleLasso
from stcmd.commands.lasso.summary import print_summary
from stcmd.cores import blas_threads
from stcmd.data.factors import Column, expand, variables_in
from stcmd.data.grouping import level_codes
from stcmd.engines.families import FAMILIES, Family
from stcmd.engines.lasso.fit import fit_lasso
from stcmd.engines.lasso.model import Lasso, LassoFit, Settings
from stcmd.engines.lasso.sample import Rows, Sample
from stcmd.engines.randomness.folds import cv_folds
from stcmd.engines.scheduling.lockstep import Work, run
from stcmd.errors import StataError, no_observations
from stcmd.estimation.design import build_design, named, offset_name, read_offset, read_outcome
from stcmd.estimation.lassos.grid_advice import grid_advice
from stcmd.estimation.lassos.log import print_iterations, print_omitted
from stcmd.estimation.lassos.options import LOG, RSEED, TUNING, apply_seed, read_settings
from stcmd.estimation.lassos.records import FittedLasso, lassos_of
from stcmd.estimation.run import is_replay, refuse_on_replay
from stcmd.language.advice import advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import By, Option, Syntax
from stcmd.language.parsing.numlists import parse_numlist
from stcmd.language.parsing.options import NUMLIST, VARNAME, choice, raw
from stcmd.language.parsing.varlists import parse_always_and_others, parse_terms, split_depvar
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace

_SYNTAX: Syntax = {
    "qualifiers": "if in",
    "by": By.EACH_GROUP,
    "weights": ("iweight", "fweight"),
    "options": [
        *TUNING,
        Option("noCONStant", "leave the constant out of e(b) and of the BIC's count"),
        Option("OFFset", "a variable whose coefficient is 1", VARNAME),
        Option("EXPosure", "for poisson, a variable whose logarithm has coefficient 1", VARNAME),
        Option("CLuster", "a variable that names clusters of observations", VARNAME),
        Option("penaltywt", "a penalty weight for each of the othervars", raw("numlist|matrix")),
        RSEED,
        LOG,
    ],
    "notes": "The default is selection(cv). selection(none) fits the grid and leaves the choice to "
    "lassoselect. Every level of a factor variable is a candidate. fweights need plugin or none.",
    "stores": {
        "e(N), e(k_allvars)": "observations and candidate variables",
        "e(lambda_sel), e(ID_sel), e(k_nonzero_sel), e(ll_sel)": "the selected lambda and its fit",
        "e(allvars_sel)": "the selected variables",
        "e(b), e(b_standardized), e(b_postselection)": "penalised, standardised and refitted",
        "e(warnings)": "grid_edge, if the selected lambda is the smallest of the grid",
    },
}

_ELASTIC_NET: Syntax = {
    **_SYNTAX,
    "options": [
        Option("ALPHAs", "the lasso's shares of the penalty; 0 is ridge; 1 .75 .5", NUMLIST),
        *_SYNTAX["options"],
    ],
    "notes": "selection() is cv (the default), bic or none, and chooses alpha along with lambda.",
    "stores": {**_SYNTAX["stores"], "e(alpha_sel)": "the selected alpha"},
}


@command(
    "lasso",
    "Lasso for prediction and model selection",
    usage="linear|logit|probit|poisson depvar [(alwaysvars)] othervars",
    examples=["sysuse synthetic\nlasso logit y (d1) x1-x50, rseed(1) nolog\nlassocoef"],
    shared=_SYNTAX,
)
@command(
    "elasticnet",
    "Elastic net and ridge regression for prediction and model selection",
    usage="linear|logit|probit|poisson depvar [(alwaysvars)] othervars",
    examples=["sysuse synthetic\nelasticnet linear outcome x1-x20, alphas(.5 1) rseed(1) nolog"],
    shared=_ELASTIC_NET,
)
@command(
    "sqrtlasso",
    "Square-root lasso for prediction and model selection",
    usage="depvar [(alwaysvars)] othervars",
    examples=["sysuse synthetic\nsqrtlasso outcome x1-x100, selection(plugin)"],
    shared=_SYNTAX,
)
def lasso(workspace: Workspace, call: Call) -> None:
    if is_replay(workspace, call):
        refuse_on_replay(call)
    else:
        _estimate(workspace, call)
    (fitted,) = lassos_of(workspace.e)
    print_summary(workspace.out, workspace.e, fitted)
    advise(workspace, grid_advice({fitted.name: [fitted.fit]}), "e")
    if (
        call.arguments.body
        and fitted.fit.chosen is None
        and fitted.fit.settings.selection != "none"
    ):
        hint = "add gridminok to selection(), lengthen grid(), or use lassoselect"
        raise StataError(430, "lambda not selected", hint, keep_changes=True)


def _estimate(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    family, text = _read_family(workspace, call)
    first, _, rest = text.partition(" ")
    depvar, more = split_depvar(parse_terms(first, data))
    always, others = parse_always_and_others(rest, data)
    if more or not others:
        raise StataError(102, "too few variables specified", "name a depvar and some candidates")
    offset = options["offset"], options["exposure"]
    sample = call.sample(
        [depvar, *variables_in(always + others), *named(*offset, options["cluster"])]
    )
    if not sample.count:
        raise no_observations()
    kept = expand(always, data, sample.rows, bases=False)
    columns = expand(always + others, data, sample.rows, bases=False)
    if depvar in (column.name for column in columns):
        raise StataError(
            198, f"depvar {depvar} may not be among the other variables", culprit=depvar
        )
    penalties = np.r_[
        np.zeros(len(kept)), _penalty_weights(workspace, call, len(columns) - len(kept))
    ]
    clusters = level_codes(data[options["cluster"]], sample.rows)[1] if options["cluster"] else None
    rows = Rows(
        np.ones(sample.count, bool), sample.weights, clusters, sample.weight_kind == "fweight"
    )
    settings = _settings(call, family, rows)
    y, shifted = read_outcome(data, depvar, sample, family), read_offset(data, *offset, sample)
    design = build_design(columns, data, sample, borrow=True)
    apply_seed(workspace, options)
    state = workspace.random.state
    folds = (
        cv_folds(workspace.random, rows.mask, clusters, settings.folds)
        if settings.cross_validates
        else None
    )

    def work() -> Work[LassoFit]:
        training = yield from Sample.of(design, rows)
        outcome = y - shifted if family.name == "linear" else y
        return (
            yield from fit_lasso(
                Lasso(training, family, outcome, shifted, penalties, settings, folds)
            )
        )

    with blas_threads(workspace.settings.processors):
        fitted = FittedLasso(
            depvar, family.name, run(design, work()), tuple(columns), design.shift, None
        )
    print_omitted(workspace.out, fitted)
    if options["log"]:
        workspace.out.line()
        print_iterations(workspace.out, fitted)
    stored = {"N": sample.nobs, **_description(call, fitted, kept, clusters), "rngstate": state}
    record = SingleLasso((), data.copy(), sample, offset, tuple(c.name for c in kept), stored)
    workspace.e = record.estimates(fitted, data.mark(sample.mask))


def _read_family(workspace: Workspace, call: Call) -> tuple[Family, str]:
    if call.command.name == "sqrtlasso":
        return FAMILIES["linear"], call.arguments.body
    word, _, text = call.arguments.body.partition(" ")
    try:
        return FAMILIES[choice(*FAMILIES).read(word, workspace)], text.strip()
    except ValueError as error:
        raise StataError(198, f"invalid model {word}", str(error), word) from None


def _settings(call: Call, family: Family, rows: Rows) -> Settings:
    options = call.options
    settings = read_settings(options, {"selection": "cv"}, call.command.name == "sqrtlasso")
    if call.command.name == "elasticnet":
        settings = _with_alphas(settings, options["alphas"] or [1, 0.75, 0.5])
    if rows.frequencies and settings.selection not in ("plugin", "none"):
        raise StataError(101, f"fweights not allowed with selection({settings.selection})")
    for option, models in {"exposure": "poisson", "noconstant": "linear"}.items():
        if options[option] and family.name != models:
            raise StataError(198, f"option {option} is allowed only with a {models} model")
    return replace(settings, counts_constant=not options["noconstant"])


def _with_alphas(settings: Settings, alphas: Sequence[float]) -> Settings:
    if settings.selection in ("plugin", "adaptive"):
        raise StataError(198, f"selection({settings.selection}) not allowed with elasticnet")
    if not all(0 <= alpha <= 1 for alpha in alphas):
        raise StataError(198, "alphas() must be between 0 and 1")
    return replace(settings, alphas=tuple(sorted(set(map(float, alphas)), reverse=True)))


def _penalty_weights(workspace: Workspace, call: Call, count: int) -> Array:
    text = call.options["penaltywt"]
    if text is None:
        return np.ones(count)
    matrix = workspace.matrices.get(text)
    weights = matrix.values.ravel() if matrix else np.array(parse_numlist(text))
    if len(weights) != count or not ((weights >= 0) & (weights < 1e100)).all():
        raise StataError(198, f"penaltywt() needs {count} weights, none of them negative")
    return weights


def _description(
    call: Call, fitted: FittedLasso, always: list[Column], clusters: Array | None
) -> dict[str, Stored]:
    kind = {"sqrtlasso": "Square-root lasso", "elasticnet": "Elastic net"}.get(
        call.command.name, "Lasso"
    )
    kind_of_weight, weight = call.arguments.weight or ("", "")
    return {
        **({} if clusters is None else {"N_clust": clusters.max() + 1}),
        "k_allvars": len(fitted.columns),
        "cmd": call.command.name,
        "cmdline": call.line,
        "depvar": fitted.name,
        "allvars": " ".join(column.name for column in fitted.columns),
        "alwaysvars": " ".join(column.name for column in always),
        "clustvar": call.options["cluster"] or "",
        "offset": offset_name(call.options["offset"], call.options["exposure"]),
        "wexp": f"= {weight}" if kind_of_weight else "",
        "model": fitted.family,
        "title": f"{kind} {fitted.family.replace('poisson', 'Poisson')} model",
        "properties": "b",
    }
