"""Reading a response by group."""

from dataclasses import replace

from stcmd.arrays import Array
from stcmd.data.grouping import level_codes
from stcmd.data.storage import NUMERIC_TYPES
from stcmd.data.variable import Variable
from stcmd.engines.descriptive.group_moments import GroupSummary
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.sample import Sample
from stcmd.summaries.columns import has_frequencies
from stcmd.summaries.group_means import summarise

# With fewer rows, numpy has finished long before numba would have loaded.
COMPILED_FROM_ROWS = 4_000_000


def read_groups(
    call: Call, response: Variable, factor: Variable
) -> tuple[Sample, Array, GroupSummary]:
    """The sample, the factor's levels in it, and a summary of each."""
    with_missing = call.options.get("missing")
    needed = [response] if with_missing else [response, factor]
    # The compiled sweep skips missing values itself, but weights are checked only on complete rows.
    sample = call.sample([v.name for v in needed] if call.arguments.weight else [])
    if sample.count >= COMPILED_FROM_ROWS and not (factor.is_string or with_missing):
        from stcmd.engines.descriptive.group_sweep import sweep_groups

        y, keys = response.values[sample.rows], factor.values[sample.rows]
        y_limit, key_limit = (NUMERIC_TYPES[v.storage].first_missing for v in needed)
        found = sweep_groups(y, keys, (y_limit, key_limit), sample.weights, has_frequencies(sample))
        if found:
            return sample, *found
    mask = sample.mask
    for variable in needed:
        mask = mask & ~variable.is_missing()
    sample = replace(sample, mask=mask)
    if not sample.count:
        raise no_observations()
    levels, codes = level_codes(factor, sample.rows)
    return sample, levels, summarise(response.doubles(sample.rows), codes, sample)
