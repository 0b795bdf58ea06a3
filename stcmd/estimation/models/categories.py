"""Fitted models that give a probability for each of several outcomes."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.grouping import distinct
from stcmd.data.matrix import Matrix
from stcmd.errors import StataError
from stcmd.estimation.fitted import NO_OFFSET, Cases, FittedModel, Prediction
from stcmd.estimation.models.binary import PLAIN_PROBABILITY
from stcmd.estimation.response import Response
from stcmd.estimation.sample import ModelSample
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Estimates, Stored

OUTCOME = Option("Outcome", "the outcome to predict, by its value or label, or as #2", TEXT)
_MOST_OUTCOMES = 300


@dataclass(frozen=True)
class Outcomes:
    values: tuple[float, ...]
    labels: tuple[str, ...]

    @staticmethod
    def of(rows: ModelSample, depvar: str) -> tuple["Outcomes", Array]:
        """With each row's place among them."""
        values, codes = distinct(rows.values(depvar))
        if not 2 <= len(values) <= _MOST_OUTCOMES:
            few = len(values) < 2
            hint = f"{depvar} has {len(values):,}; there may be 2 to {_MOST_OUTCOMES}"
            raise StataError(
                148 if few else 149, f"too {'few' if few else 'many'} categories", hint
            )
        labels = (rows.data.label_of(rows.data[depvar], v) or general(v) for v in values.tolist())
        return Outcomes(tuple(values.tolist()), tuple(labels)), codes.astype(np.intp)

    def place(self, typed: str, more_names: Sequence[str] = ()) -> int:
        for place, (value, label) in enumerate(zip(self.values, self.labels, strict=True)):
            names = (label, f"#{place + 1}", *more_names[place : place + 1])
            if typed in names or parse_number(typed) == value:
                return place
        raise StataError(303, f"outcome {typed} not found", "there are " + ", ".join(self.labels))

    def stored(self, count: str, matrix: str) -> dict[str, Stored]:
        return {count: len(self.values), matrix: Matrix.of(self.values)}


@dataclass(frozen=True)
class CategoryModel(FittedModel):
    outcomes: Outcomes

    @abstractmethod
    def probability(self, place: int) -> Response: ...

    def chosen(self, cases: Cases) -> int:
        return self.outcomes.place(cases.options["outcome"] or "#1")

    def probability_prediction(self, e: Estimates) -> Prediction:
        def label(cases: Cases) -> str:
            return f"Pr({e.macros['depvar']}=={self.outcomes.labels[self.chosen(cases)]})"

        return Prediction(PLAIN_PROBABILITY, label, lambda c: self.probability(self.chosen(c)))

    def scores(self, cases: Cases) -> Array:
        scores = np.full(cases.indexes.shape, np.nan)
        for place, value in enumerate(self.outcomes.values):
            chance, own = self.probability(place), cases.outcomes == value
            indexes = cases.indexes[:, own]
            scores[:, own] = chance.slopes(indexes) / chance.value(indexes)
        return scores

    def modifiers(self) -> Sequence[Option]:
        return [NO_OFFSET, OUTCOME]

    def default_margins(self, e: Estimates) -> Sequence[str]:
        return [f"pr {option}" for option in self.each_outcome()]

    def each_outcome(self) -> Sequence[str]:
        return [f"outcome({value:.17g})" for value in self.outcomes.values]

    def default_meaning(self, prediction: Prediction, cases: Cases) -> str:
        return "predicted probability"
