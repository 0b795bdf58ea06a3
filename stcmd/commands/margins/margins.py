"""margins: average predictions and marginal effects."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from stcmd.commands.margins.legend import at_legend, at_matrix
from stcmd.commands.margins.linear_margins import NO_CHECK, POST
from stcmd.commands.margins.options import (
    CONTRAST_OPTIONS,
    OPTIONS,
    OVER,
    PAIR_OPTIONS,
    SAVING,
    read_effects,
    with_outer_contrasts,
)
from stcmd.commands.margins.record import MarginsRecord, remember
from stcmd.commands.margins.saving import margins_dataset
from stcmd.commands.margins.scenes import Outcome, read_outcomes, read_population, scenes_of
from stcmd.commands.margins.tables import margins_results, show_margins
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficient_vector, coefficients_and_variance
from stcmd.estimation.fitted import fitted_model
from stcmd.estimation.margins.adjustment import MCOMPARE, report_statistics
from stcmd.estimation.margins.at import read_scenarios
from stcmd.estimation.margins.cells import Drift, Effect, Scene, cell_margins
from stcmd.estimation.margins.covariates import Covariates
from stcmd.estimation.margins.display import Layout, post_report
from stcmd.estimation.margins.pairwise import Pairwise
from stcmd.estimation.margins.report import contrast_report, level_text, margins_report
from stcmd.estimation.margins.terms import MarginTerm, read_terms
from stcmd.estimation.restrictions import DF
from stcmd.estimation.run import refuse_on_replay
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.files.targets import save_dataset
from stcmd.language.parsing.options import raw, read_options
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace

_PLOT = Option("plot", "then run marginsplot, with these options", raw("options"), bare="")


@command(
    "MARGins",
    "Average predictions and marginal effects",
    usage="[factors and interactions]",
    qualifiers="if in",
    weights=("aweight", "fweight", "iweight", "pweight"),
    options=[*OPTIONS, _PLOT],
    notes="Each margin sets the factors that are named to a level in every observation, and "
    "averages the prediction. The effect of a factor is the change from its base level. at() takes "
    "`x=(1 2 3)`, `x=generate(x+1)` and `(mean) x z`, with the statistics mean, median, p1 to p99, "
    "min, max, zero, base, asbalanced and asobserved, and the lists _all, _continuous and _factor. "
    "The operators of `contrast` work here too.",
    stores={
        "r(b), r(V), r(table)": "the margins or contrasts, their variance, and their table",
        "r(b_vs), r(V_vs), r(table_vs)": "with pwcompare, the differences",
        "r(Jacobian)": "their derivatives by the coefficients",
        "r(N), r(_N), r(at)": "the observations in all and in each cell; the values of at()",
    },
    examples=[
        "sysuse auto\nlogit foreign mpg weight\nmargins, dydx(*)\nmargins, at(mpg=(15(10)35))",
        "sysuse auto\nregress price i.foreign##c.weight\nmargins r.foreign, at(weight=(2000 3000))",
    ],
)
def margins(workspace: Workspace, call: Call) -> None:
    if isinstance(record := workspace.e.detail, MarginsRecord):
        if call.arguments.body:
            hint = "fit the model again, or restore it with estimates restore"
            raise StataError(322, "margins cannot work with its own posted results", hint)
        refuse_on_replay(call)
    else:
        record = _estimate(workspace, call)
    show_margins(call, record)
    stored = margins_results(call, record)
    if target := call[SAVING]:
        statistics = report_statistics(record.report, call.level, record.layout.adjustment)
        over = list(_over(call))
        save_dataset(workspace, margins_dataset(record, statistics, workspace.data, over), target)
    if call[POST]:
        post_report(call, record.compared or record.report, stored, record)
    remember(workspace, record)
    if call[_PLOT] is not None:
        workspace.interpreter.execute(f"marginsplot, {call[_PLOT]}")
    workspace.r = Results(stored)


def _estimate(workspace: Workspace, call: Call) -> MarginsRecord:
    e, options, over = workspace.e, call.options, _over(call)
    _require_full_model(workspace)
    covariates = Covariates.of(e)
    terms = _terms(call, covariates, over)
    effects, heading = read_effects(call, covariates)
    defaults = dict.fromkeys(covariates.levels if options["atmeans"] else (), "mean")
    defaults |= dict.fromkeys(covariates.factors if options["asbalanced"] else (), "asbalanced")
    scenarios = read_scenarios(workspace, options["at"], covariates, defaults)
    outcomes = read_outcomes(call)
    population, nobs = read_population(call, covariates, list(over))
    scenes = scenes_of(workspace, population, list(over), outcomes, scenarios)
    kind, tables = _kind(call, terms, over)
    drift = Drift(e, population, not call[NO_CHECK])
    blocks = [
        (term, cell_margins(scenes, term.levels(covariates, kind == "contrast"), effect, drift))
        for effect in effects
        for term in terms
    ]
    exact = fitted_model(e).has_exact_t and all(each.is_linear(workspace) for each in outcomes)
    freedom = call[DF] or (e.scalars.get("df_r") if exact else None)
    layout = Layout(heading, adjustment=call[MCOMPARE], vcetype="Delta-method")
    title, compared = _title(covariates, terms, effects, scenes), None
    if kind:
        title = (
            f"{'Contrasts' if kind == 'contrast' else 'Pairwise comparisons'} of {title.lower()}"
        )
        layout = replace(layout, heading="Contrast")
    if kind == "contrast":
        contrasted = [(with_outer_contrasts(t, cells, tables, over), cells) for t, cells in blocks]
        tables["operated"] = any(f.operator for term, _ in contrasted for f in term.factors)
        report = contrast_report(e, contrasted, level_text(workspace.data), freedom)
    elif kind:
        pairs = Pairwise.of(call, [cells for _, cells in blocks], freedom, layout)
        report, compared, layout = pairs.differences, pairs.margins, pairs.layout
    else:
        report = margins_report(e, [cells for _, cells in blocks], freedom)
    if options["nose"]:
        report = replace(report, variance=0 * report.variance)
    if not covariates.levels:
        workspace.out.line("warning: prediction constant over observations.")
    legend = _legend(workspace, outcomes, effects, heading, list(over))
    legend += [] if options["noatlegend"] else at_legend(scenes, scenarios)
    vce = e.macros.get("vce", "")
    return MarginsRecord(
        title,
        nobs,
        e.macros.get("vcetype") or (vce.upper() if len(vce) == 3 else vce.capitalize()),
        tuple(legend),
        outcomes[0].label(workspace) if len(outcomes) == 1 else "Prediction",
        report,
        layout,
        at_matrix(scenes, covariates),
        call.level,
        compared,
        tables if kind else None,
    )


def _require_full_model(workspace: Workspace) -> None:
    e = workspace.e
    coefficient_vector(e)
    if e.macros.get("marginsnotok") == "_ALL":
        hint = "it estimates only some coefficients, and no full model to predict from; "
        hint += "contrast, lincom and nlcom work on those"
        raise StataError(322, f"margins not appropriate after {e.macros.get('cmd')}", hint)
    coefficients_and_variance(e)
    fitted_model(e, "margins")


def _over(call: Call) -> dict[str, str]:
    """Each variable of over(), and the word that named it with any contrast operator."""
    found = {}
    for word in (call[OVER] or "").replace("#", " ").split():
        operator, dot, typed = word.removeprefix("i.").rpartition(".")
        for name in parse_varlist(typed, call.workspace.data):
            found[name] = operator + dot + name
    return found


def _terms(call: Call, covariates: Covariates, over: dict[str, str]) -> list[MarginTerm]:
    terms = read_terms(call.arguments.body, covariates, call.workspace.data)
    for term in terms:
        if term.slope_of:
            hint = f"use dydx({term.slope_of}) or at({term.slope_of}=...)"
            raise StataError(198, "only factor variables and their interactions are allowed", hint)
        if both := set(term.names) & set(over):
            raise StataError(198, f"{both.pop()} may not be both a term and in option over()")
    return terms + [MarginTerm()] * (not terms or call.options["grand"])


def _kind(
    call: Call, terms: Sequence[MarginTerm], over: dict[str, str]
) -> tuple[str, dict[str, Any]]:
    """Whether this is a "contrast" or "pairwise", and the options within that one's."""
    contrast, pairs = call.options["contrast"], call.options["pwcompare"]
    operated = any(term.asks_for_contrast for term in terms) or list(over) != list(over.values())
    if pairs is not None and (contrast is not None or operated):
        raise StataError(198, "option pwcompare may not be combined with contrasts")
    if pairs is not None:
        return "pairwise", pairs or read_options([], PAIR_OPTIONS, call.workspace)
    if contrast is not None or operated:
        return "contrast", contrast or read_options([], CONTRAST_OPTIONS, call.workspace)
    return "", {}


def _title(
    covariates: Covariates,
    terms: Sequence[MarginTerm],
    effects: Sequence[Effect],
    scenes: Sequence[Scene],
) -> str:
    fixed = bool(covariates.levels) and all(
        scene.setting.fixes(name)
        or name in term.names
        or (name == effect.name and effect.level is not None)
        for name in covariates.levels
        for scene in scenes
        for term in terms
        for effect in effects
    )
    if effects[0].name:
        return "Conditional marginal effects" if fixed else "Average marginal effects"
    return "Adjusted predictions" if fixed else "Predictive margins"


def _legend(
    workspace: Workspace,
    outcomes: Sequence[Outcome],
    effects: Sequence[Effect],
    heading: str,
    over: Sequence[str],
) -> list[str]:
    lines = []
    for number, outcome in enumerate(outcomes, 1):
        lead = f"{number}._predict: " if len(outcomes) > 1 else "Expression: "
        how = "" if outcome.is_expression else f", predict({outcome.typed})"
        lines.append(lead + outcome.label(workspace) + how)
    if names := " ".join(effect.title for effect in effects if not effect.is_base):
        lines.append(f"{heading} wrt:  {names}")
    return lines + [f"Over:       {' '.join(over)}"] * bool(over)
