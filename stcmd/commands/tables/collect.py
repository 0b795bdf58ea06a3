"""collect: a table that grows by one column for each command."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from stcmd.commands.tables.arguments import cut_at, with_suboptions, words
from stcmd.commands.tables.coefficients import statistic_of
from stcmd.commands.tables.report import Report, Statistic, entry_named, report_table
from stcmd.errors import StataError, did_you_mean
from stcmd.language.binding import Call
from stcmd.language.command import command
from stcmd.language.declaration import Argument, By, Form, Option, Syntax
from stcmd.language.files.paths import file_path
from stcmd.language.interpreter import Interpreter
from stcmd.language.parsing.arguments import unquote
from stcmd.language.parsing.options import TEXT
from stcmd.language.results import Results
from stcmd.language.workspace import Workspace
from stcmd.output.tables.export import format_named, write_table
from stcmd.output.tables.fixed import fixed_columns
from stcmd.output.tables.model import Cell, PaperTable, Style

EXPORT_OPTIONS = [
    Option("replace", "overwrite the file"),
    Option("as", "the format, if the file's suffix does not say it", TEXT),
    Option("TABLEONLY", "LaTeX, HTML: only the table, not a whole document"),
]
EXPORT = Option(
    "export",
    "write the table to a file; takes replace, as() and tableonly",
    Argument("filename[, options]", lambda text, w: with_suboptions(text, EXPORT_OPTIONS, w)),
)
_EXAMPLE = (
    "sysuse apple\ncollect: oneway weight treatment\ncollect: regress weight i.treatment\n"
    "collect preview"
)


@dataclass
class Collection:
    """The current table: what etable, table or dtable made last, and what collect has added."""

    name: str = "default"
    results: list[Results] = field(default_factory=list)
    headings: list[tuple[str, ...]] = field(default_factory=list)  # for each column, top down
    report: Report = field(default_factory=lambda: Report(statistics=()))
    finished: PaperTable | None = None  # from table or dtable, in place of results


@dataclass
class Collections:
    current: Collection = field(default_factory=Collection)


def preview(workspace: Workspace, collection: Collection) -> None:
    workspace.out.line()
    workspace.out.table(fixed_columns(_table(workspace, collection)))


def export(
    workspace: Workspace, collection: Collection, name: str, options: dict[str, Any]
) -> None:
    path = file_path(name, f".{options['as']}" if options["as"] else "")
    format, style = format_named(options["as"] or path.suffix), Style(not options["tableonly"])
    write_table(_table(workspace, collection), path, format, style, options["replace"])
    workspace.out.line(f"(collection {collection.name} exported to file {path})")


def _table(workspace: Workspace, collection: Collection) -> PaperTable:
    if table := collection.finished:
        notes = [*table.notes, *map(Cell, collection.report.notes)]
        return replace(table, title=collection.report.title or table.title, notes=notes)
    depth = max(map(len, collection.headings))
    padded = [heading + ("",) * (depth - len(heading)) for heading in collection.headings]
    rows = [row for row in zip(*padded, strict=True) if any(row)]
    level = workspace.settings.level
    return report_table(collection.results, rows, collection.report, workspace.data, level)


def _inner_command(rest: str) -> str:
    own, text = cut_at(rest, ":")
    if text is None:
        word = (own.split() or [""])[0].rstrip(",")
        hint = "stcmd has the prefix collect: and collect preview, export, title, notes and clear"
        if not word:
            raise StataError(198, "invalid syntax", hint)
        raise StataError(199, f"collect {word} is not supported by stcmd", hint, word)
    return text


_PREFIX: Syntax = {
    "usage": "[results] : command",
    "form": Form.RAW,
    "by": By.EACH_GROUP,
    "check": _inner_command,
}


@command(
    "collect",
    "Run a command and add its results to a table",
    notes="A model adds its coefficients, standard errors and number of observations; another "
    "command adds all its scalars and macros in r(). To choose, name the results before the colon: "
    "_r_b, _r_se, _r_z, _r_p, _r_ci, _r_lb, _r_ub, e(name) or r(name).",
    examples=[_EXAMPLE],
    shared=_PREFIX,
)
@command("collect get", "The same as collect", shared=_PREFIX)
def collect(workspace: Workspace, call: Call) -> None:
    text = _inner_command(call.rest)
    names = words(with_suboptions(cut_at(call.rest, ":")[0], [], workspace)[0])
    entries = [entry_named(name) for name in names if name.startswith("_r_")]
    scalars = [re.sub(r"^[er]\((\w+)\)$", r"\1", n) for n in names if not n.startswith("_r_")]
    results, heading = _run(workspace, text, call)
    if not names:
        scalars = ["N"] if results is workspace.e else [*results.scalars, *results.macros]
    for name in scalars if names else []:
        if statistic_of(results, name) is None:
            raise StataError(
                111, f"result {name} not found", did_you_mean(name, results.values), name
            )
    if workspace.state(Collections).current.finished:
        workspace.state(Collections).current = Collection()
    collection = workspace.state(Collections).current
    report = collection.report
    if entries:
        entries = list(dict.fromkeys([*(report.entries if collection.results else ()), *entries]))
    known = {statistic.name for statistic in report.statistics}
    statistics = [*report.statistics, *(Statistic(name) for name in scalars if name not in known)]
    collection.report = replace(report, entries=entries or report.entries, statistics=statistics)
    collection.results.append(results)
    collection.headings.append(heading)


def _run(workspace: Workspace, text: str, call: Call) -> tuple[Results, tuple[str, ...]]:
    """Run the command. Return its results, and the heading of their column."""
    inner, rest = Interpreter.of(workspace).find(text)
    while inner.name in ("quietly", "noisily"):
        inner, rest = Interpreter.of(workspace).find(rest.lstrip(" :"))
    if inner.name in ("by", "bysort"):
        hint = "put by first, so that every group is collected: by varlist: collect: command"
        raise StataError(198, "by may not follow collect", hint, inner.name)
    e, r = workspace.e, workspace.r
    workspace.interpreter.execute(text, call.by)
    replayed = workspace.r is not r and inner.name == e.macros.get("cmd")
    results: Results = workspace.e if workspace.e is not e or replayed else workspace.r
    if results is r or not (results.scalars or results.macros):
        raise StataError(119, f"{inner.name} left no results to collect", culprit=inner.name)
    data, group = workspace.data, []
    for name in call.by.groups.names if call.by else []:
        assert call.by is not None
        group.append(f"{name} = {data.shown_value(data[name], data[name].read(call.by.rows)[0])}")
    subject = results.macros.get("depvar") or (rest.replace(",", " ").split() or [""])[0]
    return results, (inner.name, subject if subject in data else "", *group)


def _filled(workspace: Workspace) -> Collection:
    collection = workspace.state(Collections).current
    if not (collection.results or collection.finished):
        hint = "put collect: before a command, or run etable, table or dtable"
        raise StataError(119, "the collection is empty", hint)
    return collection


@command("collect preview", "Show the collected table", examples=[_EXAMPLE])
def collect_preview(workspace: Workspace, call: Call) -> None:
    preview(workspace, _filled(workspace))


@command(
    "collect export",
    "Write the collected table to a file",
    usage="filename",
    options=EXPORT_OPTIONS,
    notes="The suffix picks the format: .txt, .csv, .tsv, .md, .tex, .html, .rtf, .docx or .xlsx.",
    examples=[_EXAMPLE + "\ncollect export apples.md, replace\ncollect clear"],
)
def collect_export(workspace: Workspace, call: Call) -> None:
    export(workspace, _filled(workspace), call.arguments.body, call.options)


@command("collect title", "Give the collected table a title", usage='"text"')
@command("collect NOTEs", "Add a note under the collected table", usage='"text"')
def collect_text(workspace: Workspace, call: Call) -> None:
    collection, text = workspace.state(Collections).current, unquote(call.arguments.body)
    if call.command.name == "collect title":
        collection.report = replace(collection.report, title=text)
    else:
        collection.report = replace(collection.report, notes=[*collection.report.notes, text])


@command("collect clear", "Empty the collected table")
def collect_clear(workspace: Workspace, call: Call) -> None:
    workspace.state(Collections).current = Collection()
