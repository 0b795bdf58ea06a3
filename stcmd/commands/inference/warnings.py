"""The notes under the table that say where the data did not cooperate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from stcmd.commands.inference.method_warnings import method_warnings
from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, LassoKey, Model, Plan, Role
from stcmd.engines.inference.weak_instruments import WEAK_F, first_stage_f
from stcmd.estimation.few_events import few_events_advice
from stcmd.estimation.lassos.grid_advice import grid_advice
from stcmd.language.advice import Advice
from stcmd.wording import counted

_MOST_NAMED = 5
_FEWEST_CLUSTERS = 20


def data_warnings(
    model: Model, plan: Plan, found: Inference, columns: Sequence[Column]
) -> Iterator[Advice]:
    yield from method_warnings(model, plan, found)
    yield from _thin_data_warnings(model, plan, found)
    yield from _instrument_warnings(model, plan, found)
    yield from _collinearity_warnings(model, found, columns)
    yield from _outcome_warnings(model, plan, found)
    by_name = {
        name: [each.lasso for key, each in found.nuisances() if key[2] == name]
        for name in model.settings
    }
    yield from grid_advice(by_name)


def _thin_data_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    remedy = "" if plan.small else " The option small gives wider intervals."
    y, count = model.y[found.rows], len(model.interest)
    events = int(np.count_nonzero(y))
    kinds = {
        "logit": {"event": events, "non-event": len(y) - events},
        "poisson": {"nonzero value": events},
    }
    own = kinds.get(model.family.name, {})
    yield from few_events_advice(model.depvar, own, count, " of interest", remedy)
    if found.clusters is not None and (groups := found.clusters.max() + 1) < _FEWEST_CLUSTERS:
        yield Advice(
            "few_clusters",
            f"There are only {groups} clusters. With under {_FEWEST_CLUSTERS}, the intervals tend "
            f"to be too narrow.{remedy}",
        )


def _outcome_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    separated: dict[str, list[LassoKey]] = defaultdict(list)
    absent: dict[str, list[LassoKey]] = defaultdict(list)
    for key, nuisance in found.nuisances():
        if key[2] != model.depvar:
            continue
        if separation := found.separation or nuisance.separation:
            for j in separation.columns:
                separated[model.names[j]].append(key)
        for j in np.intersect1d(nuisance.lasso.dropped["constant"], model.having(Role.ALWAYS)):
            absent[model.names[j]].append(key)
    if separated:
        yield Advice(
            "perfect_prediction",
            f"{model.depvar} is predicted perfectly for some observations by "
            f"{_listed(separated, plan)}. Those observations say nothing about the other effects.",
        )
    if absent and plan.method == "xpo":
        yield Advice(
            "constant_control",
            f"Some always-included controls do not vary in a training sample: "
            f"{_listed(absent, plan)}. The held-out observations are predicted without them.",
        )


def _collinearity_warnings(
    model: Model, found: Inference, columns: Sequence[Column]
) -> Iterator[Advice]:
    """One level of a factor is always redundant, but a continuous control should not be."""
    refit = found.splits[0].nuisances[0][model.depvar].refit
    skipped = np.intersect1d(refit.columns[refit.slopes == 0], model.having(Role.ALWAYS))
    names = [columns[j].name for j in skipped if all(p.level is None for p in columns[j].parts)]
    if names:
        yield Advice(
            "collinear_control",
            f"Always-included controls omitted because of collinearity: {' '.join(names)}. If they "
            "are powers of a variable far from zero, such as a year, centre it first.",
        )


def _instrument_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    instruments = model.having(Role.INSTRUMENT)
    for j in model.having(Role.ENDOGENOUS):
        name = model.names[j]
        own = ((key, each) for key, each in found.nuisances() if key[2] == name)
        if bare := [
            key for key, each in own if not np.isin(each.lasso.selected, instruments).any()
        ]:
            text = f"No instrument was selected for {name} in {_folds(bare, plan)}."
            yield Advice("no_instrument", text)
        f = np.median([first_stage_f(e, j, found.clusters) for e in found.one_pass_equations])
        if f < WEAK_F:
            yield Advice(
                "weak_instruments",
                f"The first stage for {name} is weak (F = {f:.2f}), so the interval above may "
                "mislead. estat weakrobust gives a test that stays valid.",
            )


def _listed(places: dict[str, list[LassoKey]], plan: Plan) -> str:
    entries = [
        name + (f" ({_folds(keys, plan)})" if plan.method == "xpo" else "")
        for name, keys in places.items()
    ]
    more = len(entries) - _MOST_NAMED
    return ", ".join(entries[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _folds(keys: Sequence[LassoKey], plan: Plan) -> str:
    if plan.resamples > 1 or len(keys) > _MOST_NAMED:
        return f"{len(keys)} of {counted(plan.folds * plan.resamples, 'fold')}"
    return f"fold{'s' * (len(keys) > 1)} " + ", ".join(str(fold + 1) for _, fold, _ in keys)
