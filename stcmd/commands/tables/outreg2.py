"""outreg2: a table in a file that grows by a column for each model."""

import re
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

from stcmd.commands.tables.coefficients import some_estimates
from stcmd.commands.tables.outreg2_columns import add_model, add_summaries
from stcmd.commands.tables.outreg2_options import OPTIONS
from stcmd.commands.tables.outreg2_sheet import Sheet, read_sheet
from stcmd.errors import StataError
from stcmd.language.binding import Call, bind, check_syntax
from stcmd.language.command import command
from stcmd.language.declaration import Declaration, Form
from stcmd.language.files.paths import file_path
from stcmd.language.parsing.options import find_option
from stcmd.language.workspace import Workspace
from stcmd.output.tables.delimited import as_tsv
from stcmd.output.tables.export import write_table, write_text
from stcmd.output.tables.fixed import fixed_columns
from stcmd.output.tables.model import Style

_MODELS = re.compile(r"\[([^]=]*)\](?=\s*using\b)")
_WITHOUT_MODELS = Declaration("outreg2", "", "[varlist]", qualifiers="if in using", options=OPTIONS)
_BY_SUFFIX = {".doc": "rtf", ".xls": "xml"} | {
    f".{f}": f for f in ("rtf", "xml", "tex", "docx", "xlsx")
}
_BY_OPTION = {"word": ("rtf", "docx"), "excel": ("xml", "xlsx"), "tex": ("tex",)}
_WITH_SUM = (
    "replace append word excel tex see title ctitle label keep drop addnote dec bdec sum eqkeep"
    " eqdrop text auto fmt nolabel cttop"
)


@dataclass
class _Written:
    """Each text file as it was written, and its table, which has all digits and the rows' names."""

    tables: dict[Path, tuple[str, Sheet]] = field(default_factory=dict)


def _check(rest: str) -> None:
    check_syntax(_WITHOUT_MODELS, _MODELS.sub("", rest))


@command(
    "outreg2",
    "Add the last estimates, or summary statistics, to a table in a file",
    usage="[varlist] [[names]] using filename [, options]",
    form=Form.RAW,
    options=OPTIONS,
    check=_check,
    notes="Names in brackets are stored results. The table is kept in a tab-separated .txt file, "
    "and also written as the suffix says: .doc or .rtf, .xls or .xml, .docx, .xlsx or .tex.",
    examples=[
        "sysuse auto\nregress price weight\noutreg2 using prices.doc, replace ctitle(Short)\n"
        "regress price weight i.rep78\noutreg2 using prices.doc, keep(weight) addtext(Repairs, Yes)"
    ],
)
def outreg2(workspace: Workspace, call: Call) -> None:
    models = _MODELS.search(call.rest)
    call = bind(_WITHOUT_MODELS, call.line, _MODELS.sub("", call.rest), workspace, None)
    options = call.options
    options["keep"] = options["keep"] + call.arguments.body.split()
    _refuse_misfits(call)
    named = file_path(call.arguments.using or "", ".txt")
    own = _BY_SUFFIX.get(named.suffix.lower())
    record, files = (named.with_suffix(".txt"), {named: own}) if own else (named, {})
    for option, formats in _BY_OPTION.items():
        if options[option] and own not in formats:
            files[named.with_suffix(f".{formats[0]}")] = formats[0]
    sheet = Sheet() if options["replace"] else _earlier(workspace, record, list(files))
    if options["sum"]:
        add_summaries(sheet, call)
    else:
        for _, e in some_estimates(workspace, models[1] if models else ""):
            add_model(sheet, e, call)
    sheet.title = options["title"] or sheet.title
    sheet.notes = list(dict.fromkeys([*sheet.notes, *options["addnote"]]))
    table, style = sheet.table(), Style(options["tex"] != "fragment", literal_stars=True, bare=True)
    for path, format in files.items():
        write_table(table, path, format, style, True)
    text = as_tsv(table, style)
    write_text(text, record, True)
    workspace.state(_Written).tables.pop(record.resolve(), None)  # the newest comes last
    workspace.state(_Written).tables[record.resolve()] = text, sheet
    if options["see"]:
        workspace.out.table(fixed_columns(table))
    for path in [*files, record]:
        workspace.out.line(str(path))


@command("seeout", "Show the table that outreg2 wrote last", qualifiers="using")
def seeout(workspace: Workspace, call: Call) -> None:
    sheets = [sheet for _, sheet in workspace.state(_Written).tables.values()]
    if using := call.arguments.using:
        sheets = [_earlier(workspace, file_path(using).with_suffix(".txt"), [])]
    if not sheets or not sheets[-1].columns:
        raise StataError(601, "no table of outreg2 found")
    workspace.out.table(fixed_columns(sheets[-1].table()))


def _refuse_misfits(call: Call) -> None:
    options, arguments = call.options, call.arguments
    if not arguments.using:
        raise StataError(100, "using required")
    if options["replace"] and options["append"]:
        raise StataError(198, "only one allowed of replace and append")
    narrowed = arguments.condition or arguments.range or options["eqkeep"] or options["eqdrop"]
    if narrowed and not options["sum"]:
        raise StataError(101, "if, in, eqkeep() and eqdrop() are allowed only with sum()")
    for typed in arguments.options if options["sum"] else ():
        found = find_option(typed, OPTIONS)
        if found and (name := found[0].name) not in _WITH_SUM.split():
            raise StataError(198, f"option {name} not allowed with sum()", culprit=name)


def _earlier(workspace: Workspace, record: Path, others: list[Path]) -> Sheet:
    text = record.read_text("utf-8", "replace") if record.is_file() else ""
    written, remembered = workspace.state(_Written).tables.get(record.resolve(), (None, None))
    sheet = deepcopy(remembered) if text == written else read_sheet(text)
    for path in [] if sheet else filter(Path.exists, [record, *others]):
        hint = f"{record} holds no table of outreg2 to add to; replace starts one"
        raise StataError(602, f"file {path} already exists", hint)
    return sheet or Sheet()
