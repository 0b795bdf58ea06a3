"""mkspline."""

from itertools import pairwise

import numpy as np

from stcmd.arrays import Array
from stcmd.data.formats import general
from stcmd.data.matrix import Matrix
from stcmd.data.missing import MISSING, missing_to_nan
from stcmd.data.variable import Variable, abbreviate
from stcmd.engines.descriptive.intervals import centile
from stcmd.engines.descriptive.percentiles import percentiles
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import NUMLIST, integer
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import BAR, Table, result
from stcmd.summaries.samples import numeric_variable

_MARGINAL = Option("Marginal", "each coefficient is then the change of slope at a knot")
_PERCENTILES = Option("Pctile", "put the knots at percentiles, not at equal distances")
_CUBIC = Option("CUBic", "a restricted cubic spline, which is linear beyond the outer knots")
_COUNT = Option("NKnots", "its number of knots; the default is 5", integer(3, 100))
_KNOTS = Option("Knots", "its knots; the default is Harrell's percentiles", NUMLIST)
_DISPLAY = Option("DIsplayknots", "show the knots")
_PERCENTS = {
    3: (10, 50, 90),
    4: (5, 35, 65, 95),
    5: (5, 27.5, 50, 72.5, 95),
    6: (5, 23, 41, 59, 77, 95),
    7: (2.5, 18.33, 34.17, 50, 65.83, 81.67, 97.5),
}
_MOST_PIECES = 1000


@command(
    "mkspline",
    "Make the variables of a linear or a restricted cubic spline",
    usage="{newvar # newvar [# newvar ...] | stub # | stub} = oldvar",
    assignment=True,
    qualifiers="if in",
    weights=["fweight"],
    options=[_MARGINAL, _PERCENTILES, _CUBIC, _COUNT, _KNOTS, _DISPLAY],
    notes="Numbers between names are knots; a number after a stub is the number of pieces.",
    stores={"r(knots), r(N_knots)": "the knots, and their number"},
    examples=[
        "sysuse auto\nmkspline light 3000 heavy = weight\nregress mpg light heavy",
        "sysuse auto\nmkspline w = weight, cubic nknots(4) displayknots",
    ],
)
def mkspline(workspace: Workspace, call: Call) -> None:
    data, words = workspace.data, call.arguments.main.split()
    old = numeric_variable(workspace, call.arguments.assigned or "")
    for option in (_MARGINAL, _PERCENTILES) if call[_CUBIC] else (_COUNT, _KNOTS):
        if call[option]:
            raise StataError(
                198, f"option {option.name} not allowed", "it is for the other kind of spline"
            )
    sample = call.sample([old])
    if not sample.count:
        raise no_observations()
    x = np.where(sample.mask, missing_to_nan(data[old].doubles()), np.nan)
    numbers = [n for word in words[1::2] if (n := parse_number(word)) is not None and n < MISSING]
    if not words or len(numbers) != len(words) // 2 or (len(words) == 1) != call[_CUBIC]:
        raise StataError(198, "invalid syntax", "see `help mkspline` for the three forms")
    if call[_CUBIC]:
        knots = _cubic_knots(call, x[sample.rows], sample.weights)
    elif len(words) == 2 and 1 < numbers[0] <= _MOST_PIECES and not numbers[0] % 1:
        shares = np.arange(1, numbers[0]) / numbers[0]
        knots = np.nanmin(x) + shares * (np.nanmax(x) - np.nanmin(x))
        if call[_PERCENTILES]:
            knots = percentiles(x[sample.rows], (100 * shares).tolist(), sample.weights)
    elif len(words) % 2 and not call[_PERCENTILES]:
        knots = np.array(numbers)
    else:
        raise StataError(198, "invalid syntax", "see `help mkspline` for the three forms")
    if (np.diff(knots) <= 0).any():
        hint = "they are " + ", ".join(map(general, knots))
        raise StataError(198, "knots must be distinct and in increasing order", hint)
    pieces = _cubic(x, knots) if call[_CUBIC] else _linear(x, knots, call[_MARGINAL])
    names = words[::2] if len(words) > 2 else [f"{words[0]}{i + 1}" for i in range(len(pieces))]
    spans = pairwise([".", *map(general, knots), "."])
    storage = "double" if data[old].storage in ("double", "long") else "float"
    for name, piece, (low, high) in zip(names, pieces, spans, strict=False):
        data.check_new_name(name)
        label = "" if call[_CUBIC] else f"{old}: ({low},{'.' if call[_MARGINAL] else high})"
        data.add(Variable.of(name, piece, storage, label))
    headings = [f"knot{i + 1}" for i in range(len(knots))]
    if call[_DISPLAY]:
        table = Table()
        table.add()
        table.add(" " * 13, BAR, "".join(f"{heading:>10} " for heading in headings))
        table.rule(13, 11 * len(knots))
        table.add(
            f"{abbreviate(old, 12):>12} ", BAR, result("".join(f"{general(k):>10} " for k in knots))
        )
        workspace.out.table(table)
    workspace.r = Results({"N_knots": len(knots), "knots": Matrix.of(knots, [old], headings)})


def _cubic_knots(call: Call, values: Array, weights: Array | None) -> Array:
    typed, count = call[_KNOTS], call[_COUNT]
    if typed:
        if len(typed) < 3 or count not in (None, len(typed)) or max(typed) >= MISSING:
            raise StataError(198, "knots() takes three or more numbers, as many as nknots() says")
        return np.array(typed)
    if (count or 5) not in _PERCENTS:
        raise StataError(198, "without knots(), nknots() must be between 3 and 7")
    if weights is not None:
        call.workspace.data.require_room(int(weights.sum()))
        values = np.repeat(values, weights.astype(np.int64))
    values = np.sort(values)
    if len(values) < 10:
        raise StataError(2001, "insufficient observations", "give knots()")
    knots = np.array([centile(values, percent) for percent in _PERCENTS[count or 5]])
    if len(values) < 100:
        knots[0], knots[-1] = max(knots[0], values[4]), min(knots[-1], values[-5])
    return knots


def _linear(x: Array, knots: Array, marginal: bool) -> list[Array]:
    if marginal:
        return [x, *(np.maximum(x - knot, 0) for knot in knots)]
    later = (np.clip(x, low, high) - low for low, high in pairwise([*knots, np.inf]))
    return [np.minimum(x, knots[0]), *later]


def _cubic(x: Array, knots: Array) -> list[Array]:
    cubes = np.maximum(x - knots[:, None], 0) ** 3 / (knots[-1] - knots[0]) ** 2
    shares = (knots[-1] - knots[:-2, None]) / (knots[-1] - knots[-2])
    return [x, *(cubes[:-2] - shares * cubes[-2] + (shares - 1) * cubes[-1])]
