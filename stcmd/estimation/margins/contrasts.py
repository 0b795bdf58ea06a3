"""Contrasts and pairwise comparisons of a term's cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from stcmd.arrays import Array
from stcmd.errors import StataError
from stcmd.estimation.margins.cells import Cells
from stcmd.estimation.margins.terms import TermFactor

LevelText = Callable[[str, int], str]  # a factor's level as tables show it
_DEGREES = {1: "linear", 2: "quadratic", 3: "cubic", 4: "quartic"}


@dataclass(frozen=True)
class Comparison:
    """A combination of cells, or of one factor's levels."""

    weights: Array
    label: str  # in the table
    name: str  # in r(b)
    test: str = ""  # those with the same one are tested together
    parts: tuple[str, ...] = ()  # the label, factor by factor


def contrasts_of(
    cells: Cells, factors: Mapping[str, TermFactor], text: LevelText
) -> list[Comparison]:
    """Products of the factors' contrasts. Factors that are `within` come last in the labels."""
    keys, choices = np.array(cells.keys, dtype=np.int64), []
    for factor in sorted((factors[name] for name in cells.factors), key=lambda f: f.within):
        levels, codes = np.unique(keys[:, cells.factors.index(factor.name)], return_inverse=True)
        sizes = np.bincount(codes, cells.counts)
        choices.append([(each, codes) for each in _of_factor(factor, levels.tolist(), sizes, text)])
    found = []
    for chosen in product(*choices):
        weights = np.prod([each.weights[codes] for each, codes in chosen], axis=0)
        needed = np.prod([np.count_nonzero(each.weights) for each, _ in chosen])
        if np.count_nonzero(weights) < needed:  # over() has no such group
            continue
        labels, names, tests = zip(*((c.label, c.name, c.test) for c, _ in chosen), strict=True)
        test = " ".join(t or "(joint)" for t in tests) if any(tests) else ""
        if not any(factors[name].operator for name in cells.factors):
            test = " ".join(filter(None, tests))
        found.append(Comparison(weights, " ".join(labels), "#".join(names), test, labels))
    return found


def pairs_of(cells: Cells, text: LevelText, against_first: bool = False) -> list[Comparison]:
    """Each later cell less each earlier one."""

    def label(place: int) -> str:
        pairs = list(zip(cells.factors, cells.keys[place], strict=True))
        texts = [text(name, level) for name, level in pairs]
        if len(texts) == 1:
            return texts[0]
        return f"({(' ' if all(map(str.isdigit, texts)) else '#').join(texts)})"

    unit, found = np.eye(len(cells.keys)), []
    for i, j in combinations(range(len(cells.keys)), 2):
        if i == 0 or not against_first:
            levels = zip(cells.keys[j], cells.keys[i], cells.factors, strict=True)
            name = "#".join(f"{later}vs{earlier}.{factor}" for later, earlier, factor in levels)
            found.append(Comparison(unit[j] - unit[i], f"{label(j)} vs {label(i)}", name))
    return found


def _of_factor(
    factor: TermFactor, levels: list[int], sizes: Array, text: LevelText
) -> list[Comparison]:
    name, unit = factor.name, np.eye(len(levels))
    shown = [text(name, level) for level in levels]
    if factor.within:
        rows = {
            level: Comparison(unit[i], shown[i], f"{level}.{name}", shown[i])
            for i, level in enumerate(levels)
        }
    elif factor.operator == "custom":
        rows = {1: Comparison(np.array(factor.weights), "(1)", f"1.{name}")}
    else:
        sizes = sizes if factor.operator.endswith("w") else np.ones(len(levels))
        rows = {}
        for key, (weights, label, mark) in _operated(factor, levels, shown, sizes).items():
            test = f"({label})" if factor.operator else ""
            full_name = f"{factor.operator or 'r'}{mark}.{name}"
            rows[key] = Comparison(weights, f"({label})", full_name, test)
    chosen = [row for key, row in rows.items() if factor.levels is None or key in factor.levels]
    if not chosen:
        raise StataError(
            198, f"there is no such contrast of {name}", f"it has {len(levels)} levels"
        )
    return chosen


def _operated(
    factor: TermFactor, levels: list[int], shown: list[str], sizes: Array
) -> dict[int, tuple[Array, str, str]]:
    """By level, or by degree: the weights, the label, and the mark in the name."""
    operator, unit, count = factor.operator.removesuffix("w"), np.eye(len(levels)), len(levels)
    if operator in ("p", "q"):
        points = np.array(levels if operator == "p" else range(count), dtype=np.float64)
        return {
            degree: (weights, _DEGREES.get(degree, f"degree {degree}"), str(degree))
            for degree, weights in enumerate(_polynomials(points, sizes / sizes.sum()), 1)
        }
    base = levels.index(factor.base) if factor.base in levels else 0
    others: dict[str, Callable[[int], list[int]]] = {
        "": lambda i: [base] * (i != base),
        "r": lambda i: [base] * (i != base),
        "a": lambda i: list(range(i + 1, count))[:1],
        "ar": lambda i: list(range(i))[-1:],
        "g": lambda i: list(range(count)),
        "h": lambda i: list(range(i + 1, count)),
        "j": lambda i: list(range(i)),
    }
    rows = {}
    for i, level in enumerate(levels):
        if against := others[operator](i):
            weights = unit[i] - sizes[against] @ unit[against] / sizes[against].sum()
            several = {"g": "mean", "h": f">{shown[i]}", "j": f"<{shown[i]}"}.get(operator, "")
            is_one = len(against) == 1 and operator != "g"
            other = "base" if not operator else shown[against[0]] if is_one else several
            mark = f"{level}vs{levels[against[0]]}" if is_one else str(level)
            rows[level] = weights, f"{shown[i]} vs {other}", mark
    return rows


def _polynomials(points: Array, shares: Array) -> list[Array]:
    """The weights that give the coefficients of orthogonal polynomials with a mean square of 1."""
    basis, centred = [np.ones(len(points))], points - shares @ points
    for _ in points[1:]:
        polynomial = centred * basis[-1]
        for lower in basis * 2:  # twice, for accuracy
            polynomial = polynomial - (shares * lower) @ polynomial * lower
        basis.append(polynomial / np.sqrt(shares @ polynomial**2))
    return [shares * polynomial for polynomial in basis[1:]]
