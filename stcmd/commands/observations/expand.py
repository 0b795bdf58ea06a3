"""expand and sample: more observations, and fewer."""

import numpy as np

from stcmd.data.grouping import Partition
from stcmd.data.missing import MISSING
from stcmd.data.variable import Variable
from stcmd.errors import StataError
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import keep_rows
from stcmd.language.declaration import By, Option
from stcmd.language.expressions.columns import evaluate_column
from stcmd.language.expressions.values import numeric
from stcmd.language.parsing.numlists import parse_number
from stcmd.language.parsing.options import NEWVAR, VARLIST
from stcmd.language.workspace import Workspace
from stcmd.wording import counted


@command(
    "expand",
    "Repeat observations",
    usage="[=]exp",
    qualifiers="if in",
    options=[Option("Generate", "a variable that is 1 in the copies and 0 elsewhere", NEWVAR)],
    notes="Each observation then occurs exp times, and at least once. The copies go to the end.",
    examples=["sysuse auto\nexpand 2 if foreign, generate(copy)"],
)
def expand(workspace: Workspace, call: Call) -> None:
    data, before = workspace.data, workspace.data.nobs
    expression = call.arguments.body.removeprefix("=")
    if not expression:
        raise StataError(100, "=exp required")
    rows = np.flatnonzero(call.selected())
    times = numeric(evaluate_column(expression, call.scope(rows)))
    copies = np.floor(np.where(times < MISSING, times, 1).clip(1, 2.0**62) - 0.5)
    data.require_room(before + int(copies.sum()), extra_bytes=16)
    if copies.any():
        data.take(np.r_[np.arange(before), np.repeat(rows, copies.astype(np.intp))])
        data.sorted_by = ()
    if call.options["generate"]:
        data.add(Variable.of(call.options["generate"], np.arange(data.nobs) >= before, "byte"))
    workspace.out.line(f"({counted(data.nobs - before, 'observation')} created)")


@command(
    "sample",
    "Keep a random sample of the observations",
    usage="#",
    qualifiers="if in",
    by=By.OWN,
    options=[
        Option("Count", "# is a number of observations, not a percentage"),
        Option("by", "draw within the groups of these variables", VARLIST),
    ],
    notes="Observations outside if and in are all kept. `set seed` makes the draw repeatable, "
    "but it need not be the draw that Stata makes from that seed.",
    examples=["sysuse auto\nset seed 1\nsample 10, count by(foreign)"],
)
def sample(workspace: Workspace, call: Call) -> None:
    data, options, size = workspace.data, call.options, parse_number(call.arguments.body)
    if size is None or not 0 <= size < MISSING or (size % 1 if options["count"] else size > 100):
        hint = "give a percentage from 0 to 100, or a whole number and the option count"
        raise StataError(198, f"{call.arguments.body} invalid sample size".strip(), hint)
    if call.groups and options["by"]:
        raise StataError(190, "by() option may not be combined with by")
    kept = ~call.selected()
    rows = np.flatnonzero(~kept)
    shuffled = rows[np.argsort(workspace.random.uniforms(len(rows)), kind="stable")]
    names = call.groups.names if call.groups else options["by"] or []
    groups = Partition.of([data[name] for name in names], data.nobs, shuffled)
    wanted = size if options["count"] else np.floor(groups.sizes * size / 100 + 0.5)[groups.codes]
    kept[shuffled[groups.places < wanted]] = True
    keep_rows(workspace, kept)
