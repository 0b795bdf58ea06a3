"""Functions that choose, test and convert."""

import os
import sys
from functools import reduce
from typing import Any

import numpy as np

from stcmd.data.files.system_paths import system_path
from stcmd.data.formats import parse_format
from stcmd.data.missing import MISSING
from stcmd.data.storage import from_doubles, to_doubles
from stcmd.errors import StataError, type_mismatch
from stcmd.language.expressions.functions import Family
from stcmd.language.expressions.scope import Scope
from stcmd.language.expressions.syntax_tree import Node
from stcmd.language.expressions.values import Value, is_text, numeric, strictly
from stcmd.language.frames import frame_data

family = Family(__name__)


def _alike(*values: Any) -> bool:
    """Whether the values are strings; they must all be of one kind."""
    if len({is_text(value) for value in values}) > 1:
        raise type_mismatch()
    return is_text(values[0])


def _cond_one(test: float, if_true: Any, if_false: Any, if_missing: Any = None) -> Any:
    return (
        if_missing if test >= MISSING and if_missing is not None else if_true if test else if_false
    )


@family.whole("cond", "nvv|v", _cond_one)
def _cond(test: Any, *choices: Any) -> Any:
    if _alike(*choices):
        choices = tuple(np.asarray(choice, object) for choice in choices)
    chosen = np.where(test != 0, choices[0], choices[1])
    return np.where(test >= MISSING, choices[2], chosen) if choices[2:] else chosen


@family.whole("missing mi", "v|*", lambda *values: max(values) >= MISSING)
def _missing(*values: Any) -> Any:
    return reduce(np.logical_or, (v == "" if is_text(v) else v >= MISSING for v in values))


@family.whole("inlist", "vv|*", lambda value, *choices: value in choices)
def _inlist(value: Any, *choices: Any) -> Any:
    _alike(value, *choices)
    return reduce(np.logical_or, (value == choice for choice in choices))


@family.whole("inrange", "vvv")
def _inrange(value: Any, low: Any, high: Any) -> Any:
    """A missing limit is no limit, and a missing number is in no range."""
    if _alike(value, low, high):
        return (low <= value) & (value <= high)
    return (value < MISSING) & ((low <= value) | (low >= MISSING)) & (value <= high)


@family.whole("float", "n")
def _float(x: Any) -> Any:
    return to_doubles(from_doubles(np.atleast_1d(x), "float"), "float").reshape(np.shape(x))


@family.whole("clip", "nnn")
def _clip(x: Any, low: Any, high: Any) -> Any:
    low = np.where(low < MISSING, low, -MISSING)
    return np.where(x >= MISSING, x, np.where(low > high, MISSING, np.clip(x, low, high)))


family.strict(
    "chop", "nn", lambda x, tolerance: np.where(abs(x - np.rint(x)) < tolerance, np.rint(x), x)
)


def _unordered(cuts: tuple[Any, ...]) -> Any:
    """Where the cut points that are not missing fail to ascend."""
    wrong, highest = np.False_, np.array(-MISSING)
    for cut in cuts:
        wrong = wrong | (cut < highest)
        highest = np.where(cut < MISSING, cut, highest)
    return wrong


@family.whole("irecode", "nn|*")
def _irecode(x: Any, *cuts: Any) -> Any:
    # A missing cut point at the start stands for minus infinity.
    count, leading = 0, np.True_
    for cut in cuts:
        leading = leading & (cut >= MISSING)
        count = count + ((x > cut) | leading).astype(int)
    return np.where((x >= MISSING) | _unordered(cuts), MISSING, count)


@family.whole("recode", "nn|*")
def _recode(x: Any, *cuts: Any) -> Any:
    coded = cuts[-1]
    for cut in reversed(cuts[:-1]):
        coded = np.where(x <= cut, cut, coded)
    return np.where(_unordered(cuts), MISSING, np.where(x >= MISSING, x, coded))


@family.whole("autocode", "nnnn")
def _autocode(x: Any, count: Any, low: Any, high: Any) -> Any:
    def upper_end(x: Any, count: Any, low: Any, high: Any) -> Any:
        count = np.where((count >= 1) & (low < high), np.trunc(count), np.nan)
        place = np.ceil((x - low) * count / (high - low))
        place = place - (x <= low + (place - 1) * (high - low) / count)
        return low + np.clip(place, 1, count) * (high - low) / count

    return np.where(x >= MISSING, x, numeric(strictly(upper_end, x, count, low, high)))


def bare_name(node: Node) -> str:
    if node.kind != "name":
        raise StataError(198, "invalid syntax", "a name is needed in the parentheses")
    return node.value


@family.whole("scalar", "w", scoped=True)
def _scalar(scope: Scope, node: Node) -> Value:
    """A scalar even where a variable has its name."""
    from stcmd.language.expressions.evaluator import evaluate

    def resolved(part: Node) -> Node:
        if part.kind == "name" and part.value in scope.workspace.scalars:
            return Node("literal", scope.workspace.scalars[part.value])
        if part.kind == "name" and part.value not in (
            "_pi",
            "_N",
            "_rc",
            *scope.workspace.matrices,
        ):
            raise StataError(111, f"scalar {part.value} not found", culprit=part.value)
        return Node(part.kind, part.value, tuple(map(resolved, part.children)))

    return evaluate(resolved(node), scope)


@family.each("fmtwidth", "s", "n")
def _format_width(text: str) -> float:
    try:
        return parse_format(text).width
    except StataError:
        return MISSING


family.each("fileexists", "s", "n")(lambda name: os.path.isfile(system_path(name)))

family.whole("_by", "", scoped=True)(
    lambda scope: scope.workspace.interpreter.invocation.by is not None
)
family.whole("_caller", "", scoped=True)(
    lambda scope: scope.workspace.interpreter.invocations[-2:][0].version
)

_LIMITS = {
    "maxbyte": 100, "maxint": 32_740, "maxlong": 2_147_483_620,
    "minbyte": -127, "minint": -32_767, "minlong": -2_147_483_647,
    "maxfloat": 2.0**127 - 2.0**115, "minfloat": 2.0**115 - 2.0**127,
    "maxdouble": MISSING - 2.0**970, "mindouble": 2.0**970 - MISSING,
    "epsfloat": 2.0**-23, "epsdouble": 2.0**-52, "smallestdouble": sys.float_info.min,
}  # fmt: skip
for _name, _limit in _LIMITS.items():
    family.whole(_name, "")(float(_limit).__float__)


def _bare_name(node: Node) -> str:
    if node.kind != "name":
        raise StataError(198, "invalid syntax", "frval() takes a link and a variable, by name")
    return node.value


@family.whole("frval", "ww|v", scoped=True)
def _frval(scope: Scope, link_name: Node, name: Node, unmatched: Any = None) -> Any:
    """A variable of a linked frame, in each row's partner."""
    from stcmd.data.frame_links import Link

    data = scope.workspace.data
    link = Link.of(data, _bare_name(link_name))
    other = frame_data(scope.workspace, link.frame)
    rows = link.rows(data, link_name.value, other)
    partners = rows[scope.row_numbers()] if len(rows) or scope.rows is not None else -1
    variable = other[_bare_name(name)]
    if unmatched is None:
        unmatched = "" if variable.is_string else MISSING
    if is_text(unmatched) != variable.is_string:
        raise type_mismatch()
    found = variable.read(np.atleast_1d(partners)) if other.nobs else variable.missing_values(1)
    values = np.where(partners >= 0, found, unmatched)
    return values.item() if scope.rows is None else values
