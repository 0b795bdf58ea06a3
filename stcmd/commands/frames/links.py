"""frlink and frget."""

import re
from dataclasses import replace
from itertools import chain, count

import numpy as np

from stcmd.data.dataset import Dataset
from stcmd.data.frame_links import Link, is_link
from stcmd.data.grouping import Partition, sort_by
from stcmd.data.storage import smallest_type
from stcmd.data.variable import Variable
from stcmd.errors import StataError, not_unique
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.data_changes import add_variable
from stcmd.language.declaration import Option, Varlist
from stcmd.language.frames import frame_data, put_frame
from stcmd.language.parsing.options import NEWVAR, TEXT, VARNAME, raw
from stcmd.language.parsing.varlists import parse_varlist
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.text import result
from stcmd.wording import counted

_LINKED = (
    "sysuse auto\nframe copy default means\nframe means: collapse (mean) usual=mpg, by(foreign)\n"
    "frlink m:1 foreign, frame(means)\n"
)
_FRAME = Option(
    "frame", "the other frame, and its keys if they differ", raw("name [varlist]"), required=True
)
_GENERATE = Option("GENerate", "the link variable; the default is the frame's name", NEWVAR)
_FROM = Option("from", "the link variable", VARNAME, required=True)
_PREFIX = Option("PREfix", "put this before the new names", TEXT, "")
_SUFFIX = Option("SUFfix", "put this after the new names", TEXT, "")
_EXCLUDE = Option("EXclude", "leave out these variables", raw("varlist"), "")


@command(
    "frlink",
    "Link each observation to one in another frame",
    usage="1:1|m:1 varlist",
    options=[_FRAME, _GENERATE],
    notes="The other frame is sorted by its keys. Missing values match each other.",
    stores={"r(unmatched)": "the number of observations without a partner"},
    examples=[_LINKED + "generate gap = mpg - frval(means, usual)"],
)
def frlink(workspace: Workspace, call: Call) -> None:
    kind, _, typed = call.arguments.body.partition(" ")
    if kind not in ("1:1", "m:1") or not typed.strip():
        raise StataError(198, "invalid syntax", "type 1:1 or m:1, and then the key variables")
    frame, _, their_typed = call[_FRAME].partition(" ")
    keys = parse_varlist(typed, workspace.data)
    theirs = parse_varlist(their_typed or " ".join(keys), frame_data(workspace, frame))
    if len(theirs) != len(keys):
        raise StataError(198, "option frame() incorrectly specified", "name one key for each key")
    workspace.data.check_new_name(name := call[_GENERATE] or frame)
    _make_link(workspace, name, Link(kind, frame, keys, theirs))


def _make_link(workspace: Workspace, name: str, link: Link) -> None:
    data, here = workspace.data, workspace.frames.current
    if link.frame == here:
        raise StataError(198, "may not link a frame to itself", "link to a copy of it")
    other = frame_data(workspace, link.frame).copy()
    places = link.places(data, other)
    if link.kind == "1:1":
        keys = [data[key] for key in link.keys]
        if Partition.of(keys, data.nobs).count < data.nobs:
            raise not_unique(link.keys, f"the observations in frame {here}")
    sort_by(other, link.their_keys)
    put_frame(workspace, link.frame, other)
    data.put(Variable.of(name, places, smallest_type(places)))
    link.describe_in(data, name)
    unmatched = int(np.count_nonzero(data[name].is_missing()))
    which = counted(unmatched, "observation") if unmatched else "all observations"
    workspace.out.line(f"  ({which} in frame {here} {'un' * bool(unmatched)}matched)")
    workspace.r = Results({"unmatched": unmatched})


@command(
    "frlink rebuild",
    "Match the observations of a link again, after either frame has changed",
    varlist=Varlist(1, 1),
    options=[Option("frame", "the other frame, if it has a new name", TEXT)],
    examples=[_LINKED + "frlink rebuild means"],
)
def rebuild(workspace: Workspace, call: Call) -> None:
    link = Link.of(workspace.data, call.varlist[0])
    _make_link(workspace, call.varlist[0], replace(link, frame=call.options["frame"] or link.frame))


