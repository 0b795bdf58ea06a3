"""The coefficients and statistics of stored results, as the table commands need them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase

import numpy as np
from scipy import special

from stcmd.data.dataset import Dataset
from stcmd.data.factors import Column, Part
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING
from stcmd.data.subgroups import ComparisonColumn
from stcmd.errors import StataError, did_you_mean
from stcmd.estimation.coefficients import table_statistics
from stcmd.estimation.store import find_estimates
from stcmd.language.results import Estimates, Results
from stcmd.language.workspace import Workspace

MODEL_STATISTICS = ("b", "se", "t", "p", "ci_l", "ci_u", "beta")


@dataclass(frozen=True)
class Coefficient:
    column: Column
    equation: str
    b: float
    se: float
    t: float
    p: float
    ci_l: float
    ci_u: float
    beta: float  # standardised, where e(beta) has it
    others: Mapping[str, float] = field(default_factory=dict)  # from further row vectors in e()
    is_posted: bool = False  # by estpost, so `others` is all that there is

    def value(self, statistic: str) -> float | None:
        is_own = statistic in MODEL_STATISTICS and not self.is_posted
        return getattr(self, statistic) if is_own else self.others.get(statistic)


@dataclass(frozen=True)
class LaterColumn(Column):
    """A column outside its model's first equation. First equations share their rows."""

    equation: str = ""

    @property
    def identity(self) -> tuple[tuple[str, int], ...]:
        return (f"{self.equation}:", -1), *super().identity


def equation_of(column: Column) -> str:
    """Empty for a first equation."""
    return column.equation if isinstance(column, LaterColumn) else ""


Coefficients = dict[object, Coefficient]  # by the identity of the column


def some_estimates(workspace: Workspace, names: str) -> list[tuple[str, Estimates]]:
    """The stored results with these names, or the current ones; at least one.

    A name may come twice, to show one model in two ways.
    """
    found = [one for name in names.split() or [""] for one in find_estimates(workspace, name)]
    if not found:
        raise StataError(301, "no stored estimates found", "eststo or estimates store keeps them")
    return found


def marginal_effects(e: Estimates) -> Estimates | None:
    """The results with the effects of mfx or dprobit in place of the coefficients."""
    for name, of_errors in (("Xmfx_dydx", "Xmfx_se_dydx"), ("dfdx", "se_dfdx")):
        if name in e.matrices:
            b, errors = e.matrices[name], e.matrices[of_errors].values[0]
            variance = Matrix.of(np.diag(errors**2), b.columns, b.columns)
            columns = tuple(Column((Part(own),)) for own in b.columns)
            return Estimates({**e.values, "b": b, "V": variance}, columns)
    return None


def coefficients_of(e: Results, level: float, exponentiate: bool) -> Coefficients:
    if e.macros.get("cmd") == "estpost":
        if exponentiate:
            raise StataError(198, "eform not allowed with the results of estpost")
        return _posted(e)
    if not isinstance(e, Estimates) or "b" not in e.matrices:
        return {}
    names = e.matrices["b"].columns
    if "V" not in e.matrices:
        e = replace(e, values={**e.values, "V": Matrix.of(np.zeros((len(names),) * 2))})
    statistics = table_statistics(e, level, exponentiate)
    equations = [name.rpartition(":")[0] for name in names]
    columns: Sequence[Column] = e.columns
    if len({*zip(equations, (c.identity for c in columns), strict=False)}) != len(names):
        # Results that no varlist describes go by their names in e(b).
        columns = [Column(() if name == "_cons" else (Part(name),)) for name in names]
        equations = [""] * len(names)
    columns = [_as_named(column, name) for column, name in zip(columns, names, strict=True)]
    estimated = [name for name, column in zip(equations, columns, strict=True) if not column.status]
    first = next(iter(estimated + equations))
    columns = [
        column if name == first else LaterColumn(column.parts, column.status, name)
        for column, name in zip(columns, equations, strict=True)
    ]
    beta = e.matrices.get("beta")
    betas = (
        dict(zip(beta.columns, beta.values[0].tolist(), strict=True)) if beta is not None else {}
    )
    statistics = np.vstack([statistics[:6], [betas.get(name, MISSING) for name in names]])
    others = _vectors(e)
    return {
        column.identity: replace(
            Coefficient(column, equation, *statistics[:, j].tolist()), others=others[names[j]]
        )
        for j, (column, equation) in enumerate(zip(columns, equations, strict=True))
        if equation in (first, *estimated)  # a base outcome's has no coefficients
    }


