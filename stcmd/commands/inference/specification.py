"""Reading a lasso inference command into the engine's model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcmd.arrays import Array
from stcmd.commands.inference.estimators import Estimator
from stcmd.commands.inference.tuning import Tuning, lasso_settings, read_tuning
from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Term, expand, variables_in
from stcmd.data.grouping import level_codes
from stcmd.engines.families import FAMILIES, Family
from stcmd.engines.inference.model import Model, Plan, Role
from stcmd.errors import StataError, no_observations
from stcmd.estimation.design import build_design, named, read_offset, read_outcome
from stcmd.estimation.variance import Vce, read_vce
from stcmd.language.binding import Call
from stcmd.language.parsing.varlists import (
    parse_always_and_others,
    parse_instrumented,
    parse_terms,
    split_depvar,
)
from stcmd.language.sample import Sample

_ROLE_NAMES = {
    Role.EXOGENOUS: "a variable of interest",
    Role.ENDOGENOUS: "an endogenous variable",
    Role.ALWAYS: "a control",
    Role.CONTROL: "a control",
    Role.INSTRUMENT: "an instrument",
}


@dataclass(frozen=True)
class Specification:
    """A model as typed, with the data as they were then, so that it can be fitted again."""

    estimator: Estimator
    line: str
    data: Dataset
    depvar: str
    columns: dict[Role, list[Column]]
    sample: Sample  # with missingok, also the rows that lack only candidates
    complete: Array  # of the sample's rows
    vce: Vce
    plan: Plan
    offset: tuple[str | None, str | None]  # the names in offset() and exposure()
    tuning: Tuning

    @property
    def family(self) -> Family:
        return FAMILIES[self.estimator.family]

    @property
    def shown(self) -> list[Column]:
        """The rows of the table, with base levels."""
        return self.columns.get(Role.ENDOGENOUS, []) + self.columns[Role.EXOGENOUS]

    @cached_property
    def roles(self) -> dict[Column, Role]:
        """The columns of the design."""
        return {
            c: role for role in sorted(self.columns) for c in self.columns[role] if not c.status
        }

    def model(self) -> Model:
        data, sample, roles = self.data, self.sample, self.roles
        columns = list(roles)
        y = read_outcome(data, self.depvar, sample, self.family)
        return Model(
            build_design(columns, data, sample, borrow=True),
            np.array(list(roles.values())),
            tuple(column.name for column in columns),
            self.family,
            self.depvar,
            y,
            read_offset(data, *self.offset, sample),
            level_codes(data[self.vce.cluster], sample.rows)[1] if self.vce.cluster else None,
            lasso_settings(self.tuning, data, self.depvar, self.family, roles),
            self.complete,
            self._gaps(columns),
        )

    def _gaps(self, columns: Sequence[Column]) -> dict[int, Array]:
        incomplete = np.flatnonzero(~self.complete)
        if not len(incomplete):
            return {}
        rows = np.flatnonzero(self.sample.mask)[incomplete]
        return {j: incomplete[np.isnan(c.values(self.data, rows))] for j, c in enumerate(columns)}


def read_specification(call: Call, estimator: Estimator) -> Specification:
    """The only place that reads the call; all later steps work from the value that it returns."""
    data, options = call.workspace.data, call.options
    depvar, terms = _read_terms(call, data, estimator.instrumented)
    vce = read_vce(call, estimator.variance_kinds)
    offset = options.get("offset"), options.get("exposure")
    essential = [term for role in terms if role < Role.CONTROL for term in terms[role]]
    candidates = [term for role in terms if role >= Role.CONTROL for term in terms[role]]
    extras = named(vce.cluster, *offset)
    usable = call.sample([depvar, *variables_in(essential), *extras])
    sample = Sample(_complete(usable, candidates, data))
    if not sample.count:
        raise no_observations()
    columns = _columns(terms, depvar, data, sample)
    whole = (
        _with_known_levels(usable, sample, essential + candidates, data)
        if options["missingok"]
        else sample
    )
    return Specification(
        estimator,
        call.line,
        data.copy(),
        depvar,
        columns,
        whole,
        sample.mask[whole.mask],
        vce,
        _read_plan(call, estimator, vce),
        offset,
        read_tuning(call),
    )


def _read_plan(call: Call, estimator: Estimator, vce: Vce) -> Plan:
    options = call.options
    if options["small"] and vce.kind not in ("robust", "cluster"):
        raise StataError(198, f"options small and vce({vce.kind}) may not be combined")
    if not estimator.cross_fits:
        return Plan(
            estimator.method, small=options["small"], centre=options.get("center"), vce=vce.kind
        )
    if options["clusterfolds"] and not vce.cluster:
        raise StataError(198, "option clusterfolds requires vce(cluster clustvar)")
    return Plan(
        "xpo",
        options["xfolds"],
        options["resample"],
        by_fold=options["technique"] == "dml1",
        one_pass=options.get("onepass", False),
        cluster_folds=options["clusterfolds"] or (options["small"] and bool(vce.cluster)),
        small=options["small"],
        centre=options.get("center"),
    )


def _read_terms(
    call: Call, data: Dataset, instrumented: bool
) -> tuple[str, dict[Role, list[Term]]]:
    terms = {}
    if instrumented:
        parts = parse_instrumented(call.arguments.body, data)
        if not parts.instruments:
            raise StataError(481, "equation not identified; no instruments specified")
        terms = {Role.ENDOGENOUS: parts.endogenous, Role.INSTRUMENT: parts.instruments}
        depvar, terms[Role.EXOGENOUS] = split_depvar(parts.plain)
    else:
        depvar, terms[Role.EXOGENOUS] = split_depvar(parse_terms(call.arguments.body, data))
        if not terms[Role.EXOGENOUS]:
            raise StataError(198, "at least one variable of interest must be specified")
    if not call.options["controls"]:
        raise StataError(198, "option controls() required")
    terms[Role.ALWAYS], terms[Role.CONTROL] = parse_always_and_others(
        call.options["controls"], data
    )
    for factor in (
        f for role in terms if role >= Role.ALWAYS for term in terms[role] for f in term
    ):
        if factor.base not in (None, "none"):
            hint = "every level is a candidate of the lassos"
            raise StataError(198, f"a base level may not be set for {factor.name} here", hint)
    return depvar, terms


def _complete(usable: Sample, terms: list[Term], data: Dataset) -> Array:
    mask = usable.mask.copy()
    for name in variables_in(terms):
        if data[name].has_missing():
            mask &= ~data[name].is_missing()
    return mask


def _columns(
    terms: dict[Role, list[Term]], depvar: str, data: Dataset, sample: Sample
) -> dict[Role, list[Column]]:
    columns: dict[Role, list[Column]] = {}
    taken: dict[object, Role] = {}
    for role in sorted(terms):
        columns[role] = []
        for column in expand(terms[role], data, sample.rows, bases=role < Role.ALWAYS):
            if column.name == depvar:
                raise StataError(198, f"depvar {depvar} may not also be {_ROLE_NAMES[role]}")
            earlier = taken.setdefault(column.identity, role)
            if earlier == role:
                columns[role].append(column)
            elif _ROLE_NAMES[earlier] != _ROLE_NAMES[role]:
                both = f"{_ROLE_NAMES[earlier]} and {_ROLE_NAMES[role]}"
                raise StataError(198, f"{column.name} may not be both {both}", culprit=column.name)
    return columns


def _with_known_levels(
    usable: Sample, complete: Sample, terms: list[Term], data: Dataset
) -> Sample:
    """A row cannot come back with a level for which the model has no column."""
    mask = usable.mask.copy()
    for name in {factor.name for term in terms for factor in term if factor.categorical}:
        mask &= (
            np.isin(data[name].values, data[name].values[complete.rows]) | data[name].is_missing()
        )
    return Sample(mask)
