"""What margins averages over: the population, its groups, the at() scenarios, the predictions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from stcmd.data.factors import Factor, expand
from stcmd.data.grouping import Partition
from stcmd.errors import StataError, no_observations
from stcmd.estimation.fitted import XB, fitted_model, read_request
from stcmd.estimation.indexes import indexes_of, model_variable
from stcmd.estimation.margins.at import Scenario, setting_of
from stcmd.estimation.margins.averages import Averager, ExactAverager, Indexes, NumericalAverager
from stcmd.estimation.margins.cells import Scene
from stcmd.estimation.margins.covariates import Covariates, Population
from stcmd.estimation.nonlinear import PredictionExpression
from stcmd.estimation.sample import estimation_weights
from stcmd.language.binding import Call
from stcmd.language.parsing.arguments import parse_options
from stcmd.language.workspace import Workspace

AT, PREDICT = "_at", "_predict"


@dataclass(frozen=True)
class Outcome:
    """A prediction, by the options of predict; or an expression."""

    typed: str
    is_expression: bool = False

    def averager(self, workspace: Workspace, population: Population) -> Averager:
        rows = population.rows
        if self.is_expression:
            expression = PredictionExpression.read(workspace, self.typed, rows, "margins")
            return NumericalAverager(workspace, population, expression)
        request = read_request(workspace, parse_options(self.typed), rows, "margins")
        indexes = Indexes(workspace.e, population, request.cases.with_offset)
        return ExactAverager(indexes, request.response(), varies_by_row=True)

    def label(self, workspace: Workspace) -> str:
        if self.is_expression:
            return self.typed
        request = read_request(workspace, parse_options(self.typed), np.arange(0), "margins")
        return request.prediction.label_for(request.cases)

    def is_linear(self, workspace: Workspace) -> bool:
        if self.is_expression:
            return False
        request = read_request(workspace, parse_options(self.typed), np.arange(0), "margins")
        return request.prediction.option is XB


def read_outcomes(call: Call) -> list[Outcome]:
    e, options = call.workspace.e, call.options
    if options["expression"] and options["predict"]:
        raise StataError(198, "options predict() and expression() may not be combined")
    if options["expression"]:
        return [Outcome(options["expression"], is_expression=True)]
    return list(map(Outcome, options["predict"] or fitted_model(e, "margins").default_margins(e)))


def read_population(
    call: Call, covariates: Covariates, over: Sequence[str]
) -> tuple[Population, float]:
    """The rows to average over, and the number of observations that they stand for."""
    workspace, data, e = call.workspace, call.workspace.data, call.workspace.e
    offsets = [index.offset.removeprefix("ln(").rstrip(")") for index in indexes_of(e)]
    needed = [model_variable(data, name).name for name in (*covariates.levels, *offsets) if name]
    sample, used = call.sample([*needed, *over]), data.marked(e.sample)
    if not call.options["noesample"] and not used.any():
        hint = "the data have changed since the fit; option noesample uses all that are in memory"
        raise StataError(459, "e(sample) does not identify the estimation sample", hint)
    rows = np.flatnonzero(sample.mask if call.options["noesample"] else sample.mask & used)
    kind = sample.weight_kind
    if sample.weights is not None:
        weights = sample.weights[np.isin(np.flatnonzero(sample.mask), rows)]
    elif call.options["noweights"]:
        weights = np.ones(len(rows))
    else:
        weights, kind = estimation_weights(workspace, rows), e.macros.get("wtype", "")
    population = Population(data, rows, weights)
    if not (weights > 0).all():
        population = population.part(weights > 0)
    if not len(population.rows):
        raise no_observations()
    return population, population.weights.sum() if kind == "fweight" else len(population.rows)


def scenes_of(
    workspace: Workspace,
    population: Population,
    over: Sequence[str],
    outcomes: Sequence[Outcome],
    scenarios: Sequence[Scenario],
) -> list[Scene]:
    covariates, groups = Covariates.of(workspace.e), list(_groups(population, over))
    scenes = []
    for number, outcome in enumerate(outcomes, 1):
        averagers = [outcome.averager(workspace, group) for _, group in groups]
        for (at, scenario), j in product(enumerate(scenarios, 1), range(len(groups))):
            levels, group = groups[j]
            key = {PREDICT: number} if len(outcomes) > 1 else {}
            key |= ({AT: at} if len(scenarios) > 1 else {}) | levels
            setting = setting_of(workspace, scenario, covariates, group)
            scenes.append(Scene(group, averagers[j], setting, key))
    return scenes


def _groups(
    population: Population, over: Sequence[str]
) -> Iterator[tuple[dict[str, int], Population]]:
    if not over:
        yield {}, population
        return
    data, rows = population.data, population.rows
    expand([(Factor(name, categorical=True),) for name in over], data, rows)  # checks the levels
    partition = Partition.of([data[name] for name in over], data.nobs, rows)
    for code in range(partition.count):
        group = population.part(partition.codes == code)
        yield {name: int(group.observed(name)[0]) for name in over}, group
