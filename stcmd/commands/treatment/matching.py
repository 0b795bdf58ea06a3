"""teffects nnmatch and psmatch, and the replay of teffects."""

from collections.abc import Mapping, Sequence

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.treatment.assignment import TREATMENT_MODELS, Assignment
from stcmd.commands.treatment.record import Balancing, TreatmentRecord
from stcmd.commands.treatment.report import AUXILIARY, SYNTAX, post_effects, show_effects
from stcmd.commands.treatment.study import (
    CONTROL,
    EFFECTS,
    OSAMPLE,
    TOLERANCE,
    TREATED,
    Study,
    read_models,
)
from stcmd.commands.treatment.weighting import show_weighted
from stcmd.data.factors import Column, Term, expand
from stcmd.data.variable import Variable
from stcmd.engines.likelihoods.links import link_named
from stcmd.engines.treatment.matching import Matching, scaled, score_adjustment
from stcmd.engines.treatment.neighbours import Space
from stcmd.errors import StataError
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.run import run_estimator
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice, advise
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, Option, Syntax
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import TEXT, choice, integer, raw, read_options, real
from stcmd.language.parsing.varlists import parse_terms
from stcmd.language.results import Stored
from stcmd.language.workspace import Workspace
from stcmd.memory import require_memory
from stcmd.output.layouts.model_header import count_text


def _neighbours_for_variance(text: str, workspace: Workspace) -> int:
    typed = parse_arguments(text)
    if not typed.body.startswith(("r", "i")):
        raise ValueError("it takes robust or iid; the bootstrap is not valid for matching")
    is_robust = choice("Robust", "iid").read(typed.body, workspace) == "robust"
    allowed = [Option("nn", "", integer(2), 2)] if is_robust else []
    return int(read_options(typed.options, allowed, workspace).get("nn", 0))


_MATCHES = Option("NNeighbor", "the least number of matches; ties all count", integer(1), 1)
_CALIPER = Option("CALiper", "the greatest distance of a match", real(0), np.inf)
_GENERATE = Option("GENerate", "store the matches' observation numbers in stub1, stub2, ...", TEXT)
_VCE = Option(
    "vce",
    "robust, from each observation's neighbours of the same treatment, or iid",
    Argument("robust[, nn(#)]|iid", _neighbours_for_variance),
    2,
)
_EXACT = Option("Ematch", "match exactly on these", raw("varlist"), "")
_ADJUST = Option("BIASadj", "regress away the differences left in these", raw("varlist"), "")
_METRIC = Option(
    "Metric", "the distance", choice("MAHAlanobis", "IVARiance", "EUCLidean"), "mahalanobis"
)
_BYTES_PER_UNIT = 200
_METRICS = {"mahalanobis": "Mahalanobis", "ivariance": "ivariance", "euclidean": "Euclidean"}
_OPTIONS = [*EFFECTS, _MATCHES, _CALIPER, _VCE, _GENERATE, OSAMPLE, CONTROL, TREATED]
_SHARED: Syntax = {
    **SYNTAX,
    "weights": ("fweight",),
    "notes": "The standard errors are those of Abadie and Imbens.",
}


@command(
    "teffects nnmatch",
    "Treatment effects by nearest-neighbour matching",
    usage="(ovar omvarlist) (tvar)",
    options=[*_OPTIONS, _EXACT, _ADJUST, _METRIC, *DISPLAY_OPTIONS],
    examples=["sysuse k401ksubs\nteffects nnmatch (nettfa inc age) (e401k), biasadj(inc age)"],
    shared=_SHARED,
)
def nnmatch(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _by_covariates, _show, relatives=["teffects"])


@command(
    "teffects psmatch",
    "Treatment effects by matching on the propensity score",
    usage="(ovar) (tvar tmvarlist [, logit|probit noconstant])",
    options=[*_OPTIONS, TOLERANCE, *DISPLAY_OPTIONS],
    examples=["sysuse k401ksubs\nteffects psmatch (nettfa) (e401k inc age), atet"],
    shared=_SHARED,
)
def psmatch(workspace: Workspace, call: Call) -> None:
    run_estimator(call, _by_score, _show, relatives=["teffects"])


@command(
    "teffects",
    "Show the last treatment effects again",
    options=[AUXILIARY, *DISPLAY_OPTIONS],
    usage="[ra|ipw|ipwra|aipw|nnmatch|psmatch ...]",
    examples=["sysuse k401ksubs\nteffects ra (nettfa inc) (e401k)\nteffects, aequations"],
)
def replay(workspace: Workspace, call: Call) -> None:
    def refuse(workspace: Workspace, call: Call) -> None:
        hint = "teffects takes ra, ipw, ipwra, aipw, nnmatch or psmatch"
        raise StataError(198, f"{call.arguments.body.split()[0]} is not a valid estimator", hint)

    run_estimator(call, refuse, _show, [AUXILIARY])


def _show(workspace: Workspace, call: Call) -> None:
    macros, scalars = workspace.e.macros, workspace.e.scalars
    if "k_nneighbor" not in scalars:
        return show_weighted(workspace, call)
    by_score = macros["subcmd"] == "psmatch"
    models = {
        "Estimator": ("propensity-score" if by_score else "nearest-neighbor") + " matching",
        "Outcome model": "matching",
    }
    if by_score:
        models["Treatment model"] = macros["tmodel"]
    else:
        models["Distance metric"] = _METRICS[macros["metric"]]
    labels = ("Number of obs", "Matches: requested", "min".rjust(18), "max".rjust(18))
    counts = (count_text(scalars[key]) for key in ("N", "k_nneighbor", "k_nnmin", "k_nnmax"))
    return show_effects(workspace, call, models, list(zip(labels, counts, strict=True)))


