"""collapse."""

import numpy as np

from stcmd.cores import side_by_side
from stcmd.data.grouping import Partition
from stcmd.data.variable import Variable
from stcmd.errors import StataError, no_observations
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Option
from stcmd.language.parsing.arguments import parse_arguments, split_pieces
from stcmd.language.parsing.options import VARLIST
from stcmd.language.workspace import Workspace
from stcmd.summaries.collapsing import STATISTICS, Summary, Target, read_targets, statistic_named


def _check_statistics(rest: str) -> None:
    for piece in split_pieces(parse_arguments(rest).body):
        if piece.inside is not None:
            statistic_named(piece.inside)


@command(
    "collapse",
    "Replace the data with statistics of groups",
    usage="[(stat)] varlist [(stat)] newvar=varname ...",
    qualifiers="if in",
    weights=("aweight", "fweight", "pweight", "iweight"),
    check=_check_statistics,
    options=[
        Option("by", "the variables that form the groups", VARLIST),
        Option("cw", "use only observations in which no variable is missing"),
        Option("fast", "accepted; the data are safe after an interruption all the same"),
    ],
    notes="The statistics are p1 to p99, " + ", ".join(STATISTICS).lower() + "; mean by default.",
    examples=["sysuse auto\ncollapse price mpg (sd) sd=price (count) n=price, by(foreign)\nlist"],
)
def collapse(workspace: Workspace, call: Call) -> None:
    data, by = workspace.data, list(dict.fromkeys(call.options["by"] or []))
    targets = read_targets(call.arguments.body, data)
    _check_names(targets, by)
    targets_of: dict[str, list[Target]] = {}
    for target in targets:
        targets_of.setdefault(target.source, []).append(target)
    sources = list(targets_of)
    sample = call.sample(sources if call.options["cw"] else None)
    if not sample.count:
        raise no_observations()
    groups = Partition.of([data[name] for name in by], data.nobs, sample.rows)

    def summarise(source: str) -> list[Variable]:
        summary = Summary(data[source], sample, groups)
        return [summary.variable(target) for target in targets_of[source]]

    made = {v.name: v for part in side_by_side(summarise, sources, sample.count) for v in part}
    first_rows = groups.examples if isinstance(sample.rows, slice) else sample.rows[groups.examples]
    data.forget_marks()
    data.drop(set(data.names) - set(by))
    data.take(first_rows if by else np.zeros(1, dtype=np.intp))
    for target in targets:
        data.add(made[target.name])
    data.sorted_by, data.filename = tuple(by), ""


def _check_names(targets: list[Target], by: list[str]) -> None:
    seen: dict[str, Target] = {}
    for target in targets:
        if target.name in by:
            raise StataError(198, f"{target.name} may not be both target and by()")
        if (first := seen.setdefault(target.name, target)) is not target:
            lines = [f"        {t.name} = {t.label}" for t in (first, target)]
            raise StataError(198, "\n".join(["error:", *lines, "name conflict"]))
