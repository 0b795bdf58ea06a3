"""The one cross-fit loop. Without cross-fitting it has one fold, which trains on all rows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Protocol

import numpy as np

from stcmd.arrays import Array
from stcmd.cores import blas_threads
from stcmd.engines.design import Design
from stcmd.engines.inference.double_selection import select_twice
from stcmd.engines.inference.identification import (
    require_finite_effects,
    require_inexact_fits,
    require_instruments,
)
from stcmd.engines.inference.model import (
    ByFold,
    Inference,
    Model,
    Nuisance,
    Plan,
    Role,
    prediction_name,
    selected_columns,
)
from stcmd.engines.inference.nuisance import Task, fit_nuisances
from stcmd.engines.inference.partialing import partial_out, predicted
from stcmd.engines.inference.shared_gram import resamples_that_share, training_products
from stcmd.engines.lasso.model import Settings
from stcmd.engines.randomness.folds import crossfit_folds, cv_folds
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.engines.scheduling.parallel import Runner, ignore
from stcmd.errors import StataError

_SPARE_CELLS = 40_000_000  # scratch space that is always affordable, in doubles

# Hears of each fold's lassos as they are done, with the numbers of its resample and fold.
Listener = Callable[[tuple[int, int], dict[str, Nuisance]], None]


class Foldable(Protocol):
    """A set of lassos that can be cross-fitted, as are those of a Model."""

    @property
    def design(self) -> Design: ...
    @property
    def complete(self) -> Array: ...
    @property
    def clusters(self) -> Array | None: ...
    @property
    def settings(self) -> Mapping[str, Settings]: ...


def infer(
    model: Model, plan: Plan, stream: RandomStream, runner: Runner, listener: Listener = ignore
) -> Inference:
    _require_enough(model, plan)
    # All random numbers are drawn first, so the work can run in any order.
    drawn = [draw_tasks(model, plan, stream, resample) for resample in range(plan.resamples)]
    divisions, tasks = [folds for folds, _ in drawn], [each for _, each in drawn]
    with blas_threads(1):  # its idle threads would spin on the cores that the folds need
        fits = _fit_resamples(model, plan, divisions, tasks, runner, listener)
    require_inexact_fits(model, fits)
    if model.endogenous:
        require_instruments(model, fits)
    rows = model.complete | _rows_that_come_back(model, fits)
    if (back := rows & ~model.complete).any():
        for folds in divisions:
            _deal(model, plan, stream, folds, back)
        if plan.method == "po":
            lassos = {name: nuisance.lasso for name, nuisance in fits[0][0].items()}
            tasks = [[replace(tasks[0][0], training=rows, fixed=lassos)]]
            fits = _fit_all(model, plan, divisions, tasks, runner, ignore)
    clusters = (
        None if model.clusters is None else np.unique(model.clusters[rows], return_inverse=True)[1]
    )
    if plan.method == "ds":
        split, separation = select_twice(model, plan, rows, fits[0], clusters)
        require_finite_effects(model, [separation.columns if separation else np.arange(0)])
        return Inference(split.estimate, (split,), rows, clusters, separation)
    separations = (nuisances[model.depvar].separation for by_fold in fits for nuisances in by_fold)
    require_finite_effects(model, [each.columns if each else np.arange(0) for each in separations])
    with blas_threads(1):
        return partial_out(model, plan, divisions, fits, rows, clusters)


def _require_enough(model: Model, plan: Plan) -> None:
    counts = {"observations": int(model.complete.sum())}
    if model.clusters is not None:
        counts["clusters"] = len(np.unique(model.clusters[model.complete]))
    for unit, count in counts.items():
        if count < plan.folds:
            raise StataError(2001, f"{count} {unit} are too few for {plan.folds} folds")
        if count <= len(model.interest) + (unit == "observations"):
            raise StataError(2001, f"insufficient {unit}")


def _deal(model: Foldable, plan: Plan, stream: RandomStream, folds: Array, rows: Array) -> None:
    """Give these rows a fold. In folds of clusters, a row joins those of its cluster."""
    if plan.method != "xpo":
        folds[rows] = 0
    elif plan.cluster_folds and model.clusters is not None:
        by_cluster = np.full(model.clusters.max() + 1, -1)
        by_cluster[model.clusters[folds >= 0]] = folds[folds >= 0]
        new = np.unique(model.clusters[rows & (by_cluster[model.clusters] < 0)])
        by_cluster[new] = crossfit_folds(stream, len(new), plan.folds)
        folds[rows] = by_cluster[model.clusters[rows]]
    else:
        folds[rows] = crossfit_folds(stream, int(rows.sum()), plan.folds)


def draw_tasks(
    model: Foldable, plan: Plan, stream: RandomStream, resample: int
) -> tuple[Array, list[Task]]:
    """One resample's folds, with -1 for a row outside the sample, and a task for each fold."""
    folds, tasks = np.full(len(model.complete), -1, dtype=np.int32), []
    _deal(model, plan, stream, folds, model.complete)
    for k in range(plan.folds):
        training, place = model.complete, ""
        if plan.method == "xpo":
            training = model.complete & (folds != k)
            place = f" outside fold {k + 1}" + f" of resample {resample + 1}" * (plan.resamples > 1)
        validation = {
            name: cv_folds(stream, training, model.clusters, settings.folds)
            for name, settings in model.settings.items()
            if settings.cross_validates
        }
        fixed = {key[2]: fit for key, fit in plan.fixed.items() if key[:2] == (resample, k)}
        tasks.append(Task((resample, k), training, place, validation, fixed))
    return folds, tasks


