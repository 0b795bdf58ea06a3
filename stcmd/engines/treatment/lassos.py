"""Augmented inverse-probability weighting with controls that lassos select."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.engines.design import Design
from stcmd.engines.families import Family
from stcmd.engines.inference.crossfit import draw_tasks, folds_at_once
from stcmd.engines.inference.model import ByFold, Nuisance, Plan
from stcmd.engines.inference.moments import Estimate
from stcmd.engines.inference.nuisance import Task, selecting
from stcmd.engines.lasso.fit import refit
from stcmd.engines.lasso.model import Lasso, Predictor, Settings
from stcmd.engines.lasso.sample import Rows, Sample
from stcmd.engines.randomness.random_stream import RandomStream
from stcmd.engines.sandwich import Sampling, sandwich
from stcmd.engines.scheduling.lockstep import Finished, Work
from stcmd.engines.scheduling.parallel import Runner
from stcmd.engines.treatment.weighting import inverse_probabilities
from stcmd.errors import StataError


@dataclass(frozen=True)
class Target:
    """What one lasso predicts, and from which rows and columns."""

    y: Array
    family: Family
    rows: Array
    penalties: Array
    settings: Settings


@dataclass(frozen=True)
class TreatmentLassos:
    design: Design
    targets: Mapping[str, Target]  # the outcome under each treatment, and then the treatment
    sampling: Sampling  # any weights are frequencies

    @property
    def clusters(self) -> Array | None:
        return self.sampling.clusters

    @property
    def complete(self) -> Array:
        return np.ones(self.design.rows, dtype=bool)

    @property
    def settings(self) -> Mapping[str, Settings]:
        return {name: target.settings for name, target in self.targets.items()}

    def predictions(
        self, plan: Plan, stream: RandomStream, runner: Runner
    ) -> list[tuple[ByFold, Array]]:
        """For each resample, the lassos and each one's predictions from the other folds."""
        drawn = [draw_tasks(self, plan, stream, number) for number in range(plan.resamples)]
        tasks = [task for _, each in drawn for task in each]
        fits, found = iter(runner.map(_fit_fold, self, tasks, folds_at_once(self))), []
        for folds, each in drawn:
            by_fold, means = [next(fits) for _ in each], np.empty((3, len(folds)))
            for k, nuisances in enumerate(by_fold):
                for own, (name, target) in zip(means, self.targets.items(), strict=True):
                    index = nuisances[name].refit(self.design)
                    own[folds == k] = target.family.mean(index[folds == k])
            found.append((by_fold, means))
        return found


def _fit_fold(model: TreatmentLassos, task: Task) -> Work[dict[str, Nuisance]]:
    found, offset, counts = {}, np.zeros(model.design.rows), model.sampling.weights
    for name, target in model.targets.items():
        rows, y, family = task.training & target.rows, target.y, target.family
        if not rows.any() or not np.ptp(y[rows]):
            raise StataError(2000, f"{name} does not vary{task.place}")
        sample = yield from Sample.of(model.design, Rows(rows, counts, model.clusters, True))
        folds = np.where(rows, task.cv_folds[name], -1) if name in task.cv_folds else None
        lasso = Lasso(sample, family, y, offset, target.penalties, target.settings, folds)
        fit = yield from selecting(lasso, name, task.place)
        own = refit(model.design.take(fit.selected), family, y, rows * counts, offset)
        found[name] = Nuisance(fit, Predictor(fit.selected, own.slopes, own.intercept))
        yield Finished()
    return found


def potential_means(
    y: Array, treatment: Array, predictions: Array, on_treated: bool, sampling: Sampling
) -> Estimate:
    outcomes, p = predictions[:2], np.array([1 - predictions[2], predictions[2]])
    balancing = inverse_probabilities(treatment, p, 1 if on_treated else None)
    target = treatment if on_treated else np.ones(len(y))
    terms = target * outcomes + balancing * (y - outcomes)
    total = target @ sampling.weights
    means = terms @ sampling.weights / total
    scores = (terms - target * means[:, None]) * np.sqrt(sampling.weights)
    return Estimate(means, sandwich(np.eye(2) / total, scores, sampling.clusters))
