"""The margins that contrast and pwcompare compare: of the linear index, as if balanced."""

from collections.abc import Sequence

import numpy as np

from stcmd.errors import StataError
from stcmd.estimation.coefficients import coefficients_and_variance
from stcmd.estimation.display_options import DISPLAY_OPTIONS
from stcmd.estimation.fitted import EQUATION
from stcmd.estimation.indexes import index_number, indexes_of
from stcmd.estimation.margins.averages import ExactAverager, Indexes
from stcmd.estimation.margins.cells import Cells, Drift, Effect, Scene, cell_margins
from stcmd.estimation.margins.covariates import Covariates, Population, Setting
from stcmd.estimation.margins.display import EFFECT_TABLES
from stcmd.estimation.margins.terms import MarginTerm, read_terms
from stcmd.estimation.ratios import RATIO_OPTIONS
from stcmd.estimation.response import Response
from stcmd.estimation.restrictions import DF
from stcmd.estimation.sample import estimation_weights
from stcmd.language.binding import Call
from stcmd.language.declaration import Option

POST = Option("post", "make the results the active estimates")
NO_CHECK = Option("NOESTIMcheck", "do not check that the results are estimable")
_AS_OBSERVED = Option("ASOBServed", "weight the levels of other factors as in the sample")
COMPARING_OPTIONS: Sequence[Option] = [
    Option("ASBALanced", "weight the levels of other factors equally; the default"),
    _AS_OBSERVED,
    EQUATION,
    *EFFECT_TABLES,
    DF,
    NO_CHECK,
    POST,
    *RATIO_OPTIONS,
    *(option for option in DISPLAY_OPTIONS if option.name != "noheader"),
]


def linear_margins(call: Call, all_levels: bool) -> list[tuple[MarginTerm, Cells]]:
    """Continuous covariates are at 0, as they drop out of all that does not interact with them."""
    e, data = call.workspace.e, call.workspace.data
    coefficients_and_variance(e)
    covariates = Covariates.of(e)
    terms = read_terms(call.arguments.body, covariates, data)
    if not terms:
        raise StataError(100, "varlist required", "name a factor of the model")
    if call[_AS_OBSERVED] and call.options["asbalanced"]:
        raise StataError(198, "options asbalanced and asobserved may not be combined")
    rows = np.flatnonzero(data.marked(e.sample))
    weighted = call[_AS_OBSERVED] or any("w" in f.operator for t in terms for f in t.factors)
    if weighted and not len(rows):
        raise StataError(459, "e(sample) does not identify the estimation sample")
    population = Population(data, rows, estimation_weights(call.workspace, rows))
    shares = {
        name: population.level_shares(name, levels)
        if call[_AS_OBSERVED]
        else dict.fromkeys(levels, 1 / len(levels))
        for name, levels in covariates.levels.items()
        if levels
    }
    response = Response.linear(index_number(indexes_of(e), call[EQUATION] or "#1"))
    averager = ExactAverager(Indexes(e, population, with_offset=False), response)
    scene = Scene(population, averager, Setting(dict.fromkeys(covariates.levels, 0.0), shares))
    drift, blocks = Drift(e, population, not call[NO_CHECK]), []
    for term in terms:
        levels = term.levels(covariates, all_levels)
        blocks.append((term, cell_margins([scene], levels, Effect(term.slope_of), drift)))
    return blocks