def _as_named(column: Column, full_name: str) -> Column:
    """The effect of didregress, which its own table shows as a level, is a contrast in e(b)."""
    name = full_name.rpartition(":")[2]
    if not name.startswith("r1vs0.") or column.name == name:
        return column
    return ComparisonColumn((Part(name),), term=name.removeprefix("r1vs0."), label="(1 vs 0)")


def _vectors(e: Results) -> dict[str, dict[str, float]]:
    """For each column name, its value in each row vector that has it."""
    found: dict[str, dict[str, float]] = {}
    for statistic, matrix in e.matrices.items():
        if len(matrix.rows) == 1:
            for name, value in zip(matrix.columns, matrix.values[0].tolist(), strict=True):
                found.setdefault(name, {})[statistic] = value
    return found


def _posted(e: Results) -> Coefficients:
    found: Coefficients = {}
    for full_name, values in _vectors(e).items():
        equation, _, name = full_name.rpartition(":")
        column = LaterColumn((Part(name),), "", equation) if equation else Column((Part(name),))
        b, se, t, p, low, high, beta = (values.get(one, MISSING) for one in MODEL_STATISTICS)
        found[column.identity] = Coefficient(
            column, equation, b, se, t, p, low, high, beta, values, True
        )
    return found


def by_equation(model: Coefficients) -> dict[str, Coefficients]:
    """Each equation as a model of its own."""
    parts: dict[str, Coefficients] = {}
    for one in model.values():
        column = Column(one.column.parts, one.column.status)
        parts.setdefault(one.equation, {})[column.identity] = replace(
            one, column=column, equation=""
        )
    return parts or {"": {}}


def all_columns(models: Iterable[Coefficients]) -> list[Column]:
    """Each column once, by equation, as first met but with the constant last. It has a status
    only if no model estimates it."""
    columns: dict[object, Column] = {}
    for model in models:
        for identity, coefficient in model.items():
            if identity not in columns or (
                columns[identity].status and not coefficient.column.status
            ):
                columns[identity] = coefficient.column
    equations = ["", *map(equation_of, columns.values())]
    return sorted(columns.values(), key=lambda c: (equations.index(equation_of(c)), not c.parts))


def matching(
    columns: Sequence[Column], patterns: Sequence[str], relax: bool = False
) -> list[Column]:
    """The columns that these names or wildcards mean, in the order of the names."""
    found: dict[Column, None] = {}
    for pattern in patterns:
        equation, _, wanted = pattern.rpartition(":")
        # A name that no later equation has is taken for that of the first.
        among = [c for c in columns if fnmatchcase(equation_of(c), equation or "*")]
        among = among or [c for c in columns if not equation_of(c)]
        meant = [c for c in among if any(_fits(n, (pattern, wanted or "*")) for n in _spellings(c))]
        if not meant and not relax:
            hint = did_you_mean(wanted, [column.name for column in columns])
            raise StataError(111, f"coefficient {pattern} not found", hint, pattern)
        found |= dict.fromkeys(meant)
    return list(found)


def _fits(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _spellings(column: Column) -> tuple[str, ...]:
    term = "#".join(("c." if p.level is None else "i.") + p.name for p in column.parts)
    without_i = "#".join("c." * (p.level is None) + p.name for p in column.parts)
    interaction = [without_i] if len(column.parts) > 1 else []
    return column.name, column.marked_name, term or column.name, *interaction


def variable_title(name: str, data: Dataset) -> str:
    return data[name].title if name in data else name


def level_label(part: Part, data: Dataset) -> str | None:
    """The value label of a factor's level, if the data in memory have one."""
    if part.level is None or part.name not in data:
        return None
    return data.label_of(data[part.name], part.level)


def statistic_of(results: Results, name: str) -> float | str | None:
    """A stored scalar or macro, or aic, bic or p, which follow from others. None if absent."""
    scalars = {key: value for key, value in results.scalars.items() if value < MISSING}
    if name in results.scalars or name in results.macros:
        return results.scalars.get(name, results.macros.get(name))
    if name in ("aic", "bic") and scalars.keys() >= {"ll", "rank", "N"}:
        price = 2 if name == "aic" else math.log(scalars["N"])
        return price * scalars["rank"] - 2 * scalars["ll"]
    if name == "p" and scalars.keys() >= {"F", "df_m", "df_r"}:
        return float(special.fdtrc(scalars["df_m"], scalars["df_r"], scalars["F"]))
    if name == "p" and scalars.keys() >= {"chi2", "df_m"}:
        return float(special.chdtrc(scalars["df_m"], scalars["chi2"]))
    return None


def first_equations(models: Iterable[Coefficients]) -> set[str]:
    return {c.equation for model in models for c in model.values() if not equation_of(c.column)}