def _fit_resamples(
    model: Model,
    plan: Plan,
    divisions: list[Array],
    tasks: list[list[Task]],
    runner: Runner,
    listener: Listener,
) -> list[ByFold]:
    count = plan.folds
    step = resamples_that_share(model, count)
    if not step:
        return _fit_all(model, plan, divisions, tasks, runner, listener)
    fits = []
    for start in range(0, len(divisions), step):
        part = slice(start, start + step)
        products = training_products(model, divisions[part], count, runner)
        pairs = zip(tasks[part], products, strict=True)
        given = [[replace(t, products=p) for t, p in zip(*pair, strict=True)] for pair in pairs]
        fits += _fit_all(model, plan, divisions[part], given, runner, listener)
    return fits


def _fit_all(
    model: Model,
    plan: Plan,
    divisions: list[Array],
    tasks: list[list[Task]],
    runner: Runner,
    listener: Listener,
) -> list[ByFold]:
    def report(task: Task, nuisances: dict[str, Nuisance]) -> None:
        listener(task.key, nuisances)

    def run(nested: list[list[Task]]) -> list[ByFold]:
        flat = [task for each in nested for task in each]
        found = iter(runner.map(fit_nuisances, model, flat, folds_at_once(model), report))
        return [[next(found) for _ in each] for each in nested]

    fits = run(tasks)
    if not model.endogenous:
        return fits
    # The second pass explains the whole column of out-of-fold predictions by the controls.
    second = []
    for folds, by_fold, each in zip(divisions, fits, tasks, strict=True):
        names = {prediction_name(name): name for name in model.endogenous}
        columns = {key: predicted(model, folds, by_fold, name) for key, name in names.items()}
        assembled = None if plan.one_pass or plan.folds == 1 else columns
        stages = [{key: fold[name].refit for key, name in names.items()} for fold in by_fold]
        pairs_of_fold = zip(each, stages, strict=True)
        second.append([replace(t, first_stages=s, assembled=assembled) for t, s in pairs_of_fold])
    pairs = zip(fits, run(second), strict=True)
    return [[first | more for first, more in zip(*pair, strict=True)] for pair in pairs]


def folds_at_once(model: Foldable) -> int:
    """Cross-validation shares work within a lasso, and holds far more memory than the plugin."""
    if any(settings.cross_validates for settings in model.settings.values()):
        return 1
    design = model.design
    per_fold = 20 * design.rows + design.width * min(design.width, design.rows) // 8
    return max(_SPARE_CELLS, len(design.stored) * design.rows) // per_fold


def _rows_that_come_back(model: Model, fits: list[ByFold]) -> Array:
    """missingok: the rows that lack no selected column, and need none that the lassos dropped."""
    whole = np.ones(model.design.rows, dtype=bool)
    if model.complete.all():
        return whole
    selected = selected_columns(fits)
    for j in selected:
        whole[model.gaps.get(j, [])] = False
    for j in np.setdiff1d(model.having(Role.ALWAYS), selected):
        values = model.column(j)
        whole &= values == values[model.complete.argmax()]
    return whole
