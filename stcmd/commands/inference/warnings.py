"""The notes under the table that say where the data did not cooperate."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from stcmd.data.factors import Column
from stcmd.engines.inference.model import Inference, LassoKey, Model, Plan, Role
from stcmd.engines.inference.moments import pooled
from stcmd.engines.inference.weak_instruments import WEAK_F, first_stage_f
from stcmd.wording import counted

_MOST_NAMED = 5
_NOTABLE_GAP = 0.3  # standard errors


def data_warnings(
    model: Model, plan: Plan, found: Inference, columns: Sequence[Column]
) -> Iterator[str]:
    yield from _instrument_warnings(model, plan, found)
    yield from _collinearity_warnings(model, found, columns)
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


def _collinearity_warnings(
    model: Model, found: Inference, columns: Sequence[Column]
) -> Iterator[str]:
    """One level of a factor is always redundant, but a continuous control should not be."""
    refit = found.splits[0].nuisances[0][model.depvar].refit
    skipped = np.intersect1d(refit.columns[refit.slopes == 0], model.having(Role.ALWAYS))
    names = [columns[j].name for j in skipped if all(p.level is None for p in columns[j].parts)]
    if names:
        yield (
            f"Always-included controls omitted because of collinearity: {' '.join(names)}. If they "
            "are powers of a variable far from zero, such as a year, centre it first."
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
        one_pass = pooled([split.one_pass[1] for split in found.splits if split.one_pass])
        b, error = one_pass.coefficients[j], one_pass.variance[j, j] ** 0.5
        if abs(found.estimate.coefficients[j] - b) > _NOTABLE_GAP * error:
            yield (
                f"The estimate for {name} may be biased. Stata's method, which stcmd follows, lets "
                "an observation's own error into its instrument, and this matters when the first "
                f"stage has many controls. Without that it is about {b:.4g} (std. err. "
                f"{error:.3g}); the option onepass fits the model that way."
            )
        f = np.median([first_stage_f(e, j, found.clusters) for e in found.one_pass_equations])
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
