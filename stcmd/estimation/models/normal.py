"""Predictions for a normal outcome that is seen only in a range."""

from collections.abc import Callable

import numpy as np
from scipy import special

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.estimation.fitted import Cases, Prediction
from stcmd.estimation.response import Response
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import split_pieces
from stcmd.language.parsing.options import raw

_RANGE = raw("a,b")
_KINDS = {
    Option("Pr", "the probability of lying between a and b", _RANGE): "Pr({a}<{y}<{b})",
    Option("E", "the mean, given that it lies there", _RANGE): "E({y}|{a}<{y}<{b})",
    Option("YStar", "the mean after censoring at a and b", _RANGE): "E({y}*|{a}<{y}<{b})",
}
_FAR = 1e3  # standard deviations


def range_predictions(
    deviation: Callable[[Array], Array], units: Callable[[Array], Array]
) -> list[Prediction]:
    """pr(a,b), e(a,b) and ystar(a,b), where the first index is the mean and `.` is no limit."""

    def prediction(option: Option, pattern: str) -> Prediction:
        def label(cases: Cases) -> str:
            a, b = _typed_limits(cases, option)
            return (
                pattern.replace("{a}<", "" if a == "." else "{a}<")
                .replace("<{b}", "" if b == "." else "<{b}")
                .format(a=a, b=b, y=cases.e.macros["depvar"])
            )

        def response(cases: Cases) -> Response:
            low, high = map(cases.column, _typed_limits(cases, option))
            return Response(
                lambda x: _in_range(option.name, x[0], deviation(x), low, high), units=units
            )

        return Prediction(option, label, response)

    return [prediction(*each) for each in _KINDS.items()]


def _typed_limits(cases: Cases, option: Option) -> tuple[str, str]:
    text = cases.options[option.name]
    commas = [piece.start for piece in split_pieces(text) if piece.text == ","]
    if len(commas) != 1:
        raise StataError(198, f"option {option.name}() incorrectly specified", "it takes a,b")
    return text[: commas[0]].strip(), text[commas[0] + 1 :].strip()


@np.errstate(invalid="ignore", divide="ignore")
def _in_range(kind: str, mean: Array, deviation: Array, low: Array, high: Array) -> Array:
    a = np.where(np.isnan(low), -_FAR + 0 * mean, (low - mean) / deviation)
    b = np.where(np.isnan(high), _FAR, (high - mean) / deviation)
    sign = np.where(a > 0, -1, 1)  # the nearer tail keeps its digits
    inside = np.where(a <= b, sign * (special.ndtr(sign * b) - special.ndtr(sign * a)), np.nan)
    if kind == "pr":
        return inside
    total = inside * mean + deviation * (np.exp(-(a**2) / 2) - np.exp(-(b**2) / 2)) / np.sqrt(
        2 * np.pi
    )
    if kind == "e":
        return total / inside
    return total + special.ndtr(a) * np.nan_to_num(low) + special.ndtr(-b) * np.nan_to_num(high)
