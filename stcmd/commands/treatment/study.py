"""What all estimators of treatment effects read: two equations, the treatments, the statistic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import Column, Term, expand
from stcmd.data.variable import Variable
from stcmd.engines.regression.separation import find_separation
from stcmd.errors import StataError
from stcmd.estimation.likelihood import Equation
from stcmd.estimation.models.categories import Outcomes
from stcmd.estimation.sample import CONSTANT, ModelSample, model_sample, report_dropped
from stcmd.estimation.variance import Vce
from stcmd.language.advice import Advice
from stcmd.language.binding import Call
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.options import NEWVAR, TEXT, one_of, read_options, real
from stcmd.language.parsing.varlists import parse_always_and_others, parse_terms, split_depvar

EFFECTS = [
    Option("ate", "the average treatment effect; the default"),
    Option("atet", "the average effect on the treated"),
]
MEANS = Option("POMeans", "the mean of each potential outcome")
CONTROL = Option("CONtrol", "the control, by value or label; the default is the lowest", TEXT)
TREATED = Option("TLEvel", "the treatment whose recipients atet averages over", TEXT)
OSAMPLE = Option("OSample", "mark the observations that violate overlap", NEWVAR)
TOLERANCE = Option("PSTOLerance", "the least propensity allowed; 1e-5", real(0, 0.5), 1e-5)


@dataclass(frozen=True)
class TypedModel:
    """`(variable [(always)] terms, options)`."""

    variable: str
    always: list[Term]
    terms: list[Term]
    options: Mapping[str, Any]

    def kind(self, names: Sequence[str]) -> str:
        """The model that an option names; by default the first."""
        return one_of(self.options, *names) or names[0]


def read_models(
    call: Call, outcome: Sequence[Option], treatment: Sequence[Option], lassos: bool = False
) -> tuple[TypedModel, TypedModel]:
    data, found = call.workspace.data, []
    groups = [piece.inside for piece in split_pieces(call.arguments.body)]
    if len(groups) != 2 or not all(groups):
        raise StataError(198, "invalid syntax", "give (outcome covariates) (treatment covariates)")
    for text, allowed in zip(groups, (outcome, treatment), strict=True):
        typed = parse_arguments(text or "")
        if typed.condition or typed.range or typed.weight:
            raise StataError(198, "invalid syntax", "if, in and weights follow both parentheses")
        first, _, rest = typed.body.partition(" ")
        name, terms = split_depvar(parse_terms(first if lassos else typed.body, data))
        always, terms = parse_always_and_others(rest, data) if lassos and rest else ([], terms)
        options = read_options(typed.options, allowed, call.workspace)
        found.append(TypedModel(name, always, terms, options))
    covariates = {f.name for model in found for term in model.always + model.terms for f in term}
    for model in found:
        if model.variable in covariates or found[0].variable == found[1].variable:
            raise StataError(198, f"{model.variable} may not stand in the models twice")
    return found[0], found[1]


def model_options(names: Sequence[str]) -> list[Option]:
    return [Option(name, f"a {name} model") for name in names]


@dataclass(frozen=True)
class Study:
    call: Call
    outcome: TypedModel
    assignment: TypedModel
    rows: ModelSample
    levels: Outcomes  # the control first
    treatment: Array  # each row's place among the levels
    statistic: str  # ate, atet or pomeans
    treated: int | None  # for atet

    @staticmethod
    def read(
        call: Call, models: tuple[TypedModel, TypedModel], vce: Vce, more: Sequence[Term] = ()
    ) -> "Study":
        terms = [term for model in models for term in model.always + model.terms]
        rows = model_sample(call, vce, [m.variable for m in models], [*terms, *more], False)
        name = models[1].variable
        levels, codes = Outcomes.of(rows, name)
        if any(value < 0 or value % 1 for value in levels.values):
            raise StataError(459, f"treatment {name} must hold nonnegative whole numbers")
        statistic = one_of(call.options, "ate", "atet", "pomeans") or "ate"
        typed = {key: call.options.get(key) for key in ("control", "tlevel")}
        if (typed["tlevel"] and statistic != "atet") or (
            typed["control"] and statistic == "pomeans"
        ):
            raise StataError(198, "tlevel() requires atet, and control() requires ate or atet")
        control = levels.place(typed["control"] or "#1")
        order = [control, *(j for j in range(len(levels.values)) if j != control)]
        levels = Outcomes(
            tuple(levels.values[j] for j in order), tuple(levels.labels[j] for j in order)
        )
        treated = levels.place(typed["tlevel"] or "#2") if statistic == "atet" else None
        if treated == 0:
            raise StataError(198, "the levels in control() and tlevel() must differ")
        return Study(call, *models, rows, levels, np.argsort(order)[codes], statistic, treated)

    def y(self, model: str = "linear") -> Array:
        name = self.outcome.variable
        y = self.rows.values(name)
        if model in ("logit", "probit"):
            y = (y != 0).astype(float)
        if model != "linear" and (y.min() < 0 or (model != "poisson" and y.max() > 1)):
            raise StataError(459, f"{name} has values that a {model} model cannot have")
        for place in range(len(self.levels.values)) if model != "linear" else ():
            if not np.ptp(y[self.treatment == place]):
                raise StataError(2000, f"outcome {name} does not vary {self.where(place)}")
        return y

    def where(self, place: int) -> str:
        return f"where {self.assignment.variable} is {self.levels.values[place]:g}"

    def require_two_levels(self) -> None:
        if (count := len(self.levels.values)) != 2:
            message = f"treatment {self.assignment.variable} must have 2 levels, but has {count}"
            raise StataError(459, message)

    def equation(self, model: TypedModel) -> Equation:
        constant, rows = not model.options.get("noconstant"), self.rows
        columns = expand(model.terms, rows.data, rows.sample.rows, constant=constant)
        regressors, marked = rows.regressors(columns, constant)
        report_dropped(self.call.workspace.out, marked)
        return Equation("", marked + [CONSTANT] * constant, regressors)

    def disjoint_advice(self, columns: Sequence[Column]) -> list[Advice]:
        """For estimators without a propensity, which would not notice that groups lie apart."""
        for column in (column for column in columns if column.parts and not column.status):
            values = self.rows.column_values(column)
            for place in range(1, len(self.levels.values)):
                pair = np.isin(self.treatment, (0, place))
                found = find_separation(values[pair], self.treatment[pair] == place, True)
                if found and found.complete:
                    text = (
                        f"The range of {column.name} {self.where(place)} does not meet that "
                        f"{self.where(0)}, so no units are alike, and the effect is a guess."
                    )
                    return [Advice("no_overlap", text)]
        return []

    def require_overlap(self, violators: Array, what: str, code: int) -> None:
        """Fill osample(), and stop if any row `what`, such as "have no match"."""
        if name := self.call[OSAMPLE]:
            marks = np.full(self.rows.data.nobs, np.nan)
            marks[self.rows.sample.rows] = violators
            self.rows.data.add(Variable.of(name, marks, "byte", "overlap violation indicator"))
        if violators.any():
            hint = f"{violators.sum():,} observations {what}; "
            hint += f"{name} marks them" if name else "option osample() marks them"
            error = StataError(code, "treatment overlap assumption has been violated", hint)
            error.keep_changes = True
            raise error

    def require_propensities(self, p: Array, code: int = 498) -> None:
        """`p` has a row for each treatment."""
        least = self.call[TOLERANCE]
        what = f"have propensity scores less than {least:.2e}"
        self.require_overlap(p.min(axis=0) < least, what, code)
