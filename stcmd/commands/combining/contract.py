"""contract and fillin: the combinations of some variables' values."""

import math
from dataclasses import replace

import numpy as np

from stcmd.arrays import Array
from stcmd.data.dataset import Dataset
from stcmd.data.grouping import Partition, distinct, sort_by
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option, Varlist
from stcmd.language.parsing.options import FORMAT, raw
from stcmd.language.workspace import Workspace


@command(
    "contract",
    "Replace the data with the frequencies of combinations of values",
    varlist=Varlist(1),
    qualifiers="if in",
    weights=("fweight",),
    options=[
        Option("Freq", "the variable for the frequencies", raw("newvar"), default="_freq"),
        Option("CFreq", "a variable for the cumulative frequencies", raw("newvar")),
        Option("Percent", "a variable for the percentages", raw("newvar")),
        Option("CPercent", "a variable for the cumulative percentages", raw("newvar")),
        Option("float", "store percentages as float, not double"),
        Option("FORMat", "their display format", FORMAT, default="%8.2f"),
        Option("Zero", "include the combinations that do not occur"),
        Option("nomiss", "leave out observations with missing values"),
    ],
    examples=["sysuse auto\ncontract foreign rep78, zero nomiss\nlist"],
)
def contract(workspace: Workspace, call: Call) -> None:
    data, options, names = workspace.data, call.options, list(dict.fromkeys(call.varlist))
    sample = call.sample(names if options["nomiss"] else None)
    if not sample.count:
        raise no_observations()
    groups = Partition.of([data[name] for name in names], data.nobs, sample.rows)
    counts = np.bincount(groups.codes, sample.weights).astype(np.float64)
    data.forget_marks()
    data.drop(set(data.names) - set(names))
    data.take(np.flatnonzero(sample.mask)[groups.examples])
    if options["zero"]:
        _add_absent_combinations(data, names)
        counts = np.pad(counts, (0, data.nobs - len(counts)))
    _add_counts(data, options["freq"], counts, "Frequency")
    sort_by(data, names)
    counts = data[options["freq"]].doubles()
    if options["cfreq"]:
        _add_counts(data, options["cfreq"], counts.cumsum(), "Cumulative frequency")
    shares = {"percent": ("Percent", counts), "cpercent": ("Cumulative percent", counts.cumsum())}
    for option, (label, values) in shares.items():
        if options[option]:
            storage = "float" if options["float"] else "double"
            variable = Variable.of(options[option], 100 * values / counts.sum(), storage, label)
            data.add(replace(variable, format=options["format"]))


def _add_counts(data: Dataset, name: str, counts: Array, label: str) -> None:
    data.add(replace(Variable.of(name, counts, smallest_type(counts), label), format="%12.0g"))


@command(
    "fillin",
    "Add observations so that every combination of some variables occurs",
    varlist=Varlist(2),
    notes="The new variable _fillin is 1 in the added observations.",
    examples=["sysuse auto\nfillin foreign rep78\nlist foreign rep78 if _fillin"],
)
def fillin(workspace: Workspace, call: Call) -> None:
    data, before, names = workspace.data, workspace.data.nobs, list(dict.fromkeys(call.varlist))
    if not before:
        raise no_observations()
    _add_absent_combinations(data, names)
    data.add(Variable.of("_fillin", np.arange(data.nobs) >= before, "byte"))
    sort_by(data, names)


def _add_absent_combinations(data: Dataset, names: list[str]) -> None:
    levels, codes = zip(*(distinct(data[name].values) for name in names), strict=True)
    shape, before = tuple(map(len, levels)), data.nobs
    data.require_room(math.prod(shape), extra_bytes=8 * len(names))
    absent = np.ones(shape, dtype=bool)
    absent[codes] = False
    data.extend(before + int(np.count_nonzero(absent)))
    data.sorted_by = ()
    for name, values, places in zip(names, levels, np.nonzero(absent), strict=True):
        data.put(replace(data[name], values=np.r_[data[name].values[:before], values[places]]))
