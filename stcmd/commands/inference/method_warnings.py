"""The notes that one of Stata's rules has mattered, each with the answer that avoids it."""

from collections.abc import Iterator

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import Inference, Model, Plan, Role
from stcmd.engines.inference.moments import Estimate, pooled
from stcmd.language.advice import Advice

_NOTABLE_LEAK = 0.3  # standard errors
_NOTABLE_DML1_GAP = 0.2
_NOTABLE_GROWTH = 1.1  # of a standard error


def method_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    yield from _origin_warnings(model, plan, found)
    yield from _split_cluster_warnings(model, found)
    yield from _small_sample_warnings(model, plan, found)
    yield from _fold_by_fold_warnings(model, found)
    yield from _leak_warnings(model, found)


def _origin_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    if found.centred is None:
        return
    if plan.centre is None:
        yield Advice(
            "centered",
            "The variables of interest were measured from their means. Stata's equations depend on "
            "where these have their zero, and here give another answer or none; the option "
            "nocenter asks for them.",
        )
        return
    errors = found.centred.errors
    j = int(
        np.argmax(_gaps(found.estimate, found.centred) + abs(found.estimate.errors / errors - 1))
    )
    yield Advice(
        "off_center",
        "These results depend on where the variables of interest have their zero. With the option "
        f"center, the coefficient of {model.names[j]} is {_figures(found.centred, j)}.",
    )


def _split_cluster_warnings(model: Model, found: Inference) -> Iterator[Advice]:
    if not (each := [split.whole_clusters for split in found.splits if split.whole_clusters]):
        return
    whole, shown = pooled(each).errors, found.estimate.errors
    j = int(np.argmax(whole - _NOTABLE_GROWTH * shown > 0))
    if whole[j] > _NOTABLE_GROWTH * shown[j]:
        yield Advice(
            "split_clusters",
            "As in Stata, the folds cut across clusters, which hides part of their correlation. "
            f"Over whole clusters, the standard error of the coefficient of {model.names[j]} is "
            f"{whole[j]:.3g}, not {shown[j]:.3g}. The option clusterfolds keeps clusters whole.",
        )


def _small_sample_warnings(model: Model, plan: Plan, found: Inference) -> Iterator[Advice]:
    if plan.small or plan.vce not in ("robust", "cluster"):
        return
    factors = np.mean([split.widening for split in found.splits], axis=0)
    if factors[j := int(np.argmax(factors))] > _NOTABLE_GROWTH:
        units = "observations" if found.clusters is None else "clusters"
        yield Advice(
            "influential",
            f"A few {units} carry much of the estimate for {model.names[j]}, so its interval may "
            f"be too narrow. The option small widens it, here by {factors[j] - 1:.0%}.",
        )


def _fold_by_fold_warnings(model: Model, found: Inference) -> Iterator[Advice]:
    if not (each := [split.joint for split in found.splits if split.joint]):
        return
    gaps = _gaps(found.estimate, joint := pooled(each))
    if gaps[j := int(np.argmax(gaps))] > _NOTABLE_DML1_GAP:
        yield Advice(
            "small_folds",
            "The folds are too small to be solved one by one. With technique(dml2), which solves "
            f"them together, the coefficient of {model.names[j]} is {_figures(joint, j)}.",
        )


def _leak_warnings(model: Model, found: Inference) -> Iterator[Advice]:
    for j in model.having(Role.ENDOGENOUS):
        one_pass = pooled([split.one_pass[1] for split in found.splits if split.one_pass])
        if _gaps(found.estimate, one_pass)[j] > _NOTABLE_LEAK:
            yield Advice(
                "two_passes",
                f"The estimate for {model.names[j]} may be biased. Stata's method, which stcmd "
                "follows, lets an observation's own error into its instrument, and this matters "
                "when the first stage has many controls. Without that it is about "
                f"{_figures(one_pass, j)}; the option onepass fits the model that way.",
            )


@np.errstate(divide="ignore", invalid="ignore")
def _gaps(shown: Estimate, sound: Estimate) -> Array:
    return np.abs(shown.coefficients - sound.coefficients) / sound.errors


def _figures(estimate: Estimate, j: int) -> str:
    return f"{estimate.coefficients[j]:.4g} (std. err. {estimate.errors[j]:.3g})"
