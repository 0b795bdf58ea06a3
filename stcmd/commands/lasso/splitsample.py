"""splitsample."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import distinct, level_codes
from stcmd.data.storage import integer_type
from stcmd.data.variable import Variable
from stcmd.engines.randomness.folds import split_in_shares
from stcmd.errors import StataError, no_observations
from stcmd.estimation.design import named
from stcmd.estimation.lassos.options import RSEED, apply_seed
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.arguments import parse_arguments
from stcmd.language.parsing.options import (
    NUMLIST,
    VARLIST,
    VARNAME,
    integer,
    one_of,
    raw,
    read_options,
)
from stcmd.language.results import Results, Stored
from stcmd.language.sample import Sample
from stcmd.language.workspace import Workspace
from stcmd.output.text import result


@command(
    "splitsample",
    "Split the observations into random samples",
    varlist=Varlist(),
    qualifiers="if in",
    options=[
        Option("GENerate", "the variable to make", raw("newvar [, replace]"), required=True),
        Option("NSPLIT", "this many samples of equal size; the default is 2", integer(1)),
        Option("split", "the samples' relative sizes", NUMLIST),
        Option("VALues", "the values that stand for the samples; 1, 2, ... by default", NUMLIST),
        Option("CLuster", "keep the observations of each cluster together", VARNAME),
        Option("BALance", "split each combination of these variables' values apart", VARLIST),
        Option("RROUND", "round sizes at random, so that small groups favour no sample"),
        Option("show", "show the size of each sample"),
        RSEED,
    ],
    notes="Observations with a missing value in the varlist are in no sample. In balance(), a "
    "missing value is a value like any other.",
    stores={"r(N)": "observations", "r(N_clust)": "clusters", "r(n_samples)": "samples"},
    examples=["sysuse auto\nsplitsample, generate(sample) split(.75 .25) rseed(1) show"],
)
def splitsample(workspace: Workspace, call: Call) -> None:
    data, options = workspace.data, call.options
    target = parse_arguments(options["generate"])
    if not read_options(target.options, [Option("replace", "overwrite it")], workspace)["replace"]:
        data.check_new_name(target.body)
    one_of(options, "nsplit", "split")
    shares = np.array(options["split"] or [1.0] * (options["nsplit"] or 2))
    values = np.array(options["values"] or range(1, len(shares) + 1), dtype=np.float64)
    if not ((shares > 0) & (shares < 1e300)).all():
        raise StataError(125, "split() takes positive numbers")
    if len(set(values)) != len(values) or len(values) != len(shares):
        raise StataError(198, f"values() needs {len(shares)} different values")
    sample = call.sample([*call.varlist, *named(options["cluster"])])
    if not sample.count:
        raise no_observations()
    units = np.arange(sample.count)
    if options["cluster"]:
        units = level_codes(data[options["cluster"]], sample.rows)[1]
    cells = _cells(data, options["balance"] or [], sample, units)
    apply_seed(workspace, options)
    stored: dict[str, Stored] = {
        "N": sample.count,
        "n_samples": len(shares),
        "rngstate": workspace.random.state,
    }
    groups = split_in_shares(workspace.random, cells, shares, options["rround"])[units]
    column = np.full(data.nobs, np.nan)
    column[sample.mask] = values[groups]
    variable = Variable.of(target.body, column, integer_type(values) or "double")
    (data.put if target.body in data else data.add)(variable)
    if options["show"]:
        for value, count in zip(values, np.bincount(groups, minlength=len(values)), strict=True):
            workspace.out.line(f"{target.body} = {value:g}: ", result(f"{count:,} observations"))
    workspace.r = Results(stored | ({"N_clust": units.max() + 1} if options["cluster"] else {}))


def _cells(data: Dataset, names: list[str], sample: Sample, units: Array) -> Array:
    """For each observation or cluster, the number of its combination of values."""
    cells = np.zeros(units.max() + 1, np.intp)
    for name in names:
        levels, codes = level_codes(data[name], sample.rows)
        of_unit = np.empty_like(cells)
        of_unit[units] = codes
        if not np.array_equal(of_unit[units], codes):
            raise StataError(459, f"{name} is not constant within clusters", culprit=name)
        cells = distinct(cells * len(levels) + of_unit)[1].astype(np.intp)
    return cells
