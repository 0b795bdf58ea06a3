"""Small commands of the community's that change variables, from their documented behaviour."""

import numpy as np

from stcmd.arrays import Array
from stcmd.data.missing import MISSING
from stcmd.data.value_labels import define_labels
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable, keep_rows
from stcmd.language.declaration import By, Option, Syntax, Varlist
from stcmd.language.parsing.options import NEWVAR, NEWVARS, TEXT, VARNAME, integer, one_of, real
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.wording import counted


@command(
    "carryforward",
    "Fill missing values with the last value before them",
    varlist=Varlist(1),
    qualifiers="if in",
    by=By.OWN,
    options=[
        Option("Generate", "put the results into new variables", NEWVARS),
        Option("replace", "change the variables themselves"),
    ],
    notes="Rows outside if and in neither give nor take a value.",
    examples=["sysuse auto\nbysort foreign (price): carryforward rep78, generate(filled)"],
)
def carryforward(workspace: Workspace, call: Call) -> None:
    data, names = workspace.data, call.options["generate"] or call.varlist
    if not one_of(call.options, "generate", "replace") or len(names) != len(call.varlist):
        raise StataError(198, "give replace, or generate() with a name for each variable")
    rows = np.flatnonzero(call.selected())
    groups = call.groups.codes[rows] if call.groups else np.zeros(len(rows))
    for old, name in zip((data[name] for name in call.varlist), names, strict=True):
        gives = ~old.is_missing()[rows] | (np.diff(groups, prepend=-1) != 0)
        last = rows[np.maximum.accumulate(np.where(gives, np.arange(len(rows)), 0))]
        sources = np.arange(data.nobs)
        sources[rows] = np.where(old.is_missing()[last], rows, last)
        (data.put if call.options["replace"] else data.add)(old.taken(sources).but(name=name))
        changes = np.count_nonzero(sources != np.arange(data.nobs))
        workspace.out.line(f"{name}:  ({counted(changes, 'real change')} made)")


@command(
    "labmask",
    "Label a variable's values with those of another",
    varlist=Varlist(1, 1, numeric=True),
    qualifiers="if in",
    options=[
        Option("VALues", "the variable that holds the labels", VARNAME, required=True),
        Option("LBLname", "the name of the value label; the default is the variable's", TEXT),
        Option("decode", "use that variable's value labels"),
    ],
    examples=["sysuse auto\ngenerate id = _n\nlabmask id, values(make)"],
)
def labmask(workspace: Workspace, call: Call) -> None:
    data, rows = workspace.data, call.sample(call.varlist).rows
    variable, source = data[call.varlist[0]], data[call.options["values"]]
    labels: dict[float, str] = {}
    for value, text in set(
        zip(variable.doubles(rows).tolist(), source.read(rows).tolist(), strict=True)
    ):
        if value % 1:
            raise StataError(198, "may not label non-integers")
        if value in labels:
            raise StataError(198, f"{source.name} not constant within groups of {variable.name}")
        labels[value] = data.shown_value(source, text, call.options["decode"]).strip()
    name = call.options["lblname"] or variable.name
    define_labels(data, name, data.value_labels.get(name, {}) | labels, widen=False)
    data.put(variable.but(value_label=name))


@command(
    "winsor",
    "Replace the most extreme values by the next ones inwards",
    varlist=Varlist(1, 1, numeric=True),
    qualifiers="if in",
    options=[
        Option("Generate", "the new variable", NEWVAR, required=True),
        Option("P", "the share to replace in each tail", real(0, 0.5, exclusive=True)),
        Option("H", "the number to replace in each tail", integer(1)),
        Option("LOWonly", "only the lower tail"),
        Option("HIGHonly", "only the upper tail"),
    ],
    examples=["sysuse auto\nwinsor price, generate(tamed) p(.05)"],
)
def winsor(workspace: Workspace, call: Call) -> None:
    options, old, sample = call.options, workspace.data[call.varlist[0]], call.sample(call.varlist)
    if not one_of(options, "p", "h"):
        raise StataError(198, "p() or h() required")
    count, only = (
        options["h"] or int(options["p"] * sample.count),
        one_of(options, "lowonly", "highonly"),
    )
    if not 0 < count < sample.count / 2:
        raise StataError(198, f"{count} values to be Winsorized in each tail")
    ordered = np.sort(old.doubles(sample.rows))
    ends = ordered[count * (only != "highonly")], ordered[-1 - count * (only != "lowonly")]
    values = np.where(sample.mask, np.clip(old.doubles(), *ends), MISSING)
    add_variable(workspace, Variable.of(options["generate"], values, old.storage))


_MISSINGS: Syntax = {"varlist": Varlist(all_by_default=True), "qualifiers": "if in"}
_FORCE = Option("force", "go on although the data in memory have changed")


def _missing(call: Call) -> Array:
    """For each variable and observation."""
    data = call.workspace.data
    if "force" in call.options and data.changed and not call[_FORCE]:
        raise StataError(4, "force option required with changed dataset")
    return np.array([data[name].is_missing() for name in call.varlist]).reshape(-1, data.nobs)


@command(
    "missings Report",
    "Count each variable's missing values",
    _MISSINGS,
    options=[
        Option("MINimum", "list those with at least so many", integer(0), 1),
        Option("Percent", "add percentages"),
    ],
    stores={"r(varlist)": "the variables listed"},
    examples=["sysuse auto\nmissings report"],
)
@command(
    "nmissing",
    "The same, by its older name",
    _MISSINGS,
    options=[Option("Minimum", "list those with at least so many", integer(0), 1)],
)
def report(workspace: Workspace, call: Call) -> None:
    selected = call.selected()
    counts = zip(call.varlist, _missing(call)[:, selected].sum(axis=1), strict=True)
    listed = {name: count for name, count in counts if count >= call.options["minimum"]}
    workspace.out.line()
    for name, count in listed.items():
        share = f"{100 * count / (selected.sum() or 1):9.2f}" * bool(call.options.get("percent"))
        workspace.out.line(f"{name:<16}", result(f"{count:8,}{share}"))
    workspace.r = Results({"varlist": " ".join(listed)})


@command(
    "missings dropvars",
    "Drop the variables that are missing throughout",
    varlist=Varlist(all_by_default=True),
    options=[_FORCE],
    examples=["sysuse auto\ngenerate nothing = .\nmissings dropvars, force"],
)
def drop_variables(workspace: Workspace, call: Call) -> None:
    names = [name for name, own in zip(call.varlist, _missing(call), strict=True) if own.all()]
    workspace.data.drop(names)
    workspace.out.line(
        f"note: {' '.join(names)} dropped" if names else "note: no variables qualify"
    )
    workspace.r = Results({"varlist": " ".join(names)})


@command(
    "missings dropobs",
    "Drop the observations in which all these variables are missing",
    _MISSINGS,
    options=[_FORCE],
)
def drop_observations(workspace: Workspace, call: Call) -> None:
    keep_rows(workspace, ~(_missing(call).all(axis=0) & call.selected()))
