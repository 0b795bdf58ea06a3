"""The statistics to collect from each run: `_b`, `_se`, `r(mean)`, `name=exp`, `(name: exp)`."""

import re
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.factors import ANCILLARY, Column, Part
from stcmd.data.missing import missing_to_nan
from stcmd.data.variable import check_name, is_valid_name
from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficient_vector, coefficients_and_variance
from stcmd.language.expressions.evaluator import evaluate_number
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.results import Estimates
from stcmd.language.workspace import Workspace

_ALL_COEFFICIENTS = re.compile(r"(?:\[([\w#]*)\])?(_b|_se)(?:\[\])?")
_LABELLED = re.compile(r"\s*(\w+)\s*[:=](?!=)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Statistic:
    variable: str  # its name in a data set of results
    expression: str
    column: Column  # its row in a table
    equation: str = ""
    place: int | None = None  # in e(b), if it is one of `_b` or `_se`

    @property
    def is_coefficient(self) -> bool:
        return self.place is not None and self.expression.startswith("_b")


def read_statistics(workspace: Workspace, text: str, stem: str) -> list[Statistic]:
    """After a first run of the command. Those without a name get `stem` and their number."""
    found: list[Statistic] = []
    for item in _items(text):
        if whole := _ALL_COEFFICIENTS.fullmatch(item):
            found += _coefficients(workspace.e, whole[2], whole[1], stem, len(found))
            continue
        is_group = len(pieces := split_pieces(item)) == 1 and pieces[0].inside is not None
        labelled = _LABELLED.fullmatch(item[1:-1] if is_group else item)
        name, expression = labelled.groups() if labelled else (f"{stem}{len(found) + 1}", item)
        check_name(name)
        found.append(Statistic(name, expression.strip(), Column((Part(name),))))
    names = [statistic.variable for statistic in found]
    if len(set(names)) < len(names):
        raise StataError(110, "two statistics have the same name")
    return found


def values_of(workspace: Workspace, statistics: list[Statistic], first: Estimates) -> Array:
    """NaN is missing. Coefficients count only if the same ones were estimated as in `first`."""
    values, e = np.full(len(statistics), np.nan), workspace.e
    comparable = "b" in e.matrices and _estimated_names(e) == _estimated_names(first)
    for j, statistic in enumerate(statistics):
        if statistic.place is None or comparable:
            values[j] = value_of(workspace, statistic)
    return values


def value_of(workspace: Workspace, statistic: Statistic) -> float:
    try:
        return float(missing_to_nan(np.array(evaluate_number(workspace, statistic.expression))))
    except StataError as error:
        if error.code != 111 or not re.search(r"_(b|se)\[", statistic.expression):
            raise
        return 0.0 if statistic.column.status else np.nan  # a level that this run did not see


def _estimated_names(e: Estimates) -> list[tuple[str, str]]:
    pairs = zip(e.equations, e.columns, strict=True) if e.columns else ()
    return [(equation, column.name) for equation, column in pairs if not column.status]


def _items(text: str) -> list[str]:
    """Split at spaces, except around an equals sign."""
    items: list[str] = []
    end, joined = -1, False
    for piece in split_pieces(text):
        if items and (piece.start == end or joined or piece.text == "="):
            items[-1] += piece.text
        else:
            items.append(piece.text)
        end, joined = piece.end, piece.text == "="
    return items


def _coefficients(
    e: Estimates, kind: str, wanted: str | None, stem: str, before: int
) -> list[Statistic]:
    coefficients_and_variance(e) if kind == "_se" else coefficient_vector(e)
    found: list[Statistic] = []
    for place, (equation, column) in enumerate(zip(e.equations, e.columns, strict=True)):
        if wanted in (None, "", equation):
            name = f"{equation.strip(ANCILLARY)}{kind}_{column.name.removeprefix('_')}"
            name = name if is_valid_name(name) else f"{stem}{before + len(found) + 1}"
            expression = f"{kind}[{equation + ':' if equation else ''}{column.name}]"
            row_equation = equation if kind == "_b" else f"{equation}_se"
            found.append(Statistic(name, expression, column, row_equation, place))
    if not found:
        raise StataError(303, f"equation {wanted} not found")
    return found