def _by_covariates(workspace: Workspace, call: Call) -> None:
    models = read_models(call, [], [])
    exact, adjusters = (parse_terms(call[option], workspace.data) for option in (_EXACT, _ADJUST))
    if models[1].terms or not models[0].terms + exact:
        raise StataError(198, "invalid syntax", "the variables to match on follow the outcome")
    study = Study.read(call, models, Vce("robust"), [*exact, *adjusters])
    study.require_two_levels()
    units = _units(study)
    columns, x = _values(study, models[0].terms, units)
    cells = (
        np.unique(_values(study, exact, units)[1], axis=1, return_inverse=True)[1]
        if exact
        else None
    )
    coordinates = np.vstack([scaled(x, call[_METRIC]), np.zeros(x.shape[1])])
    space = Space.of(coordinates, None if cells is None else cells.ravel())
    # nn() counts the row itself in psmatch, but not here.
    within = call[_VCE] and call[_VCE] + 1
    to_adjust = _values(study, adjusters, units)[1] if adjusters else None
    matching = _matching(study, units, space, within, to_adjust)
    balancing = Balancing.of(
        study, columns, np.bincount(units, matching.weights()), None, "Matched"
    )
    about = {"metric": call[_METRIC], "emvarlist": call[_EXACT], "bavarlist": call[_ADJUST]}
    _post(study, matching, 0.0, TreatmentRecord(study.levels, balancing), about)
    advise(workspace, study.disjoint_advice(columns), "e")


def _by_score(workspace: Workspace, call: Call) -> None:
    models = read_models(call, [], TREATMENT_MODELS)
    if models[0].terms or not models[1].terms:
        raise StataError(198, "invalid syntax", "the covariates follow the treatment")
    study = Study.read(call, models, Vce("robust"))
    study.require_two_levels()
    # osample() is filled once: by the propensities if they fail, and otherwise by the matches.
    assignment = Assignment.fit(study, 459)
    if name := call[OSAMPLE]:
        workspace.data.drop([name])
    units = _units(study)
    regressors, p = assignment.equations[0].regressors, assignment.propensities[1, units]
    matching = _matching(study, units, Space.of(p[None]), call[_VCE])
    z = np.vstack(
        [regressors.design.to_array()[:, units], *[np.ones(len(p))] * regressors.constant]
    )
    density = link_named(assignment.model.name).slope(assignment.indexes[0, units])
    more = score_adjustment(matching, z, p, density, assignment.likelihood_fit.working_bread)
    balancing = assignment.balancing(np.bincount(units, matching.weights()), "Matched")
    record = TreatmentRecord(study.levels, balancing, (), assignment.predictors)
    _post(study, matching, more, record, {"tmodel": assignment.model.name})


def _units(study: Study) -> Array:
    """The row of each unit to match: a row with a frequency weight stands for several."""
    sampling = study.rows.sampling
    if sampling.replicated and study.call[_GENERATE]:
        raise StataError(198, "option generate() not allowed with weights", "expand the data first")
    require_memory(int(_BYTES_PER_UNIT * sampling.nobs), "matching")
    return np.repeat(np.arange(len(sampling.weights)), sampling.weights.astype(np.intp))


def _values(study: Study, terms: Sequence[Term], units: Array) -> tuple[list[Column], Array]:
    rows = study.rows
    columns = [c for c in expand(terms, rows.data, rows.sample.rows) if not c.status]
    values = [rows.column_values(column)[units] for column in columns]
    return columns, np.array(values).reshape(-1, len(units))


def _matching(
    study: Study, units: Array, space: Space, within: int, adjusters: Array | None = None
) -> Matching:
    call = study.call
    least = max(call[_MATCHES], within, 2)
    if np.bincount(study.treatment[units]).min() < least:
        raise StataError(2001, "insufficient observations", f"each treatment needs {least}")
    matching = Matching(
        space,
        study.y()[units],
        study.treatment[units],
        bool(study.treated),
        call[_MATCHES],
        within,
        adjusters,
    )
    unmatched = np.bincount(units, matching.unmatched(call[_CALIPER])) > 0
    study.require_overlap(unmatched, "have too few matches", 459)
    return matching


def _post(
    study: Study,
    matching: Matching,
    added_variance: float,
    record: TreatmentRecord,
    about: Mapping[str, Stored],
) -> None:
    call, (effect, variance) = study.call, matching.estimate()
    if stub := call[_GENERATE]:
        _store_matches(study, matching, stub)
    sizes = np.concatenate([found.sizes for found in matching.across.values()])
    stored: dict[str, Stored] = {
        **about,
        "k_nneighbor": matching.matches,
        "k_nnmin": float(sizes.min()),
        "k_nnmax": float(sizes.max()),
        "k_robust": call[_VCE],
        "vce": "robust" if matching.within else "iid",
        "vcetype": "AI robust" * bool(matching.within),
    }
    usable = variance + added_variance > 0
    total = np.array([[variance + added_variance * usable]])
    post_effects(study, np.array([effect]), total, record, stored)
    text = "Allowing for the estimated score gave a negative variance, so it is left out."
    advise(call.workspace, [] if usable or not variance else [Advice("score_variance", text)], "e")


def _store_matches(study: Study, matching: Matching, stub: str) -> None:
    data, numbers = study.rows.data, np.flatnonzero(study.rows.sample.mask)
    most = int(max(found.sizes.max() for found in matching.across.values()))
    stored = np.full((most, data.nobs), np.nan)
    for found in matching.across.values():
        for row, matches in zip(found.seekers, found.lists(), strict=True):
            stored[: len(matches), numbers[row]] = numbers[matches] + 1
    for j, values in enumerate(stored, 1):
        data.add(Variable.of(f"{stub}{j}", values, "long"))
