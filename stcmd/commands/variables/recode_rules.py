"""The rules of `recode`: `(1 2 = 3) (4/max = 9 "High") (else = .)`."""

import re
from dataclasses import dataclass

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.parsing.arguments import split_pieces, unquote
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.words import abbreviates

_Bound = float | str  # a number, "min" or "max"
_HIGHEST_NUMBER = float(np.nextafter(MISSING, 0))
_KEYWORD_RANGES = {
    "MISsing": (MISSING, np.inf),
    "NONMissing": (-np.inf, _HIGHEST_NUMBER),
    "else": (-np.inf, np.inf),
    "*": (-np.inf, np.inf),
}


@dataclass(frozen=True)
class Rule:
    ranges: list[tuple[_Bound, _Bound]]
    target: _Bound
    label: str

    def matches(self, values: Array, extremes: dict[str, float], variable: Variable) -> Array:
        found = np.zeros(len(values), dtype=bool)
        for bounds in self.ranges:
            low, high = (variable.as_held(resolve(bound, extremes)) for bound in bounds)
            # With no number at all, min and max are missing and must match nothing.
            if low < MISSING or not any(isinstance(bound, str) for bound in bounds):
                found |= (values >= low) & (values <= high)
        return found


def resolve(bound: _Bound, extremes: dict[str, float]) -> float:
    return extremes[bound] if isinstance(bound, str) else bound


def split_varlist_and_rules(text: str) -> tuple[str, list[Rule]]:
    """Read `varlist (rule) (rule)`, or rules without parentheses: `x 1=2 3/5=4`."""
    pieces = split_pieces(text)
    first = next((piece for piece in pieces if piece.inside is not None), None)
    if first is not None and "=" not in text[: first.start]:
        typed = [p.text if p.inside is None else p.inside for p in pieces[pieces.index(first) :]]
        return text[: first.start], [rule for part in typed for rule in _read_rules(part)]
    name, _, rest = text.expandtabs(1).partition(" ")
    if not rest:
        raise StataError(198, "rules expected", "give rules such as (1 2 = 3) (else = .)")
    return name, _read_rules(rest)


def _read_rules(text: str) -> list[Rule]:
    words = [piece.text for piece in split_pieces(text) if piece.text != ","]
    rules = []
    while words:
        if "=" not in words[1:-1]:
            raise StataError(198, f"invalid rule {text}", "a rule reads old = new", text)
        equals = words.index("=", 1)
        sources, target, words = words[:equals], _bound(words[equals + 1]), words[equals + 2 :]
        labelled = words and (words[0][0] in '"`' or "=" not in words)
        label = unquote(words.pop(0)) if labelled else ""
        elements = re.sub(r" ?/ ?", "/", " ".join(sources)).split()
        ranges = [_range(element) for element in elements]
        rules.append(Rule(ranges, target, label))
    return rules


def _range(element: str) -> tuple[_Bound, _Bound]:
    for spelling, bounds in _KEYWORD_RANGES.items():
        if abbreviates(element, spelling):
            return bounds
    first, _, last = element.partition("/")
    low, high = _bound(first), _bound(last or first)
    if isinstance(low, float) and isinstance(high, float) and low > high:
        return high, low
    return low, high


def _bound(word: str) -> _Bound:
    value = word if word in ("min", "max") else parse_number(word)
    if value is None:
        raise StataError(198, f"unknown el {word} in rule", culprit=word)
    return value