@command(
    "frlink Describe",
    "Show how a link was made, and check that it still holds",
    varlist=Varlist(1, 1),
    examples=[_LINKED + "frlink describe means"],
)
def describe(workspace: Workspace, call: Call) -> None:
    link = Link.of(workspace.data, call.varlist[0])
    _show(workspace, call.varlist[0], link)
    link.rows(workspace.data, call.varlist[0], frame_data(workspace, link.frame))
    workspace.out.line("  (link is up to date)")


@command(
    "frlink dir",
    "List the links of the current frame",
    stores={"r(n_vars)": "their number", "r(vars)": "their names"},
    examples=[_LINKED + "frlink dir"],
)
def directory(workspace: Workspace, call: Call) -> None:
    names = [name for name in workspace.data.names if is_link(workspace.data, name)]
    workspace.out.line(f"  ({counted(len(names), 'frlink variable')} found)")
    for name in names:
        _show(workspace, name, Link.of(workspace.data, name))
    workspace.r = Results({"n_vars": len(names), "vars": " ".join(names)})


def _show(workspace: Workspace, name: str, link: Link) -> None:
    other = " ".join([link.frame, *link.their_keys])
    typed = f"frlink {link.kind} {' '.join(link.keys)}, frame({other})"
    workspace.out.line("  ", result(name), f":  {typed}")


@command(
    "frget",
    "Copy variables from a linked frame",
    usage="varlist | newvar = varname [newvar = varname ...]",
    options=[_FROM, _PREFIX, _SUFFIX, _EXCLUDE],
    stores={
        "r(k)": "the number of variables copied",
        "r(newlist)": "their new names",
        "r(srclist)": "their names in the other frame",
    },
    examples=[_LINKED + "frget usual, from(means)"],
)
def frget(workspace: Workspace, call: Call) -> None:
    data, link = workspace.data, Link.of(workspace.data, call[_FROM])
    other = frame_data(workspace, link.frame)
    rows, pairs = link.rows(data, call[_FROM], other), _copied(call, other, link)
    for new, source in pairs:
        variable = other[source]
        add_variable(workspace, variable.taken_or_missing(rows).but(name=new))
        if source in other.characteristics:
            data.characteristics[new] = other.characteristics[source]
        if texts := other.value_labels.get(variable.value_label):
            # The same name may stand for other texts here.
            label = variable.value_label
            names = (f"{label[:28]}{number or ''}" for number in count())
            label = next(
                n for n in chain([label], names) if data.value_labels.get(n, texts) == texts
            )
            data.value_labels[label] = texts
            data.put(data[new].but(value_label=label))
    workspace.out.line(f"  ({counted(len(pairs), 'variable')} copied from linked frame)")
    new_names, sources = (" ".join(pair[side] for pair in pairs) for side in (0, 1))
    workspace.r = Results({"k": len(pairs), "srclist": sources, "newlist": new_names})


def _copied(call: Call, other: Dataset, link: Link) -> list[tuple[str, str]]:
    """Each new name with its source. A pattern passes over the keys."""
    if not call.arguments.body:
        raise StataError(100, "varlist required")
    excluded = parse_varlist(call[_EXCLUDE], other) if call[_EXCLUDE] else []
    pairs: list[tuple[str, str]] = []
    for word in re.sub(r"\s*([=-])\s*", r"\1", call.arguments.body).split():
        new, named, source = word.partition("=")
        if named:
            pairs.append((new, other[source].name))
            continue
        is_pattern = word == "_all" or not word.isidentifier()
        for source in parse_varlist(word, other):
            if source not in excluded and not (is_pattern and source in link.their_keys):
                pairs.append((source, source))
    return [(call[_PREFIX] + new + call[_SUFFIX], old) for new, old in dict.fromkeys(pairs)]
