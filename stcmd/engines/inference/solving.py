"""From one split's moment equations to its estimate and variance."""

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.inference.model import ByFold, Model, Plan, Split
from stcmd.engines.inference.moments import Equations, Estimate
from stcmd.engines.inference.small_samples import widening
from stcmd.errors import StataError


class NoRootError(StataError):
    def __init__(self, model: Model, place: str) -> None:
        names = " ".join(model.names[j] for j in model.interest)
        message = f"convergence not achieved; the moment equations for {names} have no root{place}"
        hint = "a rare level or outcome is the usual cause"
        super().__init__(
            430, message, "technique(dml2) solves all folds together" if place else hint
        )


def solve_split(
    model: Model,
    plan: Plan,
    by_fold: ByFold,
    folds: Array,
    clusters: Array | None,
    equations: Equations,
) -> Split:
    """`folds` and `clusters` are those of the equations' rows."""
    joint = None
    if plan.by_fold:
        parts = [(equations.on(folds == k), f" in fold {k + 1}") for k in range(plan.folds)]
        alpha = np.mean([_root(model, *part) for part in parts], axis=0)
        if (together := equations.solve()) is not None:
            joint = Estimate(together, _variance(plan, equations, together, folds, clusters))
    else:
        alpha = _root(model, equations, "")
    estimate, whole = Estimate(alpha, _variance(plan, equations, alpha, folds, clusters)), None
    if clusters is not None and plan.method == "xpo" and not plan.cluster_folds:
        whole = Estimate(alpha, _over_whole_clusters(equations, alpha, clusters))
    factors = widening(equations, alpha, clusters)
    if plan.small:
        estimate, joint = estimate.widened(factors), joint and joint.widened(factors)
    return Split(by_fold, estimate, factors, whole_clusters=whole, joint=joint)


def _root(model: Model, equations: Equations, place: str) -> Array:
    if (alpha := equations.solve()) is None:
        raise NoRootError(model, place)
    return alpha


def _variance(
    plan: Plan, equations: Equations, alpha: Array, folds: Array, clusters: Array | None
) -> Array:
    if plan.cluster_folds and clusters is not None:
        return _over_whole_clusters(equations, alpha, clusters)
    n, count = len(folds), len(alpha)
    weights = n / (plan.folds * np.bincount(folds)[folds])
    cells = None if clusters is None else clusters * plan.folds + folds
    variance = equations.variance(alpha, weights, cells)
    if plan.method == "po" and equations.family.name == "linear":
        groups = n if clusters is None else clusters.max() + 1
        variance *= groups / (groups - 1) * (n - 1) / (n - count)
    return variance


def _over_whole_clusters(equations: Equations, alpha: Array, clusters: Array) -> Array:
    """Folds of clusters can differ much in size, so rows count alike, as in the equations."""
    groups = clusters.max() + 1
    return equations.variance(alpha, np.ones(len(clusters)), clusters) * groups / (groups - 1)
