"""The notes under the table that say where the data did not cooperate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from stcmd.commands.wording import counted
from stcmd.engines.inference.model import Inference, LassoKey, Model, Plan, Role
from stcmd.engines.inference.weak_instruments import WEAK_F, first_stage_f

_MOST_NAMED = 5


def data_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[str]:
    yield from _instrument_warnings(model, plan, found)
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
        yield (
            f"{model.depvar} is predicted perfectly for some observations by "
            f"{_listed(separated, plan)}. Those observations say nothing about the other effects."
        )
    if absent and plan.method == "xpo":
        yield (
            f"Some always-included controls do not vary in a training sample: "
            f"{_listed(absent, plan)}. The held-out observations are predicted without them."
        )


def _instrument_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[str]:
    instruments = model.having(Role.INSTRUMENT)
    for j in model.having(Role.ENDOGENOUS):
        name = model.names[j]
        own = ((key, each) for key, each in found.nuisances() if key[2] == name)
        if bare := [
            key for key, each in own if not np.isin(each.lasso.selected, instruments).any()
        ]:
            yield f"No instrument was selected for {name} in {_folds(bare, plan)}."
        if plan.method == "xpo" and model.settings[name].selection == "cv":
            yield (
                f"Cross-validation keeps many variables for {name}. Stata's method, which stcmd "
                "follows, then lets a fold's own errors into its instrument, and that can bias "
                "the estimate by more than its standard error. Compare selection(plugin)."
            )
        f = np.median([first_stage_f(split.equations, j, found.clusters) for split in found.splits])
        if f < WEAK_F:
            yield (
                f"The first stage for {name} is weak (F = {f:.2f}), so the interval above may "
                "mislead. estat weakrobust gives a test that stays valid."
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
